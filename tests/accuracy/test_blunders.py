import numpy as np
import pytest

from surveydesk.accuracy.blunders import search as module
from surveydesk.accuracy.blunders.search import find_blunders
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.planning import as_planned
from surveydesk.accuracy.stages import with_control_from
from surveydesk.errors import Cancelled, ComputationError
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.accuracy.blunder_trials import plant_gross, plant_in_control, plant_small, trial_network, trials
from tests.accuracy.networks import GON, bare, design_of, network, with_errors, with_stated_control


def mesh(shape="mesh", side=4, scale=1.0):
    rng = np.random.default_rng(11)
    return network(shape, side, rng).observed(rng, scale)


def named(search):
    return [{suspect.name(search.job) for suspect in finding.suspects} for finding in search.findings]


def moved(job, row, **shifts):
    return job.with_table(
        job.points.edited([row], **{axis: getattr(job.points, axis)[row] + by for axis, by in shifts.items()})
    )


@pytest.mark.parametrize(
    ("plant", "seeds"), [(plant_small, range(14)), (plant_gross, range(7)), (plant_in_control, [0, 2, 3, 4, 5, 6, 7])]
)
def test_planted_blunders_are_found_in_every_shape_of_network(plant, seeds):
    counts = trials(seeds, plant)
    assert counts["found"] >= 0.95 * counts["planted"]
    assert counts["false"] <= 0.05 * counts["planted"]


@pytest.mark.parametrize("shape", ["free mesh", "vectors"])
def test_each_finding_is_what_a_new_adjustment_without_the_others_gives(shape):
    rows = [4, 40, 71]
    job = mesh(shape)
    job = with_errors(job, rows, job.observations.sd[rows] * [15, -20, 30])
    if shape == "vectors":
        job = job.with_table(
            job.points.edited([3, 12, 15], role_east=Role.NEW, role_north=Role.NEW, role_height=Role.NEW)
        )
    search = find_blunders(job)
    assert sorted(suspect.row for suspect in search.proposal) == rows
    for suspect in search.proposal:
        fit = adjust_network(search.accepted(job, [each for each in search.proposal if each != suspect])).fit
        assert suspect.errors[0] == pytest.approx(fit.estimated_error[suspect.row], rel=1e-3)
        assert suspect.test_value == pytest.approx(abs(fit.test_value[suspect.row]), rel=1e-3)
    assert search.test.sigma0 == pytest.approx(adjust_network(search.accepted(job, search.proposal)).sigma0, rel=1e-3)


def test_gross_errors_that_stop_the_plain_adjustment_are_found():
    job, rows = plant_gross(*trial_network(9))
    assert not adjust_network(job).converged
    search = find_blunders(job)
    assert {suspect.row for suspect in search.proposal} == set(rows)
    assert adjust_network(search.accepted(job, search.proposal)).global_test.passed


def test_gross_errors_are_named_with_their_causes():
    job = bare(mesh(side=5))
    rows = job.observations
    target, turned, typed = (
        np.flatnonzero((rows.kind == kind) & (rows.station == at))[0]
        for kind, at in ((Kind.DISTANCE, "P1"), (Kind.DIRECTION, "P12"), (Kind.DISTANCE, "P17"))
    )
    reading = f"{rows.value[typed]:.4f}"
    rows = rows.edited([target], target="P23").edited([typed], value=float(reading[1] + reading[0] + reading[2:]))
    job = with_errors(job.with_table(rows.edited([turned], note="windy")), [turned], 100 * GON)
    search = find_blunders(job)
    assert {suspect.row: suspect.cause for suspect in search.proposal} == {
        target: "It fits P6 as its target: a wrong name?",
        turned: "It is off by a right angle.",
        typed: f"It fits as {reading}: two digits swapped?",
    }
    mended = search.accepted(job, search.proposal)
    assert np.flatnonzero(~mended.observations.enabled).tolist() == sorted([target, turned, typed])
    assert "100.00" in mended.observations.note[turned] or "99.99" in mended.observations.note[turned]
    assert mended.observations.note[turned].endswith("Earlier note: windy")
    assert adjust_network(mended).global_test.passed


