"""The covariance of the common points, and least squares under it.

A covariance is a stack of diagonal blocks: one small block a point, or a single block where points are correlated.
So the same code is linear in the number of independent points, and exact for a network.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import InputError

NO_VARIANCE = 1e-16


def times(blocks: Floats, values: Floats) -> Floats:
    """Multiply values (points, axes, ...) by a block-diagonal matrix."""
    return (blocks @ values.reshape(*blocks.shape[:2], -1)).reshape(values.shape)


def carried_across(blocks: Floats, matrix: Floats) -> Floats:
    """The covariance of points that are each multiplied by the matrix."""
    size = len(matrix)
    half = (blocks.reshape(-1, size) @ matrix.T).reshape(blocks.shape).transpose(0, 2, 1)
    return (half.reshape(-1, size) @ matrix.T).reshape(blocks.shape)


@dataclass(frozen=True, eq=False)
class Weights:
    covariance: Floats

    @cached_property
    def variances(self) -> Floats:
        """The diagonal, with the smallest real variance standing in for zeros."""
        diagonal = np.diagonal(self.covariance, axis1=1, axis2=2)
        real = diagonal > NO_VARIANCE
        return np.where(real, diagonal, diagonal[real].min() if real.any() else 1.0)

    @cached_property
    def whitener(self) -> Floats:
        """L⁻¹, where L L' is the covariance.

        Fixed points and free networks make it singular. A ridge far below any real variance turns what is
        error-free into a constraint; it enters the weights only, never a propagated covariance.
        """
        identity = np.eye(self.covariance.shape[1])
        for ridge in (1e-9, 1e-7, 1e-5):
            try:
                lower = np.linalg.cholesky(self.covariance + ridge * self.variances[:, :, None] * identity)
            except np.linalg.LinAlgError:
                continue
            return np.asarray(np.linalg.inv(lower), float)
        raise InputError("The covariance of the common points is not positive semi-definite. Check the correlations.")


@dataclass(frozen=True, eq=False)
class LinearFit:
    """design · step = misclosure + residual, with the weighted squares of the residuals least."""

    design: Floats
    misclosure: Floats
    weights: Weights

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        whitened = times(self.weights.whitener, self.design)
        basis, triangle = np.linalg.qr(whitened.reshape(-1, self.design.shape[2]))
        return basis.reshape(self.design.shape), np.asarray(np.linalg.inv(triangle), float)

    @cached_property
    def _solved(self) -> tuple[Floats, Floats]:
        basis, inverse = self._factors
        whitened = times(self.weights.whitener, self.misclosure)
        share = np.tensordot(whitened, basis, 2)
        return inverse @ share, basis @ share - whitened

    @cached_property
    def _weighted_basis(self) -> Floats:
        return times(self.weights.whitener.transpose(0, 2, 1), self._factors[0])

    @property
    def step(self) -> Floats:
        return self._solved[0]

    @property
    def sum_pvv(self) -> float:
        return float(np.sum(self._solved[1] ** 2))

    @cached_property
    def weighted_residuals(self) -> Floats:
        return times(self.weights.whitener.transpose(0, 2, 1), self._solved[1])

    @cached_property
    def gain(self) -> Floats:
        """The derivatives (points, axes, parameters) of the step by the misclosures."""
        return self._weighted_basis @ self._factors[1].T

    @property
    def redundancy(self) -> Floats:
        return np.asarray(1 - np.sum(self.design * self.gain, axis=2))

    @property
    def test_weights(self) -> Floats:
        """Each point's block of P Qvv P: the inverse covariance of its estimated error."""
        whitener, (count, axes) = self.weights.whitener, self.misclosure.shape
        columns = whitener.reshape(*whitener.shape[:2], -1, axes).transpose(0, 2, 1, 3).reshape(count, -1, axes)
        return columns.transpose(0, 2, 1) @ columns - self._weighted_basis @ self._weighted_basis.transpose(0, 2, 1)
