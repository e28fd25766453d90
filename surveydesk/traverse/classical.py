"""The classical method: nodal bearings, then east and north separately, then the compass or the transit rule."""

from dataclasses import replace

import numpy as np

from surveydesk.arrays import Array
from surveydesk.errors import list_names
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.traverse.bearings import Provisional, directions_at
from surveydesk.traverse.detection import Layout, legs_along
from surveydesk.traverse.framework import east_north, is_measured, positions_of
from surveydesk.traverse.obstacles import traverse_network
from surveydesk.traverse.outcome import outcome_fields
from surveydesk.traverse.paths import Paths


def adjust_classical(job: Job, progress: Progress = quiet) -> Adjustment:
    """Raises `NotTraverseNetwork` where the job does not split into traverses. The method gives no accuracies."""
    provisional = traverse_network(job, part(progress, 0, 0.7))
    framework = provisional.framework
    progress("Sharing out the misclosures", 0.7)
    position = classical_positions(provisional)
    unknown = np.full(len(framework.job.observations), np.nan)
    result = Adjustment(
        method="classical",
        converged=True,
        iterations=1,
        cofactors=np.full((framework.count, 3, 3), np.nan),
        **outcome_fields(framework, position, directions_at(framework, position), unknown),
    )
    # The rules turn every leg a little, a held one too. That tells nothing about the measurements.
    held = IS_ANGULAR[framework.job.observations.kind] & ~is_measured(result.fit.sd**2)
    result = replace(result, fit=replace(result.fit, weighted_residual=result.fit.weighted_residual * ~held))
    if (weighted := framework.control & result.adjusted.any(axis=1)).any():
        warning = f"The classical method holds the weighted control fixed: {list_names(framework.names[weighted])}."
        return replace(result, warnings=(*result.warnings, warning))
    return result


def classical_positions(provisional: Provisional) -> Array:
    """By the job's rule."""
    return (
        _by_transit_rule(provisional) if provisional.framework.job.traverses.rule == "transit" else provisional.position
    )


def _by_transit_rule(provisional: Provisional) -> Array:
    """The nodes stay. Between them each ΔE and ΔN is corrected in proportion to its own size."""
    framework, legs, compass = provisional.framework, provisional.framework.legs, provisional.position
    steps = legs.value * np.exp(1j * provisional.bearing)
    paths = Paths.of(Layout(framework).chains)
    leg = legs_along(legs, paths)
    along = np.where(paths.is_last, 0, steps[leg] * np.where(paths.station > paths.ahead, -1, 1))
    start, end = compass[paths.station[paths.first]], compass[paths.station[paths.last]]
    # A traverse that runs due north has no ΔE to go by. The small share of the length then decides.
    sizes = np.abs(east_north(along)) + 1e-9 * np.abs(along)[:, None]
    shares = sizes / paths.total(sizes)[paths.path]
    corrections = positions_of(shares * east_north(end - start - paths.total(along))[paths.path])
    position = compass.copy()
    position[paths.station] = start[paths.path] + paths.before(along + corrections)
    position[framework.control] = compass[framework.control]

    hanging = framework.tips >= 0
    stems = position.copy()
    stems[framework.tips[hanging]] = np.nan
    carried = legs.take(hanging).carried(steps[hanging], stems)
    return np.where(np.isfinite(carried), carried, position)
