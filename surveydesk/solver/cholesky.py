"""Multifrontal Cholesky factorization, and the inverse on the matrix's own pattern (Takahashi)."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.progress import Progress
from surveydesk.solver.structure import Front, Structure

SMALL_PIVOT = 1e-7
"""Relative to the diagonal. It is generous: what is set aside here is still solved for, with more care."""


class Cholesky:
    """Factors a positive semi-definite matrix, less the unknowns that are set aside, which stay zero.

    Those are the ones given in `aside`, and any that turn out to depend (almost) on the others.
    """

    def __init__(self, structure: Structure, normal: sparse.csr_array, aside: Bools, progress: Progress) -> None:
        self._structure = structure
        self._aside = aside[structure.order]
        self._blocks: list[tuple[Floats, Floats]] = []
        values = entries_of(normal, structure.rows, structure.columns)
        diagonal = normal.diagonal()[structure.order]
        updates: dict[int, Floats] = {}
        for index, front in enumerate(structure.fronts):
            progress("Solving", index / len(structure.fronts))
            width, size = front.width, front.width + len(front.boundary)
            flat = np.zeros(size * size)
            flat[front.places] = values[front.entries]
            dense = flat.reshape(size, size).T
            for child in front.children:
                _add_update(dense, structure.fronts[child], updates.pop(child))
            own = _factor_block(dense, diagonal[front.own], self._aside[front.own])
            below = dense[width:, :width].copy(order="F")
            if size > width:
                below = blas.dtrsm(1.0, own, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                updates[index] = blas.dsyrk(-1.0, below, beta=1.0, c=dense[width:, width:], lower=1)
            self._blocks.append((own, below))

    @property
    def aside(self) -> Ints:
        return self._structure.order[self._aside]

    def solve(self, right: Floats) -> Floats:
        """Solve for one vector, or for each column of a matrix."""
        order, kept = self._structure.order, ~self._aside[:, None]
        x = (right if right.ndim == 2 else right[:, None])[order]
        steps = list(zip(self._structure.fronts, self._blocks, strict=True)) if x.size else []
        for front, (own, below) in steps:
            x[front.own] = solved = blas.dtrsm(1.0, own, x[front.own] * kept[front.own], lower=1)
            x[front.boundary] -= below @ solved
        for front, (own, below) in reversed(steps):
            x[front.own] = blas.dtrsm(1.0, own, x[front.own] - below.T @ x[front.boundary], lower=1, trans_a=1)
        solution = np.empty_like(x)
        solution[order] = x
        return solution.reshape(right.shape)

    def inverse_on_pattern(self, progress: Progress) -> sparse.csr_array:
        """The exact entries of the inverse, where the lower triangle of the pattern has any."""
        structure = self._structure
        values = np.empty(len(structure.rows))
        inherited: dict[int, Floats] = {}
        for index in reversed(range(len(structure.fronts))):
            progress("Computing accuracies", 1 - index / len(structure.fronts))
            front, (own, below) = structure.fronts[index], self._blocks[index]
            width, size = front.width, front.width + len(front.boundary)
            root = lapack.dtrtri(own, lower=1)[0]
            root[self._aside[front.own]] = 0
            dense = np.empty((size, size), order="F")
            dense[:width, :width] = root.T @ root
            if size > width:
                gain = below @ root
                dense[width:, width:] = outer = inherited.pop(index)
                dense[width:, :width] = cross = -(outer @ gain)
                dense[:width, width:] = cross.T
                inner = gain.T @ cross
                dense[:width, :width] -= (inner + inner.T) / 2
            values[front.entries] = dense.T.reshape(-1)[front.places]
            for child in front.children:
                inherited[child] = _child_block(dense, structure.fronts[child])
        count = len(structure.order)
        return sparse.csr_array((values, (structure.rows, structure.columns)), (count, count))


def entries_of(matrix: sparse.csr_array, rows: Ints, columns: Ints) -> Floats:
    """matrix[rows[i], columns[i]], for index arrays of any one shape."""
    if not rows.size:
        return np.zeros(rows.shape)
    return np.asarray(matrix[rows.ravel(), columns.ravel()], float).reshape(rows.shape)


def _factor_block(dense: Floats, diagonal: Floats, aside: Bools) -> Floats:
    """Factor the front's own corner. Dependent unknowns are added to `aside`, and cut out of the front."""
    width = len(diagonal)
    while True:
        for unknown in aside.nonzero()[0]:
            dense[unknown, :] = dense[:, unknown] = 0
            dense[unknown, unknown] = 1
        factor, failed_at = lapack.dpotrf(dense[:width, :width], lower=1)
        small = (factor.diagonal() ** 2 <= SMALL_PIVOT * diagonal) & ~aside
        if not failed_at and not small.any():
            return np.asarray(factor)
        if failed_at:
            small[failed_at - 1] = True
        aside[small.argmax()] = True


def _add_update(dense: Floats, child: Front, update: Floats) -> None:
    if child.runs is None:
        places = child.in_parent[:, None] * len(dense) + child.in_parent
        dense.T.reshape(-1)[places.ravel()] += update.T.ravel()
        return
    for index, (rows, parent_rows) in enumerate(child.runs):
        for columns, parent_columns in child.runs[: index + 1]:
            dense[parent_rows, parent_columns] += update[rows, columns]


def _child_block(dense: Floats, child: Front) -> Floats:
    if child.runs is None:
        return dense.T.take(child.in_parent, axis=0).take(child.in_parent, axis=1).T
    block = np.empty((len(child.boundary),) * 2, order="F")
    for rows, parent_rows in child.runs:
        for columns, parent_columns in child.runs:
            block[rows, columns] = dense[parent_rows, parent_columns]
    return block
