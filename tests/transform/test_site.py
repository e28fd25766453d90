from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import Delaunay

from surveydesk.drawing.transformation_plan import transformation_plan
from surveydesk.survey.transformation import Pairing
from surveydesk.survey.units import Units
from surveydesk.transform.compute import transform_job
from surveydesk.transform.site import error_map, outline_of, outside_of
from tests.transform.sites import MODELS, exact_site, fitted, job_of, listed


def test_outside_agrees_with_a_triangulation():
    corners, points = np.split(np.random.default_rng(2).normal(size=(512, 2)) * 100 + 6e6, [12])
    outside, centre = outside_of(outline_of(corners), points), corners.mean(axis=0)
    # A point that is all but on the outline counts as inside.
    assert (Delaunay(corners - centre).find_simplex(points[outside] - centre) < 0).all()
    assert (Delaunay(1.005 * (corners - centre)).find_simplex(points[~outside] - centre) >= 0).all()
    assert not outside_of(outline_of(corners), corners).any()


def test_points_outside_are_warned_of():
    source = [[0, 0], [100, 0], [0, 100], [20, 20], [90, 90]]
    assert fitted(source, source[:3]).warnings == (
        "1 point lies outside the outline of the common points, where the transformation is extrapolated: P5.",
    )


@pytest.mark.parametrize("model", MODELS[:3])
def test_the_error_map_is_the_parameters_share_of_the_point_error(model):
    result = exact_site(model).fit()
    errors = error_map(result.mapping, result.horizon)
    assert errors.at(result.positions) ** 2 == pytest.approx(np.trace(result.points.from_parameters, axis1=1, axis2=2))
    assert errors.at(errors.contour(0.02)) == pytest.approx(0.02)


def test_the_plan_draws_contours_where_their_labels_say():
    result = exact_site("similarity").noisy().fit()
    layers = {layer.key: layer.shapes for layer in transformation_plan(result, Units()).layers}
    labels, errors = layers["error_map"][1], error_map(result.mapping, result.horizon)
    assert len(labels.texts) >= 3
    assert errors.at(labels.positions) * 1000 == pytest.approx(
        [float(text.removesuffix(" mm")) for text in labels.texts]
    )
    assert layers["misfits"][0].offsets == pytest.approx(result.misfits)
    assert layers["ellipses"][0].a == pytest.approx(result.ellipses.a * 2.4477, rel=1e-4)


def test_geocentric_ellipses_lie_in_the_horizon():
    """On the equator at 90° east, local east is −X and north is Z."""
    points = np.array([[0, 0, 0], [900, 0, 0], [0, 0, 700], [500, 30, 500.0]]) + np.array([0, 6_378_137, 20_000])
    result = fitted(listed(points, np.diag([0.03, 0.5, 0.01]) ** 2), listed(points, 1e-14 * np.eye(3)), "similarity3d")
    assert result.horizon.geocentric
    assert (result.ellipses.a[0], result.ellipses.b[0]) == pytest.approx((0.03, 0.01), rel=0.02)


def pairs(setup):
    result = transform_job(replace(job_of([[0, 0]], [[0, 0]]), transformation=setup))
    names = result.source.names[result.pairs.source], result.target.names[result.pairs.target]
    return sorted(zip(*names, result.pairs.common.tolist(), strict=True))


def test_pairs_by_hand_survive_renaming_and_exchanging():
    figure = [[0, 0], [100, 0], [0, 100], [70, 80]]
    setup = job_of(listed(figure, names=list("ABCD")), listed(figure, names=list("ABXY"))).transformation
    setup = setup.paired(Pairing("X", "D")).paired(Pairing("X", "C"), Pairing("Y", "D", False))
    setup = setup.renamed_in("source", "A", "A2").with_points("source", setup.source.edited([0], name="A2"))
    expected = [("A2", "A", True), ("B", "B", True), ("C", "X", True), ("D", "Y", False)]
    assert pairs(setup) == expected
    assert pairs(setup.exchanged()) == [(target, source, common) for source, target, common in expected]
