"""Solving the normal equations of a graph that consists mostly of chains, such as the bearings of traverses."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from surveydesk.arrays import Floats
from surveydesk.progress import quiet
from surveydesk.solver.cholesky import Cholesky
from surveydesk.solver.structure import Structure

_FEW = 12_000
"""SuperLU is quick up to this many unknowns. Past it, it would also hold the interpreter and freeze the window."""


def solve_chained(normal: sparse.csr_array, loads: Floats) -> Floats:
    """`loads` has a column for each problem. The inner stations are eliminated in rounds, until the nodes remain."""
    count = normal.shape[0]
    if not count:
        return loads
    if count <= _FEW:
        return _by_superlu(normal, loads)
    # Of neighbours that both have two links or fewer, the higher draw goes first.
    draw = np.where(np.diff(normal.indptr) <= 3, np.random.default_rng(0).permutation(count) + 1, 0)
    goes = (draw > 0) & (draw == np.maximum.reduceat(draw[normal.indices], normal.indptr[:-1]))
    if goes.sum() < count / 20:
        structure = Structure(normal, np.arange(count), np.full((count, 2), np.nan))
        factor = Cholesky(structure, normal, np.zeros(count, bool), quiet)
        return _by_superlu(normal, loads) if len(factor.aside) else factor.solve(loads)
    gone, kept = np.flatnonzero(goes), np.flatnonzero(~goes)
    pivots, links = normal.diagonal()[gone][:, None], normal[kept][:, gone]
    reduced = sparse.csr_array(normal[kept][:, kept] - links @ sparse.diags_array(1 / pivots[:, 0]) @ links.T)
    solution = np.empty_like(loads)
    solution[kept] = solve_chained(reduced, loads[kept] - links @ (loads[gone] / pivots))
    solution[gone] = (loads[gone] - links.T @ solution[kept]) / pivots
    return solution


def _by_superlu(normal: sparse.csr_array, loads: Floats) -> Floats:
    factor = splu(normal.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.asarray(factor.solve(loads), float)
