"""The block-diagonal correlation matrix of equations that are already divided by their standard deviations."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from surveydesk.arrays import Floats, Ints


class Stack(NamedTuple):
    """All the correlated groups of one size."""

    rows: Ints
    matrices: Floats
    inverses: Floats
    whiteners: Floats


class Correlations:
    """Raises `numpy.linalg.LinAlgError` if a group's matrix is not positive definite."""

    def __init__(self, count: int, groups: Iterable[tuple[Ints, Floats]] = ()) -> None:
        by_size: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
        for group in groups:
            by_size[len(group[0])].append(group)
        self.stacks: list[Stack] = []
        self.alone = np.ones(count, bool)
        for members in by_size.values():
            rows, matrices = np.array([rows for rows, _ in members]), np.array([matrix for _, matrix in members])
            whiteners = np.linalg.inv(np.linalg.cholesky(matrices))
            self.stacks.append(Stack(rows, matrices, whiteners.mT @ whiteners, whiteners))
            self.alone[rows] = False
        self._inverse = self._assemble([stack.inverses for stack in self.stacks]) if self.stacks else None

    def _assemble(self, blocks: list[Floats]) -> sparse.csr_array:
        alone = np.flatnonzero(self.alone)
        rows = [alone, *(np.repeat(stack.rows, stack.rows.shape[1]) for stack in self.stacks)]
        columns = [alone, *(np.tile(stack.rows, stack.rows.shape[1]).ravel() for stack in self.stacks)]
        values = [np.ones(len(alone)), *(block.ravel() for block in blocks)]
        return sparse.csr_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))))

    def weigh(self, values: Floats) -> Floats:
        """Multiply by the inverse of the correlation matrix."""
        return values if self._inverse is None else self._inverse @ values

    def whiten(self, columns: Floats) -> Floats:
        """Multiply by a root of that inverse."""
        columns = columns.copy()
        for stack in self.stacks:
            columns[stack.rows] = stack.whiteners @ columns[stack.rows]
        return columns

    def normal_matrix(self, design: sparse.csr_array) -> sparse.csr_array:
        normal = sparse.csr_array(design.T.tocsr() @ (design if self._inverse is None else self._inverse @ design))
        normal.sort_indices()
        return normal

    def normal_pattern(self, design: sparse.csr_array) -> sparse.csr_array:
        """Every entry that the normal matrix can have, whatever the values are."""
        ones = sparse.csr_array((np.ones(design.nnz, np.float32), design.indices, design.indptr), design.shape)
        if self.stacks:
            weights = self._assemble([np.ones_like(stack.inverses) for stack in self.stacks])
            return sparse.csr_array(ones.T.tocsr() @ (weights @ ones))
        return sparse.csr_array(ones.T.tocsr() @ ones)
