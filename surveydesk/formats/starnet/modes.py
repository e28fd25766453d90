"""How STAR*NET's lines are to be read: the project's options, as the inline options change them."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from surveydesk.errors import list_names
from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.formats.lists.cells import plain_angle_notation
from surveydesk.formats.options import PlainAngles, Question, ReadOptions
from surveydesk.formats.starnet.lines import Line, is_on, spelled_out
from surveydesk.formats.starnet.project import StarNetProject
from surveydesk.survey.angles import GON, parse_angle
from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD, HELD_LENGTH_SD
from surveydesk.survey.rounds import FREE
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import LENGTH_NAMES, METRES_PER, AxisOrder, LengthUnit, Units, parse_number

MEASURE_CODES = ("M", "DM", "BM", "SS", "T")
"""Their lines hold a horizontal angle, a distance and, in 3D, a vertical value."""
MARKS = ("!", "*", "&")
SEXAGESIMAL = re.compile(r"[-+]?\d+-\d+(?:-[\d.]+)?")

_UNITS: dict[str, LengthUnit] = {"METERS": "m", "METRES": "m", "FEETUS": "usft", "FEETINT": "ft"}
_DIMENSIONS = (".2D", ".3D", ".3REDUCE")
_LISTING_ONLY = (".COPYINPUT", ".ELLIPSE", ".LONGITUDE", ".LOSTSTATIONS", ".NORMALIZE", ".PTOLERANCE", ".RELATIVE")


class Modes:
    def __init__(self, project: StarNetProject, lines: Sequence[Line], built: JobBuilder, options: ReadOptions) -> None:
        self._project, self._lines, self._built, self._options = project, lines, built, options
        self._unit = self._first_unit = project.length or options.units
        self._multiplier = 1.0
        self._usual_notation = options.angles if project.gon is None else "gon" if project.gon else "packed"
        self._notation: PlainAngles | None = self._usual_notation
        self._order = self._first_order = project.order or options.order
        self._three_d = project.three_d if options.dimensions is None else options.dimensions == "3"
        self.reduces = project.three_d is False
        """Whether 3D lines give only their horizontal distances, as all do in a 2D project."""
        self._delta = project.delta
        self._reductions = project.settings.reductions
        self._instruments = {each.name: each for each in project.settings.instruments}
        self.from_at_to = project.from_at_to
        self.separator, self.instrument, self.bearing_traverses = "-", "", False
        self.aliases: dict[str, str] = {}

    def set(self, line: Line) -> None:
        """Follow an inline option."""
        words = line.words
        handlers: dict[str, Callable[[list[str]], None]] = {
            ".UNITS": self._set_units,
            ".ORDER": self._set_order,
            ".INSTRUMENT": self._set_instrument,
        }
        if line.code in handlers:
            handlers[line.code](words)
        elif line.code in _DIMENSIONS:
            self._three_d = line.code != ".2D"
            self.reduces = line.code == ".3REDUCE" or self._project.three_d is False
        elif line.code == ".DELTA":
            self._delta = is_on(words, bool(self._delta))
        elif line.code == ".SEPARATOR":
            self.separator = words[0] if words else "-"
        elif line.code == ".MULTIPLIER":
            self._multiplier = parse_number(words[0]) if words else 1.0
        elif line.code == ".MAPMODE" and len(words) < 2:
            self.bearing_traverses = is_on(words, self.bearing_traverses)
        elif line.code == ".ALIAS" and len(words) > 2 and spelled_out(words[0], "NAME PREFIX SUFFIX") == "NAME":
            self.aliases |= dict.fromkeys(words[2:], words[1])
        elif line.code == ".SCALE" and words and self._may_scale(parse_number(words[0])):
            self._reductions = replace(self._reductions, scale_factor=parse_number(words[0]))
        elif line.code == ".REFRACTION" and words and Kind.ZENITH not in self._built.kinds:
            self._reductions = replace(self._reductions, refraction=2 * parse_number(words[0]))
        elif line.code in _LISTING_ONLY:
            self._built.remark(f"{line.code} concerns only STAR*NET's listing, and is passed over.", line.number)
        else:
            self._built.doubt(f"The option {line.code[:20]} is not followed here.", line.number)

    def _may_scale(self, factor: float) -> bool:
        """A job has one scale factor, which can be set until the first distance."""
        if factor == self._reductions.scale_factor:
            return True
        return 0.9 < factor < 1.1 and not any(
            kind in self._built.kinds for kind in (Kind.DISTANCE, Kind.SLOPE_DISTANCE)
        )

    def _set_units(self, words: list[str]) -> None:
        if not words:
            self._unit, self._notation = self._project.length or self._options.units, self._usual_notation
        for word in words:
            name = spelled_out(word, "METERS FEETUS FEETINT DMS GONS")
            if name in ("DMS", "GONS"):
                self._notation = "gon" if name == "GONS" else "packed"
            elif name in _UNITS or name in ("FEET", "FT"):
                self._unit = _UNITS.get(name) or ("ft" if self._options.units == "ft" else "usft")
                self._first_unit = self._first_unit or self._unit
                if name not in _UNITS:
                    self._built.remark(f"Its feet are taken as {LENGTH_NAMES[self._unit]}.")
            else:
                raise ValueError(f"The unit “{word[:20]}” is not read. Use Meters, FeetUS, FeetInt, DMS or Gons.")

    def _set_order(self, words: list[str]) -> None:
        if not words:
            self._order, self.from_at_to = self._project.order or self._options.order, self._project.from_at_to
        for word in words:
            name = spelled_out(word.replace("-", ""), "NE EN ATFROMTO FROMATTO")
            if name in ("NE", "EN"):
                self._order = "NE" if name == "NE" else "EN"
                self._first_order = self._first_order or self._order
            elif name in ("ATFROMTO", "FROMATTO"):
                self.from_at_to = name == "FROMATTO"
            else:
                raise ValueError(f"“{word[:20]}” is not an order. Write NE, EN, AtFromTo or FromAtTo.")

    def _set_instrument(self, words: list[str]) -> None:
        self.instrument = " ".join(words).upper()
        if self.instrument and self.instrument not in self._instruments:
            self._instruments[self.instrument] = replace(self._instruments[Instrument.name], name=self.instrument)

    @property
    def order(self) -> AxisOrder:
        if self._order is None:
            if any(line.code in ("A", "B", "D", "DV", "DN", *MEASURE_CODES) for line in self._lines) or not any(
                line.code == "L" for line in self._lines
            ):
                question = "It has no .ORDER line. Which coordinate comes first?"
                raise Question(question, "order", {"NE": "north", "EN": "east"}, self._built.name)
            self._built.remark("It has no .ORDER line. North is taken to come first, which changes no height.")
            self._order = self._first_order = "NE"
        return self._order

    @property
    def three_d(self) -> bool:
        if self._three_d is None:
            self._three_d = self._looks_three_d()
            if not self._three_d:
                self._built.remark(
                    "It starts with no .2D or .3D line, and no vertical values. Such distances are horizontal."
                )
        return self._three_d

    @property
    def stated_three_d(self) -> bool:
        return bool(self._three_d)

    def _before(self, *codes: str) -> list[Line]:
        """The lines for which the project's setting holds. Those after an inline option tell nothing of it."""
        return list(takewhile(lambda line: line.code not in codes, self._lines))

    def _looks_three_d(self) -> bool:
        lines = self._before(*_DIMENSIONS)
        thirds = _thirds(lines)
        if any(line.code in ("V", "DV") or (line.code == "D" and "/" in "".join(line.words[2:])) for line in lines):
            return True
        if any(SEXAGESIMAL.fullmatch(words[0]) or "/" in words[-1] or len(words) > 2 for words in thirds):
            return True
        if any(len(words) == 1 and words[0] not in MARKS for words in thirds):
            question = "Is the number after the distance a standard error or a vertical value?"
            raise Question(question, "dimensions", {"2": "a standard error", "3": "a vertical value"}, self._built.name)
        return False

    @property
    def delta(self) -> bool:
        """Whether a 3D line holds a horizontal distance and a height difference."""
        if self._delta is None:
            lines = list(_outside_two_d(self._before(".DELTA")))
            verticals = [words[0] for words in _thirds(lines)]
            verticals += [
                line.words[at] for line in lines if (at := {"V": 1, "DV": 2}.get(line.code, 99)) < len(line.words)
            ]
            numbers = [word for word in verticals if word != "?"]
            self._delta = (
                bool(numbers) and not all(map(_may_be_zenith, numbers)) and not any(map(SEXAGESIMAL.fullmatch, numbers))
            )
            if self._delta or not all(map(SEXAGESIMAL.fullmatch, numbers)):
                what = "height differences" if self._delta else "zenith angles"
                self._built.remark(f"It starts with no .DELTA line. By their size, its vertical values are {what}.")
        return self._delta

    def length(self, word: str) -> float:
        if word == "?":
            return NAN
        if "," in word:
            raise ValueError(f"“{word[:40]}” has a comma. Use a decimal point, and spaces between the values.")
        if self._unit is None:
            if any(line.code == ".UNITS" and _names_a_length(line.words) for line in self._lines):
                question = "Some of its lengths stand outside its .UNITS lines. In which unit are those?"
                raise Question(question, "units", LENGTH_NAMES, self._built.name)
            self._built.remark("It has no .UNITS line at its start. Its lengths are taken as metres.")
            self._unit = self._first_unit = "m"
        return parse_number(word) * METRES_PER[self._unit] * self._multiplier

    def angle(self, word: str) -> float:
        if word == "?":
            return NAN
        if self._notation is None and not SEXAGESIMAL.fullmatch(word):
            self._notation = plain_angle_notation([word], self._options, self._built.name)
        angle = parse_angle(word, self._notation or "dms")
        if abs(angle) > 2 * math.tau:
            raise ValueError(f"The angle “{word}” is over two circles. Correct it.")
        return angle % math.tau

    def horizontal(self, slope_distance: float, zenith: float) -> float:
        """At the sight's mean height, with curvature and refraction."""
        zenith = abs(math.remainder(zenith, math.tau))
        central_angle = slope_distance * math.sin(zenith) / self._reductions.earth_radius
        return slope_distance * math.sin(zenith - central_angle * (1 - self._reductions.refraction) / 2)

    def sd(self, word: str, angular: bool) -> float | None:
        if word in MARKS:
            return None if word == "&" else FREE if word == "*" else HELD_ANGLE_SD if angular else HELD_LENGTH_SD
        small_angle = GON / 1000 if self._notation == "gon" else ARCSECOND
        if not (sd := parse_number(word) * small_angle if angular else self.length(word)) > 0:
            raise ValueError(f"The standard error “{word}” is not above zero. Write ! to hold a value.")
        return sd

    def settings(self) -> Settings:
        stated = {each.name for each in self._project.settings.instruments} if self._project.source else set()
        if len(self._built) and (unstated := [name for name in self._instruments if name not in stated]):
            usual = self._instruments[unstated[0]]
            self._built.remark(
                f"The accuracy of the instrument {list_names(unstated)} is not in the file. Unless you enter it, or "
                f"import STAR*NET's listing with the data, lines without standard errors get "
                f"{usual.direction / ARCSECOND:.2g}″ a direction, {usual.angle / ARCSECOND:.2g}″ an angle, "
                f"{usual.zenith / ARCSECOND:.2g}″ a zenith angle, {usual.distance * 1000:g} mm + "
                f"{usual.distance_ppm:g} ppm a distance and {usual.levelling * 1000:g} mm a levelled kilometre."
            )
        # STAR*NET always allows for curvature and refraction in zenith angles.
        curved = Kind.ZENITH in self._built.kinds
        reductions = replace(self._reductions, curvature=curved)
        if curved and not self._project.source:
            self._built.remark(
                f"Curvature and refraction (k = {reductions.refraction:g}) are allowed for, as in STAR*NET."
            )
        return replace(
            self._project.settings,
            units=Units(
                "gon" if self._notation == "gon" else "dms", self._first_unit or "m", self._first_order or "NE"
            ),
            instruments=tuple(self._instruments.values()),
            reductions=Settings().reductions if reductions.flat else reductions,
        )


def _thirds(lines: Sequence[Line]) -> list[list[str]]:
    """What follows the distance on each measure line."""
    return [line.words[3:] for line in lines if line.code in MEASURE_CODES and line.words[3:]]


def _outside_two_d(lines: Sequence[Line]) -> Iterator[Line]:
    flat = False
    for line in lines:
        flat = line.code == ".2D" if line.code in _DIMENSIONS else flat
        if not flat:
            yield line


def _names_a_length(words: list[str]) -> bool:
    return any(spelled_out(word, "DMS GONS") not in ("DMS", "GONS") for word in words)


def _may_be_zenith(word: str) -> bool:
    try:
        return bool(SEXAGESIMAL.fullmatch(word)) or 45 < parse_number(word) < 355
    except ValueError:
        return True
