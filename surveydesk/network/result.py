"""The one immutable result that feeds the window, the JSON and every report."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.ellipses import Ellipses, ellipses_of
from surveydesk.network.statistics import outlier_limit, region_factor, sigma0_limits
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.settings import Method

if TYPE_CHECKING:
    from surveydesk.network.solution import Solution

UNCHECKED_BELOW = 1e-3
"""An observation with less redundancy than this is not checked by the others."""


class GlobalTest(NamedTuple):
    sigma0: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.sigma0 <= self.upper

    @property
    def too_high(self) -> bool:
        return self.sigma0 > self.upper


class VarianceFactor(NamedTuple):
    """The share of one group of observations in the global test."""

    observations: int
    redundancy: float
    sum_pvv: float

    @property
    def factor(self) -> float:
        return self.sum_pvv / self.redundancy if self.redundancy > UNCHECKED_BELOW else math.nan


@dataclass(frozen=True, eq=False)
class Fit:
    """A row for each of the job's observations, in metres and radians; NaN where it was left out."""

    used: Bools
    sd: Floats
    """A priori, as weighted."""
    residual: Floats
    """Adjusted minus observed."""
    redundancy: Floats
    reduction: Floats
    """What is added to the observed value to bring it onto the flat grid."""
    residual_sd: Floats
    """A priori."""
    weighted_residual: Floats
    """C⁻¹v."""
    test_weight: Floats
    """The diagonal of C⁻¹ Qvv C⁻¹: one over the variance of the estimated error."""

    @classmethod
    def uncorrelated(cls, used: Bools, sd: Floats, residual: Floats, redundancy: Floats, reduction: Floats) -> "Fit":
        share = np.maximum(redundancy, 0)
        return cls(used, sd, residual, redundancy, reduction, sd * np.sqrt(share), residual / sd**2, share / sd**2)

    @cached_property
    def checked(self) -> Bools:
        return self.used & (self.test_weight * self.sd**2 >= UNCHECKED_BELOW)

    def _ratio(self, top: Floats, bottom: Floats) -> Floats:
        # Well below UNCHECKED_BELOW the quotient is still exact, so it is given down to rounding noise.
        exists = (self.test_weight * self.sd**2 > 1e-6) & (bottom > 0)
        ratio = np.full(len(top), np.nan)
        np.divide(top, bottom, out=ratio, where=exists)
        return ratio

    @cached_property
    def normalized(self) -> Floats:
        """The residual over its own a-priori standard deviation."""
        return self._ratio(self.residual, self.residual_sd)

    @cached_property
    def test_value(self) -> Floats:
        """Baarda's w with correlations allowed for. Without them it equals `normalized`."""
        return self._ratio(self.weighted_residual, np.sqrt(self.test_weight))

    @cached_property
    def estimated_error(self) -> Floats:
        """Observed minus true, if this observation alone is wrong."""
        return self._ratio(-self.weighted_residual, self.test_weight)

    def variance_factor(self, rows: Bools) -> VarianceFactor:
        rows = rows & self.used
        sum_pvv = float(self.residual[rows] @ self.weighted_residual[rows])
        return VarianceFactor(int(rows.sum()), float(self.redundancy[rows].sum()), sum_pvv)


