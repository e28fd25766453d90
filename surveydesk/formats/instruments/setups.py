"""From the pointings of one set-up to observations."""

import math
from collections.abc import Sequence
from typing import Any, cast

from surveydesk.formats.builder import JobBuilder
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.kinds import Kind
from surveydesk.survey.rounds import Pointing, ReducedSet, of_doubtful_face, reduce_setup

WIDE_ANGLE, _WIDE_OFFSET, _WIDE_DISTANCE = 30 * ARCSECOND, 0.003, 0.02
"""Spreads that no instrument in order gives. On a short sight, an angle counts by its offset at the target."""


def add_reduced_setup(built: JobBuilder, station: str, pointings: Sequence[Pointing]) -> None:
    """Mean the faces and rounds, and keep how well they agreed."""
    for each in of_doubtful_face(pointings):
        built.remark(
            "The readings before this first sight to its target leave open which way round the circle lay, so its "
            "direction may be half a circle out. Check it on the plan, or state each face and its full reading.",
            each.line,
        )
    for number, reduced in enumerate(reduce_setup(pointings)):
        if number:
            built.remark(
                "The reading to a target jumps, as if the circle had been turned. A new direction set starts here.",
                reduced.means[0].line,
            )
        add_set(built, station, reduced.means)
        _remark_on_spreads(built, reduced)
        built.rounds += [{"station": station, **row} for row in reduced.agreement]


def _remark_on_spreads(built: JobBuilder, reduced: ReducedSet) -> None:
    """The adjustment sees only the mean, so it cannot flag a bad pointing in it."""
    means = {(each.target, each.line): each for each in reduced.means}
    for row in cast(list[dict[str, Any]], reduced.agreement):
        mean = means[row["target"], row["line"]]
        length = next((each for each in (mean.slope_distance, mean.distance) if each > 0), math.inf)
        limit = max(WIDE_ANGLE, _WIDE_OFFSET / length)
        angles = (
            row["direction_spread"],
            row["zenith_spread"],
            abs(row["collimation"]) / 2,
            abs(row["index_error"]) / 2,
        )
        if any(angle > limit for angle in angles) or row["distance_spread"] > _WIDE_DISTANCE:
            built.remark(
                "The pointings to this target disagree by over 30″ (9 mgon) or 20 mm, and are meaned all the same. "
                "See Faces and rounds.",
                mean.line,
            )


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
