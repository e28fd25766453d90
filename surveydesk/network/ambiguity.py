"""Whether a network whose start values held a guess has a second solution that fits as well."""

from collections.abc import Sequence

import numpy as np

from surveydesk.arrays import Array, Bools, Ints
from surveydesk.network.iteration import Outcome
from surveydesk.network.locating.frame import fit_similarity
from surveydesk.network.locating.plane import DECISIVELY_NEARER
from surveydesk.network.start import as_complex, hints_of
from surveydesk.survey.points import EAST, Role

_AS_GOOD_WITHIN = 25
"""In Σpvv, at the scale of the best solution: what one observation that is 5σ off would add."""
_ELSEWHERE_ABOVE = 1e-3
"""Of the size of the network."""


def best_of(outcomes: Sequence[Outcome]) -> Outcome:
    return min(outcomes, key=lambda each: (-len(each.residuals), not each.converged, each.sum_pvv))


def _positions(outcome: Outcome) -> Array:
    problem = outcome.solution.equations.problem
    positions: Array = np.where(problem.involved[:, EAST], as_complex(outcome.coordinates), np.nan)
    positions[list(problem.reference_marks)] = np.nan
    return positions


def choose_solution(outcomes: Sequence[Outcome]) -> tuple[Outcome, Ints]:
    """Of the solutions that fit best, the nearest to the given coordinates, and the points that stay in doubt."""
    best = best_of(outcomes)
    if not best.converged:
        return best, np.zeros(0, np.int64)
    problem = best.solution.equations.problem
    limit = best.sum_pvv + _AS_GOOD_WITHIN * max(1, best.sum_pvv / max(best.dof, 1))
    rivals, hints = [each for each in outcomes if each.converged and each.sum_pvv <= limit], hints_of(problem)

    # Datum coordinates define the system. Other given values are only rough.
    trust = np.where(problem.job.points.role_east == Role.DATUM, 1000, 1)

    def remoteness(outcome: Outcome, among: Bools | slice = slice(None)) -> float:
        return float(np.nansum((trust * np.abs(_positions(outcome) - hints))[among]))

    if np.isfinite(hints[problem.unknown[:, EAST]]).any():
        best = min((each for each in rivals if len(each.residuals) == len(best.residuals)), key=remoteness)
    doubtful = np.zeros(len(hints), bool)
    for rival in rivals:
        moved = _moved(best, rival)
        if not remoteness(best, moved) < DECISIVELY_NEARER * remoteness(rival, moved):
            doubtful |= moved
    return best, np.flatnonzero(doubtful & best.solution.equations.problem.unknown[:, EAST])


def _moved(best: Outcome, rival: Outcome) -> Bools:
    own, other = _positions(best), _positions(rival)
    if (common := np.isfinite(own + other)).sum() < 2:
        return np.zeros(len(own), bool)
    if best.solution.system.defect:
        factor, shift = fit_similarity(other[common], own[common])
        other = factor * other + shift
    moved: Bools = np.abs(other - own) > _ELSEWHERE_ABOVE * np.nanmax(np.abs(own - np.nanmean(own)))
    return moved
