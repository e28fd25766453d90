"""Baarda's reliability: the smallest error that would be detected, and how far that would move the points."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from surveydesk.accuracy.batches import batches
from surveydesk.accuracy.covariances import Covariances
from surveydesk.arrays import Floats, Ints
from surveydesk.network.result import Adjustment
from surveydesk.network.solution import Solution
from surveydesk.network.statistics import outlier_limit
from surveydesk.progress import Progress, quiet

POWER = 0.8
"""The chance that an error of just the detectable size is found."""
_MOST_SOLVED = 30_000_000
"""Observations times unknowns. Above this, only the shifts of an observation's own points are computed."""
_LONGEST_ROW = 40
_STAGE = "Computing reliability"


def search_limit(confidence: float, tests: int) -> float:
    """The |w| above which Find blunders speaks. Half of the accepted risk is kept for its tests of the control."""
    return outlier_limit((1 + confidence) / 2, tests)


@dataclass(frozen=True, eq=False)
class Reliability:
    """A row for each observation. NaN where it is not used, or so unchecked that any error would pass."""

    factor: float
    """δ₀: the detectable error over the standard deviation of the estimated error."""
    detectable: Floats
    shift: Floats
    """The largest shift of a point that an error of the detectable size would cause."""
    moved: Ints
    """The row of that point, or -1."""
    every_point: bool
    """False if only the coordinates that each observation itself depends on were looked at."""


def detectable_errors(result: Adjustment) -> tuple[float, Floats]:
    """δ₀, and the detectable error of each observation."""
    checked = result.fit.checked
    factor = search_limit(result.job.settings.confidence, int(checked.sum())) + float(special.ndtri(POWER))
    return factor, factor / np.sqrt(np.where(checked, result.fit.test_weight, np.nan))


def reliability_of(covariances: Covariances, progress: Progress = quiet) -> Reliability:
    result, solution = covariances.result, covariances.solution
    equations, (factor, detectable) = solution.equations, detectable_errors(result)
    weighted = _weighted_design(solution)
    lengths, checked = np.diff(weighted.indptr), result.fit.checked[equations.rows]
    every_point = len(equations.rows) * equations.count <= _MOST_SOLVED
    solved = checked & (lengths > (0 if every_point else _LONGEST_ROW))
    shift, moved = np.zeros(len(lengths)), np.full(len(lengths), -1)
    for places in batches(np.flatnonzero(solved), max(equations.count, result.coordinates.size), _STAGE, progress):
        sizes = np.linalg.norm(_unit_shifts(covariances, weighted[places]), axis=1)
        shift[places], moved[places] = sizes.max(axis=0), sizes.argmax(axis=0)
    for length in np.unique(lengths[checked & ~solved & (lengths > 0)]).tolist():
        alike = np.flatnonzero(checked & (lengths == length))
        for places in batches(alike, 8 * length**2, _STAGE, progress):
            shift[places], moved[places] = _own_shifts(covariances, weighted[places], length)
    all_shifts, all_moved = np.full(len(detectable), np.nan), np.full(len(detectable), -1)
    all_shifts[equations.rows] = shift * detectable[equations.rows] / solution.sd
    all_moved[equations.rows] = moved
    return Reliability(factor, detectable, all_shifts, np.where(all_shifts > 1e-9, all_moved, -1), every_point)


def shifts_by(covariances: Covariances, row: int) -> Floats:
    """How an undetected error of the detectable size in one observation would move every point, (points, 3)."""
    solution, detectable = covariances.solution, detectable_errors(covariances.result)[1][row]
    if np.isnan(detectable):
        return np.full(covariances.result.coordinates.shape, np.nan)
    error = np.where(solution.equations.rows == row, detectable / solution.sd, 0)
    return solution.equations.spread(solution.system.solve(error)) * covariances.result.adjusted


def _weighted_design(solution: Solution) -> sparse.csr_array:
    """R⁻¹A: each row is what an error in that observation adds to the normal equations."""
    return sparse.csr_array(solution.system.correlations.weigh(solution.system.design))  # type: ignore[arg-type]


def _unit_shifts(covariances: Covariances, rows: sparse.csr_array) -> Floats:
    solution = covariances.solution
    shifts = solution.equations.spread(solution.system.multiply(rows.T.toarray()))
    return shifts * covariances.result.adjusted[:, :, None]


def _own_shifts(covariances: Covariances, rows: sparse.csr_array, length: int) -> tuple[Floats, Ints]:
    """From the sparse inverse, which holds the covariance of the unknowns that share an equation."""
    equations = covariances.solution.equations
    columns, values = rows.indices.reshape(-1, length), rows.data.reshape(-1, length, 1)
    shifts = (covariances.solution.system.covariance_blocks(columns) @ values)[:, :, 0]
    owner = np.full(equations.count, -1)
    adjusted = covariances.result.adjusted
    owner[equations.columns[adjusted]] = np.nonzero(adjusted)[0]
    points = owner[columns]
    same = (points[:, :, None] == points[:, None, :]) & (points >= 0)[:, None, :]
    sizes = np.sqrt((same * shifts[:, None, :] ** 2).sum(axis=2))
    return sizes.max(axis=1), points[np.arange(len(points)), sizes.argmax(axis=1)]
