import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import pair_accuracy
from surveydesk.accuracy.tolerance import Outcome, check_tolerance
from surveydesk.errors import ComputationError, InputError
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.checks import AccuracyChecks, PointPair, Tolerance, parse_corners
from surveydesk.survey.job import ControlCorrelation
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Role
from surveydesk.survey.settings import Reductions
from surveydesk.survey.units import Units
from tests.accuracy.dense import Dense, relative
from tests.accuracy.networks import network, with_settings, with_stated_control


def adjusted(shape="mesh", side=4, change=lambda job: job):
    rng = np.random.default_rng(3)
    return Covariances(adjust_network(change(network(shape, side, rng).observed(rng))))


@pytest.fixture(scope="module")
def staged():
    """A mesh on correlated control, with the dense covariances of the two shares."""
    correlation = 0.6 ** np.abs(np.subtract.outer(np.arange(8), np.arange(8)))

    def change(job):
        ids = np.repeat(job.points.id[job.points.role_east == Role.FIXED], 2)
        group = ControlCorrelation(ids[::-1], np.tile([0, 1], 4)[::-1], correlation)
        return replace(with_stated_control(job, 0.004), control_correlations=(group,))

    covariances = adjusted(change=change)
    dense = Dense(covariances.result.job, covariances.result.coordinates)
    return covariances, dense.covariance, dense.by_control @ (correlation * 0.004**2) @ dense.by_control.T


@given(st.lists(st.integers(0, 15), min_size=2, max_size=2, unique=True))
def test_any_pair_matches_the_dense_solution(staged, rows):
    covariances, measurements, control = staged
    line = pair_accuracy(covariances, PointPair(*(f"P{row}" for row in rows)))
    east, north = np.diff(covariances.result.coordinates[rows, :2], axis=0)[0]
    length = math.hypot(east, north)
    along, across = np.array([east, north]) / length, np.array([north, -east]) / length**2
    shares = [relative(each, *rows) for each in (measurements, control)]
    assert line.distance[:3] == pytest.approx(
        (length, *(math.sqrt(along @ k @ along) for k in shares)), rel=1e-4, abs=1e-9
    )
    bearing = (math.atan2(east, north) % math.tau, *(math.sqrt(across @ k @ across) for k in shares))
    assert line.bearing[:3] == pytest.approx(bearing, rel=1e-4)
    assert line.ellipse[:2] == pytest.approx(np.sqrt(np.linalg.eigvalsh(sum(shares)))[::-1], rel=1e-4)


def test_the_approximations_are_runjes_formulas():
    covariances = adjusted()
    line, result = pair_accuracy(covariances, PointPair("P5", "P6")), covariances.result
    (a, b, theta), nu = (each[[5, 6]] for each in result.ellipses), line.bearing.value
    east, north = (result.sds[[5, 6], :2] ** 2).sum(axis=0)
    printed = (
        (a**2 * np.cos(nu - theta) ** 2 + b**2 * np.sin(nu - theta) ** 2).sum(),
        math.sin(nu) ** 2 * east + math.cos(nu) ** 2 * north,
        (a**2 + b**2).sum() / 2,
    )
    assert line.approximations == pytest.approx(np.sqrt(printed))
    assert line.approximations.uncorrelated > 1.2 * line.distance.sd


def test_point_shares_and_scale_error_match_the_dense_solution(staged):
    covariances, _, control = staged
    blocks = np.array([control[2 * row : 2 * row + 2, 2 * row : 2 * row + 2] for row in range(16)])
    assert covariances.of_points().control[:, :2, :2] == pytest.approx(blocks, rel=1e-4, abs=1e-11)
    positions = covariances.result.coordinates[:, :2]
    arms = (positions - positions.mean(axis=0)).ravel()
    assert covariances.scale_error == pytest.approx(math.sqrt(arms @ control @ arms) / (arms @ arms), rel=1e-4)


@pytest.mark.parametrize("shape", ["mesh", "free mesh", "vectors", "spatial"])
def test_many_pairs_at_once_equal_each_alone(shape):
    """Some are on the pattern of the sparse inverse, and some are not."""
    covariances = adjusted(shape, 7, lambda job: with_stated_control(job, 0.003))
    rows = np.array([(row, (row + step) % 49) for row in range(0, 49, 3) for step in (1, 20)])
    total = covariances.of_differences(rows).total
    for (start, end), block in zip(rows, total, strict=True):
        line = pair_accuracy(covariances, PointPair(f"P{start}", f"P{end}"))
        assert np.sqrt(np.linalg.eigvalsh(block))[::-1] == pytest.approx(line.ellipse[:2])


def test_a_distance_does_not_depend_on_the_datum_of_a_free_network():
    def on_three_points(job):
        return job.with_table(job.points.edited(slice(3, None), role_east=Role.NEW, role_north=Role.NEW))

    first, second = (
        pair_accuracy(each, PointPair("P1", "P14"))
        for each in (adjusted("free mesh"), adjusted("free mesh", 4, on_three_points))
    )
    assert first.distance[:3] == pytest.approx(second.distance[:3], rel=1e-5)
    assert (first.distance.datum_bound, first.bearing.datum_bound) == (False, True)
    assert second.approximations.uncorrelated != pytest.approx(first.approximations.uncorrelated, rel=0.05)


def test_a_free_triangulation_does_not_fix_a_distance():
    def free(job):
        return job.with_table(job.points.edited(slice(None), role_east=Role.DATUM, role_north=Role.DATUM))

    assert pair_accuracy(adjusted("triangulation", 3, free), PointPair("P1", "P2")).distance.datum_bound
    assert not pair_accuracy(adjusted("triangulation", 3), PointPair("P1", "P2")).distance.datum_bound


