"""The result of the nodal or the classical method, in the form of any other adjustment."""

from dataclasses import replace
from typing import Any

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.network.problem import Problem, closing_warnings
from surveydesk.network.result import Fit
from surveydesk.survey.angles import wrap
from surveydesk.survey.job import STATION, TARGET
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT, Role
from surveydesk.traverse.framework import Framework, east_north

_OF_HEIGHTS = (Kind.ZENITH, Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT, Kind.HEIGHT)


def outcome_fields(framework: Framework, position: Array, directions: Floats, variances: Floats) -> dict[str, Any]:
    """The fields of an `Adjustment` that both methods fill alike.

    `directions` are the adjusted bearings of the framework's directions, and `variances` those of the adjusted
    observations.
    """
    problem, measurements = _in_plan(framework), framework.measurements
    placed, turns = np.isfinite(position), framework.turns
    coordinates = np.where(problem.fixed, problem.job.points.coordinates, np.nan)
    coordinates[placed, :HEIGHT] = east_north(position[placed])
    adjusted = problem.unknown & placed[:, None] & [True, True, False]
    sets = turns.count - framework.count - len(framework.sights.first)
    return {
        "job": problem.job,
        "dof": int(problem.used.sum() - adjusted.sum()) - sets - int(framework.to_mark.sum()),
        "coordinates": coordinates,
        "adjusted": adjusted,
        "fit": _fit(framework, problem, position, directions, variances),
        "undetermined": problem.undetermined,
        "left_out": problem.left_out,
        "warnings": (
            *measurements.warnings,
            *closing_warnings(replace(problem, left_out=measurements.problem.left_out)),
        ),
    }


def _in_plan(framework: Framework) -> Problem:
    """Without the observations of heights, and with the points that nothing reaches named."""
    problem = framework.measurements.problem
    if len(rows := problem.rows_of(*_OF_HEIGHTS)):
        problem = problem.without_observations(rows, ["This method works in plan only."] * len(rows)).with_warning(
            "This method works in plan only, so no height is adjusted. Zenith angles and height differences "
            f"({len(rows):,} in all) only make the slope distances horizontal. "
            "The general method adjusts the heights too, and its positions can differ from these."
        )
    points = problem.job.points
    to_find = points.enabled & (points.name != "") & ~(problem.fixed | (points.roles == Role.UNUSED)).any(axis=1)
    idle = to_find & ~problem.involved.any(axis=1)
    return replace(problem, undetermined=dict.fromkeys(points.name[idle], "no traverse leads there."))


def _fit(framework: Framework, problem: Problem, position: Array, directions: Floats, variances: Floats) -> Fit:
    measurements, ends, turns = framework.measurements, problem.job.ends, framework.turns
    value, residual = measurements.value, np.full(len(ends), np.nan)
    rows = framework.turn_rows
    residual[rows] = wrap(directions[turns.second] - directions[turns.first] - value[rows])
    rows, (sights, bearings) = framework.azimuth_rows, framework.azimuth_sights
    residual[rows] = wrap(directions[sights] - bearings)
    rows = framework.leg_rows
    residual[rows] = np.abs(position[ends[rows, TARGET]] - position[ends[rows, STATION]]) - value[rows]
    for axis, kind in enumerate((Kind.EAST, Kind.NORTH)):
        rows = problem.rows_of(kind)
        residual[rows] = east_north(position[ends[rows, STATION]])[:, axis] - value[rows]

    def used(values: Floats) -> Floats:
        return np.where(problem.used, values, np.nan)

    return Fit.uncorrelated(
        problem.used,
        used(np.sqrt(measurements.variance) / measurements.level),
        used(residual / measurements.level),
        used(np.clip(1 - variances / measurements.variance, 0, 1)),
        used(measurements.reduction),
    )
