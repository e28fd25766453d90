"""How the common points are weighted, given which accuracies the two sides state."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.errors import InputError, list_names
from surveydesk.survey.transformation import Errors, Side, TransformationSetup, dimensions_of
from surveydesk.transform.estimation import CommonPoints, estimate
from surveydesk.transform.pairs import Pairs
from surveydesk.transform.point_sets import PointSet
from surveydesk.transform.weights import NO_VARIANCE, times

Basis = Literal["stated", "equal", "estimated"]
"""Of the weights: standard deviations; none at all; or the source's, with one estimated for the target."""

MOST_CORRELATED = 1500
"""Common points of one network. Their covariance is dense."""
LEAST_ESTIMATED_SD = 1e-4


class Weighting(NamedTuple):
    common: CommonPoints
    basis: Basis
    target_variance: float = 0.0
    """What a target point without standard deviations is given, a priori."""
    warnings: tuple[str, ...] = ()


def _states_accuracy(points: PointSet, rows: Ints, size: int, side: Side) -> bool:
    stated = points.stated[rows, :size]
    if stated.any() and not stated.all():
        raise InputError(
            f"In the {side} list, a standard deviation is missing at {list_names(points.names[rows][~stated.all(1)])}. "
            "Give them for every coordinate of the common points, or for none."
        )
    return bool(stated.any())


def _stacked(points: PointSet, rows: Ints, size: int, dense: bool) -> Floats:
    if dense and len(rows) > MOST_CORRELATED:
        raise InputError(
            f"A network can be fitted with up to {MOST_CORRELATED:,} common points, and this has {len(rows):,}. "
            "Make the others check points."
        )
    return points.covariance_among(rows, size)[None] if dense else points.covariances[rows, :size, :size]


def weigh(setup: TransformationSetup, source: PointSet, target: PointSet, pairs: Pairs) -> Weighting:
    size, errors = dimensions_of(setup.model), setup.errors
    source_stated = errors != "target" and _states_accuracy(source, pairs.source, size, "source")
    target_stated = _states_accuracy(target, pairs.target, size, "target")
    dense = target.joint is not None or (source_stated and source.joint is not None)
    of_target = _stacked(target, pairs.target, size, dense)
    of_source = _stacked(source, pairs.source, size, dense) if source_stated else np.zeros_like(of_target)
    coordinates = source.coordinates[pairs.source, :size], target.coordinates[pairs.target, :size]
    common = CommonPoints(source.names[pairs.source], *coordinates, of_source, of_target, errors)
    unit = np.zeros_like(of_target) + np.eye(of_target.shape[1])
    if max(of_source.max(), of_target.max()) <= NO_VARIANCE:
        shared: Errors = "target" if source_stated else errors
        equal = replace(common, source_covariance=unit * (shared != "target"), target_covariance=unit, errors=shared)
        return Weighting(equal, "equal", 1.0)
    if not target_stated:
        variance = _unexplained_variance(setup, replace(common, target_covariance=unit))
        return Weighting(replace(common, target_covariance=unit * variance), "estimated", variance)
    if errors != "target" and not source_stated:
        return Weighting(
            common, "stated", 0.0, ("The source list has no standard deviations: it counts as error-free.",)
        )
    return Weighting(common, "stated")


def _unexplained_variance(setup: TransformationSetup, common: CommonPoints) -> float:
    """The variance of the target that, with the source's errors, explains the residuals of an equal-weight fit."""
    exact_source = replace(common, source_covariance=np.zeros_like(common.source_covariance), errors="target")
    fit = estimate(setup.model, exact_source, setup.scale)
    of_source = common.misclosure_covariance(fit.mapping.matrix) - common.target_covariance
    explained = np.trace(of_source, axis1=1, axis2=2).sum() - np.sum(
        fit.solved.gain * times(of_source, fit.solved.design)
    )
    return max(float(fit.sum_pvv - explained) / max(fit.dof, 1), LEAST_ESTIMATED_SD**2)
