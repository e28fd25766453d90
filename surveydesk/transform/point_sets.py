"""The points on one side of a transformation with their covariance, from a list or an adjusted network."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints, Texts
from surveydesk.errors import InputError, list_names
from surveydesk.network.result import Adjustment
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import CORRELATION_COLUMNS, SELECTION_OFFSETS, ListCorrelation, PointList, Side
from surveydesk.transform.mapping import sds_of


class JointCovariance(Protocol):
    """The covariance between points, with three rows a point."""

    def covariance(self, rows: Ints, /) -> Floats: ...

    def multiply(self, matrix: Floats, /) -> Floats: ...


@dataclass(frozen=True, eq=False)
class PointSet:
    """A row for each row of the list, or each point of the network. Rows that are not used have no coordinates."""

    ids: Ints
    """For the shared selection."""
    names: Texts
    notes: Texts
    coordinates: Floats
    covariances: Floats
    """3×3 for each point; zero where no accuracy is stated."""
    stated: Bools
    """Which coordinates have a stated accuracy, be it zero."""
    joint: JointCovariance | None = None
    joint_factor: float = 1.0

    def __len__(self) -> int:
        return len(self.names)

    def placed(self, dimensions: int) -> Bools:
        return np.isfinite(self.coordinates[:, :dimensions] @ np.ones(dimensions))

    @property
    def sds(self) -> Floats:
        """NaN where none is stated."""
        return np.where(self.stated, sds_of(self.covariances), np.nan)

    def scaled(self, factor: float) -> "PointSet":
        if factor == 1:
            return self
        return replace(self, covariances=self.covariances * factor, joint_factor=self.joint_factor * factor)

    def filled(self, variance: float, dimensions: int) -> "PointSet":
        """Give one variance to the coordinates that have none."""
        covariances = self.covariances.copy()
        for axis in range(dimensions):
            covariances[~self.stated[:, axis], axis, axis] = variance
        return replace(self, covariances=covariances)

    def covariance_among(self, rows: Ints, dimensions: int) -> Floats:
        """The dense covariance of some points."""
        count, each = len(rows), np.arange(len(rows))
        if self.joint is None:
            whole = np.zeros((count, 3, count, 3))
        else:
            whole = self.joint_factor * self.joint.covariance(rows).reshape(count, 3, count, 3)
        whole[each, :, each, :] = self.covariances[rows]
        return whole[:, :dimensions, :, :dimensions].reshape(count * dimensions, -1)

    def covariance_with(self, rows: Ints, gradients: Floats) -> tuple[Ints, Floats]:
        """Which points are correlated with linear functions of the given points, and their covariances with them.

        The gradients are (points, axes, functions), and the covariances (points, 3, functions).
        """
        axes = gradients.shape[1]
        if self.joint is None:
            return rows, self.covariances[rows, :, :axes] @ gradients
        spread = np.zeros((len(self), 3, gradients.shape[2]))
        spread[rows, :axes] = gradients
        product = self.joint.multiply(spread.reshape(3 * len(self), -1))
        return np.arange(len(self)), self.joint_factor * product.reshape(spread.shape)


@dataclass(frozen=True, eq=False)
class _ListedCovariance:
    """F F' between points, and each point's own covariance on the diagonal."""

    own: Floats
    factors: Floats

    def covariance(self, rows: Ints, /) -> Floats:
        whole, each = np.einsum("iar,jbr->iajb", *[self.factors[rows]] * 2, optimize=True), np.arange(len(rows))
        whole[each, :, each, :] = self.own[rows]
        return np.asarray(whole.reshape(3 * len(rows), -1))

    def multiply(self, matrix: Floats, /) -> Floats:
        by_point = matrix.reshape(len(self.own), 3, -1)
        unshared = self.own - self.factors @ self.factors.mT
        product = unshared @ by_point + self.factors @ np.tensordot(self.factors, by_point, ((0, 1), (0, 1)))
        return product.reshape(matrix.shape)


def network_points(adjustment: Adjustment) -> PointSet:
    points, covariances = adjustment.job.points, adjustment.covariances
    usable = points.enabled & ~np.isin(np.arange(len(points)), points.find(list(adjustment.undetermined)))
    coordinates = np.where(usable[:, None], adjustment.coordinates, np.nan)
    # A method that gives no accuracies does not make its fixed points infinitely better than the others.
    stated = np.isfinite(coordinates) & bool(np.isfinite(covariances[adjustment.adjusted.any(axis=1)]).all())
    names = np.where(points.enabled, points.name, "")
    own, joint, factor = np.nan_to_num(covariances), adjustment.solution, adjustment.variance_scale
    return PointSet(points.id, names, points.note, coordinates, own, stated, joint, factor)


def listed_points(job: Job, side: Side) -> PointSet:
    """Check a list of the job's transformation, and build its covariances."""
    points = job.transformation.points(side)
    names = np.where(points.enabled, points.name, "")
    coordinates, sds = points.coordinates, points.sds
    coordinates[~points.enabled] = np.nan
    stated = np.isfinite(sds)
    sds[~stated] = 0.0
    if fault := _first_fault(points, names, coordinates, sds):
        raise InputError(f"In the {side} list, {fault[1]}", *job.origin(points, fault[0]))
    covariances = sds[:, :, None] * sds[:, None, :]
    for name, (first, second) in CORRELATION_COLUMNS.items():
        covariances[:, first, second] *= np.nan_to_num(getattr(points, name))
        covariances[:, second, first] = covariances[:, first, second]
    group = job.transformation.source_correlation if side == "source" else None
    joint = _listed_covariance(points, covariances, sds, group) if group else None
    return PointSet(points.id + SELECTION_OFFSETS[side], names, points.note, coordinates, covariances, stated, joint)


