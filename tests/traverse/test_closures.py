import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.network.adjust import adjust_network
from surveydesk.report.traverse.verdicts import overall_verdict, ratio_text
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.traverses import ClosureLimits, Traverse, TraverseBook
from surveydesk.traverse.booking import with_side
from surveydesk.traverse.review import review_of
from tests.traverse.simulated import Survey, link, network, one_node, with_error

seeds = st.integers(0, 10**6)


def straight(**limits):
    """Due east from A to B, with no errors."""
    survey = Survey(noise=0)
    for number, name in enumerate(("RA", "A", "1", "2", "B", "RB")):
        survey.point(name, 100 * number, 0, known=name not in "12")
    survey.traverse(["A", "1", "2", "B"], "RA", "RB")
    return replace(survey.job(), traverses=TraverseBook(limits=ClosureLimits(**limits)))


def test_a_long_leg_shows_along_the_track_and_in_east():
    closures = review_of(with_error(straight(), 1, 0.06)).closures
    assert closures.misclosure[0] == pytest.approx([0.06, 0], abs=1e-9)
    assert (closures.along[0], closures.across[0], closures.angular[0]) == pytest.approx((0.06, 0, 0), abs=1e-9)
    assert closures.ratio[0] == pytest.approx(5001)
    assert closures.over_limit[0] and closures.improbable[0]


def test_a_large_first_angle_shows_to_the_right_after_equal_corrections():
    closures = review_of(with_error(straight(), 0, 40 * ARCSECOND)).closures
    assert closures.angular[0] == pytest.approx(40 * ARCSECOND)
    assert closures.across[0] == pytest.approx(100 * (30 + 20 + 10) * ARCSECOND)
    assert closures.angular_limit[0] == pytest.approx(15 * ARCSECOND * 2)


def test_the_users_limits_and_the_covariance_judge_apart():
    generous = straight(position_form="formula", constant=0.05, per_root_km=0.1, per_km=0.2)
    closures = review_of(with_error(generous, 1, 0.06)).closures
    assert closures.linear_limit[0] == pytest.approx(0.05 + 0.1 * math.sqrt(0.30006) + 0.2 * 0.30006)
    assert closures.improbable[0] and not closures.over_limit[0]
    closures = review_of(with_error(straight(ratio=1e6), 1, 0.002)).closures
    assert closures.over_limit[0] and not closures.improbable[0]


@pytest.mark.parametrize(
    ("start", "end", "dof"), [(True, True, 3), (True, False, 2), (False, True, 2), (False, False, 1)]
)
def test_the_chi_square_of_a_link_is_that_of_its_adjustment(start, end, dof):
    job = link(7, start, end).job()
    closures = review_of(job).closures
    assert closures.dof.tolist() == [dof]
    assert closures.test_value[0] == pytest.approx(adjust_network(job).sum_pvv, rel=1e-3)


def test_the_stated_standard_deviations_match_a_simulation():
    survey = Survey(1)
    for number in range(400):
        corners = (("RA", -100, 600), ("A", 0, 0), ("B", 1000, 300), ("RB", 1500, -100))
        back, start, end, closing = (survey.point(f"{name}{number}", *at, known=True) for name, *at in corners)
        survey.traverse(survey.between(start, end, [f"{number}/{each}" for each in range(4)]), back, closing)
    closures = review_of(survey.job()).closures
    scaled = np.column_stack([closures.angular, closures.along, closures.across]) / closures.sds
    assert scaled.std(axis=0) == pytest.approx([1, 1, 1], abs=0.1)
    assert closures.test_value.mean() == pytest.approx(3, abs=0.35)


def test_three_traverses_at_a_node_give_three_routes():
    review = review_of(one_node().job())
    assert review.names == ["A–N", "B–N", "C–N", "A–N–B", "A–N–C", "B–N–C"]
    assert review.closures.dof.tolist() == [3] * 6
    assert review.closures.independent.tolist() == [False] * 3 + [True] * 3
    assert not review.closures.failed.any()
    assert sorted(review.checks_of(0)) == [3, 4]
    assert review.traverses[1] == Traverse("B–N", ("B", "b1", "b2", "b3", "N"), "RB", "a3")


