import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.transform.sites import MODELS, exact_site, fitted, general_solution, listed, matrix_of

SQUARE = np.array([[0, 0], [100, 0], [100, 100], [0, 100.0]])


@pytest.mark.parametrize("errors", ["target", "both"])
@pytest.mark.parametrize("model", MODELS)
def test_equals_a_general_solver(model, errors):
    site = exact_site(model).noisy()
    result, (points, of_target, of_source, sum_pvv) = site.fit(errors), general_solution(site, errors)
    fit = result.fitting.estimate
    assert result.points.coordinates[:, : points.shape[1]] == pytest.approx(points, abs=1e-6, rel=0)
    assert fit.target_residuals == pytest.approx(of_target, abs=1e-6)
    assert fit.source_residuals == pytest.approx(of_source if errors == "both" else 0, abs=1e-6)
    assert fit.sum_pvv == pytest.approx(sum_pvv, rel=1e-6)
    assert fit.solved.redundancy.sum() == pytest.approx(fit.dof)
    assert fit.dof == {"rigid": 9, "similarity": 8, "affine": 6, "similarity3d": 11}[model]


def test_errors_in_both_systems_are_linearized_at_the_adjusted_points():
    site = exact_site("similarity")
    site = site._replace(source_covariances=site.source_covariances * 1e7).noisy()
    points = general_solution(site, "both")[0]
    assert site.fit().points.coordinates[:, :2] == pytest.approx(points, abs=1e-3, rel=0)


@given(st.floats(-math.pi, math.pi), st.floats(0.01, 100))
def test_any_plane_rotation_and_scale_need_no_start_values(rotation, scale):
    site = exact_site("similarity", shape=[rotation, scale])
    found = site.fit().parameters().values
    assert math.remainder(found[2] - rotation, math.tau) == pytest.approx(0, abs=1e-9)
    assert found[3] == pytest.approx(scale, rel=1e-9)


@given(st.tuples(*[st.sampled_from([0, math.pi / 2, math.pi, -1.0, 2.5])] * 3))
def test_any_spatial_rotation_needs_no_start_values(turn):
    result = exact_site("similarity3d", shape=[*turn, 1.0]).fit()
    for _, parameters in result.parameter_sets:
        assert parameters.mapping().matrix == pytest.approx(matrix_of("similarity3d", [*turn, 1.0]), abs=1e-10)


def test_a_clockwise_rotation_adds_to_bearings():
    result = fitted([[0, 0], [0, 100]], [[0, 0], [100, 0]], "rigid")
    assert result.parameters().values[2] == pytest.approx(math.pi / 2)


def test_the_rigid_fit_keeps_lengths_but_for_the_known_scale():
    result = fitted(SQUARE, SQUARE * 1.001, "rigid", scale=0.9996)
    assert math.dist(*result.points.coordinates[:2, :2]) == pytest.approx(99.96, abs=1e-10)
    assert result.scale == 0.9996


@pytest.mark.parametrize("degrees", [0.01, -35, 170])
def test_molnars_closed_form_matches_least_squares(degrees):
    site = exact_site("rigid", shape=[math.radians(degrees)]).noisy()
    result = fitted(site.source, site.target, "rigid")
    assert math.degrees(result.molnar_rotation - result.parameters().values[2]) == pytest.approx(0, abs=1e-6)


def test_molnars_closed_form_gives_nothing_at_half_a_turn():
    assert math.isnan(fitted(SQUARE, -SQUARE, "rigid").molnar_rotation)


def test_two_points_fit_exactly_and_have_no_variance_factor():
    result = fitted(listed(SQUARE), listed(SQUARE[:2] * 2, 1e-4 * np.eye(2)), errors="both")
    assert result.points.coordinates[2, :2] == pytest.approx([200, 200])
    assert math.isnan(result.fitting.sigma0) and not result.fitting.aposteriori and result.global_test is None
    assert result.sds[0, :2] == pytest.approx([0.01, 0.01])


def test_equal_weights_take_their_accuracy_from_the_residuals():
    result = fitted(SQUARE, SQUARE + np.array([[0.01, 0], [-0.01, 0], [0.01, 0], [-0.01, 0]]))
    assert result.fitting.sigma0 == pytest.approx(0.01)
    assert result.parameters(at_centroid=True).sds[:2] == pytest.approx([0.005, 0.005])


def test_a_posteriori_accuracies_are_scaled_by_sigma0():
    site = exact_site("similarity").noisy()
    before, after = site.fit(), site.fit(sigma="aposteriori")
    assert after.sds[:, :2] == pytest.approx(before.sds[:, :2] * before.fitting.sigma0)


def test_an_error_free_point_is_held():
    covariances = np.array([0, 1e-4, 1e-4, 1e-4])[:, None, None] * np.eye(2)
    result = fitted(SQUARE, listed(SQUARE + np.array([[0.02, 0], [0, 0], [0, 0.01], [0, 0]]), covariances))
    assert result.misfits[0] == pytest.approx([0, 0], abs=1e-9)


def test_a_plane_model_passes_heights_through():
    result = fitted(np.column_stack([SQUARE, [1, 2, 3, np.nan]]), SQUARE * 2)
    assert result.points.coordinates[:3, 2].tolist() == [1, 2, 3]
