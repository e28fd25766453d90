"""Start values for a network with gross errors. Each way of finding them is misled by other errors."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from surveydesk.accuracy.blunders.loosened import LooseNetwork
from surveydesk.arrays import Floats, Ints
from surveydesk.network.problem import Problem
from surveydesk.network.start import Start, computed_start, is_gross, starts
from surveydesk.progress import Progress, part
from surveydesk.survey.kinds import Kind

_MOST_ANCHORS = 12
_FIRST_SEED = 4
"""The plain adjustment's own start values use the seeds below this."""
_ROWS_TRIED = 20_000
"""Leaving observations out one by one may take this many rows' worth of start values."""


def promising_starts(problem: Problem, own_rows: int, forests: int, progress: Progress) -> list[Start]:
    """Those that fit the most observations first."""
    found = []
    for start in _candidates(problem, own_rows, forests, part(progress, 0, 0.8)):
        found.append(start)
        if not start.gross_misclosures and _flaws(start) <= _flaws(found[0]):
            break
    best = min(filter(stands_on_control, found), key=_flaws)
    for share in (part(progress, 0.8, 0.9), part(progress, 0.9, 1)):
        # The first round may only narrow the trouble down to one point.
        if best.gross_misclosures <= 1 or (better := _without_one(best, own_rows, share)) is best:
            break
        found.append(best := better)
    return sorted(found, key=_flaws)


def stands_on_control(start: Start) -> bool:
    """Whether every control point is where it was given. The first candidate's always are."""
    return not (np.abs(start.coordinates - start.problem.control) > 1e-6).any()


def _flaws(start: Start) -> tuple[int, int]:
    return int(start.missing.sum()), start.gross_misclosures


def _candidates(problem: Problem, own_rows: int, forests: int, progress: Progress) -> Iterator[Start]:
    yield (usual := next(starts(problem, part(progress, 0, 0.3))))
    given = problem.job.points.coordinates
    if (np.abs(given - usual.coordinates) > 0).any():
        yield Start(problem, np.where(np.isnan(given), usual.coordinates, given))
    control = np.flatnonzero(problem.used[own_rows:]) + own_rows
    for number in range(forests):
        seed, share = (
            _FIRST_SEED + number,
            part(progress, 0.3 + 0.7 * number / forests, 0.3 + 0.7 * (number + 1) / forests),
        )
        if len(control) and number % 2 == 0:
            # A mistyped control point cannot bend a network that was built without it.
            yield Start(problem, _laid_on_control(problem, _found_without(problem, control, seed, share)))
        else:
            yield computed_start(problem, seed, share)


def _found_without(problem: Problem, rows: Ints, seed: int, progress: Progress) -> Floats:
    return computed_start(
        problem.without_observations(rows, ["It is in doubt."] * len(rows)), seed, progress
    ).coordinates


def _without_one(start: Start, own_rows: int, progress: Progress) -> Start:
    """Where every forest is misled, leave out in turn each observation near the trouble, and keep the best start."""
    problem = start.placed_problem
    network = LooseNetwork(problem, start.coordinates, own_rows)
    ends = problem.job.ends[network.equations.rows]
    troubled = ends[is_gross(network.equations, network.misclosures)]
    trouble = np.append(np.bincount(troubled[troubled >= 0], minlength=len(start.coordinates)), 0)[ends].sum(axis=1)
    doubted = network.equations.rows[
        np.argsort(-trouble)[: min(np.count_nonzero(trouble), _ROWS_TRIED // own_rows, 40)]
    ]
    best = start
    for number in range(len(doubted)):
        share = part(progress, number / len(doubted), (number + 1) / len(doubted))
        best = min(best, Start(start.problem, _found_without(start.problem, doubted[[number]], 0, share)), key=_flaws)
        if best.gross_misclosures <= 1:
            break
    return best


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
            fits.append(
                (np.sort(np.abs(factor * local[common] + shift - given[common]))[len(common) // 2], factor, shift)
            )
    if fits:
        _, factor, shift = min(fits, key=lambda fit: fit[0])
        placed = factor * local + shift
        coordinates[:, 0], coordinates[:, 1] = placed.imag, placed.real
    if np.isfinite(lifts := problem.control[:, 2] - free[:, 2]).any():
        coordinates[:, 2] += np.nanmedian(lifts)
    return np.where(np.isnan(coordinates), problem.control, coordinates)
