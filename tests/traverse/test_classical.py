import json
import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from surveydesk.survey.angles import parse_angle
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Role
from surveydesk.survey.traverses import Traverse, TraverseBook
from surveydesk.traverse.booking import with_known, with_traverse, with_value
from surveydesk.traverse.classical import adjust_classical
from surveydesk.traverse.comparison import compare_methods
from surveydesk.traverse.framework import east_north
from surveydesk.traverse.nodal import adjust_nodal
from surveydesk.traverse.obstacles import NotTraverseNetwork
from surveydesk.traverse.review import review_of
from surveydesk.traverse.sheets import Sheets
from surveydesk.traverse.vector_mean import vector_mean_of
from tests.traverse.simulated import link, network, one_node, with_error


def booked(stations, known, **columns):
    """Type a field book: each column is a mapping from line to value."""
    traverse = Traverse("T", tuple(stations))
    job = with_traverse(Job(), traverse, traverse)
    for quantity, values in columns.items():
        for line, value in values.items():
            job = with_value(job, job.traverses.routes[0], line, quantity, value)
    for name, (east, north) in known.items():
        job = with_known(with_known(job, name, 0, east), name, 1, north)
    return job


def dms(*parts):
    return parse_angle("-".join(map(str, parts)), "dms")


def test_reproduces_the_published_link_traverse(shared):
    case = json.loads((shared / "reference/worked/compass-link-traverse.json").read_text(encoding="utf-8"))
    angles = {line: dms(*angle) for line, angle in enumerate(case["angles"], 1)}
    job = booked(
        case["stations"],
        case["fixed_points"],
        angle=angles,
        bearing={0: math.pi, 5: 0},
        distance=dict(enumerate(case["distances"], 1)),
    )
    published, closures, result = case["published"], review_of(job).closures, adjust_classical(job)
    # The source counts required minus computed.
    assert -closures.angular[0] / ARCSECOND == pytest.approx(published["angle_misclosure_arcsec"])
    assert -closures.misclosure[0] == pytest.approx(published["misclosure"], abs=0.001)
    assert closures.linear[0] == pytest.approx(published["linear_misclosure"], abs=0.001)
    for name, position in published["coordinates"].items():
        assert result.coordinates[result.job.points.row_by_name[name], :2] == pytest.approx(position, abs=0.001)


def test_reproduces_the_published_loop(shared):
    case = json.loads((shared / "reference/worked/compass-loop-traverse.json").read_text(encoding="utf-8"))
    legs, published = dict(enumerate(case["legs"], 1)), case["published"]
    bearings = {line: parse_angle("{}{}-{}-{}{}".format(*leg[2]), "dms") for line, leg in legs.items()}
    job = booked(
        "ABCDA",
        {"A": case["fixed_points"]["A"][::-1]},
        bearing=bearings,
        distance={n: leg[3] for n, leg in legs.items()},
    )
    review, result = review_of(job), adjust_classical(job)
    sheet = Sheets.of(review, result).sheet(0)
    assert review.closures.misclosure[0][::-1] == pytest.approx(published["misclosure"], abs=0.001)
    assert_allclose(east_north(sheet.step[:4])[:, ::-1], published["lat_dep"], atol=0.001)
    steps = np.diff(result.coordinates[result.job.points.find(list("ABCDA")), :2], axis=0)
    assert_allclose(steps[:, ::-1], published["adjusted_lat_dep"], atol=0.001)
    assert_allclose(np.hypot(*steps.T)[[0, 1, 3]], np.array(published["adjusted_lengths"])[[0, 1, 3]], atol=0.001)


def test_a_node_is_the_weighted_mean_that_the_textbook_computes():
    survey = one_node(3, noise=5)
    job, books = survey.job(), []
    for start in "ABC":
        rows = [
            row for row in survey.rows if start.lower() in (row["station"].lower()[0], row.get("backsight", " ")[0])
        ]
        angles, legs = ([row["value"] for row in rows if row["kind"] == kind] for kind in (Kind.ANGLE, Kind.DISTANCE))
        bearings = survey.bearing(f"R{start}", start) + np.cumsum(np.array(angles) - math.pi)
        books.append(
            (survey.true[start], bearings, np.array(legs), (bearings[-1] + math.pi * (start == "A")) % math.tau)
        )
    nodal_bearing = np.average([book[3] for book in books], weights=[1 / len(book[1]) for book in books])
    arrivals = []
    for start, bearings, legs, own in books:
        balanced = bearings + (nodal_bearing - own) * np.arange(1, len(bearings) + 1) / len(bearings)
        arrivals.append(start + (legs * np.exp(1j * balanced[:4])).sum())
    node = np.average(arrivals, weights=[1 / book[2].sum() for book in books])
    result = adjust_classical(job)
    assert result.coordinates[0, :2] == pytest.approx([node.imag, node.real], abs=1e-6)
    assert np.isnan(result.sds).all()
    assert result.dof == 6


