"""What makes a cell wrong. The editors mark such cells, and the adjustment refuses a job that has any."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Ints
from surveydesk.errors import InputError, count_of
from surveydesk.survey.job import Job, TableName
from surveydesk.survey.kinds import POINT_COUNT, Kind
from surveydesk.survey.names import coded, same_text
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, Points, Role

_FARTHEST = 1e9
_Rule = tuple[str, Bools, str]


class Fault(NamedTuple):
    table: TableName
    row: int
    column: str
    reason: str


def blank_observations(observations: Observations) -> Bools:
    """Rows that were inserted and not filled in. They are no fault, and take no part."""
    blank = np.isnan(observations.value)
    blank[blank] = (observations.station[blank] == "") & (observations.target[blank] == "")
    return blank


def _point_rules(job: Job, points: Points, rows: Ints) -> Iterator[_Rule]:
    named = points.name != ""
    yield "name", ~named & np.isfinite(points.coordinates).any(axis=1), "The point has no name. Give it one."
    yield "name", named & (job.points.find(points.name) != rows), "Another point has this name. Rename or delete one."
    for axis, values, roles, sds in zip(AXES, points.coordinates.T, points.roles.T, points.sds.T, strict=True):
        known = named & ((roles == Role.FIXED) | (roles == Role.WEIGHTED))
        yield axis, known & np.isnan(values), f"A fixed or weighted {axis} needs a value. Enter it, or make it new."
        yield axis, np.abs(values) > _FARTHEST, f"The {axis} is beyond any survey. Check its decimal point."
        unweighted = named & (roles == Role.WEIGHTED) & ~(sds > 0)
        yield f"sd_{axis}", unweighted, f"A weighted {axis} needs a standard deviation above zero."
        yield f"sd_{axis}", sds < 0, "A standard deviation cannot be negative."


def _observation_rules(job: Job, observations: Observations) -> Iterator[_Rule]:
    kind, value = observations.kind, observations.value
    station, target, backsight = observations.station, observations.target, observations.backsight
    filled = ~blank_observations(observations)
    sighted, turned = filled & (POINT_COUNT[kind] > 1), filled & (POINT_COUNT[kind] > 2)
    yield "station", filled & coded(station).equals(""), "The station is missing. Enter its name."
    yield "target", sighted & coded(target).equals(""), "The target is missing. Enter its name."
    yield "target", sighted & same_text(target, station), "The target is the station itself. Correct one of the names."
    if turned.any():
        yield "backsight", turned & coded(backsight).equals(""), "An angle needs a backsight. Enter its name."
        for other, what in ((station, "station itself"), (target, "target")):
            yield "backsight", turned & same_text(backsight, other), f"The backsight is the {what}. Correct a name."
    is_distance = (kind == Kind.DISTANCE) | (kind == Kind.SLOPE_DISTANCE)
    yield "value", is_distance & (value <= 0), "A distance must be above zero. Correct it, or switch the row off."
    outside = (kind == Kind.ZENITH) & ((value < 0) | (value > 2 * np.pi))
    yield "value", outside, "A zenith angle counts from the zenith, and lies within one circle."
    yield "value", np.abs(value) > _FARTHEST, "The value is beyond any survey. Check its decimal point."
    yield "sd", observations.sd <= 0, "A standard deviation must be above zero. Leave it blank for the instrument's."
    yield "length", observations.length < 0, "A length cannot be negative."
    listed = {"", *(instrument.name for instrument in job.settings.instruments)}
    for name in set(coded(observations.instrument).distinct) - listed:
        yield (
            "instrument",
            observations.instrument == name,
            f"No instrument is called “{name}”. Add it in Job settings.",
        )


def find_faults(job: Job, name: TableName, rows: Ints | None = None) -> list[Fault]:
    """The wrong cells of a table, or of some of its rows. A row that is switched off can only have unread text."""
    table = job.table(name) if rows is None else job.table(name).take(rows)
    rows = np.arange(len(table)) if rows is None else rows
    unread = [cell for cell in job.unread if cell.table == name]
    places = table.rows_of([cell.row_id for cell in unread]).tolist() if unread else []
    faults = [
        Fault(name, int(rows[place]), cell.column, cell.reason)
        for cell, place in zip(unread, places, strict=True)
        if place >= 0
    ]
    if isinstance(table, Points):
        rules = _point_rules(job, table, rows)
    else:
        assert isinstance(table, Observations)
        rules = _observation_rules(job, table)
    for column, wrong, reason in rules:
        faults += [Fault(name, row, column, reason) for row in rows[wrong & table.enabled].tolist()]
    return sorted(faults, key=lambda fault: fault.row)


class FaultyJob(InputError):
    """Names the first wrong cell, and carries them all."""

    def __init__(self, job: Job, faults: list[Fault]) -> None:
        self.faults = faults
        first = faults[0]
        more = f" ({count_of(len(faults) - 1, 'more cell')} to mend.)" if faults[1:] else ""
        super().__init__(
            f"{describe_row(job, first.table, first.row)}: {first.reason}{more}",
            *job.origin(job.table(first.table), first.row),
        )


def describe_row(job: Job, name: TableName, row: int) -> str:
    what = job.points.name[row] if name == "points" else job.observations.describe(row)
    return f"{name.capitalize()}, row {row + 1}" + (f" ({what})" if what else "")


def require_sound(job: Job) -> None:
    faults = find_faults(job, "points") + find_faults(job, "observations")
    if faults := [fault for fault in faults if job.table(fault.table).enabled[fault.row]]:
        raise FaultyJob(job, faults)
