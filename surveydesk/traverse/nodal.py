"""The correlated nodal-point method (Stevanović 1990): the nodes first, then every angle and leg."""

from dataclasses import dataclass, field, replace

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.solver.least_squares import one_blas_thread
from surveydesk.survey.angles import wrap
from surveydesk.survey.job import Job
from surveydesk.traverse.bearings import Provisional, directions_at, directions_from
from surveydesk.traverse.condensed import Condensed
from surveydesk.traverse.differences import at
from surveydesk.traverse.framework import positions_of
from surveydesk.traverse.junctions import NodalNetwork
from surveydesk.traverse.nodal_accuracy import NodalAccuracy
from surveydesk.traverse.node_equations import NodeEquations
from surveydesk.traverse.obstacles import not_tied, traverse_network
from surveydesk.traverse.outcome import outcome_fields
from surveydesk.traverse.preparation import refined
from surveydesk.traverse.spurs import Spurs

MOST_ITERATIONS = 50
CONVERGED_BELOW = 1e-6
"""The largest change of a station's position, in metres."""


@dataclass(frozen=True, eq=False)
class NodalAdjustment(Adjustment):
    """With the working that the nodal-point sheet shows."""

    traverses: Condensed = field(kw_only=True)
    bearing_cofactors: Floats = field(kw_only=True)
    """The a-priori variances of the nodal bearings at the start and the end of each traverse."""


def adjust_nodal(job: Job, progress: Progress = quiet) -> NodalAdjustment:
    """Raises `NotTraverseNetwork` where the job does not split into traverses."""
    provisional = traverse_network(job, part(progress, 0, 0.3))
    if job.settings.reductions.flat:
        return _adjust(provisional, part(progress, 0.3, 1))
    # The reductions to the grid belong to the adjusted positions.
    position = positions_of(_adjust(provisional, part(progress, 0.3, 0.6)).coordinates)
    return _adjust(refined(replace(provisional, position=position)), part(progress, 0.6, 1))


def _adjust(provisional: Provisional, progress: Progress) -> NodalAdjustment:
    progress("Finding the nodal points", 0)
    framework, network = provisional.framework, NodalNetwork(provisional.framework)
    with one_blas_thread():
        condensed, equations, iterations, converged = _iterate(_start(network, provisional), part(progress, 0.1, 0.75))
        if equations.system:
            equations.system.inverse_on_pattern(part(progress, 0.75, 0.85))
        progress("Computing the accuracy of every station", 0.85)
        accuracy = NodalAccuracy(condensed, equations)
        position, directions = _stations(condensed)
        spurs = Spurs(network, directions)
        position = spurs.carried(position)
        cofactors = np.zeros((framework.count, 3, 3))
        cofactors[:, :2, :2] = spurs.covariances(accuracy.points(), accuracy.of_sights(spurs.root_sights))
        fields = outcome_fields(framework, position, spurs.directions, accuracy.observations())
    if not converged:
        fields["warnings"] = (
            f"The adjustment did not converge in {iterations} iterations. Do not use these coordinates. "
            "The usual cause is a gross error: look at the closures.",
            *fields["warnings"],
        )
    return NodalAdjustment(
        method="nodal",
        converged=converged,
        iterations=iterations,
        cofactors=cofactors,
        traverses=condensed,
        bearing_cofactors=accuracy.ends[:, [0, 3], [0, 3]],
        **fields,
    )


def _start(network: NodalNetwork, provisional: Provisional) -> Condensed:
    """With the corrections that make every traverse close on the provisional positions."""
    paths, position = network.paths, provisional.position
    directions = directions_at(network.framework, position)
    back, fore = network.back.copy(), network.fore.copy()
    back[paths.first], fore[paths.last] = network.end_stems.T
    angles = wrap(directions[fore] - directions[back] - network.angles[0])
    legs = np.abs(position[paths.ahead] - position[paths.station]) - at(network.framework.legs.value, network.leg)
    return Condensed(network, position, directions, angles, np.nan_to_num(legs))


def _iterate(condensed: Condensed, progress: Progress) -> tuple[Condensed, NodeEquations, int, bool]:
    network, structure = condensed.network, None
    for iteration in range(1, MOST_ITERATIONS + 1):
        stage = part(progress, 1 - 0.5 ** (iteration - 1), 1 - 0.5**iteration)
        stage("Condensing the traverses", 0)
        equations = NodeEquations(condensed, structure, stage)
        if equations.system and equations.system.defect:
            freedom = np.abs(equations.system.null_space).max(axis=1)
            moving = network.point_of_unknown[freedom > 1e-6 * freedom.max()]
            raise not_tied(network.framework, np.isin(np.arange(network.framework.count), moving))
        structure, shifts, before = equations.structure, equations.shifts, condensed
        condensed = Condensed(
            network,
            before.position + positions_of(shifts[network.position_columns]),
            before.directions + shifts[network.bearing_columns],
            *before.corrections(shifts[equations.traverses.columns]),
        )
        changes = np.append(condensed.reach - before.reach, shifts[network.position_columns])
        if np.abs(changes).max(initial=0) < CONVERGED_BELOW:
            return condensed, equations, iteration, True
    return condensed, equations, MOST_ITERATIONS, False


def _stations(condensed: Condensed) -> tuple[Array, Floats]:
    """The position of every station on a traverse, and the bearing of every direction there."""
    network, paths = condensed.network, condensed.network.paths
    position, inner = condensed.position.copy(), ~paths.is_first & ~paths.is_last
    position[paths.station[inner]] = (position[paths.station[paths.first]][paths.path] + condensed.reach)[inner]
    known = np.full(len(condensed.directions), np.nan)
    nodal = np.append(np.flatnonzero(network.bearing_columns >= 0), network.between_control)
    known[nodal] = condensed.directions[nodal]
    leaving = np.flatnonzero(~paths.is_last)
    known[network.fore[leaving]] = condensed.bearing[leaving]
    known[network.back[leaving + 1]] = condensed.bearing[leaving] + np.pi
    return position, directions_from(network.framework, known)
