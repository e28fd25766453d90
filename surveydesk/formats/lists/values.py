"""The values and standard deviations of an observation list, whose units it may leave unsaid."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, cast

import numpy as np

from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.lists.cells import (
    ANGLE_CHOICES,
    ANGLE_SIZES,
    BLANKS,
    LENGTH_SIZES,
    plain_angle_notation,
    read_angle,
    read_measure,
    read_number,
    signs_of_packing,
    split_unit,
)
from surveydesk.formats.lists.common import ListReader
from surveydesk.formats.lists.headings import FROM_HORIZON, WIDE_KINDS, plain_word, unit_named
from surveydesk.formats.lists.layout import Listing
from surveydesk.formats.options import PlainAngles, Question, ReadOptions
from surveydesk.formats.text import numbered
from surveydesk.progress import Progress
from surveydesk.survey.kinds import DEFINITIONS, Kind
from surveydesk.survey.units import AngleUnit, LengthUnit

_HARDLY_CHANCE = 6
_STEEP = math.radians(40)
_ANGULAR = {kind for kind, definition in DEFINITIONS.items() if definition.angular}
_NUMERIC = (
    "value",
    *WIDE_KINDS,
    "instrument_height",
    "target_height",
    "length",
    "sd",
    *(f"sd_{k}" for k in WIDE_KINDS),
)
_PLAIN = re.compile(r"[-+−]?[\d.,]+")
_WITH_PPM = re.compile(r"([^+]{1,20})\+ ?(\d{1,4}(?:[.,]\d{1,4})?) ?ppm", re.ASCII | re.IGNORECASE)
_UNIT_NAMES = {"m": "the unit of the lengths", "mm": "millimetres", "seconds": "seconds of arc", "cc": "cc (0.1 mgon)"}


class Entry(NamedTuple):
    """One observed value, still as text."""

    row: int
    kind: Kind
    field: str
    text: str
    sd_field: str
    sd_text: str


class ValueReader(ListReader):
    def __init__(self, listing: Listing, built: JobBuilder, options: ReadOptions, progress: Progress) -> None:
        super().__init__(listing, _NUMERIC, built, options, progress)
        self.angle_unit: AngleUnit = "gon"
        self._row_units = {field: self.parsed(field, _unit) for field in ("unit", "sd_unit")}
        if "sd_unit" not in listing.fields and {"seconds", "mgon", "cc"} & {*self._row_units["unit"]}:
            # Nobody books angles in these, so the column belongs to the standard deviations.
            self._row_units = {"unit": self._row_units["sd_unit"], "sd_unit": self._row_units["unit"]}
        if feet := {"ft", "usft"} & {*self._row_units["unit"]}:
            self.length_unit = cast(LengthUnit, min(feet))

    def values(self, entries: Sequence[Entry]) -> list[float]:
        """In metres and radians."""
        units = self._angle_units(entries, self._stated_units(entries, "unit"))
        angles = [(entry.text, unit) for entry, unit in zip(entries, units, strict=True) if entry.kind in _ANGULAR]
        unsaid = [text for text, unit in angles if unit not in (*ANGLE_CHOICES, "radians")]
        if angles and all(unit == "dms" for _, unit in angles):
            notation: PlainAngles | None = "packed"
            if any(re.fullmatch(r"-?\d+[.,]\d+", text) for text in unsaid):
                self.built.remark("Plain numbers under a D-M-S heading are read as packed DDD.MMSS.")
        else:
            notation = plain_angle_notation(unsaid, self.options, self.name)
        if angles:
            shown = angles[0][1] if angles[0][1] in ANGLE_CHOICES else notation or split_unit(angles[0][0])[1]
            self.angle_unit = cast(AngleUnit, shown if shown in ("gon", "degrees") else "dms")
        values = []
        for number, entry in numbered(entries, self.name, self.progress):
            try:
                values.append(self._value(entry, units[number - 1], notation))
            except ValueError as error:
                raise self.error(str(error), entry.row) from error
        self._count_from_zenith(entries, values)
        return values

    def _angle_units(self, entries: Sequence[Entry], units: list[str]) -> list[str]:
        """One heading's unit serves the other columns of angles. And "°" may stand above packed angles."""
        places = [place for place, entry in enumerate(entries) if entry.kind in _ANGULAR]
        stated = {units[place] for place in places}
        unit = max(stated, default="")
        if (
            stated == {"", unit}
            and unit in ANGLE_CHOICES
            and not ("unit" in self.listing.fields or self.options.angles)
        ):
            self.built.remark(f"Plain angles with no unit in their heading are taken as {ANGLE_CHOICES[unit]} too.")
            for place in places:
                units[place] = unit
        in_degrees = [place for place in places if units[place] == "degrees"]
        signs = signs_of_packing({entries[place].text for place in in_degrees})
        if self.options.angles in (None, "packed") and signs >= _HARDLY_CHANCE:
            if not self.options.angles:
                question = "Its heading says degrees, but every angle could be DDD.MMSS. Which are they?"
                raise Question(
                    question, "angles", {each: ANGLE_CHOICES[each] for each in ("degrees", "packed")}, self.name
                )
            for place in in_degrees:
                units[place] = "packed"
        elif signs > 1 and self.options.angles != "degrees":
            self.built.remark("The angles are read as decimal degrees. If they are DDD.MMSS, head them [dms].")
        return units

    def _count_from_zenith(self, entries: Sequence[Entry], values: list[float]) -> None:
        """A "vertical angle" may count from the zenith or from the horizon. Its size tells which."""
        places = [at for at, entry in enumerate(entries) if entry.kind == Kind.ZENITH and not math.isnan(values[at])]
        # From the horizon, face two reads near half a circle, and an odd sight to a mast may be steep.
        tilts = sorted(abs(math.remainder(values[place], math.pi)) for place in places) or [0.0]
        near_zero = [abs(math.remainder(values[place], math.tau)) < _STEEP for place in places]
        small = all(near_zero) or (any(near_zero) and tilts[len(tilts) // 2] < _STEEP / 3 and tilts[-1] < 1.5 * _STEEP)
        listing, kinds = self.listing, self.listing.cells("kind")
        unsaid = "distance" in listing.fields and not listing.unit("zenith")
        for place in places:
            entry = entries[place]
            heading = "" if entry.field == "value" else listing.heading(listing.fields.index(entry.field))
            word = plain_word(heading or kinds[entry.row])
            if small and unsaid and word == "v" and _PLAIN.fullmatch(entry.text):
                cure = "Call it “height difference” or “elevation angle”."
                raise self.error(f"Beside a horizontal distance, “V” may be a length or an angle. {cure}", entry.row)
            if word.startswith(FROM_HORIZON) or (small and word.startswith("v")):
                values[place] = (math.pi / 2 - values[place]) % math.tau
                self.built.remark("The vertical angles are taken to count from the horizon, upwards.")
            elif small:
                cure = "If they count from the horizon, call them “elevation angle”."
                self.built.remark(f"The zenith angles point nearly straight up or down. {cure}")

    def _stated_units(self, entries: Sequence[Entry], column: str) -> list[str]:
        """Of the values or of their standard deviations: the unit in the row, else that in the heading."""
        in_heading, in_row, of_sds = cache(self.listing.unit), self._row_units[column], column == "sd_unit"
        return [
            in_row[entry.row] or in_heading(entry.sd_field if of_sds else entry.field, entry.kind in _ANGULAR)
            for entry in entries
        ]

    def _value(self, entry: Entry, unit: str, notation: PlainAngles | None) -> float:
        if entry.kind in _ANGULAR:
            if unit == "radians":
                return read_number(entry.text, self.mark)
            angle = read_angle(entry.text, cast(PlainAngles, unit) if unit in ANGLE_CHOICES else notation)
            if abs(angle) > 2 * math.tau:
                raise ValueError(f"The angle “{entry.text}” is over two circles. Correct it, or check the angle unit.")
            return angle
        return read_measure(entry.text, self.mark, self._length_size(unit))

    def _length_size(self, unit: str) -> float:
        return LENGTH_SIZES[unit if unit in LENGTH_SIZES and unit != self.length_unit[2:] else self.length_unit]

    def sds(self, entries: Sequence[Entry]) -> list[float | None]:
        """None where the instrument is to give it."""
        units = self._stated_units(entries, "sd_unit")
        sds: list[float | None] = [None] * len(entries)
        unsaid: dict[bool, dict[int, float]] = defaultdict(dict)
        growing: dict[int, float] = {}
        for number, entry in numbered(entries, self.name, self.progress):
            if entry.sd_text.lower() in BLANKS:
                continue
            constant, ppm = _constant_and_ppm(entry)
            text, own_unit = split_unit(constant)
            unit, angular = own_unit or units[number - 1], entry.kind in _ANGULAR
            try:
                sd = read_number(text, self.mark)
            except ValueError as error:
                raise self.error(f"The standard deviation {error}", entry.row) from error
            if sd <= 0:
                raise self.error("A standard deviation must be above zero. Correct it, or leave it blank.", entry.row)
            if ppm:
                growing[number - 1] = ppm
            if unit in (ANGLE_SIZES if angular else LENGTH_SIZES):
                sds[number - 1] = sd * (ANGLE_SIZES[unit] if angular else self._length_size(unit))
            elif own_unit:
                raise self.error(f"“{entry.sd_text}” has a unit that does not fit a {entry.kind.label}.", entry.row)
            else:
                unsaid[angular][number - 1] = sd
        for angular, numbers in unsaid.items():
            usual = float(np.median(list(numbers.values())))
            size = ANGLE_SIZES[self._angle_sd_unit(usual)] if angular else self._length_sd_size(usual)
            for place, sd in numbers.items():
                sds[place] = sd * size
        lengths = self._stated_units([entries[place] for place in growing], "unit")
        for (place, ppm), unit in zip(growing.items(), lengths, strict=True):
            sds[place] = (sds[place] or 0) + ppm * 1e-6 * abs(self._value(entries[place], unit, None))
        return sds

    def _angle_sd_unit(self, usual: float) -> str:
        if self.options.angle_sd:
            return self.options.angle_sd
        in_gon = self.angle_unit == "gon"
        if usual < 0.02:
            return self._assumed("angles", "gon" if in_gon else "degrees", ("gon", "degrees"), usual)
        return self._assumed("angles", None if in_gon else "seconds", ("mgon", "cc"), usual)

    def _length_sd_size(self, usual: float) -> float:
        likely = "m" if usual < 0.1 else "mm" if usual >= 0.5 and self.length_unit == "m" else None
        unit = self.options.length_sd or self._assumed("lengths", likely, ("m", "mm"), usual)
        return 0.001 if unit == "mm" else LENGTH_SIZES[self.length_unit]

    def _assumed(self, what: str, unit: str | None, rivals: Sequence[str], usual: float) -> str:
        """The only unit in which such a number is a likely accuracy. Where there are two, the user is asked."""
        if unit is None:
            question = f"In which unit are the standard deviations of the {what}, such as {usual:g}?"
            choices = {rival: _UNIT_NAMES.get(rival, rival) for rival in rivals}
            raise Question(question, f"{what[:-1]}_sd", choices, self.name)
        self.built.remark(f"The standard deviations of the {what} are taken in {_UNIT_NAMES.get(unit, unit)}.")
        return unit

    def section_lengths(self) -> list[float]:
        """Of levelled sections."""
        lengths = self.lengths("length")
        plain = all(not cell or cell[-1].isdigit() for cell in self.listing.cells("length"))
        given = [length for length in lengths if length > 0]
        if given and plain and not self.listing.unit("length") and self.length_unit == "m" and np.median(given) < 15:
            self.built.remark("The section lengths are so small that they are taken as kilometres. If not, state [m].")
            return [1000 * length for length in lengths]
        return lengths


def _constant_and_ppm(entry: Entry) -> tuple[str, float]:
    """A distance's accuracy may be written "2 mm + 2 ppm"."""
    if entry.kind in (Kind.DISTANCE, Kind.SLOPE_DISTANCE) and (parts := _WITH_PPM.fullmatch(entry.sd_text)):
        return parts[1].strip(), float(parts[2].replace(",", "."))
    return entry.sd_text, 0.0


def _unit(cell: str) -> str:
    if cell and unit_named(cell) in ("", "unread"):
        raise ValueError(f"“{cell[:40]}” is not a known unit. Write, for example, m, mm, ft, gon, mgon or seconds.")
    return unit_named(cell)