@settings(max_examples=10)
@given(seeds, st.booleans(), st.integers(2, 4))
def test_a_grid_has_a_full_set_of_short_loops(seed, sets, side):
    review = review_of(network(seed, sets, side).job())
    loops = np.array(review.kinds) == "loop"
    assert loops.sum() == (side - 1) ** 2
    assert (review.closures.dof[loops] == 3).all()
    assert review.closures.length[loops].max() < 4500


@given(seeds, st.integers(0, 10), st.floats(0, 1), st.sampled_from([-1, 1]))
def test_a_planted_error_in_a_link_is_named_with_its_size(seed, row, size, sign):
    job = link(seed).job()
    table, angular = job.observations, row % 2 == 0
    error = sign * (0.002 * 1500**size if angular else 0.2 * 200**size)
    diagnosis = review_of(with_error(job, row, error)).diagnoses[0]
    ends = {job.ends[row, 0]} if angular else set(job.ends[row, :2])
    named = [each for each in diagnosis.suspects if each.angular == angular and {each.station, each.target} == ends]
    assert named, table.describe(row)
    assert named[0].error == pytest.approx(error, abs=2e-4 if angular else 0.03)
    # Only parallel legs cannot be told apart.
    assert diagnosis.suspects[0] is named[0] or not angular


@given(seeds, st.booleans(), st.floats(0, 0.999))
def test_a_planted_error_in_a_network_is_named(seed, sets, place):
    job = network(seed, sets).job()
    inner = np.flatnonzero([name[0] == "T" for name in job.observations.station])
    row = inner[int(place * len(inner))]
    angular = job.observations.kind[row] != Kind.DISTANCE
    review = review_of(with_error(job, row, 0.01 if angular else 3.0))
    clearest = min(review.diagnoses.values(), key=lambda each: each.doubt)
    ends = {job.ends[row, 0]} if angular else set(job.ends[row, :2])
    named = [each for each in clearest.suspects if each.angular == angular and {each.station, each.target} == ends]
    assert abs(named[0].error) == pytest.approx(0.01 if angular else 3.0, rel=0.02)


def test_the_sentence_names_the_angle_as_booked_and_blames_only_its_traverse():
    job = one_node(noise=0).job()
    review = review_of(with_error(job, 10, 0.1 * math.pi / 200))
    assert list(review.culprits) == [1]
    assert (
        review.culprits[1].sentence(job.settings.units)
        == "Most likely the angle at b1 (B→b2) is 100.00 mgon too large."
    )


def test_a_check_shot_from_two_stations_closes_a_loop_without_an_angle():
    survey = link(1)
    survey.point("X", 1300, 2400)
    survey.traverse(["1", "X"], "A")
    survey.traverse(["3", "X"], "2")
    review = review_of(survey.job())
    assert review.names[review.kinds.index("route")] == "A–1–3–B"
    loop = review.kinds.index("loop")
    assert review.closures.dof[loop] == 2
    assert review.closures.linear[loop] < 0.03


def test_an_unfinished_job_is_reviewed_as_far_as_it_goes():
    job = link().job()
    job = job.with_table(job.observations.edited([5], target=""))
    typed = Traverse("T", ("A", "1", "2", "3", "unheard of"), "RA")
    review = review_of(replace(job, traverses=TraverseBook((typed, Traverse("empty")))))
    assert review.names[0] == "T"
    assert not review.closures.dof.any()
    assert not review_of(Job()).names


def test_a_level_loop_booked_as_one_value_is_its_own_misclosure():
    table = Observations.of(kind=Kind.HEIGHT_DIFFERENCE, station=["A"], target="A", value=0.004, length=1000)
    levels = review_of(Job(observations=table)).levels
    assert (levels.names, levels.misclosure.tolist(), levels.sd.tolist()) == (["A–A"], [0.004], [0.002])


def test_level_loops_lines_and_repeated_sections():
    runs = [("A", "1", 1.0), ("1", "2", 0.5), ("2", "A", -1.48), ("2", "B", 0.503), ("B", "2", -0.501)]
    stations, targets, rises = zip(*runs, strict=True)
    table = Observations.of(kind=Kind.HEIGHT_DIFFERENCE, station=stations, target=targets, value=rises, length=500)
    points = Points.of(name=["A", "B"], height=[10, 12], role_height=Role.FIXED)
    levels = review_of(Job(points, table)).levels
    assert levels.kinds == ["line", "loop", "repeated section"]
    assert np.abs(levels.misclosure) == pytest.approx([0.018, 0.02, 0.002])
    assert levels.limit[1] == pytest.approx(0.012 * math.sqrt(1.5))
    assert levels.sd[1] == pytest.approx(0.002 * math.sqrt(1.5))
    assert levels.failed.tolist() == [True, True, False]


