"""Reading Leica GSI-8 and GSI-16, from total stations and digital levels."""

import math
import re
from typing import NamedTuple

from surveydesk.errors import InputError
from surveydesk.formats.builder import NAN
from surveydesk.formats.instruments.field_book import FieldBook
from surveydesk.formats.instruments.gsi_levelling import STAFF_WORDS, LevelLine
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.progress import Progress
from surveydesk.survey.angles import DEGREE, GON, parse_angle
from surveydesk.survey.job import Job
from surveydesk.survey.rounds import Pointing
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import METRES_PER, AngleUnit, LengthUnit, Units

_WORDS = {size: re.compile(rf"(\d\d[\d.]{{4}})([-+])(.{{{size}}})(?:\s+|$)", re.ASCII) for size in (8, 16)}
_LENGTH_STEPS = {"0": 1e-3, "1": 1e-3, "6": 1e-4, "7": 1e-4, "8": 1e-5, ".": 1e-3}
_ANGLE_STEPS = {"2": GON * 1e-5, "3": DEGREE * 1e-5, "5": math.tau / 6400 * 1e-4}
_READ = {11, 16, 21, 22, 31, 32, 33, 71, *range(81, 89), *STAFF_WORDS}
# Serial numbers, times, corrections that the instrument has applied, attributes, and a level's own statistics.
_WITHOUT_EFFECT = {12, 13, 17, 18, 19, 25, *range(41, 60), *range(72, 80), 95, 374, *range(390, 393), *range(531, 600)}


class _Word(NamedTuple):
    unit: str
    sign: str
    data: str

    @property
    def text(self) -> str:
        return self.data.strip().lstrip("0") or "0"


