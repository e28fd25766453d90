"""What the user must be told about a finished adjustment."""

from dataclasses import replace

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import count_of, list_names
from surveydesk.network.datum import datum_coordinates, separate_parts
from surveydesk.network.iteration import Outcome
from surveydesk.network.problem import Problem
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role

_WEAK_ABOVE = 1e-3
"""The a-priori error of a point, over the size of the whole network."""
_DATUM_MOVE_ABOVE = 1.0
"""In metres. Given values are seldom rougher than this."""


def with_nodal_marks(problem: Problem) -> Problem:
    """A mark without an azimuth may have been meant to get a position, so it is named."""
    names, kinds = problem.job.points.name, problem.job.observations.kind
    marks = {
        names[mark]: f"only {names[problem.station_of_mark(mark)]} sights it. Its line still joins the angles there."
        for mark, row in problem.reference_marks.items()
        if kinds[row] == Kind.ANGLE
    }
    return replace(problem, undetermined={**problem.undetermined, **marks}) if marks else problem


def weak_points(problem: Problem, coordinates: Floats, cofactors: Floats) -> list[str]:
    placed = coordinates[problem.involved[:, EAST] & np.isfinite(coordinates[:, :HEIGHT]).all(axis=1), :HEIGHT]
    extent = float(np.linalg.norm(np.ptp(placed, axis=0))) if len(placed) else 0
    errors = np.sqrt(np.abs(cofactors[:, EAST, EAST] + cofactors[:, NORTH, NORTH]))
    if not extent or not len(weak := np.flatnonzero(errors > _WEAK_ABOVE * extent)):
        return []
    names = list_names(problem.job.points.name[weak[np.argsort(-errors[weak])]])
    worst = problem.job.settings.units.error_with_unit(float(errors.max()), signed=False)
    return [f"The position of {names} is weak: uncertain by up to {worst}. Add sights that cross at better angles."]


def _ungiven_datum_points(problem: Problem) -> list[str]:
    points, serving = problem.job.points, datum_coordinates(problem)
    ungiven = (points.roles == Role.DATUM) & problem.unknown & np.isnan(points.coordinates)
    return [
        f"No coordinates are given for {list_names(points.name[rows])}, so {outcome}."
        for rows, outcome in (
            ((ungiven & serving).any(axis=1), "the free network lies in a local system of its own"),
            ((ungiven & ~serving).any(axis=1), "the datum and its accuracies rest on the other datum points"),
        )
        if rows.any()
    ]


def moved_datum(problem: Problem, coordinates: Floats, cofactors: Floats) -> list[str]:
    """No observation checks the given values of a free network, and one that is mistyped carries all points along."""
    points = problem.job.points
    moves = np.abs(np.nan_to_num(coordinates - points.coordinates)) * datum_coordinates(problem)
    beyond_noise = (moves**2 > 25 * np.diagonal(cofactors, axis1=1, axis2=2)).any(axis=1)
    lengths = np.linalg.norm(moves, axis=1) * beyond_noise
    if lengths.max() <= _DATUM_MOVE_ABOVE:
        return []
    move = problem.job.settings.units.error_with_unit(float(lengths.max()), signed=False)
    return [
        f"The datum point {points.name[lengths.argmax()]} lies {move} from its given coordinates, which place "
        "the whole free network. Check them, and the order of east and north."
    ]


def run_warnings(outcome: Outcome) -> list[str]:
    problem, warnings = outcome.solution.equations.problem, []
    if not outcome.converged:
        warnings.append(
            f"The adjustment did not converge in {count_of(outcome.iterations, 'iteration')}. Do not use these "
            "coordinates. The usual cause is a gross error, such as a wrong point name: run Find blunders."
        )
    if outcome.solution.system.defect:
        warnings += _ungiven_datum_points(problem)
    if outcome.solution.system.defect and len(parts := separate_parts(problem)) > 1:
        warnings.append(
            f"The network falls into {len(parts)} parts that no observation joins: those of {list_names(parts)}. "
            "Their positions against each other are not measured, and are worse than their accuracies say."
        )
    return warnings
