"""What a job keeps about the accuracy checks that its user asked for."""

import re
from dataclasses import dataclass, replace
from typing import Literal, Self

from surveydesk.survey.units import Units

Scope = Literal["connected", "pairs", "chain"]


def parse_corners(text: str) -> tuple[str, ...]:
    """Names between commas or semicolons; if there are none, between spaces."""
    names = re.split(r"[,;\n\t]" if re.search(r"[,;]", text) else r"\s", text)
    return tuple(filter(None, map(str.strip, names)))


@dataclass(frozen=True)
class PointPair:
    start: str = ""
    end: str = ""
    measured: float | None = None
    """A horizontal ground distance that took no part in the adjustment, to be tested against the computed one."""
    measured_sd: float | None = None
    """None to take it from the job's first instrument."""


@dataclass(frozen=True)
class Tolerance:
    """A limit for the semi-major axis of the relative confidence ellipse of two points."""

    constant: float = 0.02
    ppm: float = 50.0
    confidence: float = 0.95
    scope: Scope = "connected"
    """Every two points that an observation joins, the job's listed pairs, or each of `corners` and the next."""
    corners: tuple[str, ...] = ()
    """A closed figure names its first corner again at the end."""

    def as_alta(self, units: Units) -> Self:
        """With the ALTA/NSPS relative positional precision: 2 cm, or 0.07 ft, + 50 ppm at 95 %."""
        return replace(self, constant=0.02 if units.length == "m" else 0.07 * units.metres, ppm=50.0, confidence=0.95)

    def is_alta(self, units: Units) -> bool:
        return self == self.as_alta(units)


@dataclass(frozen=True)
class AccuracyChecks:
    pairs: tuple[PointPair, ...] = ()
    tolerance: Tolerance | None = None

    def renamed(self, old: str, new: str) -> Self:
        def name(point: str) -> str:
            return new if point == old else point

        pairs = tuple(replace(pair, start=name(pair.start), end=name(pair.end)) for pair in self.pairs)
        tolerance = self.tolerance and replace(self.tolerance, corners=tuple(map(name, self.tolerance.corners)))
        return replace(self, pairs=pairs, tolerance=tolerance)
