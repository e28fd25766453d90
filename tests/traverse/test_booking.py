import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.drawing.traverse_layers import course_layer
from surveydesk.errors import SurveyDeskError
from surveydesk.progress import quiet
from surveydesk.report.document import Table
from surveydesk.report.traverse.sections import sheet_sections
from surveydesk.report.traverse.verdicts import verdict_on
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.traverses import Traverse
from surveydesk.traverse import booking
from surveydesk.traverse.field_book import QUANTITIES, FieldBooks
from surveydesk.traverse.review import review_of
from tests.traverse.simulated import link, network, one_node


class Book:
    def __init__(self, job=None, traverse=None):
        self.job, self.traverse = job or Job(), traverse or Traverse("T")

    def edit(self, change, *arguments):
        self.job = change(self.job, self.traverse, *arguments)
        self.traverse = booking.current(self.job, self.traverse)
        return self

    def column(self, quantity):
        books = FieldBooks(self.job, [self.traverse])
        return [books.entry(self.traverse, line, quantity).value for line in range(len(self.traverse.points))]


def found_in(job, number=0):
    return Book(job, review_of(job).traverses[number])


def described(job):
    return [job.observations.describe(row) for row in range(len(job.observations))]


def test_names_typed_first_become_stations_as_the_distances_follow():
    book = Book()
    for name in "ABC":
        book.edit(booking.with_next_point, name)
    assert (book.traverse.stations, book.traverse.closing_sight) == (("A", "B"), "C")
    book.edit(booking.with_value, 2, "distance", 50)
    assert (book.traverse.stations, book.traverse.closing_sight) == (("A", "B", "C"), "")
    assert described(book.job) == ["distance B→C"]


def test_known_bearings_at_both_ends_need_no_named_sights():
    book = Book().edit(booking.with_value, 0, "bearing", 1.0).edit(booking.with_next_point, "A")
    book.edit(booking.with_value, 1, "angle", math.pi).edit(booking.with_value, 1, "distance", 100)
    book.edit(booking.with_next_point, "B").edit(booking.with_value, 2, "angle", math.pi + 0.5)
    book.edit(booking.with_value, 2, "bearing", 1.5001)
    assert book.traverse.points == ("start mark", "A", "B", "closing mark")
    assert review_of(book.job).closures.angular == pytest.approx([-0.0001])


def test_a_corrected_name_takes_its_values_along():
    book = found_in(link().job())
    before = [book.column(quantity) for quantity in QUANTITIES]
    book.edit(booking.with_point, 3, "2a")
    np.testing.assert_array_equal([book.column(quantity) for quantity in QUANTITIES], before)
    assert "2" not in book.job.points.name
    assert described(book.job)[2:5] == ["angle at 1, A→2a", "distance 1→2a", "angle at 2a, 1→3"]
    with pytest.raises(ValueError, match="cannot follow itself"):
        book.edit(booking.with_point, 3, "1")


def test_a_forgotten_station_is_inserted_and_removed_again():
    job = link().job()
    book = found_in(job).edit(booking.with_station, 3, "X")
    assert np.isnan(book.column("angle")[3])
    assert described(book.edit(booking.with_point, 3, "").job) == described(job)


def test_an_angle_from_a_direction_set_is_retyped_through_its_foresight():
    book = found_in(network(1, sets=True).job())
    before = book.job.observations
    book.edit(booking.with_value, 2, "angle", 3.0)
    assert book.column("angle")[2] == pytest.approx(3.0)
    changed = np.flatnonzero(book.job.observations.value != before.value)
    assert [(before.kind[row], before.target[row]) for row in changed] == [(Kind.DIRECTION, book.traverse.stations[2])]


def test_a_mean_of_several_readings_is_shown_but_cannot_be_overtyped():
    survey = link()
    survey.distance("2", "1")
    book = found_in(survey.job())
    assert book.column("distance")[2] == pytest.approx((survey.rows[3]["value"] + survey.rows[-1]["value"]) / 2)
    with pytest.raises(ValueError, match="several readings"):
        book.edit(booking.with_value, 2, "distance", 200)


def test_deleting_a_traverse_leaves_the_others_whole():
    book = found_in(one_node().job(), 1).edit(booking.without_traverse)
    assert review_of(book.job).names == ["A–C"]
    assert {"B", "N", "a3"} <= set(book.job.points.name) and "b1" not in book.job.points.name


names = st.sampled_from(["A", "B", "C", "D", "E", ""])
lines = st.integers(0, 6)
edits = st.one_of(
    st.tuples(st.just(booking.with_next_point), names.filter(bool)),
    st.tuples(st.just(booking.with_point), lines, names),
    st.tuples(
        st.just(booking.with_value), lines, st.sampled_from(QUANTITIES), st.sampled_from([math.nan, 0, 2.0, 3.0])
    ),
    st.tuples(st.just(booking.with_unread_value), lines, st.sampled_from(QUANTITIES), st.just("?"), st.just("Unread.")),
)


@settings(max_examples=40)
@given(st.lists(edits, min_size=6, max_size=25), st.sets(st.sampled_from("ABCD")))
def test_any_half_typed_book_gets_a_verdict_and_a_sheet(steps, known):
    book = Book()
    for change, *arguments in steps:
        if not isinstance(arguments[0], int) or arguments[0] <= len(book.traverse.stations):
            with suppress(ValueError):
                book.edit(change, *arguments)
    job = book.job
    for name in known:
        job = booking.with_known(booking.with_known(job, name, 0, ord(name)), name, 1, ord(name) % 2)
    review = review_of(job)
    for row in range(len(review.names)):
        assert "nan" not in verdict_on(review, row).text
        course_layer(review, row)
    with suppress(SurveyDeskError):
        tables = [b for section in sheet_sections(review, None, quiet) for b in section.blocks if isinstance(b, Table)]
        assert not any(
            "nan" in each.text(row) for table in tables for each in table.columns for row in range(len(table))
        )
