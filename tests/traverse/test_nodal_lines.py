"""Closures at a node, whose angles are shared between its traverses."""

from dataclasses import replace

import numpy as np
import pytest

from surveydesk.formats.json_results.closures import closures_json
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.kinds import Kind
from surveydesk.survey.traverses import Traverse, TraverseBook
from surveydesk.traverse.framework import positions_of
from surveydesk.traverse.nodal import adjust_nodal
from surveydesk.traverse.review import review_of
from surveydesk.traverse.sheets import Sheets
from surveydesk.traverse.vector_mean import vector_mean_of
from tests.traverse.simulated import Survey, with_error

TO_A_MARK, TO_A_LEG, ROUND_THE_HORIZON = ("M", "M", "M"), ("", "a3", "a3"), ("b3", "c3", "a3")


def meeting(closing_sights, noise=1.0, booked=True, set_at_node=False):
    """The traverses A, B and C, with four legs each, meet at N."""
    survey, routes = Survey(4, noise), []
    survey.point("N", 5000, 5000)
    survey.point("M", 9000, 2000)
    for name, east, north in (("A", 4300, 5400), ("B", 5800, 5300), ("C", 5050, 4150)):
        survey.point(name, east, north, known=True)
        path = survey.between(name, "N", [f"{name.lower()}{number}" for number in (1, 2, 3)])
        backsight = survey.beside(f"R{name}", name, 900, known=True)
        routes.append(Traverse(name, tuple(path), backsight, closing_sights[len(routes)]))
    for route in routes:
        survey.traverse(route.stations, route.backsight, route.closing_sight)
    if set_at_node:
        survey.directions("N", ["a3", "b3", "c3"])
    return replace(survey.job(), traverses=TraverseBook(routes=tuple(routes) * booked))


def row_at_node(job, **ends):
    table = job.observations
    chosen = [getattr(table, column) == name for column, name in ends.items()]
    return np.flatnonzero(np.all([table.station == "N", table.kind != Kind.DISTANCE, *chosen], axis=0))[0]


@pytest.mark.parametrize("booked", [True, False])
def test_a_mark_is_the_nodal_line_and_every_angle_to_it_counts(booked):
    job = meeting(TO_A_MARK, noise=0, booked=booked)
    job = with_error(job, 2, 30 * ARCSECOND)
    review = review_of(job)
    assert review.closures.angles.tolist() == [5, 5, 5, 10, 10, 10]
    assert review.closures.angular[:3] / ARCSECOND == pytest.approx([20, -10, -10], abs=1e-6)
    assert review.closures.angular_limit[3] / ARCSECOND == pytest.approx(15 * 10**0.5)
    assert vector_mean_of(review, adjust_nodal(job)).nodal_line_to == "M"


@pytest.mark.parametrize("closing_sights", [TO_A_MARK, TO_A_LEG])
def test_the_classical_sheet_shares_out_just_the_misclosure(closing_sights):
    job = meeting(closing_sights, noise=5)
    # The classical method weighs all angles alike, whatever their standard deviations.
    job = job.with_table(job.observations.edited([row_at_node(job, backsight="b3")], sd=20 * ARCSECOND))
    review = review_of(job)
    closures = review.closures
    for row in range(3):
        sheet = Sheets.of(review).sheet(row)
        corrections = sheet.angle_correction[np.isfinite(sheet.angle)]
        assert len(corrections) == closures.angles[row]
        assert corrections == pytest.approx(-closures.angular[row] / len(corrections), abs=1e-10)
        assert np.nansum(sheet.step_correction) == pytest.approx(-positions_of(closures.misclosure)[row], abs=1e-6)


@pytest.mark.parametrize("booked", [True, False])
@pytest.mark.parametrize("closing_sights", [TO_A_MARK, TO_A_LEG, ROUND_THE_HORIZON])
@pytest.mark.parametrize(("row", "back"), [(1, "b3"), (2, "c3")])
def test_a_wrong_angle_at_the_node_is_named_as_it_was_measured(closing_sights, booked, row, back):
    job = meeting(closing_sights, noise=0, booked=booked)
    review = review_of(with_error(job, row_at_node(job, backsight=back), -0.1 * np.pi / 200))
    assert row in review.culprits and (len(review.culprits) == 1 or not booked)
    assert review.culprits[row].sentence(job.settings.units) == (
        f"Most likely the angle at N ({back}→{closing_sights[row]}) is 100.00 mgon too small."
    )
    assert closures_json(review)["plane"][row]["suspect"]["error"] == pytest.approx(-0.09)


def test_a_wrong_direction_at_the_node_blames_only_its_traverse():
    job = meeting(("", "", ""), noise=0, booked=False, set_at_node=True)
    review = review_of(with_error(job, row_at_node(job, target="c3"), 0.1 * np.pi / 200))
    assert list(review.culprits) == [2]
    assert review.culprits[2].sentence(job.settings.units) == "Most likely the direction N→c3 is 100.00 mgon too large."