def test_sections_of_one_level_line_are_shown_together_and_not_proposed():
    truth = np.column_stack([np.arange(6) * 100.0, np.zeros(6), np.arange(6.0)])
    lines = [(0, 4), (4, 5), (5, 1), (0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)]
    design = design_of(truth, [(Kind.HEIGHT_DIFFERENCE, *line) for line in lines], [Role.FIXED] + [Role.NEW] * 5)
    for error in (0.03, 90.0):
        search = find_blunders(with_errors(design.observed(np.random.default_rng(1)), [1], error))
        assert named(search) == [{f"height difference {line}" for line in ("P0→P4", "P4→P5", "P5→P1")}]
        assert search.proposal == []
    note = search.accepted(search.job, search.findings[0].suspects[:1]).observations.note
    assert "Could not be told apart from height difference" in "".join(note)


def test_a_moved_control_point_is_named_and_no_observation_is_blamed():
    job = moved(mesh(), 3, east=0.03, north=-0.04)
    search = find_blunders(job)
    assert named(search) == [{"control point P3"}]
    released = adjust_network(search.accepted(job, search.proposal))
    assert search.proposal[0].errors == pytest.approx((job.points.coordinates - released.coordinates)[3, :2], abs=1e-4)
    assert search.control.suspect.tolist() == [False, True, False, False]
    assert np.abs(search.control.misfits[[0, 2, 3], :2]).max() < 0.015
    assert released.global_test.passed


def test_control_with_east_and_north_exchanged():
    job = bare(mesh())
    job = job.with_table(job.points.edited([12], east=job.points.north[12], north=job.points.east[12]))
    assert [(each.name(job), each.cause) for each in find_blunders(job).proposal] == [
        ("control point P12", "It fits with east and north exchanged.")
    ]


def test_of_two_control_points_neither_can_be_blamed():
    job = mesh()
    job = job.with_table(job.points.edited([3, 12], role_east=Role.NEW, role_north=Role.NEW))
    search = find_blunders(moved(job, 15, east=0.05, north=0.05))
    assert named(search) == [{"control point P0", "control point P15"}]
    assert search.proposal == []


def test_a_wrong_direction_is_not_taken_for_control_that_moved_round_the_station():
    truth = np.array([(0, 0, 0), (300, 20, 0), (-40, 260, 0), (-280, -90, 0), (60, -310, 0)], float)
    sights = [(kind, 0, target) for target in range(1, 5) for kind in (Kind.DIRECTION, Kind.DISTANCE)]
    job = design_of(truth, sights, [Role.NEW] + [Role.FIXED] * 4).observed(np.random.default_rng(2))
    assert named(find_blunders(bare(with_errors(job, [2], 100 * GON)))) == [{"direction P0→P2"}]


def test_control_is_allowed_its_stated_accuracy_even_if_that_is_singular():
    job = moved(mesh(), 3, east=0.03)
    assert find_blunders(job).findings
    assert not find_blunders(with_stated_control(job, 0.02)).findings
    staged = with_control_from(mesh("free mesh"), Covariances(adjust_network(mesh("free mesh"))))
    assert named(find_blunders(moved(staged, 6, north=0.05))) == [{"control point P6"}]


@pytest.mark.parametrize(("side", "scale"), [(3, 10), (7, 3)])
def test_standard_deviations_that_are_all_too_small_are_not_taken_for_blunders(side, scale):
    search = find_blunders(with_errors(mesh(side=side, scale=scale), [3], 0.03 * scale))
    assert [suspect.row for suspect in search.proposal] == [3]
    assert search.scales == pytest.approx({Kind.DIRECTION: scale, Kind.DISTANCE: scale}, rel=0.35)


def test_more_blunders_than_one_search_takes_are_found_by_the_next(monkeypatch):
    monkeypatch.setattr(module, "_NUMBERS_KEPT", 0)
    job = mesh(side=12)
    rows = set(range(0, len(job.observations), 21))
    job, found, rounds = with_errors(job, sorted(rows), 200 * job.observations.sd[sorted(rows)]), set(), []
    while not any(rounds) and len(rounds) < 5:
        search = find_blunders(job)
        rounds.append(search.complete)
        found |= {suspect.row for suspect in search.proposal}
        job = search.accepted(job, search.proposal)
    assert not rounds[0]
    assert found == rows


def test_a_job_that_cannot_be_searched_says_why():
    job = mesh()
    with pytest.raises(ComputationError, match="has a reading"):
        find_blunders(as_planned(job))
    with pytest.raises(ComputationError, match="can rotate about P0"):
        find_blunders(job.with_table(job.points.edited([3, 12, 15], role_east=Role.NEW, role_north=Role.NEW)))


def test_the_search_can_be_cancelled():
    def stop(stage, share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        find_blunders(mesh(), stop)