def read_gsi(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    reader = _GsiReader(name, data, options)
    reader.read(reader.text_lines(), reader.record, progress)
    reader.finish()
    return reader.job(Settings(units=Units(reader.angle_unit, reader.length_unit)))


def _words(text: str) -> dict[int, _Word]:
    """Each word is six characters of index and information, a sign, and 8 or 16 of data."""
    body = text.strip().removeprefix("*")
    for size in (16, 8) if text.lstrip().startswith("*") else (8, 16):
        words, at = {}, 0
        while match := _WORDS[size].match(body.ljust(7 + size), at):
            head, at = match[1], match.end()
            # After 11 and 41 comes the block's number. Elsewhere a third digit belongs to the index.
            index = int(head[:3] if head[2] != "." and head[:2] not in ("11", "41") else head[:2])
            words[index] = _Word(head[5], match[2], match[3])
        if at >= len(body):
            return words
    raise ValueError("The line is not made of whole GSI words.")


class _GsiReader(FieldBook):
    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        super().__init__(name, data, options)
        self.angle_unit: AngleUnit = "gon"
        self.length_unit: LengthUnit = "m"
        self.words: dict[int, _Word] = {}
        self.level = LevelLine(self.built)
        self.has_stations = False
        self.station_position = [NAN, NAN, NAN]
        self.code_lines: list[int] = []
        self.line_starts = False
        self.start_heights: dict[float, str] = {}

    def record(self, text: str) -> None:
        try:
            words = self.words = _words(text)
        except ValueError as error:
            if re.search(r"\s8[45]\.", text):
                message = "The station record is damaged, and the shots after it depend on it. Mend it."
                raise InputError(message, self.built.name, self.line) from error
            raise
        if unknown := words.keys() - _READ - _WITHOUT_EFFECT:
            self.built.doubt(f"The word {min(unknown)} is not read.", self.line)
        name = words[11].text if 11 in words else ""
        if 41 in words and 11 not in words:
            self._code(words[41].text)
        elif staff := words.keys() & STAFF_WORDS:
            self.level.read(min(staff), name, self._length(min(staff)), self._length(32), self.line)
            self.observed.add(name)
        elif words.keys() & {22, 31, 32} or (21 in words and not words.keys() & {84, 85}):
            self._shot(name)
        elif words.keys() & {84, 85, 86} or (88 in words and not words.keys() & {81, 82}):
            self._station(words[16].text if 16 in words else name)
        elif words.keys() & {81, 82, 83}:
            self.store(name, self._stored_position(name), self._note())
        else:
            self.target_height = self._length(87, self.target_height)

    def finish(self) -> None:
        self.level.finish()
        for line in self.code_lines:
            if self.station and not self.has_stations:
                self.built.doubt("Code blocks are not read. Some offices mark their set-ups with them.", line)
            else:
                self.built.remark("Code blocks are passed over.", line)

    def _code(self, code: str) -> None:
        if code.startswith("?"):
            self.level.start_line()
            self.line_starts = True
        elif code.startswith("!"):
            raise ValueError("The level marks a reading as repeated. Delete the one that does not count.")
        else:
            self.code_lines.append(self.line)

    def _number(self, index: int) -> int | None:
        """None for a word that is absent, or that holds only dashes."""
        word = self.words.get(index)
        if word is None or ("-" in word.data and not word.data.strip("0-. ")):
            return None
        if not (word.data.isascii() and word.data.strip().isdigit()):
            raise ValueError(f"The word {index} holds no number.")
        return int(word.sign + word.data.strip())

    def _length(self, index: int, default: float = NAN) -> float:
        if (number := self._number(index)) is None:
            return default
        unit = self.words[index].unit
        if unit not in _LENGTH_STEPS:
            raise ValueError(f"The word {index} is not in a unit of length.")
        if unit in "17":
            self.length_unit = self.foot()
        return number * _LENGTH_STEPS[unit] * (METRES_PER[self.length_unit] if unit in "17" else 1)

    def _angle(self, index: int) -> float:
        if (number := self._number(index)) is None:
            return NAN
        unit = self.words[index].unit
        self.angle_unit = "dms" if unit == "4" else "degrees" if unit == "3" else "gon"
        if unit == "4":
            degrees, digits = divmod(abs(number), 100_000)
            return math.copysign(parse_angle(f"{degrees}.{digits:05d}", "packed"), number)
        if unit not in _ANGLE_STEPS:
            raise ValueError(f"The word {index} is not in a unit of angle.")
        return number * _ANGLE_STEPS[unit]

    def _position(self, first_index: int) -> list[float]:
        return [self._length(first_index + axis) for axis in range(3)]

    def _stored_position(self, name: str) -> list[float]:
        """A level offers the same height for each new line, and it is often left as it is."""
        position, starts, self.line_starts = self._position(81), self.line_starts, False
        if starts and position[2] and self.start_heights.setdefault(position[2], name) != name:
            self.built.remark(
                "The line starts at the same height as one from another point. It is not held.", self.line
            )
            position[2] = NAN
        return position

    def _note(self) -> str:
        return self.words[71].data.strip().lstrip("0").strip("-.") if 71 in self.words else ""

    def _station(self, name: str) -> None:
        self.station_position, self.has_stations = self._position(84), True
        self.store(name, self.station_position, "" if 22 in self.words else self._note(), station=True)
        self.occupy(name)
        self.instrument_height = self._length(88, self.instrument_height)
        self.target_height = self._length(87, self.target_height)

    def _station_of_shot(self) -> None:
        """Some recording masks repeat the station with every shot."""
        position = self._position(84)
        moved = 84 in self.words and position[:2] != self.station_position[:2]
        if 16 in self.words and (moved or self.words[16].text != self.station):
            self._station(self.words[16].text)
        elif moved:
            points = self.built.points.items()
            near = (name for name, point in points if math.dist(point.coordinates[:2], position[:2]) < 0.002)
            self._station(next(near, None) or (not self.station and self.options.station) or f"Station {self.line}")
        elif not self.station:
            if not self.options.station:
                question = "No station record comes before the first shot. Where did the instrument stand?"
                raise Question(question, "station", {}, self.built.name, self.line)
            self.occupy(self.options.station)
            self.built.remark(f"The station is {self.station}, as you stated.", self.line)
        elif self._length(88, self.instrument_height) != self.instrument_height and not self.has_stations:
            self.built.doubt("The instrument height changes with no station record, as if at a new set-up.", self.line)

    def _shot(self, target: str) -> None:
        direction, zenith, slope_distance = self._angle(21), self._angle(22), self._length(31)
        self._station_of_shot()
        self.instrument_height = self._length(88, self.instrument_height)
        self.target_height = self._length(87, self.target_height)
        # The instrument computed words 32 and 33 from the others, so they count only in their place.
        distance = NAN if slope_distance > 0 and zenith > 0 else self._length(32)
        rise = NAN if zenith > 0 else self._length(33) + self.target_height - self.instrument_height
        pointing = Pointing(
            target, self.line, direction, zenith, NAN if distance > 0 else slope_distance, distance, rise
        )
        self.sight(pointing, self._note())
        if self.words.keys() & {81, 82, 83} and target in self.observed:
            self.store(target, self._position(81))
