import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.survey.rounds import Pointing, reduce_setup

SECOND = math.radians(1 / 3600)


def both_faces(target, direction, zenith=1.2, collimation=0.0, index=0.0):
    across = collimation / math.sin(zenith)
    return [
        Pointing(target, 1, (direction + across) % math.tau, zenith + index, 100.0),
        Pointing(target, 2, (direction + math.pi - across) % math.tau, math.tau - zenith + index, 100.002),
    ]


@given(st.floats(0, 6.28), st.floats(0.5, 2.6), st.floats(-30, 30), st.floats(-30, 30))
def test_the_instruments_errors_are_found_and_cancel(direction, zenith, collimation, index):
    (reduced,) = reduce_setup(both_faces("A", direction, zenith, collimation * SECOND, index * SECOND))
    (mean,), (agreement,) = reduced.means, reduced.agreement
    assert math.remainder(mean.direction - direction, math.tau) == pytest.approx(0, abs=1e-11)
    assert (mean.zenith, mean.slope_distance) == pytest.approx((zenith, 100.001), abs=1e-11)
    found = agreement["collimation"] / SECOND, agreement["index_error"] / SECOND
    assert found == pytest.approx((collimation, index), abs=1e-5)


def test_rounds_on_a_turned_circle_are_fitted_together():
    rounds = [*both_faces("A", 0), *both_faces("B", 1), *both_faces("A", 0.7), *both_faces("B", 1.7 + 4 * SECOND)]
    (reduced,) = reduce_setup(rounds)
    assert math.remainder(reduced.means[1].direction - reduced.means[0].direction, math.tau) == pytest.approx(
        1 + 2 * SECOND, abs=1e-11
    )
    assert [row["direction_spread"] / SECOND for row in reduced.agreement] == pytest.approx([2, 2])


def test_an_extra_pointing_in_one_face_does_not_bias_the_mean():
    pointings = both_faces("A", 1, collimation=10 * SECOND)
    (reduced,) = reduce_setup([*pointings, pointings[0]])
    assert reduced.means[0].direction == pytest.approx(1, abs=1e-11)


def test_a_name_used_twice_neither_is_meaned_nor_turns_the_circle():
    (reduced,) = reduce_setup(
        [Pointing("1", 1, 0.1, 1.5, 20), Pointing("1", 2, 0.9, 1.5, 35), Pointing("2", 3, 2, 1.5, 9)]
    )
    assert [mean.direction for mean in reduced.means] == [0.1, 0.9, 2]