@pytest.mark.parametrize("rule", ["compass", "transit"])
def test_the_sheet_shares_the_misclosure_by_the_rule(rule):
    survey = link(2, noise=5)
    survey.traverse(["2", survey.beside("shot", "2", 50)], "1")
    job = replace(survey.job(), traverses=TraverseBook(rule=rule))
    review, result = review_of(job), adjust_classical(job)
    sheet, closures = Sheets.of(review, result).sheet(0), review.closures
    assert sheet.names == ["RA", "A", "1", "2", "3", "4", "B", "RB"]
    assert_allclose(sheet.angle_correction[1:-1], -closures.angular[0] / 6, atol=1e-10)
    sizes = np.abs(east_north(sheet.step[1:6])) if rule == "transit" else np.tile(sheet.length[1:6, None], 2)
    assert_allclose(
        east_north(sheet.step_correction[1:6]), -closures.misclosure[0] * sizes / sizes.sum(axis=0), atol=1e-7
    )
    assert_allclose(east_north(sheet.position), result.coordinates[job.points.find(sheet.names), :2])
    assert result.fit.residual[-1] == pytest.approx(0, abs=1e-9)


def test_the_sheet_of_a_least_squares_method_shows_its_residuals():
    job = link(2).job()
    result = adjust_nodal(job)
    right = Traverse("T", ("A", "1", "2", "3", "4", "B"), "RA", "RB", side="right")
    sheet = Sheets.of(review_of(with_traverse(job, right, right)), result).sheet(0)
    assert_allclose(sheet.angle[1:-1], math.tau - job.observations.value[::2])
    assert_allclose(sheet.angle_correction[1:-1], -result.fit.residual[::2], atol=1e-10)
    assert_allclose(np.abs(sheet.step_correction[1:6]), np.abs(result.fit.residual[1::2]), atol=1e-8)


def test_the_vector_mean_is_the_adjusted_node():
    job = one_node(4).job()
    mean = vector_mean_of(review_of(job), adjust_nodal(job))
    weights, own = np.linalg.inv(mean.covariance), np.column_stack([mean.bearing, east_north(mean.position)])
    covariance = np.linalg.inv(weights.sum(axis=0))
    expected = own[0] + covariance @ np.einsum("pij,pj->i", weights, own - own[0])
    assert (mean.node, mean.nodal_line_to, mean.names) == ("N", "a3", ["A–N", "B–N", "C–N"])
    assert mean.mean_bearing == pytest.approx(expected[0], abs=1e-8)
    assert mean.mean_position == pytest.approx(complex(expected[2], expected[1]), abs=2e-6)
    assert_allclose(mean.mean_covariance, covariance[1:, 1:], rtol=1e-3)


def test_the_comparison_measures_the_shift_against_the_ellipse():
    comparison = compare_methods(network(1, sets=True).job(sigma="apriori"))
    assert comparison.distances(comparison.nodal).max() < 1e-6
    assert 0.001 < comparison.distances(comparison.classical).max() < 0.03
    a, b, _ = (values[comparison.points] for values in comparison.rigorous.ellipses)
    shift = comparison.distances(comparison.classical)
    assert (comparison.in_sigmas <= shift / b).all() and (comparison.in_sigmas >= 0.999 * shift / a).all()
    assert compare_methods(with_error(link().job(sigma="apriori"), 0, 0.001)).matters.any()


@pytest.mark.parametrize("method", [adjust_nodal, adjust_classical])
def test_observations_in_the_way_are_named(method):
    survey = one_node()
    survey.distance("a1", "b1")
    survey.angle("c2", "c1", "RA")
    with pytest.raises(
        NotTraverseNetwork, match=r"2 observations.*distance a1→b1.*angle at c2.*general method"
    ) as caught:
        method(survey.job())
    assert list(caught.value.obstacles) == [len(survey.rows) - 2, len(survey.rows) - 1]


@pytest.mark.parametrize("method", [adjust_nodal, adjust_classical])
def test_what_cannot_be_computed_is_refused_in_words(method):
    job = link(start=False, end=False).job()
    levelling = Observations.of(kind=Kind.HEIGHT_DIFFERENCE, station=["A"], target="B", value=1)
    for words, refused in {
        "does not hold": job.with_table(job.points.edited([1], role_east=Role.NEW, role_north=Role.NEW)),
        "one of east and north": job.with_table(job.points.edited([1], role_east=Role.NEW)),
        "no traverse": job.with_table(levelling),
        "only planned": job.with_table(job.observations.edited(slice(None), value=np.nan)),
    }.items():
        with pytest.raises(NotTraverseNetwork, match=words):
            method(refused)
