"""Reading Carlson SurvCE and TDS raw files (RW5)."""

import math
from dataclasses import replace

from surveydesk.formats.builder import NAN
from surveydesk.formats.instruments.field_book import FieldBook
from surveydesk.formats.options import PlainAngles, Question, ReadOptions
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import parse_angle
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.rounds import Pointing
from surveydesk.survey.settings import Reductions, Settings
from surveydesk.survey.units import LENGTH_NAMES, METRES_PER, LengthUnit, Units, parse_number

Fields = dict[str, str]

_UNITS: dict[str, LengthUnit] = {"0": "ft", "1": "m", "2": "usft"}
_SHOTS = ("SS", "TR", "OB", "BD", "BR", "FD", "FR", "RB", "RF")
_SHOT_FIELDS = {"OP", "FP", "BP", "AR", "AL", "DR", "DL", "AZ", "BR", "ZE", "VA", "CE", "SD", "HD", "HR", "--"}
_WITHOUT_EFFECT = {
    "OF": "The readings of an off-centre shot are passed over. The shot that follows them holds the result.",
    **dict.fromkeys(("AT", "FC"), "Attributes and feature codes are passed over."),
    **dict.fromkeys(("CF", "DE", "DT", "SK", "SD", "SL", "SR", "OE"), "Staking and time records are passed over."),
}
_UNREAD = {
    "RD": " They hold repeated directions, but name no point. Without them, only the shots in other records count.",
    "MD": " They hold repeated distances, but name no point. Without them, only the shots in other records count.",
    "RS": " They hold the sights of a resection, but name no station. Without them, the coordinates that the "
    "controller computed for it count as control.",
}


