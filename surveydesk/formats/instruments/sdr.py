"""Reading Sokkia SDR33, and the older SDR2x with its narrower fields."""

import math
from dataclasses import replace

from surveydesk.errors import InputError
from surveydesk.formats.builder import NAN
from surveydesk.formats.instruments.field_book import FieldBook
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.progress import Progress
from surveydesk.survey.angles import DEGREE, GON
from surveydesk.survey.job import Job
from surveydesk.survey.rounds import Pointing
from surveydesk.survey.settings import Reductions, Settings
from surveydesk.survey.units import METRES_PER, AngleUnit, LengthUnit, Units, parse_number

_MIL = math.tau / 6400
_ANGLES: dict[str, tuple[float, AngleUnit]] = {
    "1": (DEGREE, "dms"),
    "2": (GON, "gon"),
    "3": (DEGREE, "dms"),
    "4": (_MIL, "gon"),
}
_NOTES = ("12", "13")
"""The start of a set, and a note."""


def read_sdr(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    reader = _SdrReader(name, data, options)
    reader.read(reader.text_lines(), reader.record, progress)
    return reader.job(Settings(reader.title, units=reader.units, reductions=reader.reductions))


class _SdrReader(FieldBook):
    """A record is a type of two digits, two letters for its origin, and fields of fixed width."""

    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        super().__init__(name, data, options)
        self.title = ""
        self.units, self.reductions = Units(), Reductions()
        self.angle_size = 0.0
        self.name_width = self.number_width = 16
        self.from_horizon = self.order_in_doubt = False
        self.to_circle = 0.0
        """What turns a bearing into a reading of the present set-up."""
        self.raw_targets: set[str] = set()

    def record(self, text: str) -> None:
        # A transfer over a cable starts with STX, and ends with ETX and a checksum.
        text = text.lstrip("\x02")
        kind = text[:2]
        if not text.strip() or text.startswith("\x03") or kind in _NOTES:
            return
        if kind != "00" and not self.angle_size:
            raise InputError("The header record (00) must come first: it states the units.", self.built.name, self.line)
        handlers = {
            "00": self._header,
            "01": self._instrument,
            "02": self._station,
            "03": self._target_height,
            "04": self._collimation,
            "05": self._atmosphere,
            "06": self._scale,
            "07": self._back,
            "08": self._position,
            "09": self._observation,
            "10": self._job,
            "11": self._reduced,
        }
        if kind not in handlers:
            raise ValueError(f"Records of type “{kind}” are not read.")
        handlers[kind](text)

    def _fields(self, text: str, names: int, numbers: int) -> tuple[list[str], list[float], str]:
        """The names, the numbers and the description of a record."""
        start, width = 4 + names * self.name_width, self.number_width
        points = [text[at : at + self.name_width].strip() for at in range(4, start, self.name_width)]
        cells = [text[at : at + width].strip() for at in range(start, start + numbers * width, width)]
        return points, [parse_number(cell) if cell else NAN for cell in cells], text[start + numbers * width :].strip()

    def _header(self, text: str) -> None:
        flags = text.rstrip()[-6:]
        if flags[0] not in _ANGLES or flags[1:2] not in ("1", "2", "3") or not flags.isdigit():
            message = "The header ends in no known units. Download the job again in degrees or gon, and metres or feet."
            raise InputError(message, self.built.name, self.line)
        self.name_width, self.number_width = (4, 10) if text[4:8] == "SDR2" else (16, 16)
        self.angle_size, angle_unit = _ANGLES[flags[0]]
        if flags[0] == "3":
            # Descriptions of the format differ: this is mils in some, and degrees shown as bearings in others.
            in_mils = self._exceeds_degrees()
            self.angle_size = _MIL if in_mils else DEGREE
            self.built.remark(f"By their size, its angles are {'mils' if in_mils else 'degrees'}.", self.line)
        length: LengthUnit = "m" if flags[1] == "1" else "usft" if flags[1] == "3" else self.foot()
        self.order_in_doubt = flags[4] == "2"
        self.units = Units(angle_unit, length, "EN" if self.order_in_doubt else "NE")

    def _exceeds_degrees(self) -> bool:
        shots = (text for text in self.text_lines() if text.startswith("09"))
        return any(angle > 360 for text in shots for angle in self._fields(text, 2, 3)[1][1:])

    def _job(self, text: str) -> None:
        self.title = self.title or text[4:20].strip()

    def _instrument(self, text: str) -> None:
        self.from_horizon = text[50:51] == "2"
        cells = (text[at : at + self.number_width] for at in range(51, len(text), self.number_width))
        if any(parse_number(word) for cell in cells for word in cell.split()):
            raise ValueError("The instrument record's offsets and prism constant are not applied.")

    def _collimation(self, text: str) -> None:
        if any(error for error in self._fields(text, 0, 2)[1] if not math.isnan(error)):
            raise ValueError("The collimation record is not applied to readings in one face.")

    def _atmosphere(self, text: str) -> None:
        self.built.remark("Pressure and temperature are not applied: the distances are taken as corrected.", self.line)

    def _scale(self, text: str) -> None:
        (scale,) = self._fields(text, 0, 1)[1]
        if not 0.9 < scale < 1.1 or (self.observed and scale != self.reductions.scale_factor):
            raise ValueError("The scale factor changes within the file, or is far from 1.")
        self.reductions = replace(self.reductions, scale_factor=scale)

    def _store(self, name: str, numbers: list[float], note: str, station: bool = False) -> None:
        north, east, height = (number * METRES_PER[self.units.length] for number in numbers[:3])
        if self.order_in_doubt and (north or east) and not math.isnan(north):
            if not self.options.order:
                # The format puts north first whatever the display shows, and not every instrument keeps to that.
                question = "The instrument was set to show east first. Which comes first in the file?"
                raise Question(question, "order", {"EN": "east", "NE": "north"}, self.built.name, self.line)
            if self.options.order == "EN":
                north, east = east, north
        self.store(name, [east, north, height], note, station)

    def _position(self, text: str) -> None:
        (name,), numbers, note = self._fields(text, 1, 3)
        self._store(name, numbers, note)

    def _station(self, text: str) -> None:
        (name,), numbers, note = self._fields(text, 1, 4)
        self._store(name, numbers, note, station=True)
        self._set_up(name)
        self.instrument_height = self._height(numbers[3])

    def _set_up(self, name: str) -> None:
        self.occupy(name)
        self.to_circle, self.raw_targets = 0.0, set()

    def _height(self, number: float) -> float:
        return 0.0 if math.isnan(number) else number * METRES_PER[self.units.length]

    def _target_height(self, text: str) -> None:
        self.target_height = self._height(self._fields(text, 0, 1)[1][0])

    def _back(self, text: str) -> None:
        (station, backsight), (bearing, reading), _ = self._fields(text, 2, 2)
        bearing, reading = bearing * self.angle_size, (0.0 if math.isnan(reading) else reading) * self.angle_size
        # A set's means may come after the backsight record that it gave.
        raw_targets = self.raw_targets if station in ("", self.station) else set()
        self._set_up(station or self.station)
        self.raw_targets = raw_targets
        self.to_circle = 0.0 if math.isnan(bearing) else reading - bearing
        self.orient(backsight or f"{self.station} backsight {self.line}", reading, bearing)

    def _observation(self, text: str) -> None:
        (station, target), (distance, vertical, horizontal), note = self._fields(text, 2, 3)
        zenith = vertical * self.angle_size
        if self.from_horizon:
            zenith = (math.pi / 2 - zenith) % math.tau
        slope_distance = distance * METRES_PER[self.units.length]
        pointing = Pointing(target, self.line, horizontal * self.angle_size, zenith, slope_distance)
        if text[2:4] == "MC":
            self._derived(station, pointing, note)
            return
        self._require_station(station)
        self.sight(replace(pointing, face_two=text[2:4] == "F2"), note)
        self.raw_targets.add(target)

    def _reduced(self, text: str) -> None:
        (station, target), (bearing, distance, rise), note = self._fields(text, 2, 3)
        if text[2:4] == "KI" and math.isnan(distance) and math.isnan(rise):
            # A bearing that was keyed in, mostly for the backsight record after it. Nothing was read on the circle.
            self._require_station(station)
            self.hold_bearing(target, bearing * self.angle_size)
            return
        metres = METRES_PER[self.units.length]
        pointing = Pointing(target, self.line, bearing * self.angle_size, NAN, NAN, distance * metres, rise * metres)
        self._derived(station, pointing, note)

    def _require_station(self, station: str) -> None:
        if station != self.station or not station:
            self._set_up(station)
            if self.instrument_height:
                told = "No station record comes before this sight, so the last instrument height is kept. Check it."
                self.built.remark(told, self.line)

    def _derived(self, station: str, pointing: Pointing, note: str) -> None:
        """A corrected or reduced record holds a bearing, and runs from mark to mark."""
        self._require_station(station)
        if pointing.target in self.raw_targets:
            self.built.remark("The record was computed from raw readings, which count in its place.", self.line)
            return
        self.built.remark("A corrected or reduced record is taken from mark to mark, with no heights.", self.line)
        heights = self.instrument_height, self.target_height
        self.instrument_height = self.target_height = 0.0
        try:
            self.sight(replace(pointing, direction=pointing.direction + self.to_circle), note)
        finally:
            self.instrument_height, self.target_height = heights
