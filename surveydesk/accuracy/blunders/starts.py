"""Start values for a network with gross errors. Each way of finding them is misled by other errors."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.network.problem import Problem
from surveydesk.network.start import Start, computed_start, starts
from surveydesk.progress import Progress, part
from surveydesk.survey.kinds import Kind

_MOST_ANCHORS = 12


def promising_starts(problem: Problem, own_rows: int, forests: int, progress: Progress) -> list[Start]:
    """The one that fits the most observations first."""
    found = []
    for start in _candidates(problem, own_rows, forests, progress):
        found.append(start)
        if not start.gross_misclosures and (len(found) == 1 or start.missing.sum() <= found[0].missing.sum()):
            break
    return sorted(found, key=lambda start: (start.missing.sum(), start.gross_misclosures))


def _candidates(problem: Problem, own_rows: int, forests: int, progress: Progress) -> Iterator[Start]:
    yield next(starts(problem, part(progress, 0, 0.3)))
    control = np.flatnonzero(problem.used[own_rows:]) + own_rows
    free = problem.without_observations(control, ["It is control."] * len(control))
    for seed in range(forests):
        share = part(progress, 0.3 + 0.7 * seed / forests, 0.3 + 0.7 * (seed + 1) / forests)
        if len(control) and seed % 2 == 0:
            # A mistyped control point cannot bend a network that was built without it.
            yield Start(problem, _laid_on_control(problem, computed_start(free, seed, share).coordinates))
        else:
            yield computed_start(problem, seed, share)


def _laid_on_control(problem: Problem, free: Floats) -> Floats:
    """Carry a free network onto the two control points with which the most others agree."""
    coordinates = free.copy()
    local, given = (each[:, 1] + 1j * each[:, 0] for each in (free, problem.control))
    common = np.flatnonzero(np.isfinite(local) & np.isfinite(given))
    scaled = len(problem.rows_of(Kind.DISTANCE, Kind.SLOPE_DISTANCE, Kind.VECTOR_EAST)) > 0
    fits = []
    for first, second in combinations(common[:: len(common) // _MOST_ANCHORS + 1], 2):
        if local[first] != local[second] and given[first] != given[second]:
            factor = (given[second] - given[first]) / (local[second] - local[first])
            factor /= abs(factor) if scaled else 1
            shift = given[first] - factor * local[first]
            fits.append((np.sort(np.abs(factor * local[common] + shift - given[common]))[len(common) // 2], factor, shift))
    if fits:
        _, factor, shift = min(fits, key=lambda fit: fit[0])
        placed = factor * local + shift
        coordinates[:, 0], coordinates[:, 1] = placed.imag, placed.real
    if np.isfinite(lifts := problem.control[:, 2] - free[:, 2]).any():
        coordinates[:, 2] += np.nanmedian(lifts)
    return np.where(np.isnan(coordinates), problem.control, coordinates)
