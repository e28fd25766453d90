"""What a job keeps about its traverses: their routes and limits. The measurements stay in the observations."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.survey.instruments import ARCSECOND

Side = Literal["left", "right"]
Rule = Literal["compass", "transit"]


@dataclass(frozen=True)
class Traverse:
    name: str = ""
    stations: tuple[str, ...] = ()
    backsight: str = ""
    """Sighted from the first station; blank for none."""
    closing_sight: str = ""
    """Sighted from the last station; blank for none."""
    side: Side = "left"
    """On which side of the direction of travel the angles lie. Left angles run clockwise from back to fore."""

    @property
    def points(self) -> tuple[str, ...]:
        """The lines of its field book."""
        return (self.backsight, *self.stations, self.closing_sight)

    def through(self, points: list[str]) -> Self:
        """The same traverse with other `points`."""
        return replace(self, backsight=points[0], stations=tuple(points[1:-1]), closing_sight=points[-1])


@dataclass(frozen=True)
class ClosureLimits:
    """Radians and metres."""

    angle: float = 15 * ARCSECOND
    """k in k√n, for n angles."""
    position_form: Literal["ratio", "formula"] = "ratio"
    ratio: float = 10_000.0
    """N in 1:N."""
    constant: float = 0.02
    per_root_km: float = 0.03
    per_km: float = 0.02
    """With the two above, a + b√L + cL for L in kilometres."""
    levelling: float = 0.012
    """k in k√L, for L in kilometres."""

    def angular(self, angles: Ints) -> Floats:
        return self.angle * np.sqrt(np.maximum(angles, 1))

    def linear(self, length: Floats) -> Floats:
        if self.position_form == "ratio":
            return length / self.ratio
        return self.constant + self.per_root_km * np.sqrt(length / 1000) + self.per_km * length / 1000

    def height(self, length: Floats) -> Floats:
        return self.levelling * np.sqrt(length / 1000)


@dataclass(frozen=True)
class TraverseBook:
    routes: tuple[Traverse, ...] = ()
    """Those that were typed or read. The others are found from the observations."""
    limits: ClosureLimits = field(default_factory=ClosureLimits)
    rule: Rule = "compass"
    """How the classical method shares a misclosure among the legs."""

    def renamed(self, old: str, new: str) -> Self:
        if not old or not any(old in route.points for route in self.routes):
            return self
        routes = (route.through([new if name == old else name for name in route.points]) for route in self.routes)
        return replace(self, routes=tuple(routes))

    def unused_name(self, wanted: str = "") -> str:
        """`wanted`, numbered if it is taken; without it, "Traverse 1", "Traverse 2" and so on."""
        taken = {route.name for route in self.routes}
        if wanted and wanted not in taken:
            return wanted
        numbered = (f"{wanted} ({n + 1})" if wanted else f"Traverse {n}" for n in range(1, len(taken) + 2))
        return next(name for name in numbered if name not in taken)

    def joined(self, other: Self) -> Self:
        """With the routes of another book. The limits and the rule stay."""
        routes, taken = list(self.routes), {route.name for route in self.routes}
        for route in other.routes:
            if route.name in taken:
                route = replace(route, name=replace(self, routes=tuple(routes)).unused_name(route.name))
            routes.append(route)
            taken.add(route.name)
        return replace(self, routes=tuple(routes))
