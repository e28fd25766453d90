"""From the pointings of one set-up to observations."""

import math
from collections.abc import Sequence

from surveydesk.formats.builder import JobBuilder
from surveydesk.survey.kinds import Kind
from surveydesk.survey.rounds import Pointing, reduce_setup


def add_reduced_setup(built: JobBuilder, station: str, pointings: Sequence[Pointing]) -> None:
    """Mean the faces and rounds, and keep how well they agreed."""
    for number, reduced in enumerate(reduce_setup(pointings)):
        if number:
            built.remark(
                "The reading to a target jumps, as if the circle had been turned. A new direction set starts here.",
                reduced.means[0].line,
            )
        add_set(built, station, reduced.means)
        built.rounds += [{"station": station, **row} for row in reduced.agreement]


def add_set(built: JobBuilder, station: str, pointings: Sequence[Pointing]) -> None:
    """Pointings as they are, their directions on one circle."""
    number = built.new_set(station)
    for each in pointings:
        if not math.isnan(each.direction):
            sd, instrument = each.weights.direction, each.weights.instrument
            built.add(
                Kind.DIRECTION, station, each.target, each.direction, each.line, sd, set=number, instrument=instrument
            )
        add_ranges(built, station, each)


def add_ranges(built: JobBuilder, station: str, pointing: Pointing) -> None:
    """The distance and the vertical value of a pointing."""
    weights = pointing.weights
    heights = {"instrument_height": pointing.instrument_height, "target_height": pointing.target_height}
    for kind, value, sd in (
        (Kind.DISTANCE, pointing.distance, weights.distance),
        (Kind.SLOPE_DISTANCE, pointing.slope_distance, weights.distance),
        (Kind.ZENITH, pointing.zenith, weights.vertical),
        (Kind.HEIGHT_DIFFERENCE, pointing.height_difference, weights.vertical),
    ):
        if not math.isnan(value):
            cells = {} if kind == Kind.DISTANCE else heights
            built.add(kind, station, pointing.target, value, pointing.line, sd, instrument=weights.instrument, **cells)
