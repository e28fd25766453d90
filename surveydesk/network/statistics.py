"""Critical values of the tests."""

import math

from scipy import special


def chi_square_quantile(probability: float, dof: float) -> float:
    return float(2 * special.gammaincinv(dof / 2, probability))


def normal_limit(significance: float) -> float:
    """The two-sided critical value of a standard normal variable."""
    return float(-special.ndtri(significance / 2))


def outlier_limit(confidence: float, tests: int) -> float:
    """The |w| that no observation of a clean network exceeds, with the given confidence (Šidák)."""
    return normal_limit(-math.expm1(math.log(confidence) / max(tests, 1)))


def sigma0_limits(confidence: float, dof: int) -> tuple[float, float]:
    """The two-sided acceptance interval of the global test."""
    tail = (1 - confidence) / 2
    return math.sqrt(chi_square_quantile(tail, dof) / dof), math.sqrt(chi_square_quantile(1 - tail, dof) / dof)


def region_factor(confidence: float, dimensions: int, dof: int | None = None) -> float:
    """From 1-sigma to a confidence interval or ellipse. Give `dof` where the variance factor was estimated."""
    if dof is None:
        return math.sqrt(chi_square_quantile(confidence, dimensions))
    return math.sqrt(dimensions * float(special.fdtri(dimensions, dof, confidence)))