def booked(survey, *routes):
    return replace(survey.job(), traverses=TraverseBook(routes))


def from_other_side(job, *routes):
    for route in routes:
        job = with_side(job, route, "right", keep_numbers=True)
    return job


@pytest.mark.parametrize("wrong", ["A", "B", "ABC"])
def test_angles_booked_on_the_wrong_side_are_named_as_such(wrong):
    routes = {
        end: Traverse(end, (end, *(f"{end.lower()}{n}" for n in (1, 2, 3)), "N"), f"R{end}", "a3" * (end != "A"))
        for end in "ABC"
    }
    job = from_other_side(booked(one_node(3), *routes.values()), *(routes[end] for end in wrong))
    review = review_of(job)
    assert [review.names[row] for row in review.wrong_side] == list(wrong)
    assert not review.diagnoses
    assert "wrong side" in overall_verdict(review).text
    assert review.at_fault[:3].tolist() == [end in wrong for end in "ABC"]


def test_a_gross_angle_is_not_taken_for_the_wrong_side():
    job = booked(link(2), Traverse("T", ("A", "1", "2", "3", "4", "B"), "RA", "RB"))
    review = review_of(with_error(job, 4, 0.5))
    assert not review.wrong_side
    assert "angle at 2" in overall_verdict(review).text


def test_no_leg_is_too_long_by_more_than_its_length():
    job = straight()
    moved = job.points.edited(job.points.find(["B", "RB"]), east=np.array([150.0, 250.0]))
    assert all(each.angular for each in review_of(replace(job, points=moved)).diagnoses[0].suspects)


def test_a_forgotten_scale_factor_is_named():
    job = link(4, noise=0).job()
    legs = np.flatnonzero(job.observations.kind == Kind.DISTANCE)
    job = replace(job, observations=job.observations.edited(legs, value=job.observations.value[legs] * 1.0004))
    assert "all legs 400 ppm too long" in overall_verdict(review_of(job)).text
    assert "scale" not in overall_verdict(review_of(with_error(link(4).job(), 4, 0.001))).text


def test_a_misclosure_longer_than_the_traverse_has_a_ratio():
    assert (ratio_text(0.517), ratio_text(39.7), ratio_text(45_299)) == ("1:0.51", "1:39", "1:45,200")


def test_a_strict_limit_alone_blames_no_other_traverse():
    review = review_of(replace(one_node(1).job(), traverses=TraverseBook(limits=ClosureLimits(ratio=1e7))))
    assert review.closures.over_limit.all() and not review.closures.improbable.any()
    assert not review.disturbed.any()


@pytest.mark.parametrize(("start", "end"), [(True, False), (False, True)])
@pytest.mark.parametrize("degrees", [1, -10, 90, 170])
def test_a_gross_angle_is_named_whichever_end_is_oriented(start, end, degrees):
    job = link(3, start, end, noise=0).job()
    row = np.flatnonzero((job.observations.station == "3") & (job.observations.kind == Kind.ANGLE))[0]
    diagnosis = review_of(with_error(job, row, math.radians(degrees))).diagnoses[0]
    assert diagnosis.suspects[0].what == "angle at 3 (2→4)"
    assert diagnosis.suspects[0].error == pytest.approx(math.radians(degrees)) and diagnosis.explains_all


@pytest.mark.parametrize("sets", [False, True])
def test_a_loop_that_passes_does_not_clear_the_orientation_of_its_first_station(sets):
    job = network(1, sets).job()
    table = job.observations
    for row in np.flatnonzero([name.startswith("R") for name in (table.target if sets else table.backsight)]):
        diagnoses = review_of(with_error(job, row, 0.02)).diagnoses.values()
        assert all(each.explains_all for each in diagnoses)
        assert min(diagnoses, key=lambda each: each.doubt).suspects[0].station == job.ends[row, 0]
