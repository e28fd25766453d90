"""Writing field books as the list that `lists.traverse_list` reads."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from surveydesk.formats.exports.spreadsheet import Cell, Sheet, write_sheets
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import DEGREE, GON, format_dms
from surveydesk.survey.job import Job
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.traverses import Traverse
from surveydesk.survey.units import Units
from surveydesk.traverse.field_book import QUANTITIES, FieldBooks, known_coordinate


def write_traverses(job: Job, traverses: Sequence[Traverse], path: Path, progress: Progress = quiet) -> None:
    """CSV, or a workbook if the name ends in .xlsx. Repeated readings are written as their mean."""
    units = job.settings.units
    length, angle = f" [{units.length_symbol}]", f" [{units.angle}]"
    small_angle = " [mgon]" if units.angle == "gon" else " [seconds]"
    headings = [
        *("traverse", "side", "station", f"angle{angle}", f"distance{length}", f"bearing{angle}"),
        *(("east", "north")[axis] + length for axis in units.plan_axes),
        *(f"sd angle{small_angle}", f"sd distance{length}", f"sd bearing{small_angle}"),
    ]
    count = sum(len(traverse.points) for traverse in traverses)
    write_sheets([Sheet("Traverses", headings, _rows(job, traverses), count)], path, progress)


def _angle(radians: float, units: Units) -> Cell:
    if units.angle == "dms" and math.isfinite(radians):
        return format_dms(radians, 4)
    return round(radians / (GON if units.angle == "gon" else DEGREE), 9)


def _rows(job: Job, traverses: Sequence[Traverse]) -> Iterator[list[Cell]]:
    books, units = FieldBooks(job, traverses), job.settings.units
    for traverse in traverses:
        for line, point in enumerate(traverse.points):
            if not point:
                continue
            angle, distance, bearing = (books.entry(traverse, line, quantity) for quantity in QUANTITIES)
            # In the list, a bearing with no standard deviation is held.
            bearing_sd = (
                job.settings.instruments[0].azimuth if bearing.readings and math.isnan(bearing.sd) else bearing.sd
            )
            yield [
                traverse.name,
                traverse.side,
                point,
                _angle(angle.value, units),
                round(distance.value / units.metres, 7),
                _angle(bearing.value, units),
                *(round(known_coordinate(job, point, axis) / units.metres, 7) for axis in units.plan_axes),
                round(angle.sd / units.small_size(angular=True), 5),
                round(distance.sd / units.metres, 8),
                round(bearing_sd / units.small_size(angular=True), 5) if bearing_sd > 2 * HELD_ANGLE_SD else None,
            ]
