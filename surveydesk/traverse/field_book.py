"""The field book of a traverse: a view of the job's observations, line by line.

Line 0 is the backsight, then come the stations, and the last line is the closing sight. A distance or a bearing
leads from its line to the next.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from surveydesk.survey.angles import wrap
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.names import coded
from surveydesk.survey.points import AXES, Role
from surveydesk.survey.traverses import Traverse

Quantity = Literal["angle", "distance", "bearing"]
QUANTITIES: tuple[Quantity, ...] = ("angle", "distance", "bearing")
KINDS = {"angle": Kind.ANGLE, "distance": Kind.DISTANCE, "bearing": Kind.AZIMUTH}


class Ends(NamedTuple):
    """As in an observation. A name is blank until it is typed."""

    station: str
    target: str
    backsight: str = ""


class Reading(NamedTuple):
    value: float
    sd: float
    """NaN where the instrument gives it."""
    rows: tuple[int, ...]
    """Typing another value changes the first. A negative `sense` changes it the other way."""
    sense: int = 1


@dataclass(frozen=True)
class Entry:
    """What one cell shows: the mean of its readings."""

    readings: tuple[Reading, ...] = ()
    angular: bool = False
    from_slope: bool = False

    @property
    def rows(self) -> list[int]:
        return [row for reading in self.readings for row in reading.rows]

    @property
    def editable(self) -> bool:
        return len(self.readings) < 2 and not self.from_slope

    @property
    def sd(self) -> float:
        return math.fsum(each.sd**-2 for each in self.readings) ** -0.5 if self._has_sds else math.nan

    @property
    def _has_sds(self) -> bool:
        return bool(self.readings) and all(each.sd > 0 for each in self.readings)

    @property
    def value(self) -> float:
        read = [each for each in self.readings if math.isfinite(each.value)]
        if not read:
            return math.nan
        mean = read[0].value
        if len(read) > 1:
            spread = np.array([each.value for each in read]) - mean
            weights = [each.sd**-2 for each in read] if self._has_sds else None
            mean += float(np.average(wrap(spread) if self.angular else spread, weights=weights))
        return mean % math.tau if self.angular else mean


def ends_of(traverse: Traverse, line: int, quantity: Quantity) -> Ends | None:
    """The points that a cell lies between; None where the line has no such cell."""
    stations, count = traverse.stations, len(traverse.stations)
    if not 1 <= line <= count:
        has_bearing = line == 0 and quantity == "bearing" and traverse.backsight
        return Ends(traverse.backsight, stations[0] if count else "") if has_bearing else None
    back = stations[line - 2] if line > 1 else traverse.backsight
    fore = stations[line] if line < count else traverse.closing_sight
    if quantity != "angle":
        return Ends(stations[line - 1], fore if line < count or quantity == "bearing" else "")
    return Ends(stations[line - 1], fore, back) if traverse.side == "left" else Ends(stations[line - 1], back, fore)


def known_coordinate(job: Job, name: str, axis: int) -> float:
    """Its value if it is fixed or weighted; else NaN."""
    row = job.points.row_by_name.get(name)
    if row is None or getattr(job.points, f"role_{AXES[axis]}")[row] not in (Role.FIXED, Role.WEIGHTED):
        return math.nan
    return float(getattr(job.points, AXES[axis])[row])


class FieldBooks:
    """The observations at the points of some traverses, indexed by their ends."""

    def __init__(self, job: Job, traverses: Iterable[Traverse]) -> None:
        table, names = job.observations, {name for traverse in traverses for name in traverse.points if name}
        rows = np.flatnonzero(table.enabled) if names else np.zeros(0, np.int64)
        if len(rows):
            stations, codes = coded(table.station)
            rows = rows[np.fromiter(map(names.__contains__, stations.tolist()), bool, len(stations))[codes[rows]]]
        self._table = table
        self._rows: dict[tuple[int, str, str, str], list[int]] = defaultdict(list)
        backsights = np.where(table.kind[rows] == Kind.ANGLE, table.backsight[rows], "")
        keys = zip(table.kind[rows].tolist(), table.station[rows], table.target[rows], backsights, strict=True)
        for row, key in zip(rows.tolist(), keys, strict=True):
            self._rows[key].append(row)

    def entry(self, traverse: Traverse, line: int, quantity: Quantity) -> Entry:
        ends = ends_of(traverse, line, quantity)
        if ends is None:
            return Entry()
        station, target, backsight = ends
        if quantity == "angle":
            reverse = self._read(Kind.ANGLE, station, backsight, target) if backsight != target else []
            turned_back = [each._replace(value=-each.value, sense=-1) for each in reverse]
            return Entry((*self._read(Kind.ANGLE, *ends), *turned_back, *self._from_sets(ends)), angular=True)
        if quantity == "bearing":
            reverse = [each._replace(value=each.value + math.pi) for each in self._read(Kind.AZIMUTH, target, station)]
            return Entry((*self._read(Kind.AZIMUTH, station, target), *reverse), angular=True)
        slopes = self._from_slopes(station, target) + self._from_slopes(target, station)
        level = self._read(Kind.DISTANCE, station, target) + self._read(Kind.DISTANCE, target, station)
        return Entry((*level, *slopes), from_slope=bool(slopes))

    def _read(self, kind: Kind, station: str, target: str, backsight: str = "") -> list[Reading]:
        rows = self._rows.get((kind, station, target, backsight), ())
        return [Reading(self._table.value.item(row), self._table.sd.item(row), (row,)) for row in rows]

    def _from_sets(self, ends: Ends) -> list[Reading]:
        """An angle for each set that holds both sights."""
        by_set: dict[int, tuple[list[Reading], list[Reading]]] = defaultdict(lambda: ([], []))
        for side, target in enumerate((ends.target, ends.backsight)):
            for reading in self._read(Kind.DIRECTION, ends.station, target):
                by_set[self._table.set.item(reading.rows[0])][side].append(reading)
        angles = []
        for fores, backs in by_set.values():
            fore, back = Entry(tuple(fores), angular=True), Entry(tuple(backs), angular=True)
            if fores and backs:
                # One reading for each pointing, so that a mean of several cannot be overtyped.
                count = max(len(fores), len(backs))
                sd = math.hypot(fore.sd, back.sd) * math.sqrt(count)
                angles += [Reading(fore.value - back.value, sd, (*fore.rows, *back.rows))] * count
        return angles

    def _from_slopes(self, station: str, target: str) -> list[Reading]:
        slopes = self._read(Kind.SLOPE_DISTANCE, station, target)
        zeniths = Entry(tuple(self._read(Kind.ZENITH, station, target) or self._read(Kind.ZENITH, target, station)))
        level = abs(math.sin(zeniths.value)) if slopes else 1
        return [Reading(each.value * level, each.sd, (*each.rows, *zeniths.rows)) for each in slopes]
