"""The network as lines between points, with what the observations say of their lengths and bearings.

Plane positions here are complex, north + i·east, so that a bearing is an argument.
"""

from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.network.locating.forest import integrate
from surveydesk.network.problem import Problem
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import EAST, NORTH


def partner_rows(problem: Problem, rows: Ints, kind: Kind, reverse: bool = False) -> Ints:
    """For each row, an observation of `kind` from the same station to the same target (or back), or -1."""
    ends, count, others = problem.job.ends, len(problem.job.points), problem.rows_of(kind)
    if not len(others):
        return np.full(len(rows), -1)
    keys = ends[others, STATION] * count + ends[others, TARGET]
    wanted = ends[rows, int(reverse)] * count + ends[rows, 1 - int(reverse)]
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, others[found], -1)


class Grouping:
    """The items that belong to each key."""

    def __init__(self, keys: Ints, count: int) -> None:
        self.order = np.argsort(keys, kind="stable")
        self.sizes = np.bincount(keys, minlength=count)
        self._limits: list[int] = [0, *np.cumsum(self.sizes).tolist()]

    def __getitem__(self, key: int) -> Ints:
        return self.order[self._limits[key] : self._limits[key + 1]]


class Lines:
    """Lines whose bearings are tied to each other by angles form a family, which has one unknown rotation.

    The lines of a family that also have lengths join into rigid figures.
    """

    def __init__(self, problem: Problem, heights: Floats, seed: int) -> None:
        self.point_count, self.seed = len(problem.job.points), seed
        self._problem, observations = problem, problem.job.observations
        rows, near, far = problem.sights((EAST, NORTH))
        keys, line = np.unique(np.minimum(near, far) * self.point_count + np.maximum(near, far), return_inverse=True)
        self.first, self.second = keys // self.point_count, keys % self.point_count
        is_back = far == problem.job.ends[rows, BACKSIGHT]
        self._line_of = np.full((len(observations), 2), -1)
        self._line_of[rows, is_back.astype(int)] = line

        vectors = problem.rows_of(Kind.VECTOR_EAST)
        norths = partner_rows(problem, vectors, Kind.VECTOR_NORTH)
        vectors, norths = vectors[norths >= 0], norths[norths >= 0]
        offsets = observations.value[norths] + 1j * observations.value[vectors]
        self.length = self._lengths(heights)
        self.length[self._line_of[vectors, 0]] = np.abs(offsets)
        self.bearing, self.family, self.north_family = self._bearings(vectors, np.angle(offsets))
        self.by_family = Grouping(self.family, int(self.family.max(initial=self.north_family)) + 1)
        self._find_figures()

    def _lengths(self, heights: Floats) -> Floats:
        problem, observations = self._problem, self._problem.job.observations
        length = np.full(len(self.first), np.nan)
        rows = problem.rows_of(Kind.SLOPE_DISTANCE)
        slope, ends = observations.value[rows], problem.job.ends[rows]
        rise = heights[ends[:, TARGET]] - heights[ends[:, STATION]]
        rise = np.nan_to_num(rise + observations.target_height[rows] - observations.instrument_height[rows])
        level = np.sqrt(slope**2 - np.where(np.abs(rise) < slope, rise, 0) ** 2)
        for reverse in (True, False):
            zeniths = partner_rows(problem, rows, Kind.ZENITH, reverse)
            level = np.where(zeniths >= 0, slope * np.abs(np.sin(observations.value[zeniths])), level)
        length[self._line_of[rows, 0]] = level
        rows = problem.rows_of(Kind.DISTANCE)[:: -1 if self.seed % 2 else 1]
        length[self._line_of[rows, 0]] = observations.value[rows]
        return length

    def _bearings(self, vectors: Ints, vector_bearings: Floats) -> tuple[Floats, Ints, int]:
        """Carry bearings through a graph whose nodes are the lines, the zeros of the sets, and north."""
        problem, values, ends = self._problem, self._problem.job.observations.value, self._problem.job.ends
        directions, angles, azimuths = (problem.rows_of(kind) for kind in (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH))
        sets, set_stations = problem.direction_sets
        north = len(self.first) + len(set_stations)
        rows = np.concatenate([directions, angles, azimuths, vectors])
        from_north = np.full(len(azimuths) + len(vectors), north)
        tails = np.concatenate([len(self.first) + sets, self._line_of[angles, 1], from_north])
        turned = values[angles] + np.pi * (ends[angles, STATION] > ends[angles, BACKSIGHT])
        steps = np.concatenate([values[directions], turned, values[azimuths], vector_bearings])
        steps += np.pi * (ends[rows, STATION] > ends[rows, TARGET])
        known = np.append(np.full(north, np.nan), 0)
        bearings, family = integrate(tails, self._line_of[rows, 0], steps, known, self.seed)
        return bearings[: len(self.first)], family[: len(self.first)], int(family[north])

    def _find_figures(self) -> None:
        oriented = (self.by_family.sizes[self.family] > 1) | (self.family == self.north_family)
        self.legs = np.flatnonzero(oriented & np.isfinite(self.length))
        ends = np.array([self.first[self.legs], self.second[self.legs]])
        keys, corners = np.unique(
            self.family[self.legs].astype(np.int64) * self.point_count + ends, return_inverse=True
        )
        self.leg_corners: Ints = corners.reshape(2, -1)
        self.leg_offsets: Array = self.length[self.legs] * np.exp(1j * self.bearing[self.legs])
        self.corner_point, self.corner_family = keys % self.point_count, keys // self.point_count
        unknown = np.full(len(keys), np.nan, complex)
        first, second = self.leg_corners
        self.corner_position, self.corner_figure = integrate(first, second, self.leg_offsets, unknown, self.seed)
        self.figures = Grouping(self.corner_figure, 0)
        self.corners_at = Grouping(self.corner_point, self.point_count)

    @cached_property
    def _ends_at(self) -> Grouping:
        return Grouping(np.concatenate([self.first, self.second]), self.point_count)

    def at(self, point: int) -> tuple[Ints, Ints, Floats]:
        """The lines at a point, their far ends, and their bearings toward the point."""
        ends = self._ends_at[point]
        lines, leaves = ends % max(len(self.first), 1), ends < len(self.first)
        return lines, np.where(leaves, self.second[lines], self.first[lines]), self.bearing[lines] + np.pi * leaves
