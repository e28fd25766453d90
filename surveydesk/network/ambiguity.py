"""Whether a network whose start values held a guess has a second solution that fits as well."""

from collections.abc import Sequence

import numpy as np

from surveydesk.arrays import Array, Ints
from surveydesk.network.iteration import Outcome
from surveydesk.network.locating.frame import fit_similarity
from surveydesk.survey.points import EAST, NORTH

_AS_GOOD_WITHIN = 25
"""In Σpvv, at the scale of the best solution: what one observation that is 5σ off would add."""
_ELSEWHERE_ABOVE = 1e-3
"""Of the size of the network."""


def _positions(outcome: Outcome) -> Array:
    problem, coordinates = outcome.solution.equations.problem, outcome.coordinates
    positions: Array = np.where(problem.involved[:, EAST], coordinates[:, NORTH] + 1j * coordinates[:, EAST], np.nan)
    positions[list(problem.reference_marks)] = np.nan
    return positions


def two_sided_points(best: Outcome, others: Sequence[Outcome]) -> Ints:
    """The points that another solution, about as good as the best, puts somewhere else."""
    own = _positions(best)
    size = np.nanmax(np.abs(own - np.nanmean(own)))
    limit = best.sum_pvv + _AS_GOOD_WITHIN * max(1, best.sum_pvv / max(best.dof, 1))
    elsewhere = np.zeros(len(own), bool)
    for other in others:
        positions = _positions(other)
        common = np.isfinite(own + positions)
        if not other.converged or other.sum_pvv > limit or common.sum() < 2:
            continue
        if best.solution.system.defect:
            factor, shift = fit_similarity(positions[common], own[common])
            positions = factor * positions + shift
        elsewhere |= np.abs(positions - own) > _ELSEWHERE_ABOVE * size
    return np.flatnonzero(elsewhere & best.solution.equations.problem.unknown[:, EAST])
