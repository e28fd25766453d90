"""The engine against a dense solution, and against the truth of simulations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.errors import Cancelled, ComputationError, InputError
from surveydesk.network import iteration
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import Correlation, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.network.dense import dense_adjustment
from tests.simulation import Site, corners, mesh

SEEDS = st.integers(0, 10_000)
SPATIAL = (Kind.DIRECTION, Kind.SLOPE_DISTANCE, Kind.ZENITH)


def assert_equals_dense(job):
    result, dense = adjust_network(job), dense_adjustment(job)
    assert result.converged
    assert result.dof == dense.dof
    assert result.sum_pvv == pytest.approx(dense.sum_pvv, rel=1e-6)
    np.testing.assert_allclose(result.coordinates, dense.coordinates, atol=1e-6, rtol=0)
    covariance = result.solution.covariance(np.arange(len(job.points)))
    np.testing.assert_allclose(covariance, dense.covariance, atol=1e-4 * dense.covariance.max())
    np.testing.assert_allclose(np.einsum("pii->pi", result.cofactors).ravel(), np.diag(covariance), atol=1e-14)
    np.testing.assert_allclose(result.fit.residual / result.fit.sd, dense.residuals / result.fit.sd, atol=1e-4)
    np.testing.assert_allclose(result.fit.redundancy, dense.redundancy, atol=1e-4)
    checked = result.fit.checked
    np.testing.assert_allclose(result.fit.normalized[checked], dense.normalized[checked], atol=1e-3)
    return result


def five_points(seed):
    random = np.random.default_rng(seed)
    ring = zip("ABCDE", np.arange(5) * 1.25 + random.uniform(0, 0.5, 5), strict=True)
    return Site({name: (300 * np.sin(t), 300 * np.cos(t), random.uniform(0, 80)) for name, t in ring}, seed)


@settings(max_examples=8)
@given(SEEDS)
def test_every_kind_of_observation_with_heights_and_correlations(seed):
    site = five_points(seed)
    for kind in (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_HEIGHT):
        site.each(kind, "A-C")
    site.set_up("A", "BCDE", SPATIAL, instrument_height=1.6, target_height=0.3)
    site.set_up("A", "BC").set_up("C", "ABDE", SPATIAL, instrument_height=1.4, target_height=2.0)
    site.each(Kind.ANGLE, "D-A-B E-B-D").each(Kind.AZIMUTH, "B-E").each(Kind.HEIGHT_DIFFERENCE, "B-D D-E")
    site.observe(Kind.EAST, "E").observe(Kind.NORTH, "E").observe(Kind.HEIGHT, "D")
    groups = [
        Correlation(np.array(ids), np.corrcoef(site.random.normal(size=(len(ids), 12))))
        for ids in ([1, 2, 3], [4, 5, 7, 10])
    ]
    assert_equals_dense(replace(site.job("A", 0.05, "ENH"), correlations=tuple(groups)))


@settings(max_examples=4)
@given(SEEDS)
@pytest.mark.parametrize(
    ("kinds", "axes", "fixed", "defect"),
    [
        ((Kind.DIRECTION, Kind.DISTANCE), "EN", "", 3),
        ((Kind.DIRECTION, Kind.DISTANCE), "EN", "A", 1),
        ((Kind.DIRECTION,), "EN", "", 4),
        ((Kind.DIRECTION,), "EN", "A", 2),
        ((Kind.AZIMUTH, Kind.DISTANCE), "EN", "", 2),
        ((Kind.HEIGHT_DIFFERENCE,), "H", "", 1),
        (SPATIAL, "ENH", "", 4),
    ],
)
def test_free_networks_on_chosen_points(kinds, axes, fixed, defect, seed):
    site = five_points(seed)
    for station in "ABCD":
        site.set_up(station, "ABCDE".replace(station, ""), kinds)
    job = site.job(fixed, 0.05, axes, Role.DATUM)
    job = job.with_table(job.points.edited([4], role_east=Role.NEW, role_north=Role.NEW, role_height=Role.NEW))
    assert assert_equals_dense(job).defect == defect


def test_weighted_control():
    site = five_points(3).set_up("A", "BCDE").set_up("D", "ABCE")
    job = site.job(start=0.01)
    weighted = {"role_east": Role.WEIGHTED, "role_north": Role.WEIGHTED, "sd_east": 0.01, "sd_north": 0.02}
    assert_equals_dense(job.with_table(job.points.edited([0, 1, 2], **weighted)))


def test_a_network_of_several_blocks():
    assert_equals_dense(mesh(7, kinds=(Kind.DISTANCE,)).job(corners(7), 0.05))


def test_national_coordinates_lose_no_digit():
    job = mesh(4).job(corners(4), 0.1)
    far = job.with_table(replace(job.points, east=job.points.east + 32_500_000, north=job.points.north + 9_900_000))
    near, moved = adjust_network(job), adjust_network(far)
    np.testing.assert_allclose(moved.coordinates - [32_500_000, 9_900_000, 0], near.coordinates, atol=1e-7, rtol=0)
    assert moved.sum_pvv == pytest.approx(near.sum_pvv, rel=1e-5)


def test_errors_are_as_large_as_the_standard_deviations_say():
    scaled, factors = [], []
    for seed in range(30):
        site = mesh(4, seed, instrument=Instrument())
        result = adjust_network(site.job(corners(4), sigma="apriori"))
        scaled += list(site.errors(result) / result.sds[result.adjusted])
        factors.append([each.factor for each in result.variance_factors.values()])
    assert np.std(scaled) == pytest.approx(1, abs=0.12)
    assert np.mean(factors, axis=0) == pytest.approx(1, abs=0.12)


def test_a_planted_error_is_the_first_suspect_with_its_size():
    job = mesh(4).job(corners(4))
    row = np.flatnonzero(job.observations.kind == Kind.DISTANCE)[20]
    result = adjust_network(job.with_table(job.observations.edited([row], value=job.observations.value[row] + 0.1)))
    assert result.suspects[0] == row
    assert result.fit.estimated_error[row] == pytest.approx(0.1, abs=0.008)
    assert result.fit.residual[row] < 0
    assert not result.global_test.passed
    assert result.studentized[row] == pytest.approx(result.fit.normalized[row] / result.sigma0)


def test_a_switched_off_row_is_as_if_deleted():
    job = mesh(3).job(corners(3))
    off = adjust_network(job.with_table(job.observations.edited([3], enabled=False, value=1e5)))
    np.testing.assert_allclose(off.coordinates, adjust_network(job.without_rows("observations", [3])).coordinates)
    assert not off.fit.used[3]


def test_a_previous_result_changes_nothing():
    job = mesh(4).job(corners(4))
    edited = job.with_table(job.observations.edited([5], enabled=False))
    warm = adjust_network(edited, previous=adjust_network(job))
    np.testing.assert_allclose(warm.coordinates, adjust_network(edited).coordinates, atol=1e-7, rtol=0)


def test_a_run_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    result = adjust_network(mesh(3).job(corners(3), 0.5))
    assert not result.converged
    assert "did not converge" in result.warnings[0]


def test_it_can_be_cancelled():
    def stop(stage, share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        adjust_network(mesh(3).job(corners(3)), stop)


def test_an_empty_job_and_a_faulty_one_are_refused():
    with pytest.raises(ComputationError, match="nothing to adjust"):
        adjust_network(Job())
    job = mesh(3).job(corners(3))
    with pytest.raises(InputError, match=r"row 2 .* above zero"):
        adjust_network(job.with_table(job.observations.edited([1], value=-4.0)))
