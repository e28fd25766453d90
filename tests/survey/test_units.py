import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.survey.units import Units, fixed, parse_number


@given(st.floats(0, math.tau, exclude_max=True), st.sampled_from(["gon", "dms", "degrees"]))
def test_a_shown_angle_reads_back_and_never_shows_a_full_circle(angle, unit):
    units = Units(unit)
    read = units.parse_angle(units.format_angle(angle))
    assert read < math.tau
    assert abs(math.remainder(read - angle, math.tau)) < 3e-7


def test_the_two_feet_differ_by_two_parts_in_a_million():
    assert Units(length="ft").parse_length("1000000") == pytest.approx(304_800, abs=1e-6)
    assert Units(length="usft").parse_length("1000000") == pytest.approx(304_800.6096, abs=1e-4)


def test_no_negative_zero_and_no_nan():
    assert [fixed(-1e-5, 3), fixed(1e-5, 3, signed=True), fixed(math.nan, 3)] == ["0.000", "0.000", ""]


@pytest.mark.parametrize("text", ["1,234.5", "1 234", "nan", "inf", "1_0", "12m", ""])
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)