def test_a_levelling_gives_a_height_difference_only():
    covariances = adjusted(
        "levelling",
        4,
        lambda job: job.with_table(
            job.points.edited(slice(None), east=np.nan, north=np.nan, role_east=Role.NEW, role_north=Role.NEW)
        ),
    )
    line = pair_accuracy(covariances, PointPair("P0", "P5"))
    assert line.height_difference.sd == pytest.approx(covariances.result.sds[5, 2])
    assert not line.distance.exists
    assert not line.bearing.exists
    with pytest.raises(ComputationError, match="no horizontal distance"):
        pair_accuracy(covariances, PointPair("P0", "P5", 10.0))


def test_a_measured_distance_is_reduced_to_the_grid_and_tested():
    def on_a_grid(job):
        rows = job.observations.kind == Kind.DISTANCE
        job = job.with_table(job.observations.edited(rows, value=job.observations.value[rows] / 0.9996))
        return with_settings(job, reductions=Reductions(scale_factor=0.9996))

    covariances = adjusted(change=on_a_grid)
    line = pair_accuracy(covariances, PointPair("P5", "P10"))
    assert line.ground_distance == pytest.approx(line.distance.value / 0.9996, abs=1e-6)
    allowed = 1.959964 * math.hypot(0.001, line.distance.sd)
    for share, passed in ((0.98, True), (1.02, False), (-1.02, False)):
        test = pair_accuracy(covariances, PointPair("P5", "P10", line.ground_distance + share * allowed, 0.001)).test
        assert (test.passed, test.difference) == (passed, pytest.approx(share * allowed))
    by_instrument = pair_accuracy(covariances, PointPair("P5", "P10", line.ground_distance)).test
    assert by_instrument.measured_sd == pytest.approx(0.002 + 2e-6 * line.distance.value)


def with_loose_point(job):
    return job.with_table(
        job.observations.joined(Observations.of(1, kind=Kind.DISTANCE, station="P5", target="X", value=9.0))
    )


def test_a_pair_that_has_no_answer_says_why():
    covariances = adjusted(change=with_loose_point)
    for pair, error, words in (
        (PointPair("P1", "p2"), InputError, "no point “p2”"),
        (PointPair("P1", "P1"), InputError, "two different"),
        (PointPair("P1", "X"), ComputationError, "X has no coordinates"),
    ):
        with pytest.raises(error, match=words):
            pair_accuracy(covariances, pair)
    with pytest.raises(ComputationError, match="did not converge"):
        Covariances(replace(covariances.result, converged=False))


def test_a_result_without_equations_is_adjusted_anew_with_its_weighted_control_once():
    def weighted(job):
        job = with_stated_control(job, 0.004)
        return job.with_table(job.points.edited([0, 3], role_east=Role.WEIGHTED, role_north=Role.WEIGHTED))

    result = adjusted(change=weighted).result
    again = Covariances(replace(result, solution=None))
    assert again.readjusted
    assert again.result.dof == result.dof
    assert again.result.covariances == pytest.approx(result.covariances, abs=1e-11)


def test_tolerance_judges_the_major_axis_at_its_confidence(staged):
    covariances, measurements, control = staged
    check = check_tolerance(covariances, AccuracyChecks(tolerance=Tolerance(0.004, 5.0)))
    assert len(check.names) == 33
    major = np.array(
        [2.4477 * math.sqrt(np.linalg.eigvalsh(relative(measurements + control, *rows))[1]) for rows in check.rows]
    )
    assert check.ellipses.a == pytest.approx(major, rel=1e-4)
    assert ((check.outcomes == Outcome.FAIL) == (major > 0.004 + 5e-6 * check.distance)).all()
    assert check.count(Outcome.FAIL) and check.count(Outcome.PASS) and not check.passed


def test_a_pair_that_cannot_be_checked_is_no_pass():
    covariances = adjusted(change=with_loose_point)
    chain = check_tolerance(
        covariances, AccuracyChecks(tolerance=Tolerance(scope="chain", corners=("P0", "P3", "P5", "X", "?")))
    )
    assert chain.outcomes.tolist() == [Outcome.HELD, Outcome.PASS, Outcome.NO_POSITION, Outcome.NO_POSITION]
    connected = check_tolerance(covariances, AccuracyChecks(tolerance=Tolerance()))
    assert connected.names[connected.outcomes == Outcome.NO_POSITION].tolist() == [["P5", "X"]]
    listed = [
        check_tolerance(covariances, AccuracyChecks(pairs, Tolerance(scope="pairs")))
        for pairs in ((), (PointPair("P1", "P9"),))
    ]
    assert [each.passed for each in (chain, connected, *listed)] == [False, False, False, True]


def test_the_checks_of_a_job():
    assert Tolerance(0.001, 1).as_alta(Units(length="ft")) == Tolerance(pytest.approx(0.021336), 50, 0.95)
    assert parse_corners("A B  C") == ("A", "B", "C")
    assert parse_corners("TP 1, TP 2;") == ("TP 1", "TP 2")
    checks = AccuracyChecks((PointPair("A", "B", 5.0),), Tolerance(corners=("A", "B", "A")))
    assert checks.renamed("A", "Z") == AccuracyChecks((PointPair("Z", "B", 5.0),), Tolerance(corners=("Z", "B", "Z")))
