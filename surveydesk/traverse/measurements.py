"""The observations as a traverse computation wants them: on the grid, in the horizontal, with their variances."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.errors import list_names
from surveydesk.network.problem import Problem
from surveydesk.network.reductions import reductions_of
from surveydesk.network.weights import standard_deviations
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import STATION, TARGET, Job
from surveydesk.survey.kinds import IS_ANGULAR, USES_AXIS, Kind
from surveydesk.survey.points import EAST, HEIGHT, NORTH
from surveydesk.traverse.differences import Graph, at, places_in, sums

_TYPICAL = Instrument()


@dataclass(frozen=True, eq=False)
class Measurements:
    """A row for each observation. A slope distance has become a horizontal one, or NaN if nothing levels it."""

    problem: Problem
    value: Floats
    variance: Floats
    reduction: Floats
    level: Floats
    """A slope distance's horizontal length over its own; 1 for the other kinds."""
    warnings: tuple[str, ...]

    @classmethod
    def reduced(cls, problem: Problem, coordinates: Floats, on_grid: Floats | None) -> Self:
        """`coordinates` give the lengths of the sights. The reductions are those of the points `on_grid`, if any.

        Where a sight's length is not known, a typical standard deviation stands in for the instrument's.
        """
        job, table = problem.job, problem.job.observations
        sd = np.where(np.isnan(table.sd), np.where(IS_ANGULAR[table.kind], _TYPICAL.angle, _TYPICAL.distance), table.sd)
        rows = _within(problem, coordinates)
        sd[rows] = standard_deviations(job, rows, coordinates)
        reduction = np.zeros(len(table))
        if on_grid is not None:
            rows = _within(problem, on_grid)
            reduction[rows] = np.nan_to_num(reductions_of(job, rows, on_grid)) if len(rows) else 0
        value, variance, level = table.value + reduction, sd**2, np.ones(len(table))
        warnings: tuple[str, ...] = ()
        if len(slopes := problem.rows_of(Kind.SLOPE_DISTANCE)):
            zenith, zenith_variance, warnings = _zeniths(problem, slopes, value, variance, coordinates[:, HEIGHT])
            level[slopes] = np.sin(zenith)
            variance[slopes] *= level[slopes] ** 2
            variance[slopes] += (value[slopes] * np.cos(zenith)) ** 2 * zenith_variance
            value[slopes] = np.where(level[slopes] > 1e-3, value[slopes] * level[slopes], np.nan)
        return cls(problem, value, variance, reduction, level, warnings)

    @property
    def job(self) -> Job:
        return self.problem.job

    def rows(self, *kinds: Kind) -> Ints:
        rows = self.problem.rows_of(*kinds)
        return rows[np.isfinite(self.value[rows])]

    def of(self, rows: Ints) -> tuple[Floats, Floats]:
        return self.value[rows], self.variance[rows]

    def known(self, axis: int) -> tuple[Floats, Floats]:
        """One coordinate of each point that is fixed or weighted, else NaN; and its variance."""
        variance = np.where(self.problem.fixed[:, axis], np.nan_to_num(self.job.points.sds[:, axis]) ** 2, 0)
        rows = self.rows(Kind(Kind.EAST + axis))
        variance[self.job.ends[rows, STATION]] = self.variance[rows]
        return self.problem.control[:, axis], variance

    def control(self) -> tuple[Array, Floats]:
        """The known positions, as north + i·east, and the mean variance of their coordinates."""
        (east, east_variance), (north, north_variance) = self.known(EAST), self.known(NORTH)
        return np.where(np.isnan(east + north), np.nan, north + 1j * east), (east_variance + north_variance) / 2


def _within(problem: Problem, coordinates: Floats) -> Ints:
    """The used observations whose points all have a position, or that need none."""
    job = problem.job
    placed = np.append(np.isfinite(coordinates[:, :HEIGHT]).all(axis=1), True)
    return np.flatnonzero(problem.used & (placed[job.ends].all(axis=1) | ~USES_AXIS[job.observations.kind, EAST]))


def _zeniths(
    problem: Problem, slopes: Ints, value: Floats, variance: Floats, heights: Floats
) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The zenith angle of each slope distance, with its variance: as read along that very sight, else from heights.

    The last resort is a zenith angle that is switched off, as is usual where only the target's height is in doubt.
    """
    job, table = problem.job, problem.job.observations
    zenith, zenith_variance = _read_along(job, slopes, problem.rows_of(Kind.ZENITH), value, variance)
    tied = job.ends[problem.rows_of(Kind.ZENITH, Kind.HEIGHT_DIFFERENCE)]
    part = Graph(len(job.points), tied[:, STATION], tied[:, TARGET]).components()
    part[np.isin(part, part[np.isfinite(problem.control[:, HEIGHT])])] = -1
    near, far = job.ends[slopes, STATION], job.ends[slopes, TARGET]
    rise = heights[far] - heights[near] + table.target_height[slopes] - table.instrument_height[slopes]
    from_heights = np.arccos(np.clip(np.where(part[near] == part[far], rise, np.nan) / value[slopes], -1, 1))
    zenith = np.where(np.isnan(zenith), from_heights, zenith)

    if len(lacking := np.flatnonzero(np.isnan(zenith))):
        off = np.flatnonzero((table.kind == Kind.ZENITH) & ~table.enabled & np.isfinite(value) & (variance > 0))
        zenith[lacking], zenith_variance[lacking] = _read_along(job, slopes[lacking], off, value, variance)
        if len(levelled := slopes[lacking[np.isfinite(zenith[lacking])]]):
            sights = dict.fromkeys(map(table.describe, levelled.tolist()))
            warning = f"Made horizontal by a zenith angle that is switched off: {list_names(sights, 4)}."
            return zenith, zenith_variance, (warning,)
    return zenith, zenith_variance, ()


def _read_along(job: Job, slopes: Ints, zeniths: Ints, value: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean of the `zeniths` along each slope distance, and its variance; NaN and 0 where there is none."""
    table, rows = job.observations, np.concatenate([zeniths, slopes])
    lifts, lift = np.unique(table.target_height[rows] - table.instrument_height[rows], return_inverse=True)
    sight = (job.ends[rows, STATION] * len(job.points) + job.ends[rows, TARGET]) * len(lifts) + lift
    read, reading_of = np.unique(sight[: len(zeniths)], return_inverse=True)
    mean_variance = 1 / sums(reading_of, 1 / variance[zeniths], len(read))
    in_face_one = np.minimum(value[zeniths], 2 * np.pi - value[zeniths])
    mean = sums(reading_of, in_face_one / variance[zeniths], len(read)) * mean_variance
    own = places_in(read, sight[len(zeniths) :])
    return at(mean, own), at(mean_variance, own, 0)
