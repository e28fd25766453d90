"""The statistical tests of a fit."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.transform.estimation import Estimate


class PointTests(NamedTuple):
    """For each point: could it be wrong, in any direction? NaN where nothing checks it."""

    value: Floats
    """χ² over its degrees of freedom, or F: about 1 for a good point."""
    limit: Floats
    error: Floats
    """The target coordinates as given, minus where the other points put them."""

    @property
    def failed(self) -> Bools:
        return self.value > self.limit


class ScaleTest(NamedTuple):
    scale: float
    sd: float
    expected: float
    limit: float
    """Of the difference over its standard deviation."""

    @property
    def value(self) -> float:
        # Lists that agree to the last digit have a difference and a standard deviation of mere rounding.
        return abs(self.scale - self.expected) / max(self.sd, 1e-12)

    @property
    def significant(self) -> bool:
        return self.value > self.limit


def ratio_limit(confidence: float, tested: Ints | int, dof: Ints | int | None = None) -> Floats:
    """The critical χ²/tested; or F, where the variance was estimated with `dof` degrees of freedom."""
    if dof is None:
        return np.asarray(special.chdtri(tested, 1 - confidence) / tested)
    return np.asarray(special.fdtri(tested, dof, confidence))


def _squares(weights: Floats, weighted: Floats, sds: Floats) -> tuple[Floats, Ints, Floats]:
    """g' S⁺ g, the rank of S, and S⁺ g, for each point. The standard deviations make S free of units."""
    sizes, axes = np.linalg.eigh(weights * sds[:, :, None] * sds[:, None, :])
    checked = sizes > 1e-5
    along = np.einsum("nab,na->nb", axes, weighted * sds)
    solved = np.divide(along, sizes, out=np.zeros_like(along), where=checked)
    return np.sum(solved * along, axis=1), checked.sum(axis=1), np.einsum("nab,nb->na", axes, solved) * sds


def _limits(confidence: float, ranks: Ints, dof: int | None, own_share: bool) -> Floats:
    """One false alarm in all the points together is as rare as the confidence level says (Šidák)."""
    each, possible = confidence ** (1 / max(int(np.count_nonzero(ranks)), 1)), np.arange(1, 4)
    left = None if dof is None else dof - possible * own_share
    return np.concatenate([[np.nan], ratio_limit(each, possible, left)])[ranks]


def _rounding_variance(coordinates: Floats) -> float:
    for step in (1e-3, 1e-4, 1e-5):
        if np.abs(coordinates - np.round(coordinates / step) * step).max() < 1e-8:
            return step**2 / 12
    return 1e-12


def common_point_tests(fit: Estimate, confidence: float, stated: bool) -> PointTests:
    """Against the stated accuracies, or without them against the scatter of the other points."""
    linear = fit.tested
    sds = np.sqrt(linear.weights.variances).reshape(linear.misclosure.shape)
    squares, ranks, errors = _squares(linear.test_weights, linear.weighted_residuals, sds)
    ranks = np.where(fit.dof >= ranks + (not stated), ranks, 0)
    value = squares / np.where(ranks > 0, ranks, np.nan)
    if not stated:
        # A few points can agree by chance to less than their last digit. That makes no other point wrong.
        least = _rounding_variance(fit.common.target) / float(np.mean(sds**2))
        value = value / np.maximum((fit.sum_pvv - squares) / np.maximum(fit.dof - ranks, 1), least)
    limits = _limits(confidence, ranks, None if stated else fit.dof, own_share=True)
    return PointTests(value, limits, np.where(ranks[:, None] > 0, -errors, np.nan))


def check_point_tests(differences: Floats, covariances: Floats, confidence: float, dof: int | None) -> PointTests:
    """A check point took no part in the fit, so its difference is tested against its own covariance."""
    covariances = np.nan_to_num(covariances)
    sds = np.sqrt(np.maximum(np.diagonal(covariances, axis1=1, axis2=2), 0))
    scales = np.divide(1, sds, out=np.zeros_like(sds), where=sds > 1e-7)
    squares, ranks, _ = _squares(covariances, differences, scales)
    value = squares / np.where(ranks > 0, ranks, np.nan)
    return PointTests(value, _limits(confidence, ranks, dof, own_share=False), -differences)


def scale_test(fit: Estimate, expected: float, confidence: float, aposteriori: bool) -> ScaleTest | None:
    if aposteriori and not fit.dof:
        return None
    sd = fit.mapping.scale_sd * (math.sqrt(fit.sum_pvv / fit.dof) if aposteriori else 1.0)
    limit = math.sqrt(ratio_limit(confidence, 1, fit.dof if aposteriori else None))
    return ScaleTest(fit.mapping.scale, sd, expected, limit)