def read_rw5(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    reader = _Rw5Reader(name, data, options)
    lines = reader.text_lines()
    reader.find_mode(lines)
    reader.read(lines, reader.record, progress)
    units = Units("gon" if reader.notation == "gon" else "dms", reader.unit or "m", "NE")
    return reader.job(Settings(reader.title, units=units, reductions=reader.reductions))


def _fields(text: str) -> Fields:
    """Two letters name each field. N and E have a space for the second, and a note runs to the end of the line."""
    body, _, note = text.partition(",--")
    fields = {"--": note.strip()}
    for cell in filter(None, map(str.strip, body.split(",")[1:])):
        size = 1 if cell[0] in "NE" and not cell[1:2].isalpha() else 2
        if cell[:size] in fields or not cell[:size].isalpha():
            raise ValueError("The record has a field twice, or one without a name.")
        fields[cell[:size]] = cell[size:].strip()
    return fields


class _Rw5Reader(FieldBook):
    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        super().__init__(name, data, options)
        self.title = ""
        self.unit = options.units
        self.notation: PlainAngles = options.angles or "packed"
        self.reductions = Reductions()
        self.azimuth_zero = 0.0
        self.back_circle, self.back_bearing = 0.0, NAN

    def find_mode(self, lines: list[str]) -> None:
        """Some programs turn the mode record into a comment, and it is the only word on the units."""
        if not any(line.lstrip().startswith("MO,") for line in lines):
            for number, text in enumerate(lines, 1):
                if text.lstrip().startswith("--MO,"):
                    self.read([""] * (number - 1) + [text.lstrip()[2:]], self.record, quiet)
                    self.unit = self.options.units or self.unit
                    unit = LENGTH_NAMES[self.unit or "m"]
                    self.built.remark(
                        f"The mode record is a comment. It is followed, with lengths in {unit}.", self.line
                    )
                    return
            if not self.options.angles:
                self.built.remark("It has no mode record. Its angles are taken as DDD.MMSS, as is usual in RW5.")

    def record(self, text: str) -> None:
        text = text.strip()
        code = text.partition(",")[0].strip()
        if text.startswith("--"):
            return
        if code in _WITHOUT_EFFECT:
            self.built.remark(_WITHOUT_EFFECT[code], self.line)
        elif code == "JB":
            self.title = self.title or next((cell[2:] for cell in text.split(",") if cell.startswith("NM")), "")
        elif code in _SHOTS:
            self._shot(_fields(text), reverse=code in ("BR", "FR"))
        elif handler := {"MO": self._mode, "OC": self._occupy, "BK": self._back, "LS": self._heights}.get(code):
            handler(_fields(text))
        elif code in ("SP", "GS", "AP"):
            fields = _fields(text)
            self._store(fields.get("PN", ""), fields)
        else:
            raise ValueError(f"“{code[:8]}” records are not read.{_UNREAD.get(code, '')}")

    def _length(self, fields: Fields, key: str, default: float = NAN) -> float:
        if not fields.get(key):
            return default
        if self.unit is None:
            raise Question(
                "It has no mode record. In which unit are its lengths?", "units", LENGTH_NAMES, self.built.name
            )
        return parse_number(fields[key]) * METRES_PER[self.unit]

    def _angle(self, fields: Fields, key: str) -> float:
        return parse_angle(fields[key], self.notation) if fields.get(key) else NAN

    def _mode(self, fields: Fields) -> None:
        if fields.get("UN", "1") not in _UNITS or fields.get("AU", "0") not in ("0", "1"):
            raise ValueError("The mode record names an unknown unit.")
        if "UN" in fields:
            stated = _UNITS[fields["UN"]]
            self.unit = "usft" if stated == "ft" and self.options.units == "usft" else stated
        if "AU" in fields:
            self.notation = "gon" if fields["AU"] == "1" else "packed"
        self.azimuth_zero = math.pi if fields.get("AD") == "1" else 0.0
        scale = parse_number(fields.get("SF") or "1")
        reductions = replace(self.reductions, scale_factor=scale, curvature=fields.get("EC") == "1")
        if not 0.9 < scale < 1.1 or (self.observed and reductions != self.reductions):
            raise ValueError("The scale factor or curvature changes within the file, or the factor is far from 1.")
        self.reductions = reductions
        if parse_number(fields.get("EO") or "0"):
            raise ValueError("The EDM offset of the mode record is not applied.")

    def _store(self, name: str, fields: Fields, station: bool = False) -> None:
        self.store(name, [self._length(fields, key) for key in ("E", "N", "EL")], fields["--"], station)

    def _occupy(self, fields: Fields) -> None:
        name = fields.get("OP") or fields.get("PN", "")
        self._store(name, fields, station=True)
        if name == self.station:
            self.occupy_again()
        else:
            self._set_up(name)

    def _set_up(self, name: str) -> None:
        self.occupy(name)
        self.back_circle, self.back_bearing = 0.0, NAN

    def _back(self, fields: Fields) -> None:
        circle, bearing = self._angle(fields, "BC"), (self._angle(fields, "BS") + self.azimuth_zero) % math.tau
        self._set_up(fields.get("OP") or self.station)
        self.back_circle, self.back_bearing = 0.0 if math.isnan(circle) else circle, bearing
        backsight = fields.get("BP", "")
        # Point 0 stands for "no point, only a bearing", unless the job has such a point.
        if backsight in ("", "0") and backsight not in self.built.points and not math.isnan(bearing):
            backsight = f"{self.station} backsight {self.line}"
        self.orient(backsight, self.back_circle, bearing)

    def _heights(self, fields: Fields) -> None:
        self.instrument_height = self._length(fields, "HI", self.instrument_height)
        self.target_height = self._length(fields, "HR", self.target_height)

    def _shot(self, fields: Fields, reverse: bool) -> None:
        if unknown := fields.keys() - _SHOT_FIELDS:
            raise ValueError(f"The field “{min(unknown)}” of a shot is not read.")
        if (station := fields.get("OP") or self.station) != self.station or not station:
            self._set_up(station)
        target, zenith = fields.get("FP") or fields.get("BP", ""), self._angle(fields, "ZE")
        if fields.get("VA"):
            zenith = (math.pi / 2 - self._angle(fields, "VA")) % math.tau
        bearing = self._angle(fields, "BR") if "BR" in fields else self._angle(fields, "AZ") + self.azimuth_zero
        slope_distance, distance, rise = (self._length(fields, key) for key in ("SD", "HD", "CE"))
        direction = self._direction(fields, bearing)
        if all(map(math.isnan, (direction, bearing, zenith, slope_distance, distance))):
            raise ValueError("The shot holds no reading.")
        # The rod of a repeated backsight or foresight is its own. Later shots go by the LS record again.
        rod, self.target_height = self.target_height, self._length(fields, "HR", self.target_height)
        # A zenith angle tells the face more surely than the record's code does.
        reverse = reverse and not zenith > 0 and bool(fields.get("AR"))
        pointing = Pointing(target, self.line, direction, zenith, slope_distance, distance, rise, face_two=reverse)
        try:
            self.sight(pointing, fields["--"])
        finally:
            self.target_height = rod
        if math.isnan(direction) and not math.isnan(bearing):
            self.built.add(Kind.AZIMUTH, station, target, bearing % math.tau, self.line)

    def _direction(self, fields: Fields, bearing: float) -> float:
        """The circle reading. An angle right is one already, and all else counts from the backsight."""
        for key, start, sense in (("AL", 0, -1), ("DR", math.pi, 1), ("DL", math.pi, -1)):
            if fields.get(key):
                return self.back_circle + start + sense * self._angle(fields, key)
        return self._angle(fields, "AR") if fields.get("AR") else self.back_circle + bearing - self.back_bearing
