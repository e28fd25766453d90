"""Units and axis order. They exist only at the edges: inside, all is metres and radians, east before north."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from surveydesk.survey.angles import DEGREE, GON, format_dms, parse_angle
from surveydesk.survey.instruments import ARCSECOND

AngleUnit = Literal["gon", "dms", "degrees"]
LengthUnit = Literal["m", "ft", "usft"]
AxisOrder = Literal["EN", "NE"]

METRES_PER: dict[LengthUnit, float] = {"m": 1.0, "ft": 0.3048, "usft": 1200 / 3937}
LENGTH_NAMES: dict[LengthUnit, str] = {"m": "metres", "ft": "international feet", "usft": "US survey feet"}
ANGLE_NAMES: dict[AngleUnit, str] = {"gon": "gon", "dms": "degrees, minutes, seconds", "degrees": "decimal degrees"}
ORDER_NAMES: dict[AxisOrder, str] = {"EN": "east, north", "NE": "north, east"}

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?", re.ASCII)


def parse_number(text: str) -> float:
    """Read a typed number with a decimal point or comma, or raise ValueError with a sentence."""
    body = text.strip().replace("−", "-").replace(",", ".")
    if len(body) > 60 or not _NUMBER.fullmatch(body):
        raise ValueError(f"“{text[:60]}” is not a number. Write it like 1234.567, with no thousands separator.")
    return float(body)


def fixed(value: float, decimals: int, signed: bool = False) -> str:
    """Write a number; nothing for NaN, and never -0.000."""
    if not math.isfinite(value):
        return ""
    text = f"{value:z.{decimals}f}"
    return f"+{text}" if signed and text[0] != "-" and text.strip("0.") else text


@dataclass(frozen=True)
class Units:
    angle: AngleUnit = "gon"
    length: LengthUnit = "m"
    order: AxisOrder = "EN"

    @property
    def plan_axes(self) -> tuple[int, int]:
        """The indices of east and north, in the order in which they are shown."""
        return (0, 1) if self.order == "EN" else (1, 0)

    @property
    def metres(self) -> float:
        """The size of the length unit."""
        return METRES_PER[self.length]

    @property
    def length_symbol(self) -> str:
        return "US ft" if self.length == "usft" else self.length

    @property
    def angle_symbol(self) -> str:
        return {"gon": "gon", "dms": "° ′ ″", "degrees": "°"}[self.angle]

    def small_size(self, angular: bool = False) -> float:
        """The size of the unit for residuals and standard deviations: mm or ft, and mgon or seconds."""
        if angular:
            return GON / 1000 if self.angle == "gon" else ARCSECOND
        return 0.001 if self.length == "m" else self.metres

    def small_symbol(self, angular: bool = False) -> str:
        if angular:
            return "mgon" if self.angle == "gon" else "″"
        return "mm" if self.length == "m" else "ft"

    def format_length(self, metres: float, decimals: int = 4) -> str:
        return fixed(metres / self.metres, decimals)

    def format_angle(self, radians: float, extra_decimals: int = 0) -> str:
        if not math.isfinite(radians):
            return ""
        if self.angle == "dms":
            text = format_dms(radians, max(1 + extra_decimals, 0))
            return text[2:] if text.startswith("360°") and radians < math.tau else text
        size, circle, decimals = (GON, 400, 5) if self.angle == "gon" else (DEGREE, 360, 5)
        shown = round(radians / size, decimals + extra_decimals)
        return fixed(0.0 if shown == circle and radians < math.tau else shown, decimals + extra_decimals)

    def format_value(self, value: float, angular: bool) -> str:
        return self.format_angle(value) if angular else self.format_length(value)

    def format_small(self, value: float, angular: bool = False, signed: bool = False) -> str:
        decimals = (2 if self.angle == "gon" else 1) if angular else (1 if self.length == "m" else 4)
        return fixed(value / self.small_size(angular), decimals, signed)

    def small_with_unit(self, value: float, angular: bool = False, signed: bool = False) -> str:
        """For a sentence, or a column of mixed kinds: "-107.2 mm", "3.1″"."""
        text, symbol = self.format_small(value, angular, signed), self.small_symbol(angular)
        return text and text + (symbol if symbol == "″" else f" {symbol}")

    def error_with_unit(self, value: float, angular: bool = False, signed: bool = True) -> str:
        """Like `small_with_unit`, but in the large unit when the error is gross."""
        if not math.isfinite(value) or abs(value) < (0.01 if angular else 1.0):
            return self.small_with_unit(value, angular, signed)
        sign = "+" if signed and value > 0 else ""
        if angular:
            return sign + self.format_angle(value, -1) + {"gon": " gon", "dms": "", "degrees": "°"}[self.angle]
        return f"{sign}{self.format_length(value, 3)} {self.length_symbol}"

    def parse_length(self, text: str) -> float:
        return parse_number(text) * self.metres

    def parse_angle(self, text: str) -> float:
        return parse_angle(text, self.angle)

    def parse_small(self, text: str, angular: bool = False) -> float:
        return parse_number(text.strip().removesuffix(self.small_symbol(angular))) * self.small_size(angular)
