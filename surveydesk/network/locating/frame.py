"""A system of plane coordinates that grows over the network from a few known points."""

import cmath
import heapq
import math
from collections import Counter
from itertools import pairwise

import numpy as np

from surveydesk.arrays import Array, Ints
from surveydesk.network.locating.forest import integrate
from surveydesk.network.locating.intersections import Loci
from surveydesk.network.locating.lines import Lines
from surveydesk.progress import Progress

_LOOK_AHEAD = 5
_LARGE_FIGURE = 200


def fit_similarity(source: Array, target: Array) -> tuple[complex, complex]:
    """The factor and shift of target ≈ factor · source + shift, ignoring the few points that are far off."""
    for _ in range(2):
        reduced = source - source.mean()
        factor = complex(np.vdot(reduced, target - target.mean()) / (np.vdot(reduced, reduced) or 1)) or 1
        shift = complex(target.mean() - factor * source.mean())
        misses = np.abs(factor * source + shift - target)
        if len(source) < 4 or (close := misses <= 3 * np.median(misses)).all():
            break
        source, target = source[close], target[close]
    return factor, shift


class Frame:
    """A frame that is not `scaled` ignores lengths. One that is `mirrored` ignores angles: its hand is a guess."""

    def __init__(self, lines: Lines, progress: Progress, scaled: bool = True) -> None:
        self.lines, self._progress, self.scaled, self.mirrored = lines, progress, scaled, False
        self.position: Array = np.full(lines.point_count, np.nan, complex)
        self.rotations: dict[int, complex] = {}
        self.count = 0
        self.undecided: dict[int, list[complex]] = {}
        """Points with two positions that fit equally well."""
        self._new: list[int] = []
        self._unsearched: list[int] = []
        self._known_corners: Counter[int] = Counter()
        self._figures: list[tuple[int, int]] = []
        self._points: list[tuple[int, int]] = []
        self._known_neighbours: Counter[int] = Counter()
        self._unturned: dict[int, int] = {}

    def place(self, points: Ints | list[int], positions: Array | list[complex]) -> None:
        """Set those of the points that have no position yet."""
        points, unplaced = np.asarray(points, np.int64), np.isnan(self.position[points])
        self.position[points[unplaced]] = np.asarray(positions, complex)[unplaced]
        self._new += points[unplaced].tolist()
        self.count += int(unplaced.sum())

    def grow(self, wanted: int) -> None:
        """Place all that follows from what is placed, and stop early at `wanted` points."""
        while self.count < wanted:
            self._progress("Finding start coordinates", self.count / wanted)
            if not (self._place_figure() or self._place_point() or self._decide_point()):
                return

    def rotation(self, family: int) -> complex | None:
        """The unit factor from a family's bearings to this frame's, once one of its lines is placed."""
        if family not in self.rotations and self._unturned.get(family) != self.count:
            members = self.lines.by_family[family]
            spans = self.position[self.lines.second[members]] - self.position[self.lines.first[members]]
            if total := complex(np.nansum(spans * np.exp(-1j * self.lines.bearing[members]))):
                self._turn(family, total / abs(total))
            self._unturned[family] = self.count
        return self.rotations.get(family)

    def _turn(self, family: int, rotation: complex) -> None:
        self.rotations[family] = rotation
        # Every placed point of the family now sends out rays.
        members = self.lines.by_family[family]
        ends = np.unique([self.lines.first[members], self.lines.second[members]])
        self._unsearched += ends[~np.isnan(self.position[ends])].tolist()

    def _place_figure(self) -> bool:
        lines = self.lines
        if self.scaled and not self.mirrored:
            touched = Counter(f for point in self._new for f in lines.corner_figure[lines.corners_at[point]].tolist())
            self._known_corners.update(touched)
            for figure in touched:
                if self._known_corners[figure] < lines.figures.sizes[figure]:
                    heapq.heappush(self._figures, (-self._known_corners[figure], figure))
        self._unsearched += self._new
        self._new = []
        while self._figures:
            corners = lines.figures[heapq.heappop(self._figures)[1]]
            points, local = lines.corner_point[corners], lines.corner_position[corners]
            family, known = int(lines.corner_family[corners[0]]), ~np.isnan(self.position[points])
            if known.all():
                continue
            rotation = self.rotations.get(family) if known.sum() > 1 else self.rotation(family)
            if rotation is None and known.sum() > 1:
                factor, _ = fit_similarity(local[known], self.position[points[known]])
                self._turn(family, rotation := factor / abs(factor))
            if rotation is not None:
                self.place(points, self._hung(corners, rotation, self.position[points]))
                return True
        return False

    def _hung(self, corners: Ints, rotation: complex, known: Array) -> Array:
        """The corners of a figure, turned, and hung on its known points."""
        lines = self.lines
        if len(corners) < _LARGE_FIGURE:
            turned = rotation * lines.corner_position[corners]
            hung: Array = turned + np.nanmean(known - turned)
            return hung
        # Over a long way errors add up, so each corner is reached from its nearest known point.
        legs = lines.corner_figure[lines.leg_corners[0]] == lines.corner_figure[corners[0]]
        first, second = np.searchsorted(corners, lines.leg_corners[:, legs])
        return integrate(first, second, rotation * lines.leg_offsets[legs], known, lines.seed)[0]

    def _loci(self, point: int) -> Loci:
        lines, others, bearings = self.lines.at(point)
        known = ~np.isnan(self.position[others])
        loci, fans = Loci(), dict[int, list[tuple[complex, float]]]()
        for line, origin, bearing in zip(
            lines[known].tolist(), self.position[others[known]].tolist(), bearings[known].tolist(), strict=True
        ):
            family, length = int(self.lines.family[line]), float(self.lines.length[line])
            if self.scaled and length > 0:
                loci.circles.append((origin, length))
            if self.mirrored or (self.lines.by_family.sizes[family] < 2 and family not in self.rotations):
                continue
            if rotation := self.rotation(family):
                loci.rays.append((origin, rotation * cmath.rect(1, bearing)))
            else:
                fans.setdefault(family, []).append((origin, bearing))
        for fan in fans.values():
            loci.angles += [(a, b, to_b - to_a) for (a, to_a), (b, to_b) in pairwise(fan) if a != b]
        return loci

    def _unplaced_neighbours(self, point: int) -> list[int]:
        others = self.lines.at(point)[1]
        neighbours: list[int] = others[np.isnan(self.position[others])].tolist()
        return neighbours

    def _place_point(self) -> bool:
        """Place the point with the most placed neighbours that its observations fix."""
        while self._unsearched or self._points:
            searched, self._unsearched = self._unsearched, []
            for point in searched:
                for family in set(self.lines.family[self.lines.at(point)[0]].tolist()):
                    if 1 < self.lines.by_family.sizes[family] < _LARGE_FIGURE:
                        self.rotation(family)
                for neighbour in self._unplaced_neighbours(point):
                    self._known_neighbours[neighbour] += 1
                    heapq.heappush(self._points, (-self._known_neighbours[neighbour], neighbour))
            if not self._points:
                continue
            priority, point = heapq.heappop(self._points)
            if cmath.isnan(self.position[point]) and -priority == self._known_neighbours[point]:
                found = [position for _, position in self._loci(point).positions()]
                if len(found) == 1:
                    self.place([point], found)
                    return True
                if found:
                    self.undecided[point] = found
        return False

    def _decide_point(self) -> bool:
        """Of two positions, take the one from which the next few points can close."""
        self.undecided = {point: both for point, both in self.undecided.items() if cmath.isnan(self.position[point])}
        for point, both in reversed(self.undecided.items()):
            neighbours = self.lines.at(point)[1]
            for pivot in [point, *neighbours[~np.isnan(self.position[neighbours])][:2].tolist()]:
                around = set(self._unplaced_neighbours(pivot))
                first, second = (self._closure_after([point], position, around) for position in both)
                if max(first, second) > 10 * min(first, second) + 2e-3:
                    self.place([point], [both[first > second]])
                    return True
        return False

    def _closure_after(self, trail: list[int], position: complex, around: set[int]) -> float:
        """The least misfit with which the next points can be placed, if the last of `trail` lies at `position`.

        Points `around` one pivot come first, since a ring of triangles closes soonest.
        """
        rotations, unturned, unsearched = dict(self.rotations), self._unturned, self._unsearched
        self.position[trail[-1]], self._unturned, self._unsearched = position, {}, []
        nearby = {point: self._loci(point) for placed in trail for point in self._unplaced_neighbours(placed)}
        closure = 0.0
        if nearby and len(trail) <= _LOOK_AHEAD:
            point = max(reversed(nearby), key=lambda point: (len(nearby[point]), point in around))
            onward = (
                misfit + self._closure_after([*trail, point], at, around) for misfit, at in nearby[point].positions()
            )
            closure = min(onward, default=0.0)
        self.position[trail[-1]] = math.nan
        self.rotations, self._unturned, self._unsearched = rotations, unturned, unsearched
        return closure
