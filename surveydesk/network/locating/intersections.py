"""The positions of one point that fit its observations to known points: polar, intersection, resection, arcs."""

import cmath
import math
from dataclasses import dataclass, field
from itertools import combinations

_MOST_OF_A_KIND = 4
_Circle = tuple[complex, float]
_Ray = tuple[complex, complex]


@dataclass
class Loci:
    rays: list[_Ray] = field(default_factory=list)
    """A known point, and the unit vector from it toward the new one."""
    circles: list[_Circle] = field(default_factory=list)
    angles: list[tuple[complex, complex, float]] = field(default_factory=list)
    """Two known points, and the clockwise angle between them at the new one."""

    def __len__(self) -> int:
        return len(self.rays) + len(self.circles) + len(self.angles)

    def misfit(self, point: complex) -> float:
        """The sum of the relative misfits. Each is capped, so that one blunder is outvoted."""
        misfits = [abs(cmath.phase((point - origin) / unit)) for origin, unit in self.rays]
        misfits += [abs(abs(point - centre) - radius) / radius for centre, radius in self.circles]
        misfits += [abs(cmath.phase((b - point) / (a - point) / cmath.rect(1, turn))) for a, b, turn in self.angles]
        return sum(min(misfit, 0.5) for misfit in misfits)

    def positions(self) -> list[tuple[float, complex]]:
        """The best position with its misfit, and a second one if a different position fits about as well."""
        rays = self.rays[:_MOST_OF_A_KIND]
        circles = self.circles[:_MOST_OF_A_KIND] + [_arc(*angle) for angle in self.angles[:_MOST_OF_A_KIND]]
        found = [point for pair in combinations(rays, 2) for point in _two_rays(*pair)]
        found += [point for ray in rays for circle in circles for point in _ray_and_circle(ray, circle)]
        found += [point for pair in combinations(circles, 2) for point in _two_circles(*pair)]
        known = [locus[0] for locus in (*self.rays, *self.circles)] + [end for a, b, _ in self.angles for end in (a, b)]
        ranges = {point: [abs(point - other) for other in known] for point in found}
        apart = [point for point in found if min(ranges[point]) > 1e-5 * max(ranges[point])]
        ranked = sorted(((self.misfit(point), point) for point in apart), key=lambda entry: entry[0])
        for misfit, point in ranked[1:]:
            best_misfit, best = ranked[0]
            if misfit < 1.5 * best_misfit + 1e-3 and abs(point - best) > 0.02 * min(ranges[best]):
                return [ranked[0], (misfit, point)]
        return ranked[:1]


def _arc(first: complex, second: complex, angle: float) -> _Circle:
    sine = math.copysign(max(abs(math.sin(angle)), 1e-6), math.sin(angle))
    centre = (first + second) / 2 + 0.5j * (second - first) * math.cos(angle) / sine
    return centre, abs(first - centre)


def _two_rays(first: _Ray, second: _Ray) -> list[complex]:
    crossing = (first[1] / second[1]).imag
    if abs(crossing) < 1e-6:
        return []
    return [first[0] + first[1] * ((second[0] - first[0]) / second[1]).imag / crossing]


def _ray_and_circle(ray: _Ray, circle: _Circle) -> list[complex]:
    centre = (circle[0] - ray[0]) / ray[1]
    half_chord = math.sqrt(max(circle[1] ** 2 - centre.imag**2, 0))
    return [ray[0] + ray[1] * reach for reach in (centre.real + half_chord, centre.real - half_chord) if reach > 0]


def _two_circles(first: _Circle, second: _Circle) -> list[complex]:
    base = abs(second[0] - first[0])
    if base < 1e-9:
        return []
    along = (base**2 + first[1] ** 2 - second[1] ** 2) / (2 * base)
    across = math.sqrt(max(first[1] ** 2 - along**2, 0))
    return [first[0] + (second[0] - first[0]) / base * complex(along, side * across) for side in (1, -1)]
