"""Angles as people write them. Digits are read as text, never through a float."""

import math
import re
from typing import Literal

import numpy as np

from surveydesk.arrays import Floats

AngleNotation = Literal["gon", "degrees", "dms", "packed"]
"""What a plain number means. With "dms" only whole degrees are plain; "packed" is DDD.MMSS."""

GON = math.pi / 200
DEGREE = math.pi / 180

_PART = r"\d{1,12}(?:\.\d*)?"
_PLAIN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?", re.ASCII)
_SEXAGESIMAL = re.compile(
    rf"(\d{{1,4}})(?:\s*[-:°º˚d]\s*|\s+)({_PART})(?:(?:\s*[-:'′’m]\s*|\s+)({_PART})\s*(?:[\"″”s]|''|′′|’’)?|\s*['′’m])?",
    re.ASCII,
)
_SUFFIXED = re.compile(r"([\d.]+)\s*(gon|grad|g|deg|d|°|º|˚|p)")
_QUADRANT = re.compile(r"([ns])\s*(\d.*?)\s*([ew])")


def parse_angle(text: str, notation: AngleNotation) -> float:
    """Read an angle into radians, or raise ValueError with a sentence.

    D-M-S, °′″, quadrant bearings, and numbers that end in g (gon), d (degrees) or p (packed) explain themselves.
    """
    body = text.strip().lower().replace(",", ".").replace("−", "-").replace("\u00a0", " ")
    if len(body) > 60:
        raise ValueError(f"“{text[:30]}…” is too long for an angle.")
    if quadrant := _QUADRANT.fullmatch(body):
        angle = _unsigned(quadrant[2], notation, text)
        if angle > math.pi / 2 + 1e-12:
            raise ValueError(f"The bearing “{text}” exceeds a right angle.")
        from_north = angle if quadrant[1] == "n" else math.pi - angle
        return (from_north if quadrant[3] == "e" else -from_north) % math.tau
    sign = -1 if body.startswith("-") else 1
    return sign * _unsigned(body[1:].lstrip() if body[:1] in ("+", "-") else body, notation, text)


def is_quadrant_bearing(text: str) -> bool:
    return text[:1] in "NSns" and len(text) <= 60 and bool(_QUADRANT.fullmatch(text.lower()))


def _unsigned(body: str, notation: AngleNotation, text: str) -> float:
    if suffixed := _SUFFIXED.fullmatch(body):
        body = suffixed[1]
        notation = "gon" if suffixed[2][0] == "g" else "packed" if suffixed[2] == "p" else "degrees"
    if _PLAIN.fullmatch(body):
        if notation in ("gon", "degrees"):
            return float(body) * (GON if notation == "gon" else DEGREE)
        degrees, _, digits = body.partition(".")
        if notation == "dms" and digits.strip("0"):
            raise ValueError(f"“{text}” could be packed or decimal. Write D-M-S, or end it with p (packed) or d.")
        if "e" not in body:
            digits = digits.ljust(4, "0")
            return _from_parts(degrees or "0", digits[:2], f"{digits[2:4]}.{digits[4:]}", text)
    if (parts := _SEXAGESIMAL.fullmatch(body)) and not (parts[3] and "." in parts[2]):
        return _from_parts(parts[1], parts[2], parts[3] or "0", text)
    example = {"gon": "123.4567", "degrees": "123.4567", "dms": "123-45-30.5", "packed": "123.45305"}[notation]
    raise ValueError(f"“{text}” is not an angle. Write it like {example}.")


def _from_parts(degrees: str, minutes: str, seconds: str, text: str) -> float:
    # Exactly 60 seconds is what other programs print when they round.
    if float(minutes) >= 60 or float(seconds) > 60:
        raise ValueError(f"“{text}” has more than 59 minutes or seconds. Correct it, or check the angle unit.")
    return (float(degrees) + float(minutes) / 60 + float(seconds) / 3600) * DEGREE


def format_dms(angle: float, decimals: int = 1, marks: tuple[str, str, str] = ("°", "′", "″")) -> str:
    """Round once, as a whole, so that 59.96″ carries into the minutes."""
    ticks = round(abs(angle) / DEGREE * 3600 * 10**decimals)
    minutes, seconds = divmod(ticks, 60 * 10**decimals)
    degrees, minutes = divmod(minutes, 60)
    shown = f"{seconds / 10**decimals:0{3 + decimals if decimals else 2}.{decimals}f}"
    return f"{'-' if angle < 0 and ticks else ''}{degrees}{marks[0]}{minutes:02d}{marks[1]}{shown}{marks[2]}"


def wrap(angles: Floats) -> Floats:
    """Bring differences of angles into -π to π. Small ones keep every digit."""
    return angles - math.tau * np.round(angles / math.tau)


def mean_angle(angles: Floats) -> float:
    """The mean of readings that may lie on both sides of zero, from 0 up to 2π."""
    mean = float(angles[0] + wrap(angles - angles[0]).mean()) % math.tau
    return 0.0 if math.tau - mean < 1e-12 else mean
