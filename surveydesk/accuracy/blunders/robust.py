"""A robust estimate by iterated re-weighting. Gross errors stay in their own residuals, and bend nothing."""

from collections.abc import Callable

import numpy as np

from surveydesk.accuracy.blunders.loosened import LooseNetwork
from surveydesk.arrays import Floats, Ints
from surveydesk.network.datum import DatumError, LoosePoints
from surveydesk.progress import Progress, part

MEDIAN_TO_SD = 1.4826
_KNEE = 2.0
"""In standard deviations: beyond it a residual pulls no harder (Huber), or ever less (Cauchy)."""
_LEAST_WEIGHT = 1e-9
_MOST_STEPS = 30
_ENOUGH_FOR_A_MEDIAN = 20

Loss = Callable[[Floats], tuple[float, Floats]]
"""From residuals over the knee to their cost and their weights."""


def _huber(sizes: Floats) -> tuple[float, Floats]:
    return float(np.where(sizes < 1, sizes**2, 2 * sizes - 1).sum()), 1 / np.maximum(sizes, 1)


def _cauchy(sizes: Floats) -> tuple[float, Floats]:
    return float(np.log1p(sizes**2).sum()), 1 / (1 + sizes**2)


def estimate_robustly(network: LooseNetwork, limit: float, convex_first: bool, progress: Progress) -> Ints:
    """Move the network to the estimate. Returns the places of the observations that it rejects, the worst first."""
    # The convex loss finds the valley from a poor start. Only the other lets go of a gross error altogether.
    if convex_first:
        _descend(network, _huber, 0.02, part(progress, 0, 0.6))
    _descend(network, _cauchy, 0.002, part(progress, 0.6, 1))
    network.refresh()
    sizes = np.abs(network.misclosures) / _voting_sd(network)
    for kind in np.flatnonzero(np.bincount(network.kinds) > _ENOUGH_FOR_A_MEDIAN):
        sizes[network.kinds == kind] /= _spread(sizes[network.kinds == kind])
    rejected = np.flatnonzero((sizes > limit) & ~(network.is_control & network.trusting))
    return rejected[np.argsort(-sizes[rejected])]


def _voting_sd(network: LooseNetwork) -> Floats:
    """Control and held values count as one usual observation each, so that the others can outvote them."""
    sd, angular = network.sd, network.equations.angular
    least = np.where(angular, np.median(sd[angular]) if angular.any() else 0, network.usual_sd)
    control = sd if network.trusting else np.maximum(sd, least)
    return np.where(network.is_control, control, np.where(sd < 0.01 * least, least, sd))


def _spread(sizes: Floats) -> float:
    return max(MEDIAN_TO_SD * float(np.median(sizes)), 1.0)


def _descend(network: LooseNetwork, loss: Loss, settled: float, progress: Progress) -> None:
    """Stop once a step gains less than the `settled` share of the cost."""
    for number in range(_MOST_STEPS):
        share = 1 - 0.75**number
        sd = _voting_sd(network)
        sizes = np.abs(network.misclosures) / sd
        knee = _KNEE * _spread(sizes)
        cost, weights = loss(sizes / knee)
        weights[network.is_control & network.trusting] = 1
        softened = sd / np.sqrt(np.maximum(weights, _LEAST_WEIGHT))
        try:
            system = network.factorize(softened, lambda *_, share=share: progress("Estimating robustly", share))
        except (LoosePoints, DatumError):
            # At the start it tells of the network. Later it tells only of the figure that was wandered into.
            if network.coordinates is network.start:
                raise
            return
        step = system.solve(network.misclosures / softened)
        network.move(step)
        for _ in range(10):
            if (after := loss(np.abs(network.misclosures) / sd / knee)[0]) <= cost:
                break
            network.move(-(step := step / 2))
        steady = _KNEE * _spread(np.abs(network.misclosures) / sd) > knee / 1.2
        # One huge error has a huge cost that no step can lessen, so the others' cost is the measure.
        if steady and cost - after < settled * min(cost, len(sd)):
            return
