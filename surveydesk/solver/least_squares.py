"""A sparse linear least-squares problem of any rank, with exact covariances."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.progress import Progress, quiet
from surveydesk.solver.cholesky import Cholesky, entries_of
from surveydesk.solver.correlations import Correlations
from surveydesk.solver.structure import Structure

_NULL_BELOW = 1e-11
"""A singular value of the equilibrated design matrix that is only rounding noise."""

_ROWS_AT_ONCE = 100_000


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Small dense blocks run about twice as fast without BLAS's own threads."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


class ResidualStatistics(NamedTuple):
    """Diagonals, with R the correlation matrix and Qvv the covariance of the scaled residuals."""

    redundancy: Floats
    """Qvv R⁻¹"""
    variance: Floats
    """Qvv"""
    test_weight: Floats
    """R⁻¹ Qvv R⁻¹"""


class LeastSquares:
    """The factorized normal equations of a design matrix whose rows are divided by their standard deviations.

    Normal equations square the condition, so their pivots cannot tell a weak direction from a free one. Unknowns
    with small pivots are therefore set aside, and judged on the design matrix itself. What is weak comes back as a
    low-rank term of the covariance; what is free is `null_space`. Rounding can hide the zero pivot of a large free
    network, so the caller sets a few far-apart unknowns `aside` where it expects one. That changes no result.
    """

    def __init__(
        self,
        structure: Structure,
        design: sparse.csr_array,
        correlations: Correlations,
        aside: Bools,
        progress: Progress = quiet,
    ) -> None:
        self.design, self.correlations = design, correlations
        normal = correlations.normal_matrix(design)
        self._factor = Cholesky(structure, normal, aside, progress)
        self._weak, self.null_space = self._examine_aside(normal)
        self._datum = np.zeros_like(self.null_space)
        self._inverse: sparse.csr_array | None = None

    def _examine_aside(self, normal: sparse.csr_array) -> tuple[Floats, Floats]:
        aside = self._factor.aside
        basis = np.zeros((normal.shape[0], len(aside)))
        if not len(aside):
            return basis, basis
        basis[aside, np.arange(len(aside))] = 1
        for _ in range(3):
            basis -= self._factor.solve(self.gradient(self.design @ basis))
        scale = np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))[:, None]
        basis = basis @ np.linalg.inv(np.linalg.qr(basis * scale, mode="r"))
        _, singular, directions = np.linalg.svd(np.linalg.qr(self.correlations.whiten(self.design @ basis), mode="r"))
        rank = int((singular > _NULL_BELOW).sum())
        basis = basis @ directions.T
        return basis[:, :rank] / singular[:rank], basis[:, rank:]

    @property
    def defect(self) -> int:
        return int(self.null_space.shape[1])

    def set_datum(self, chosen: Bools) -> None:
        """From now on, give the solution whose `chosen` unknowns have minimum norm. They must remove the defect."""
        self._datum[chosen] = np.linalg.pinv(self.null_space[chosen]).T

    def gradient(self, misclosures: Floats) -> Floats:
        """A' R⁻¹ times a vector or matrix."""
        return np.asarray(self.design.T @ self.correlations.weigh(misclosures))

    def _particular(self, right: Floats) -> Floats:
        return self._factor.solve(right) + self._weak @ (self._weak.T @ right)

    def into_datum(self, unknowns: Floats) -> Floats:
        """The S-transformation."""
        return unknowns - self.null_space @ (self._datum.T @ unknowns)

    def solve(self, misclosures: Floats) -> Floats:
        """The corrections that best explain scaled misclosures, observed minus computed."""
        return self.into_datum(self._particular(self.gradient(misclosures)))

    def multiply(self, right: Floats) -> Floats:
        """The covariance of the unknowns times a vector or matrix."""
        return self.into_datum(self._particular(right - self._datum @ (self.null_space.T @ right)))

    def inverse_on_pattern(self, progress: Progress = quiet) -> sparse.csr_array:
        if self._inverse is None:
            self._inverse = self._factor.inverse_on_pattern(progress)
        return self._inverse

    def _pattern_entries(self, rows: Ints, columns: Ints) -> Floats:
        return entries_of(self.inverse_on_pattern(), np.maximum(rows, columns), np.minimum(rows, columns))

    def covariance_blocks(self, unknowns: Ints) -> Floats:
        """The covariance of each row of `unknowns` (sets, k), which must share a group or an equation."""
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
        weak, free = self._weak[unknowns], self.null_space[unknowns]
        blocks = self._pattern_entries(rows, columns) + weak @ weak.mT
        if self.defect:
            pulled = self._particular(self._datum)
            cross = free @ pulled[unknowns].mT
            blocks += free @ (self._datum.T @ pulled) @ free.mT - cross - cross.mT
        return blocks

    def residual_statistics(self, progress: Progress = quiet) -> ResidualStatistics:
        weak = self.design @ self._weak
        redundancy = 1 - self._leverages(progress) - (weak**2).sum(axis=1)
        result = ResidualStatistics(redundancy, redundancy.copy(), redundancy.copy())
        for stack in self.correlations.stacks:
            lower, design = self.inverse_on_pattern(), self.design[stack.rows.ravel()]
            inverse = lower + sparse.tril(lower, -1).T
            local = np.arange(stack.rows.size).reshape(stack.rows.shape)
            adjusted = sparse.csr_array(design @ inverse @ design.T)
            adjusted.sort_indices()
            blocks = entries_of(adjusted, *np.broadcast_arrays(local[:, :, None], local[:, None, :]))
            residual = stack.matrices - blocks - weak[stack.rows] @ weak[stack.rows].mT
            share = residual @ stack.inverses
            result.redundancy[stack.rows] = np.diagonal(share, axis1=1, axis2=2)
            result.variance[stack.rows] = np.diagonal(residual, axis1=1, axis2=2)
            result.test_weight[stack.rows] = (stack.inverses * share).sum(axis=1)
        return result

    def _leverages(self, progress: Progress) -> Floats:
        """a Z a' for each row a of the design matrix, with rows of one length taken together."""
        lengths = np.diff(self.design.indptr)
        leverages = np.zeros(len(lengths))
        done = 0
        for length in np.flatnonzero(np.bincount(lengths)).tolist():
            first, second = np.tril_indices(length)
            twice = np.where(first == second, 1.0, 2.0)
            alike = np.flatnonzero(lengths == length)
            for rows in np.array_split(alike, len(alike) // _ROWS_AT_ONCE + 1):
                progress("Computing redundancies", (done := done + len(rows)) / len(lengths))
                places = self.design.indptr[rows, None] + np.arange(length)
                columns, values = self.design.indices[places], self.design.data[places]
                inverse = self._pattern_entries(columns[:, first], columns[:, second])
                leverages[rows] = (values[:, first] * values[:, second] * inverse) @ twice
        return leverages
