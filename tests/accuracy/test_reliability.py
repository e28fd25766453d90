from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from surveydesk.accuracy import reliability as module
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.reliability import reliability_of, search_limit, shifts_by
from surveydesk.accuracy.variance_components import reweighted, variance_components
from surveydesk.errors import ComputationError
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.kinds import USES_AXIS, Kind
from surveydesk.survey.observations import HELD_ANGLE_SD, Observations
from surveydesk.survey.points import Role
from tests.accuracy.dense import Dense
from tests.accuracy.networks import SD, network, with_errors, with_settings, with_stated_control


def test_detectable_errors_and_shifts_match_the_dense_solution():
    rng = np.random.default_rng(1)
    job = network("traverses", 3, rng).observed(rng)
    covariances = Covariances(adjust_network(job))
    reliability, dense = reliability_of(covariances), Dense(job, covariances.result.coordinates)
    factor = stats.norm.isf((1 - 0.975 ** (1 / len(job.observations))) / 2) + stats.norm.ppf(0.8)
    detectable = factor * job.observations.sd / np.sqrt(dense.redundancy)
    assert reliability.detectable == pytest.approx(detectable, rel=1e-4)
    shifts = np.linalg.norm(dense.by_reading.reshape(-1, 2, len(detectable)), axis=1) * detectable
    assert reliability.shift == pytest.approx(shifts.max(axis=0), rel=1e-4)
    assert (reliability.moved == shifts.argmax(axis=0)).all()


@pytest.mark.parametrize("shape", ["vectors", "free mesh", "spatial"])
def test_an_error_of_the_detectable_size_does_what_is_said(shape, monkeypatch):
    design = network(shape, 4, np.random.default_rng(2))
    covariances = Covariances(adjust_network(design.job))
    reliability, row = reliability_of(covariances), 20
    spoiled = adjust_network(with_errors(design.job, [row], reliability.detectable[row]))
    shifts = np.nan_to_num(spoiled.coordinates - covariances.result.coordinates)
    assert shifts_by(covariances, row) == pytest.approx(shifts, abs=2e-6)
    assert reliability.shift[row] == pytest.approx(np.linalg.norm(shifts, axis=1).max(), rel=1e-3)
    limit = search_limit(0.95, len(design.job.observations))
    assert stats.norm.cdf(abs(spoiled.fit.test_value[row]) - limit) == pytest.approx(0.8, abs=1e-3)

    monkeypatch.setattr(module, "_MOST_SOLVED", 0)
    large = reliability_of(covariances)
    assert not large.every_point
    axes, ends = USES_AXIS[design.job.observations.kind] | (shape == "vectors"), design.job.ends
    own = [np.linalg.norm(shifts_by(covariances, row)[ends[row, :2]] * axes[row], axis=1).max() for row in range(30)]
    assert large.shift[:30] == pytest.approx(own, rel=1e-6)


def test_a_side_shot_has_no_detectable_error():
    job = network("mesh", 3, np.random.default_rng(3)).job
    shot = Observations.of(kind=[Kind.DIRECTION, Kind.DISTANCE], station="P4", target="S", value=[1.0, 30.0])
    reliability = reliability_of(Covariances(adjust_network(job.with_table(job.observations.joined(shot)))))
    assert np.isnan(reliability.detectable).nonzero()[0].tolist() == [len(job.observations), len(job.observations) + 1]
    assert np.isnan(reliability.shift[-2:]).all()


def two_instruments(centring):
    """The second instrument's distances are three times worse than it says, and all directions twice as good."""
    rng = np.random.default_rng(4)
    design = network("mesh", 12, rng)
    rows = design.job.observations
    second, ranged = rng.random(len(rows)) < 0.5, rows.kind == Kind.DISTANCE
    job = design.observed(rng, np.where(ranged, np.where(second, 3.0, 1.0), 0.5))
    first = Instrument("One", direction=SD[Kind.DIRECTION], distance=0.002, distance_ppm=0, centring=centring)
    job = with_settings(job, instruments=(first, replace(first, name="Two")))
    return job.with_table(job.observations.edited(slice(None), sd=np.nan).edited(second, instrument="Two"))


def test_reweighting_finds_the_true_accuracies_and_changes_the_instruments():
    reweighting = reweighted(two_instruments(0.0))
    factors = {(group.kind, group.instrument): factor for group, factor in reweighting.factors}
    truth = {(Kind.DIRECTION, 0): 0.5, (Kind.DIRECTION, 1): 0.5, (Kind.DISTANCE, 0): 1, (Kind.DISTANCE, 1): 3}
    assert reweighting.settled
    assert factors == pytest.approx(truth, rel=0.15)
    assert np.isnan(reweighting.job.observations.sd).all()
    assert reweighting.job.settings.instruments[1].distance == pytest.approx(0.002 * factors[Kind.DISTANCE, 1])
    for component in variance_components(adjust_network(reweighting.job)):
        lower, upper = component.interval(0.95)
        assert component.sigma0 == pytest.approx(1, abs=0.006)
        dof = component.share.redundancy
        assert (component.sigma0 / lower) ** 2 * dof == pytest.approx(stats.chi2.ppf(0.975, dof))
        assert upper > 1


def test_with_centring_the_rows_take_the_new_weights():
    job = two_instruments(0.0005)
    reweighting = reweighted(job)
    before, after = adjust_network(job), adjust_network(reweighting.job)
    for group, factor in reweighting.factors:
        assert after.fit.sd[group.rows] == pytest.approx(before.fit.sd[group.rows] * factor, rel=2e-4)


def test_held_values_and_weighted_control_keep_their_weights():
    rng = np.random.default_rng(5)
    job = with_stated_control(network("mesh", 4, rng).observed(rng, 2.0), 0.003)
    job = job.with_table(job.points.edited([0, 3, 12], role_east=Role.WEIGHTED, role_north=Role.WEIGHTED))
    reweighting = reweighted(job.with_table(job.observations.edited([1], sd=HELD_ANGLE_SD)))
    assert [group.kind for group, _ in reweighting.factors] == [Kind.DIRECTION, Kind.DISTANCE]
    assert reweighting.job.observations.sd[1] == HELD_ANGLE_SD
    assert reweighting.job.points is job.points


def test_readings_without_error_cannot_be_reweighted():
    with pytest.raises(ComputationError, match="re-weighted"):
        reweighted(network("mesh", 3, np.random.default_rng(6)).job)
