"""A transformation with its uncertainty. Every model is x → image + M (x − pivot)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Floats


@dataclass(frozen=True, eq=False)
class Mapping:
    pivot: Floats
    """In the source system. Near the points, it keeps the digits of large coordinates."""
    image: Floats
    """Where the pivot lands."""
    matrix: Floats
    derivatives: Floats
    """Of the matrix, by each parameter that follows the shifts."""
    covariance: Floats
    """Of the image and those parameters."""

    @property
    def dimensions(self) -> int:
        return len(self.pivot)

    @property
    def scale(self) -> float:
        """For the affine model, the geometric mean of the largest and the smallest scale."""
        return float(abs(np.linalg.det(self.matrix)) ** (1 / self.dimensions))

    @property
    def scale_sd(self) -> float:
        traces = np.trace(np.linalg.solve(self.matrix, self.derivatives), axis1=1, axis2=2)
        gradient = np.concatenate([np.zeros(self.dimensions), traces * self.scale / self.dimensions])
        return float(np.sqrt(np.maximum(gradient @ self.covariance @ gradient, 0)))

    def apply(self, points: Floats) -> Floats:
        return self.image + (points - self.pivot) @ self.matrix.T

    def inverse(self) -> "Mapping":
        back = np.asarray(np.linalg.inv(self.matrix), float)
        change = np.eye(len(self.covariance))
        change[: self.dimensions, : self.dimensions] = -back
        return Mapping(
            self.image, self.pivot, back, -back @ self.derivatives @ back, change @ self.covariance @ change.T
        )

    @cached_property
    def _design_terms(self) -> Floats:
        """The design matrix of a point is these, weighted by 1 and its coordinates from the pivot."""
        size = self.dimensions
        terms = np.zeros((size + 1, size, size + len(self.derivatives)))
        terms[0, :, :size] = np.eye(size)
        terms[1:, :, size:] = self.derivatives.transpose(2, 1, 0)
        return terms

    def _levers(self, points: Floats) -> Floats:
        return np.column_stack([np.ones(len(points)), points - self.pivot])

    def design(self, points: Floats) -> Floats:
        """The derivatives (points, axes, parameters) of the transformed points."""
        return np.tensordot(self._levers(points), self._design_terms, 1)

    @cached_property
    def error_form(self) -> Floats:
        """A K A' as a quadratic form (lever, lever, axis, axis) in 1 and the coordinates from the pivot."""
        form: Floats = np.einsum("map,pq,nbq->mnab", self._design_terms, self.covariance, self._design_terms)
        return form

    def covariances_at(self, points: Floats) -> Floats:
        """What the errors of the parameters alone do to each point."""
        levers = self._levers(points)
        return np.tensordot(levers[:, :, None] * levers[:, None, :], self.error_form, 2)


def turned(covariances: Floats, matrix: Floats) -> Floats:
    """M K M' of many small covariances, as one product."""
    rows, columns = matrix.shape
    return (covariances.reshape(-1, columns**2) @ np.kron(matrix, matrix).T).reshape(-1, rows, rows)


def sds_of(covariances: Floats) -> Floats:
    return np.sqrt(np.maximum(np.diagonal(covariances, axis1=-2, axis2=-1), 0))


def correlations_of(covariance: Floats) -> Floats:
    """Of one covariance matrix or many. What has no error is correlated with nothing."""
    sds = sds_of(covariance)
    products = sds[..., :, None] * sds[..., None, :]
    ratios = np.divide(covariance, products, out=np.zeros_like(products), where=products > 1e-40)
    return np.where(np.eye(sds.shape[-1], dtype=bool), 1.0, np.clip(ratios, -1, 1))
