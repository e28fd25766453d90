"""Seeded simulations: the accuracies that are stated are the ones that occur."""

import math
from dataclasses import replace

import numpy as np
import pytest

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import pair_accuracy
from surveydesk.accuracy.planning import as_planned
from surveydesk.accuracy.stages import MOST_POINTS, next_stage, with_control_from
from surveydesk.errors import InputError
from surveydesk.formats.job_file.document import job_bytes, read_job
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.checks import PointPair
from surveydesk.survey.points import Points, Role
from tests.accuracy.networks import bare, network, with_settings, with_stated_control
from tests.accuracy.staged import in_stages, intersections

RUNS = 200
SD_WITHIN = 3 / math.sqrt(2 * RUNS)
"""Three standard errors of a standard deviation from that many runs."""
SHARE_WITHIN = 3 * math.sqrt(0.95 * 0.05 / RUNS)


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def length(coordinates, start, end):
    return math.hypot(*(coordinates[end, :2] - coordinates[start, :2]))


def test_ellipses_distances_and_the_test_of_a_measured_one():
    """With so little redundancy, the a-posteriori ellipses cover 95 % only with the F distribution."""
    rng = np.random.default_rng(1)
    design = network("triangulation", 3, rng)
    design = replace(design, job=design.job.with_table(design.job.observations.take(rng.permutation(40)[:27])))
    truth, inside, errors, agreed = design.truth, [], [], []
    for _ in range(RUNS):
        result = adjust_network(with_settings(design.observed(rng), sigma="aposteriori"))
        new = result.adjusted[:, 0]
        (east, north), (a, b, bearing) = (
            (result.coordinates - truth)[new, :2].T,
            (each[new] for each in result.ellipses),
        )
        along, across = (
            east * np.sin(bearing) + north * np.cos(bearing),
            east * np.cos(bearing) - north * np.sin(bearing),
        )
        inside.append(np.hypot(along / a, across / b) <= result.confidence_factor())
        line = pair_accuracy(
            Covariances(result), PointPair("P1", "P4", length(truth, 1, 4) + rng.normal(0, 0.001), 0.001)
        )
        errors.append(line.distance.value - length(truth, 1, 4))
        agreed.append(line.test.passed)
    assert result.dof < 10
    assert np.mean(inside) == pytest.approx(0.95, abs=SHARE_WITHIN)
    assert np.mean(agreed) == pytest.approx(0.95, abs=SHARE_WITHIN)
    predicted = pair_accuracy(Covariances(adjust_network(as_planned(design.job))), PointPair("P1", "P4"))
    assert rms(errors) == pytest.approx(predicted.distance.sd, rel=SD_WITHIN)


def test_the_share_of_the_control():
    rng = np.random.default_rng(2)
    design = network("spatial", 3, rng)
    design = replace(design, job=with_stated_control(design.job, 0.004))
    truth, fixed = design.truth, design.job.points.role_east == Role.FIXED
    arms, errors, lines, scales = truth[:, :2] - truth[:, :2].mean(axis=0), [], [], []
    for _ in range(RUNS):
        job = design.observed(rng)
        east, north, height = (truth[fixed] + rng.normal(0, 0.004, (4, 3))).T
        found = adjust_network(
            job.with_table(job.points.edited(fixed, east=east, north=north, height=height))
        ).coordinates
        errors.append(found - truth)
        lines.append([length(found, 1, 7) - length(truth, 1, 7), errors[-1][7, 2] - errors[-1][1, 2]])
        scales.append((arms * errors[-1][:, :2]).sum() / (arms**2).sum())
    covariances = Covariances(adjust_network(design.job))
    shares, line = covariances.of_points(), pair_accuracy(covariances, PointPair("P1", "P7"))
    assert rms(errors) == pytest.approx(np.sqrt(np.diagonal(shares.total, axis1=1, axis2=2)), rel=SD_WITHIN)
    assert rms(lines) == pytest.approx([line.distance.sd, line.height_difference.sd], rel=SD_WITHIN)
    assert rms(scales) == pytest.approx(covariances.scale_error, rel=SD_WITHIN)
    assert rms(lines)[0] > 1.5 * line.distance.from_measurements


def test_points_intersected_one_after_another():
    (truth, designs), rng, errors, lines = intersections(), np.random.default_rng(3), [], []
    for _ in range(RUNS // 2):
        result = in_stages([design.observed(rng) for design in designs]).result
        found = result.coordinates[result.job.points.find(list("ABCDE"))]
        errors.append((found - truth)[4, :2])
        lines.append([length(found, *rows) - length(truth, *rows) for rows in ((0, 4), (3, 4))])
    last = in_stages([design.job for design in designs])
    row = last.result.job.points.row_by_name["E"]
    stated = np.sqrt(last.of_points().total[row].diagonal()[:2])
    assert rms(errors) == pytest.approx(stated, rel=SD_WITHIN * math.sqrt(2))
    sds = [pair_accuracy(last, PointPair(start, "E")).distance.sd for start in "AD"]
    assert rms(lines) == pytest.approx(sds, rel=SD_WITHIN * math.sqrt(2))
    assert (rms(errors) > 1.4 * last.result.sds[row, :2]).all()


def test_stages_with_no_redundancy_equal_one_joint_adjustment():
    _, designs = intersections()
    observations = designs[0].job.observations
    for number, design in enumerate(designs[1:], 2):
        observations = observations.joined(design.job.observations.edited(slice(None), set=number))
    joint = Covariances(adjust_network(designs[0].job.with_table(observations)))
    staged = in_stages([design.job for design in designs])
    expected, got = (each.joint(each.result.job.points.find(list("CDE"))).total for each in (joint, staged))
    assert got == pytest.approx(expected, rel=1e-5, abs=1e-12)


def test_the_singular_covariance_of_a_free_network_is_handed_on_and_saved():
    rng = np.random.default_rng(4)
    first = Covariances(adjust_network(network("free mesh", 3, rng).observed(rng)))
    job = read_job(job_bytes(next_stage(first)), "next.sdjob")
    assert (job.points.role_east == Role.FIXED).all()
    second = Covariances(adjust_network(job.with_table(first.result.job.observations.take([0]))))
    before, after = (pair_accuracy(each, PointPair("P2", "P7")).distance for each in (first, second))
    assert (after.value, after.from_measurements, after.from_control) == pytest.approx((before.value, 0, before.sd))
    assert next_stage(first, ["P7", "P2"]).points.name.tolist() == ["P2", "P7"]


def test_of_a_large_stage_only_the_points_that_are_needed_go_on():
    _, designs = intersections()
    job = designs[0].job
    spare = Points.of(
        name=[f"X{n}" for n in range(MOST_POINTS)], east=1.0, north=2.0, role_east=Role.FIXED, role_north=Role.FIXED
    )
    earlier = Covariances(adjust_network(job.with_table(job.points.joined(spare))))
    assert len(with_control_from(designs[1].job, earlier).points) == 3
    with pytest.raises(InputError, match="Select the points"):
        next_stage(earlier)


def test_a_plan_predicts_what_the_readings_then_give():
    rng = np.random.default_rng(5)
    job = bare(network("spatial", 3, rng).observed(rng))
    predicted, measured = adjust_network(as_planned(job)), adjust_network(job)
    assert predicted.planned
    assert predicted.cofactors == pytest.approx(measured.cofactors, rel=1e-2, abs=1e-9)
    assert predicted.fit.redundancy == pytest.approx(measured.fit.redundancy, abs=1e-3)