@dataclass(frozen=True, eq=False)
class Adjustment:
    job: Job
    """The job as adjusted. After the user's rows come the points that only observations name, and one observed
    coordinate for each weighted one."""
    method: Method
    converged: bool
    iterations: int
    dof: int
    coordinates: Floats
    """East, north and height of each point, fixed ones too; NaN where there is none."""
    adjusted: Bools
    """Which of those coordinates were estimated."""
    cofactors: Floats
    """Each point's 3×3 a-priori covariance: zero for what was not estimated, NaN if the method gives none."""
    fit: Fit
    defect: int = 0
    """The datum parameters that the minimum-norm condition supplied."""
    undetermined: Mapping[str, str] = field(default_factory=dict)
    """Point name → why it could not be determined."""
    left_out: Mapping[int, str] = field(default_factory=dict)
    """Observation row → why it was not used, though it is switched on."""
    warnings: tuple[str, ...] = ()
    motions: tuple[Floats, ...] = ()
    """How undetermined points can move: for each motion, position and displacement (points, 2, 3), or NaN."""
    planned: bool = False
    """A prediction from intended sights: it has accuracies, but no residuals."""
    solution: "Solution | None" = None
    """The general adjustment's factorized equations, for the covariance between any points."""

    def presented_as(self, job: Job) -> "Adjustment":
        """This result with the units, title and other such parts of a job that `adjusts_like` its own."""
        parts = ("settings", "traverses", "transformation", "checks", "sources")
        if all(getattr(job, name) is getattr(self.job, name) for name in parts):
            return self
        # Shallow copies keep what has been computed and cached, and none of that depends on these parts.
        result, own_job = copy.copy(self), copy.copy(self.job)
        vars(own_job).update({name: getattr(job, name) for name in parts})
        vars(result).update(job=own_job)
        return result

    @cached_property
    def sum_pvv(self) -> float:
        return self.fit.variance_factor(self.fit.used).sum_pvv

    @property
    def sigma0(self) -> float:
        return math.sqrt(max(self.sum_pvv, 0) / self.dof) if self.dof > 0 and not self.planned else math.nan

    @property
    def aposteriori(self) -> bool:
        """Whether standard deviations are scaled by the estimated variance factor."""
        return self.job.settings.sigma == "aposteriori" and math.isfinite(self.sigma0)

    @property
    def variance_scale(self) -> float:
        return self.sigma0**2 if self.aposteriori else 1.0

    @cached_property
    def covariances(self) -> Floats:
        return self.cofactors * self.variance_scale

    @cached_property
    def sds(self) -> Floats:
        """Of east, north and height; NaN for what was not estimated."""
        variances = np.maximum(np.diagonal(self.covariances, axis1=1, axis2=2), 0)
        return np.where(self.adjusted, np.sqrt(variances), np.nan)

    @cached_property
    def ellipses(self) -> Ellipses:
        """1-sigma; NaN for a point whose position was not estimated."""
        placed = self.adjusted[:, 0] | self.adjusted[:, 1]
        return ellipses_of(np.where(placed[:, None, None], self.covariances, np.nan))

    def confidence_factor(self, dimensions: int = 2) -> float:
        """From 1-sigma to the job's confidence level."""
        return region_factor(self.job.settings.confidence, dimensions, self.dof if self.aposteriori else None)

    @property
    def studentized(self) -> Floats:
        """The residual over its own a-posteriori standard deviation (Pope's τ)."""
        return self.fit.normalized / (self.sigma0 or math.nan)

    @cached_property
    def global_test(self) -> GlobalTest | None:
        if math.isnan(self.sigma0) or self.method == "classical":
            return None
        return GlobalTest(self.sigma0, *sigma0_limits(self.job.settings.confidence, self.dof))

    @cached_property
    def outlier_limit(self) -> float:
        return outlier_limit(self.job.settings.confidence, int(self.fit.checked.sum()))

    @cached_property
    def worst(self) -> Ints:
        """The rows of the checked observations, largest test value first."""
        rows = np.flatnonzero(self.fit.checked & np.isfinite(self.fit.test_value))
        return rows[np.argsort(-np.abs(self.fit.test_value[rows]), kind="stable")]

    @cached_property
    def suspects(self) -> Ints:
        return self.worst[np.abs(self.fit.test_value[self.worst]) > self.outlier_limit]

    @cached_property
    def variance_factors(self) -> dict[Kind, VarianceFactor]:
        kinds = self.job.observations.kind
        present = np.flatnonzero(np.bincount(kinds[self.fit.used])).tolist()
        return {Kind(kind): self.fit.variance_factor(kinds == kind) for kind in present}
