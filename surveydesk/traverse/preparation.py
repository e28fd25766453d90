"""From a job to its framework of legs and sights, with provisional bearings and positions."""

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.network.locating.heights import carry_heights
from surveydesk.network.problem import Problem, prepare
from surveydesk.progress import Progress, quiet
from surveydesk.survey.faults import find_faults
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT
from surveydesk.traverse.bearings import Provisional, provisional_of
from surveydesk.traverse.framework import Framework, east_north
from surveydesk.traverse.measurements import Measurements

_MARK_DISTANCE = 1000.0
"""Where a mark with no position is taken to stand, for the centring error of a sight to it."""


def unfinished_problem(job: Job) -> Problem:
    """Of a job that is still being typed: its faulty rows are passed over."""
    for name in ("points", "observations"):
        if faults := find_faults(job, name):
            job = job.with_table(job.table(name).edited([fault.row for fault in faults], enabled=False))
    return prepare(job, planned=False)


def rough_framework(problem: Problem) -> Framework:
    """Good for what is connected to what. Its weights are rough, and nothing is reduced to the grid."""
    coordinates = np.full((len(problem.job.points), 3), np.nan)
    if len(problem.rows_of(Kind.SLOPE_DISTANCE)):
        coordinates[:, HEIGHT] = carry_heights(problem, problem.job.points.coordinates, 0)
    return Framework(Measurements.reduced(problem, coordinates, None))


def provisional_from(rough: Framework, progress: Progress = quiet) -> Provisional:
    """Weights and reductions depend on the positions, so a first computation serves to find those."""
    problem, settings = rough.measurements.problem, rough.job.settings.reductions
    progress("Computing provisional positions", 0)
    first = provisional_of(rough)
    if settings.flat and np.isfinite(rough.job.observations.sd[problem.used]).all():
        return first
    progress("Weighting and reducing the observations", 0.5)
    # A reduction is a share of the grid length, which only the second computation has right.
    return refined(first) if settings.flat else refined(refined(first))


def refined(provisional: Provisional) -> Provisional:
    """Computed again, with the weights and reductions that its positions give."""
    framework, coordinates = provisional.framework, _coordinates(provisional)
    on_grid = coordinates.copy()
    if framework.job.settings.reductions.epsg is not None:
        # What is only sketched may lie anywhere, even off the map.
        placed, sights = provisional.placed.copy(), framework.sights.take(framework.to_mark)
        placed[sights.second] = placed[sights.first]
        on_grid[~placed] = np.nan
    return provisional_of(Framework(Measurements.reduced(framework.measurements.problem, coordinates, on_grid)))


def _coordinates(provisional: Provisional) -> Floats:
    framework, position = provisional.framework, provisional.position.copy()
    problem, sights, to_mark = framework.measurements.problem, framework.sights, framework.to_mark
    bearings = provisional.directions[: len(to_mark)][to_mark]
    position[sights.second[to_mark]] = position[sights.first[to_mark]] + _MARK_DISTANCE * np.exp(1j * bearings)
    coordinates = framework.job.points.coordinates
    coordinates[:, :HEIGHT] = np.where(np.isfinite(position)[:, None], east_north(position), np.nan)
    if problem.involved[:, HEIGHT].any():
        heights = carry_heights(problem, coordinates, 0)
        coordinates[:, HEIGHT] = np.where(np.isnan(heights), coordinates[:, HEIGHT], heights)
    return coordinates