def _listed_covariance(points: PointList, own: Floats, sds: Floats, group: ListCorrelation) -> _ListedCovariance:
    if not group.names or group.factors.ndim != 2 or len(group.factors) != 3 * len(group.names):
        raise InputError("The correlations of the source list are damaged. Import the list again.")
    rows, factors = points.find(list(group.names)), np.zeros((len(points), 3, group.factors.shape[1]))
    factors[rows[rows >= 0]] = group.factors.reshape(len(rows), 3, -1)[rows >= 0]
    return _ListedCovariance(own, factors * sds[:, :, None])


def impossible_covariances(points: PointList) -> Bools:
    """The rows whose correlations no covariance can have."""
    en, eh, nh = (np.nan_to_num(getattr(points, name)) for name in CORRELATION_COLUMNS)
    largest = np.maximum(np.maximum(np.abs(en), np.abs(eh)), np.abs(nh))
    return np.asarray((largest > 1 + 1e-9) | (1 + 2 * en * eh * nh - en**2 - eh**2 - nh**2 < -1e-6))


def _first_fault(points: PointList, names: Texts, coordinates: Floats, sds: Floats) -> tuple[int, str] | None:
    unnamed = names == ""
    if len(rows := np.flatnonzero(unnamed & np.isfinite(coordinates[:, 0]))):
        return int(rows[0]), f"row {rows[0] + 1} has no name. Name the point, or delete the row."
    named = names[~unnamed].tolist()
    if len(set(named)) < len(named):
        twice = [name for name, count in Counter(named).items() if count > 1]
        return int(np.flatnonzero(names == twice[0])[1]), (
            f"there are duplicate names: {list_names(twice)}. Give each point a name of its own, or remove one."
        )
    if len(rows := np.flatnonzero(~unnamed & (sds < 0).any(axis=1))):
        return int(rows[0]), f"{list_names(names[rows])}: a standard deviation is negative. Correct it."
    if len(rows := np.flatnonzero(~unnamed & impossible_covariances(points))):
        return int(rows[0]), (
            f"the covariance of {list_names(names[rows])} is not positive semi-definite: "
            "it has a negative eigenvalue. Check the correlations against the standard deviations."
        )
    return None
