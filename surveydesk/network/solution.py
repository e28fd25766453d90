"""The factorized equations of a finished adjustment: the covariance between any points, at a few solves each."""

from dataclasses import dataclass

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.network.equations import Equations
from surveydesk.solver.least_squares import LeastSquares, one_blas_thread

_NUMBERS_AT_ONCE = 10_000_000


@dataclass(frozen=True, eq=False)
class Solution:
    """All covariances here are a priori, in the result's datum, and zero for what was not estimated."""

    equations: Equations
    system: LeastSquares
    linearized_at: Floats
    sd: Floats
    """Of each equation, as the design matrix was scaled."""

    def multiply(self, matrix: Floats) -> Floats:
        """K·M, with a row of M for the east, north and height of each point in turn."""
        with one_blas_thread():
            product = self.system.multiply(self.equations.gather(matrix.reshape(-1, 3, *matrix.shape[1:])))
        return self.equations.spread(product).reshape(matrix.shape)

    def covariance(self, point_rows: Ints | list[int]) -> Floats:
        """The full covariance of some points: east, north and height of each in turn."""
        columns = self.equations.columns[point_rows].ravel()
        estimated = np.flatnonzero(columns >= 0)
        covariance = np.zeros((len(columns), len(columns)))
        for chunk in np.array_split(estimated, len(estimated) * self.equations.count // _NUMBERS_AT_ONCE + 1):
            units = np.zeros((self.equations.count, len(chunk)))
            units[columns[chunk], np.arange(len(chunk))] = 1
            with one_blas_thread():
                covariance[np.ix_(estimated, chunk)] = self.system.multiply(units)[columns[estimated]]
        return (covariance + covariance.T) / 2

    def point_covariances(self) -> Floats:
        """Each point's own 3×3 block."""
        unknown, columns = self.equations.unknown, self.equations.columns
        blocks = np.zeros((len(unknown), 3, 3))
        rows = np.flatnonzero(unknown.any(axis=1))
        padded = np.where(unknown[rows], columns[rows], columns[rows].max(axis=1, keepdims=True))
        blocks[rows] = self.system.covariance_blocks(padded) * (unknown[rows, :, None] & unknown[rows, None, :])
        return blocks
