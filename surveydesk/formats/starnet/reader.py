"""Reading STAR*NET data files: terrestrial and levelling lines."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from surveydesk.errors import InputError
from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.formats.instruments.setups import add_ranges, add_reduced_setup, add_set
from surveydesk.formats.local_datum import supply_height_datum
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.starnet.lines import Line, LineReader
from surveydesk.formats.starnet.modes import MARKS, SEXAGESIMAL, Modes
from surveydesk.formats.starnet.project import StarNetProject
from surveydesk.formats.text import numbered, release
from surveydesk.progress import Progress, part
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role
from surveydesk.survey.rounds import Pointing, Weights, has_face_two
from surveydesk.survey.traverses import Traverse, TraverseBook
from surveydesk.survey.units import parse_number

_QUADRANT = re.compile(r"[NSns]\d[\d.-]*[EWew]")
_LOOSE_ZENITH = math.radians(0.1)
_LAYOUTS = {"A": "h", "B": "h", "DN": "h", "D": "d", "V": "v", "DV": "dv"}
"""The values of a line: horizontal angle, distance, vertical value. Measure lines have "hd" in 2D and "hdv" in 3D."""


def read_starnet(
    data: bytes, name: str, options: ReadOptions, progress: Progress, project: StarNetProject, path: Path | None
) -> Job:
    """Included files are looked for beside `path`."""
    built = JobBuilder(name, data)
    files = LineReader(built, path, options.encoding, part(progress, 0, 0.3))
    lines = list(files.lines())
    reader = _StarNetReader(built, Modes(project, lines, built, options))
    for _, line in numbered(lines, name, part(progress, 0.3, 1)):
        try:
            reader.read(line)
        except ValueError as error:
            raise InputError(str(error), files.file_name(line.source), line.number) from error
    if reader.route is not None:
        raise InputError("The last traverse has no TE line. Add it.", name)
    reader.close_set()
    release(lines)
    built.source = 0
    built.settle_doubts(options)
    _loosely_hold_free_heights(built)
    supply_height_datum(built)
    job = built.job(reader.modes.settings()).with_listed_points()
    return replace(job, traverses=TraverseBook(tuple(reader.routes)))


def _loosely_hold_free_heights(built: JobBuilder) -> None:
    """A point shot from one station only cannot be placed without a zenith angle. One such angle moves nothing else."""
    switches = built.cells["enabled"]
    free = [row for row in switches if built.kinds[row] == Kind.ZENITH]
    neighbours: dict[str, set[str]] = defaultdict(set)
    with_height = {name for name, point in built.points.items() if point.roles[HEIGHT] != Role.NEW}
    for row, (kind, station, target) in enumerate(
        zip(built.kinds, built.stations, built.targets, strict=True) if free else ()
    ):
        neighbours[station].add(target)
        neighbours[target].add(station)
        if kind in (Kind.ZENITH, Kind.HEIGHT_DIFFERENCE) and row not in switches:
            with_height.update((station, target))
    for row in free:
        if (target := built.targets[row]) not in with_height and len(neighbours[target]) == 1:
            with_height.add(target)
            del switches[row]
            built.sds[row], built.cells["note"][row] = _LOOSE_ZENITH, "Marked as free, but needed to place its target."
            built.remark("A free zenith angle is used, loosely, as nothing else places its target.", built.lines[row])
    if any(built.stations[row] != built.targets[row] for row in switches):
        built.remark("Observations that it marks as free (*) are kept, and switched off.")


def _unlike(words: list[str]) -> bool:
    return not {*words} & {*MARKS} and abs(parse_number(words[0])) > 100 * parse_number(words[1])


class _StarNetReader:
    def __init__(self, built: JobBuilder, modes: Modes) -> None:
        self.built, self.modes = built, modes
        self.line = Line(0, 0, "", [], "")
        self.set_station = ""
        self.pointings: list[Pointing] = []
        self.routes: list[Traverse] = []
        self.namesakes: dict[str, int] = defaultdict(int)
        self.route: Traverse | None = None
        self.stations: list[str] = []
        self.back_bearing = NAN
        self.leg: Pointing | None = None
        """The latest T line, whose target the next line names."""
        self.handlers: dict[str, Callable[[], None]] = {
            **dict.fromkeys(("C", "E"), self._coordinates),
            **dict.fromkeys(("A", "M", "SS"), self._angle),
            **dict.fromkeys(("B", "BM", "D", "V", "DV"), self._sight),
            **dict.fromkeys(("DN", "DM"), self._direction),
            "L": self._level,
            "DB": self._open_set,
            "DE": self.close_set,
            "TB": self._open_traverse,
            "T": self._traverse_station,
            "TE": self._close_traverse,
        }

    def read(self, line: Line) -> None:
        self.line, self.built.source = line, line.source
        if line.code.startswith("."):
            self.modes.set(line)
        elif line.code in self.handlers:
            self.handlers[line.code]()
        else:
            self.built.doubt(f"“{line.code[:8]}” lines are not read.", line.number)

    def _names(self, count: int) -> list[str]:
        """The stations that the line starts with."""
        word = self.line.words[0] if self.line.words else ""
        names = word.split(self.modes.separator) if count > 1 else [word]
        if len(names) != count or not all(names):
            pattern = self.modes.separator.join(("At", "From", "To")[-count:]) if count > 1 else "a station"
            raise ValueError(f"A {self.line.code} line must start with {pattern}. Correct it.")
        names = [self.modes.aliases.get(name, name) for name in names]
        described = self.built.point(names[-1], self.line.number)
        described.note = described.note or self.line.description
        return names

    def _coordinates(self) -> None:
        (name,), words = self._names(1), self.line.words[1:]
        if self.line.code == "E":
            axes, allowed = [HEIGHT], range(1, 3)
        else:
            axes, allowed = [NORTH, EAST] if self.modes.order == "NE" else [EAST, NORTH], range(2, 7)
            axes += [HEIGHT] if len(words) in (3, 5, 6) else []
        values, marks = words[: len(axes)], words[len(axes) :]
        lone_mark = len(words) == 4 and words[2] not in MARKS and words[3] in MARKS
        # "north east height sd" would pass for a plan position with two very unlike standard errors.
        lone_mark = lone_mark or (len(words) == 4 and self.modes.stated_three_d and _unlike(words[2:]))
        if len(words) not in allowed or lone_mark or any(word in MARKS for word in values):
            raise ValueError("Give the coordinates, and then a standard error or mark for each or for none.")
        point = self.built.points[name]
        sds = list(point.sds)
        for axis, word, mark in zip(axes, values, [*marks, "*", "*", "*"], strict=False):
            value = self.modes.length(word)
            role = Role.NEW if mark in ("*", "&") or math.isnan(value) else Role.FIXED if mark == "!" else Role.WEIGHTED
            if point.roles[axis] != Role.NEW:
                if role != Role.NEW and abs(value - point.coordinates[axis]) > 1e-9:
                    raise ValueError(f"{name} is already control, with other coordinates. Remove one of the lines.")
            elif not math.isnan(value):
                point.coordinates[axis], point.roles[axis] = value, role
                point.line, point.source = self.line.number, self.line.source
                sds[axis] = (self.modes.sd(mark, False) or NAN) if role == Role.WEIGHTED else NAN
        point.sds = sds

    def _pointing(self, target: str) -> Pointing:
        """The values after the stations, their standard errors, and the heights. `direction` is the angle."""
        modes, words = self.modes, self.line.words[1:]
        layout = _LAYOUTS.get(self.line.code) or ("hdv" if modes.three_d else "hd")
        heights = [0.0, 0.0]
        if words and "/" in words[-1]:
            if layout == "hd" and len(words) > 3:
                raise ValueError(
                    "The line has heights and a third value, as in 3D, but is read in 2D. Put .3D before it."
                )
            if words[-1].startswith("/") and len(words) > len(layout) + 1:
                raise ValueError("Write the heights as HI/HT, with both values and no space.")
            heights = [modes.length(word) if word not in ("", "?") else 0.0 for word in words.pop().split("/", 1)]
        if not len(layout) <= len(words) <= 2 * len(layout):
            mode = f" in {'3D' if modes.three_d else '2D'}" if self.line.code not in _LAYOUTS else ""
            raise ValueError(
                f"A {self.line.code} line{mode} has {len(layout)} value{'s' * (len(layout) > 1)}, and then at most as "
                f"many standard errors, but this one has {len(words)} in all. Correct it, or the .2D or .3D before it."
            )
        takes_bearing = self.line.code in ("B", "BM") or (self.line.code == "T" and modes.bearing_traverses)
        if _QUADRANT.fullmatch(words[0]) and not takes_bearing:
            raise ValueError(
                "A bearing stands where an angle belongs. Use a B or BM line, or .MAPMODE ON for a traverse."
            )
        sloped = layout != "h" and ("v" in layout or modes.three_d) and not modes.delta
        values, sds = {}, {}
        for letter, word, mark in zip(layout, words, [*words[len(layout) :], "&", "&", "&"], strict=False):
            angular = letter == "h" or (letter == "v" and sloped)
            values[letter] = modes.angle(word) if angular else modes.length(word)
            sds[letter] = modes.sd(mark, angular)
        distance, vertical = values.get("d", NAN), values.get("v", NAN)
        ranges = (vertical, distance, NAN, NAN) if sloped else (NAN, NAN, distance, vertical)
        if modes.reduces and layout != "h" and ("v" in layout or modes.three_d):
            if sloped and math.isnan(vertical) and not math.isnan(distance):
                raise ValueError("A slope distance without its zenith angle cannot be reduced. Add it, or write .2D.")
            ranges = (NAN, NAN, modes.horizontal(distance, vertical) if sloped else distance, NAN)
            told = "3D lines after .3REDUCE, or in a 2D project, give horizontal distances and no heights."
            self.built.remark(told, self.line.number)
        weights = Weights(sds.get("h"), sds.get("d"), sds.get("v"), modes.instrument)
        return Pointing(target, self.line.number, values.get("h", NAN), *ranges, heights[0], heights[1], False, weights)

    def _add(self, kind: Kind, station: str, pointing: Pointing, backsight: str = "") -> None:
        """A pointing whose horizontal value is an angle or an azimuth."""
        if not math.isnan(pointing.direction):
            sd, cells = pointing.weights.direction, {"backsight": backsight, "instrument": pointing.weights.instrument}
            self.built.add(kind, station, pointing.target, pointing.direction, pointing.line, sd, **cells)
        add_ranges(self.built, station, pointing)

    def _angle(self) -> None:
        station, backsight, target = self._names(3)
        if self.modes.from_at_to:
            station, backsight = backsight, station
        self._add(Kind.ANGLE, station, self._pointing(target), backsight)

    def _sight(self) -> None:
        station, target = self._names(2)
        self._add(Kind.AZIMUTH, station, self._pointing(target))

    def _level(self) -> None:
        (station, target), words = self._names(2), self.line.words[1:]
        if len(words) not in (2, 3) and not (len(words) == 1 and words[0] not in MARKS):
            raise ValueError("An L line has a height difference, a length and perhaps a standard error. Correct it.")
        rise, length, mark, *_ = *words, *("?", "&")[len(words) - 1 :]
        if length in MARKS:
            length, mark = "?", length
        sd, cells = (
            self.modes.sd(mark, False),
            {"length": self.modes.length(length), "instrument": self.modes.instrument},
        )
        self.built.add(Kind.HEIGHT_DIFFERENCE, station, target, self.modes.length(rise), self.line.number, sd, **cells)

    def _open_set(self) -> None:
        self.close_set()
        (self.set_station,) = self._names(1)

    def _direction(self) -> None:
        if not self.set_station:
            raise ValueError("A direction stands outside a set. Put a DB line with the station before it.")
        self.pointings.append(self._pointing(self._names(1)[0]))

    def close_set(self) -> None:
        if self.pointings:
            (add_reduced_setup if has_face_two(self.pointings) else add_set)(
                self.built, self.set_station, self.pointings
            )
        self.set_station, self.pointings = "", []

    def _bearing(self, word: str) -> float:
        """NaN for a word that is a station's name."""
        is_bearing = (SEXAGESIMAL.fullmatch(word) and word.count("-") > 1) or _QUADRANT.fullmatch(word)
        is_bearing = is_bearing or re.fullmatch(r"\d+\.\d{4,}", word)
        return self.modes.angle(word) if is_bearing and word not in self.built.points else NAN

    def _mark(self, station: str, bearing: float, role: str) -> str:
        """A point that stands for a fixed bearing, like STAR*NET's dummy stations."""
        name = f"{station} {role} {len(self.routes) + 1}"
        self.built.add(Kind.AZIMUTH, station, name, bearing, self.line.number, HELD_ANGLE_SD)
        return name

    def _open_traverse(self) -> None:
        if self.route is not None:
            raise ValueError("A traverse begins before the last one has ended. Add its TE line.")
        words = self.line.words
        if len(words) != (0 if self.modes.bearing_traverses else 1):
            raise ValueError("A TB line holds a backsight or its bearing, and nothing in map mode. Correct it.")
        self.back_bearing, self.leg = self._bearing(words[0]) if words else NAN, None
        backsight = self.modes.aliases.get(words[0], words[0]) if words and math.isnan(self.back_bearing) else ""
        name = self.line.description or "Traverse"
        self.namesakes[name] += 1
        numbered_name = f"{name} {self.namesakes[name]}" if name == "Traverse" or self.namesakes[name] > 1 else name
        self.route, self.stations = Traverse(numbered_name, backsight=backsight), []

    def _reach(self) -> Traverse:
        """Take the traverse on to the station that the line names."""
        if self.route is None:
            raise ValueError("A traverse line stands outside a traverse. Put a TB line before it.")
        (station,), route = self._names(1), self.route
        if self.leg:
            kind = Kind.AZIMUTH if self.modes.bearing_traverses else Kind.ANGLE
            backsight = [route.backsight, *self.stations[-2:]][-2] if kind == Kind.ANGLE else ""
            self._add(kind, self.stations[-1], replace(self.leg, target=station), backsight)
        elif not math.isnan(self.back_bearing):
            route = replace(route, backsight=self._mark(station, self.back_bearing, "backsight"))
        self.stations.append(station)
        return route

    def _traverse_station(self) -> None:
        self.route = self._reach()
        self.leg = self._pointing("")

    def _close_traverse(self) -> None:
        route, words = replace(self._reach(), stations=tuple(self.stations)), self.line.words[1:]
        if len(words) not in (0, 2, 3) or len(route.stations) < 2:
            raise ValueError("A TE line follows a T line. It holds a station, and perhaps an angle and its foresight.")
        if words:
            station, bearing = route.stations[-1], self._bearing(words[1])
            foresight = self.modes.aliases.get(words[1], words[1])
            foresight = foresight if math.isnan(bearing) else self._mark(station, bearing, "foresight")
            weights = Weights(self.modes.sd([*words, "&"][2], True), instrument=self.modes.instrument)
            closing = Pointing(foresight, self.line.number, self.modes.angle(words[0]), weights=weights)
            self._add(Kind.ANGLE, station, closing, route.stations[-2])
            route = replace(route, closing_sight=foresight)
        self.routes.append(route)
        self.route = None
