"""Columns of text as numbers and angles. What could be read in two ways is asked."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal, cast

from surveydesk.formats.lists.headings import unit_named
from surveydesk.formats.options import PlainAngles, Question, ReadOptions
from surveydesk.survey.angles import DEGREE, GON, parse_angle
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.units import METRES_PER, parse_number

DecimalMark = Literal["point", "comma", "either"]

LENGTH_SIZES: dict[str, float] = {"mm": 0.001, "cm": 0.01, "km": 1000.0} | dict(METRES_PER.items())
ANGLE_SIZES = {"seconds": ARCSECOND, "mgon": GON / 1000, "cc": GON / 10_000, "gon": GON, "degrees": DEGREE}
ANGLE_SIZES["radians"] = 1.0
ANGLE_CHOICES = {"gon": "gon", "degrees": "decimal degrees", "packed": "packed DDD.MMSS"}
BLANKS = {"", "-", "–", "—", "?", "n/a", "na", "nan", "null", "none"}

_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[-+−]?[1-9]\d{0,2}([,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:\.\d*)?"),
    "comma": re.compile(r"[-+−]?[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d*)?"),
}
_PLAIN_ANGLE = re.compile(r"[-+−]?(\d{0,12})(?:[.,](\d*))?", re.ASCII)
_PLAIN_QUADRANT = re.compile(r"[NSns]\s*([\d.,]+)\s*[EWew]")
_CENTESIMAL = re.compile(r"(\d{1,3}) ?g ?(\d\d?) ?c ?(\d\d?(?:[.,]\d{1,6})?) ?cc", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]{1,8}(?: ft)?)")


def decimal_mark(cells: Iterable[str], separator: str, options: ReadOptions, file: str) -> DecimalMark:
    """How to read 1,234 and 1.234. With "either", a lone mark is a decimal mark."""
    if options.decimal:
        return options.decimal
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if not any("," in cell for cell in marked):
        return "either"
    doubtful = {cell[-4]: cell for cell in marked if _EITHER.fullmatch(cell)}
    clear = [cell for cell in marked if not _EITHER.fullmatch(cell)]
    for mark, groups in (("point", ","), ("comma", ".")):
        if any(groups in cell and _GROUPED[mark].fullmatch(cell) for cell in clear):
            return cast(DecimalMark, mark)
    decimals = {"," if "," in cell else "." for cell in clear}
    for sign, example in doubtful.items():
        rivals = (decimals | doubtful.keys()) - {sign} or (sign == separator)
        if rivals and sign not in decimals:
            choices = {"point": "a point marks the decimals", "comma": "a comma marks the decimals"}
            raise Question(f"Does “{example}” have three decimals, or is it thousands?", "decimal", choices, file)
    return "either"


def read_number(text: str, mark: DecimalMark = "either") -> float:
    """NaN for an empty cell. Raises ValueError with a sentence."""
    if mark != "comma" and "_" not in text and text.isascii():
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
    if text.lower() in BLANKS:
        return math.nan
    for decimal, groups in (("point", ","), ("comma", ".")):
        if (mark == decimal or (mark == "either" and groups not in text)) and _GROUPED[decimal].fullmatch(text):
            return parse_number(re.sub(rf"[{groups}'’\s]", "", text))
    return parse_number(text)


def split_unit(text: str) -> tuple[str, str]:
    """Take a unit off the end of a cell: "2 mm" gives "2" and "mm"."""
    if text and not text[-1].isdigit() and len(text) < 60 and (parts := _WITH_UNIT.fullmatch(text)):
        unit = unit_named(parts[2])
        return (parts[1], unit) if unit else (text, "")
    return text, ""


def read_measure(text: str, mark: DecimalMark, size: float, sizes: dict[str, float] = LENGTH_SIZES) -> float:
    """A number in the unit of `size`, unless the cell names its own."""
    number, unit = split_unit(text)
    if unit and unit not in sizes:
        raise ValueError(f"“{text}” has a unit that does not fit here. Use {', '.join(sizes)}.")
    return read_number(number, mark) * (sizes[unit] if unit else size)


def plain_angle_notation(texts: Sequence[str], options: ReadOptions, file: str) -> PlainAngles | None:
    """What the plain numbers among some angles mean; None if all explain themselves, or are whole degrees."""
    plain, explained = [], ""
    for text in texts:
        quadrant = _PLAIN_QUADRANT.fullmatch(text)
        if parts := _PLAIN_ANGLE.fullmatch(quadrant[1] if quadrant else text):
            if text.strip("0.,+-"):
                plain.append((text, int(parts[1] or 0), (parts[2] or "").ljust(4, "0")))
        elif text.lower() not in BLANKS:
            explained = text
    if not plain:
        return None
    if options.angles:
        return options.angles
    fractional = [text for text, _, digits in plain if digits.strip("0")]
    if explained and not fractional and split_unit(explained)[1] != "gon":
        return None
    # One reading above 360 may be a slip of the pen; several are gon.
    above = sum(360 < whole < 400 for _, whole, _ in plain)
    if above > 1 and above > len(plain) / 50 and not explained:
        return "gon"
    choices = dict(ANGLE_CHOICES)
    if not fractional or any(digits[:2] >= "60" or digits[2:4] > "60" for _, _, digits in plain):
        del choices["packed"]
    raise Question(f"In which unit is an angle such as “{(fractional or plain[0])[0]}”?", "angles", choices, file)


def signs_of_packing(texts: Iterable[str]) -> int:
    """How many angles could be minutes and seconds, if all could. Of decimal degrees, only a third can."""
    decimals = [parts[2] or "" for parts in map(_PLAIN_ANGLE.fullmatch, texts) if parts]
    possible = all(digits[:1] < "6" and digits[2:3] < "6" for digits in decimals)
    return len({digits for digits in decimals if len(digits.rstrip("0")) > 2}) if possible else 0


def read_angle(text: str, notation: PlainAngles | None) -> float:
    if text.lower() in BLANKS:
        return math.nan
    number, unit = split_unit(text)
    if unit == "radians":
        return parse_number(number)
    if parts := _CENTESIMAL.fullmatch(text):
        return (int(parts[1]) + int(parts[2]) / 100 + parse_number(parts[3]) / 10_000) * GON
    # Word processors turn hyphens into dashes.
    return parse_angle(text.replace("–", "-"), notation or "dms")
