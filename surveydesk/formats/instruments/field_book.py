"""What the raw files of instruments have in common: stored points, set-ups, backsights and shots."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from surveydesk.errors import list_names
from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.formats.instruments.setups import WIDE_ANGLE, add_reduced_setup
from surveydesk.formats.local_datum import STATED_BEARING, supply_height_datum, supply_plan_datum
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.text import decode, numbered, split_lines
from surveydesk.progress import Progress
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role
from surveydesk.survey.rounds import Pointing
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import LengthUnit

_FLAT_ENOUGH = 150.0
_PLUMB = 0.5
_ROUNDING = 0.002
"""Controllers repeat a point's coordinates with fewer decimals."""


class FieldBook:
    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        self.built, self.options = JobBuilder(name, data), options
        self.line = 0
        self.station = ""
        self.instrument_height = self.target_height = 0.0
        self.observed: set[str] = set()
        self._pointings: list[Pointing] = []
        self._backsight: Pointing | None = None
        self._has_backsights = False
        self._at_height_zero: list[str] = []

    def text_lines(self) -> list[str]:
        text, remark = decode(self.built.data, self.built.name, self.options.encoding)
        if not text.isascii() and any(not line.isascii() and line[:2] != "--" for line in text.splitlines()):
            self.built.remark(remark)
        return split_lines(text.replace("\ufeff", ""), self.built.name)

    def read(self, lines: Sequence[str], record: Callable[[str], None], progress: Progress) -> None:
        """A record that raises ValueError is not understood."""
        for number, text in numbered(lines, self.built.name, progress):
            self.line = number
            try:
                if text.strip():
                    record(text)
            except ValueError as error:
                self.built.doubt(str(error), self.line)

    def foot(self) -> LengthUnit:
        """For a format that says only "feet"."""
        if self.options.units in ("ft", "usft"):
            return self.options.units
        self.built.remark("Its feet are taken as international feet. State the unit if they are US survey feet.")
        return "ft"

    def store(self, name: str, position: Sequence[float], note: str = "", station: bool = False) -> None:
        """Coordinates that come before a point is observed are control. Later ones were computed in the field."""
        point = self.built.point(_named(name), self.line)
        point.note = point.note or note
        east, north, height = position
        # Instruments write zeros for what they were not told.
        if station and east == north == 0 and math.isnan(point.coordinates[EAST]):
            self.built.remark("A station at 0, 0 is taken to have no known position.", self.line)
        if math.isnan(east + north) or (station and east == north == 0):
            east = north = NAN
        if height == 0 and name not in self.observed:
            self._at_height_zero.append(name)
        role = Role.NEW if name in self.observed else Role[(self.options.role or "fixed").upper()]
        role = Role.FIXED if role == Role.WEIGHTED else role
        for axis, value in ((EAST, east), (NORTH, north), (HEIGHT, height or NAN)):
            if math.isnan(value):
                continue
            if point.roles[axis] == Role.NEW:
                point.coordinates[axis], point.roles[axis] = value, role
            elif abs(value - point.coordinates[axis]) > _ROUNDING:
                which = "earlier" if name in self.observed else "later"
                self.built.remark(f"A control point is stored again with other values. The {which} count.", self.line)
                if name not in self.observed:
                    point.coordinates[axis] = value

    def occupy(self, name: str) -> None:
        """Start a set-up. Its circle has an orientation of its own."""
        self._close_setup()
        self.built.point(_named(name), self.line)
        self.station = name

    def occupy_again(self) -> None:
        """The station is stated again. Its backsight holds until another is."""
        backsight = self._backsight
        self._close_setup()
        self._backsight = backsight

    def orient(self, backsight: str, reading: float, bearing: float) -> None:
        """The circle was set on a backsight."""
        self.hold_bearing(backsight, bearing)
        self._backsight, self._has_backsights = Pointing(backsight, self.line, reading), True

    def hold_bearing(self, backsight: str, bearing: float) -> None:
        """A stated bearing counts only if nothing else places that point."""
        self._require_other(backsight)
        point = self.built.point(backsight, self.line)
        if not math.isnan(bearing) and math.isnan(point.coordinates[EAST]) and backsight not in self.observed:
            self.built.add(
                Kind.AZIMUTH, self.station, backsight, bearing, self.line, HELD_ANGLE_SD, note=STATED_BEARING
            )
            self.built.remark(f"The bearing from {self.station} to the backsight {backsight} is held.", self.line)
            self.observed.add(backsight)

    def sight(self, pointing: Pointing, note: str = "") -> None:
        """Add a shot, with the present heights. A distance of zero was not measured."""
        self._require_other(pointing.target)
        if pointing.zenith < 0 or pointing.zenith > math.tau or pointing.slope_distance < 0 or pointing.distance < 0:
            if pointing.target in self.observed or pointing.target in self.built.points:
                raise ValueError("The shot has an impossible zenith angle or distance.")
            damaged = f"The shot to {pointing.target}, which no earlier record names, has an impossible zenith angle"
            self.built.remark(f"{damaged} or distance, and is left out.", self.line)
            return
        if abs(pointing.zenith - math.pi / 2) < 1e-12 and not (pointing.slope_distance > 0 or pointing.distance > 0):
            # Controllers write this for a sight on which only the horizontal circle was read.
            self.built.remark("A zenith angle of exactly a right angle, with no distance, was not measured.", self.line)
            pointing = replace(pointing, zenith=NAN)
        point = self.built.point(pointing.target, self.line)
        point.note = point.note or note
        self.observed.update((self.station, pointing.target))
        self._pointings.append(
            replace(
                pointing,
                direction=pointing.direction % math.tau,
                zenith=pointing.zenith or NAN,
                slope_distance=pointing.slope_distance or NAN,
                distance=pointing.distance or NAN,
                instrument_height=self.instrument_height,
                target_height=self.target_height,
            )
        )

    def _require_other(self, target: str) -> None:
        if _named(target) == self.station:
            raise ValueError("The target has the name of the station.")

    def _close_setup(self) -> None:
        pointings, backsight = self._pointings, self._backsight
        if pointings:
            if backsight and _needs_backsight(pointings, backsight):
                pointings.insert(0, backsight)
                self.observed.add(backsight.target)
            add_reduced_setup(self.built, self.station, pointings)
        self._pointings, self._backsight = [], None

    def _spare_marks(self) -> None:
        """A backsight that only lends its bearing has no position, so a zenith angle to it can tell nothing."""
        built = self.built
        held = (row for row, note in built.cells["note"].items() if note == STATED_BEARING)
        marks = {built.targets[row]: built.stations[row] for row in held}
        sights = list(zip(built.kinds, built.stations, built.targets, strict=True))
        for kind, station, target in sights:
            marks.pop(station, None)
            if kind in (Kind.DISTANCE, Kind.SLOPE_DISTANCE) or marks.get(target) != station:
                marks.pop(target, None)
        for row, (kind, _, target) in enumerate(sights):
            if kind == Kind.ZENITH and target in marks:
                built.cells["enabled"][row], built.cells["note"][row] = False, "The backsight has no distance."
                built.remark("The zenith angle to a backsight with no distance is switched off.", built.lines[row])

    def job(self, settings: Settings) -> Job:
        self._close_setup()
        self.built.settle_doubts(self.options)
        self._spare_marks()
        points = self.built.points
        if held := [name for name, point in points.items() if name in self.observed and Role.FIXED in point.roles]:
            self.built.remark(f"Held fixed, as their coordinates come before any sight to them: {list_names(held)}.")
        sights = zip(self.built.kinds, self.built.values, strict=True)
        longest = max((value for kind, value in sights if kind == Kind.SLOPE_DISTANCE), default=0)
        if longest > _FLAT_ENOUGH and not settings.reductions.curvature:
            drop = longest * longest * (1 - settings.reductions.refraction) / (2 * settings.reductions.earth_radius)
            self.built.remark(
                f"Curvature and refraction are off, and come to {1000 * drop:.0f} mm of height on its longest sight. "
                "Switch them on in the job's settings (--curvature) if heights matter."
            )
        zeniths = [
            value for kind, value in zip(self.built.kinds, self.built.values, strict=True) if kind == Kind.ZENITH
        ]
        if zeniths and all(abs(math.sin(zenith)) < _PLUMB for zenith in zeniths):
            cure = "If the instrument counted from the horizon, export the job again with zenith angles."
            self.built.remark(f"All the sights point nearly straight up or down. {cure}")
        supply_plan_datum(self.built, oriented=not self._has_backsights)
        if not any(points[name].roles[HEIGHT] != Role.NEW for name in self.observed if name in points):
            # With no other height to go by, the zero was meant.
            for name in [name for name in self._at_height_zero if name in self.observed][:1]:
                points[name].coordinates[HEIGHT] = 0.0
        supply_height_datum(self.built)
        return self.built.job(settings)


def _needs_backsight(pointings: Sequence[Pointing], backsight: Pointing) -> bool:
    """A shot to the backsight replaces its setting, unless it comes after other shots and finds the circle moved."""
    read = [each for each in pointings if each.direction >= 0]
    shot = next((each for each in read if each.target == backsight.target), None)
    if shot is None:
        return True
    return shot is not read[0] and abs(math.remainder(shot.direction - backsight.direction, math.pi)) > WIDE_ANGLE


def _named(name: str) -> str:
    if not name:
        raise ValueError("A point has no name.")
    return name
