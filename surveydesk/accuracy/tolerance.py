"""Relative positional precision: is each pair's relative confidence ellipse within a constant plus ppm?"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import pairwise

import numpy as np

from surveydesk.accuracy.covariances import Covariances
from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.network.ellipses import Ellipses, ellipses_of
from surveydesk.network.statistics import region_factor
from surveydesk.progress import Progress, quiet
from surveydesk.survey.checks import AccuracyChecks, Tolerance


class Outcome(IntEnum):
    """The worst first."""

    FAIL = 0
    NO_POSITION = 1
    PASS = 2
    HELD = 3
    """Both points are fixed with no stated accuracy: the survey says nothing about them."""


@dataclass(frozen=True, eq=False)
class ToleranceCheck:
    """A row for each pair; NaN where a point is missing or has no position."""

    tolerance: Tolerance
    names: Texts
    rows: Ints
    """The two point rows, or -1."""
    distance: Floats
    ellipses: Ellipses
    """Relative, at the tolerance's confidence level, with the control's share."""

    @cached_property
    def allowed(self) -> Floats:
        return self.tolerance.constant + self.tolerance.ppm * 1e-6 * self.distance

    @cached_property
    def used_share(self) -> Floats:
        """Above 1 for a pair that fails."""
        return self.ellipses.a / np.maximum(self.allowed, 1e-12)

    @cached_property
    def outcomes(self) -> Ints:
        cases = [np.isnan(self.used_share), self.used_share > 1, self.ellipses.a == 0]
        return np.select(cases, [Outcome.NO_POSITION, Outcome.FAIL, Outcome.HELD], Outcome.PASS)

    def count(self, outcome: Outcome) -> int:
        return int((self.outcomes == outcome).sum())

    @property
    def passed(self) -> bool:
        """A pair that could not be checked is no pass, and neither is a check of nothing."""
        return self.count(Outcome.PASS) > 0 and not self.count(Outcome.FAIL) + self.count(Outcome.NO_POSITION)


def check_tolerance(covariances: Covariances, checks: AccuracyChecks, progress: Progress = quiet) -> ToleranceCheck:
    tolerance, result = checks.tolerance or Tolerance(), covariances.result
    if tolerance.scope == "connected":
        rows = _connected_pairs(covariances)
        names = result.job.points.name[rows]
    else:
        listed = [(pair.start, pair.end) for pair in checks.pairs]
        names = np.array(listed if tolerance.scope == "pairs" else list(pairwise(tolerance.corners)), object)
        names = names.reshape(-1, 2)
        rows = result.job.points.find(names.ravel()).reshape(-1, 2)
    positions = np.vstack([result.coordinates[:, :2], [np.nan, np.nan]])
    distance = np.hypot(*(positions[rows[:, 1]] - positions[rows[:, 0]]).T)
    placed = np.isfinite(distance)
    relative = np.full((len(rows), 2, 2), np.nan)
    relative[placed] = covariances.of_differences(rows[placed], progress).total
    ellipses = ellipses_of(relative * region_factor(tolerance.confidence, 2) ** 2)
    return ToleranceCheck(tolerance, names, rows, distance, ellipses)


def _connected_pairs(covariances: Covariances) -> Ints:
    """Sights to undetermined points count too, so that those cannot slip through. Azimuth marks have no position."""
    problem = covariances.solution.equations.problem
    observations, count = problem.job.observations, len(problem.job.points)
    lost = np.append(np.isin(np.arange(count), problem.job.points.find(list(problem.undetermined))), False)
    taking_part = problem.used | (observations.enabled & lost[problem.job.ends].any(axis=1))
    _, near, far = replace(problem, used=taking_part).sights((0, 1))
    pairs = np.column_stack(np.divmod(np.unique(np.minimum(near, far) * count + np.maximum(near, far)), count))
    wanted: Ints = pairs[~np.isin(pairs, list(problem.reference_marks)).any(axis=1)]
    return wanted
