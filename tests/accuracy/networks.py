"""Simulated networks with known truth. The readings are computed here, not by the engine under test."""

import math
from dataclasses import dataclass, replace

import numpy as np

from surveydesk.survey.job import Correlation, Job
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.settings import Settings

GON = math.pi / 200
SHAPES = ("mesh", "free mesh", "triangulation", "traverses", "levelling", "spatial", "vectors")
SD = {
    Kind.DIRECTION: 0.0005 * GON,
    Kind.ZENITH: 0.001 * GON,
    Kind.DISTANCE: 0.002,
    Kind.SLOPE_DISTANCE: 0.002,
    Kind.HEIGHT_DIFFERENCE: 0.001,
    Kind.VECTOR_EAST: 0.004,
    Kind.VECTOR_NORTH: 0.005,
    Kind.VECTOR_HEIGHT: 0.01,
}
VECTOR = (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_HEIGHT)
VECTOR_CORRELATION = np.array([[1, 0.4, -0.5], [0.4, 1, 0.3], [-0.5, 0.3, 1]])


@dataclass(frozen=True)
class Design:
    """A job with error-free readings, and the truth that they came from."""

    job: Job
    truth: np.ndarray

    def observed(self, rng, scale=1.0):
        observations = self.job.observations
        noise = rng.standard_normal(len(observations))
        for group in self.job.correlations:
            rows = observations.rows_of(group.observation_ids)
            noise[rows] = np.linalg.cholesky(group.matrix) @ noise[rows]
        return with_errors(self.job, slice(None), noise * observations.sd * scale)


def with_errors(job, rows, errors):
    values = job.observations.value[rows] + errors
    values = np.where(IS_ANGULAR[job.observations.kind[rows]], values % math.tau, values)
    return job.with_table(job.observations.edited(rows, value=values))


def bare(job):
    """Without start values for the new points."""
    return job.with_table(job.points.edited(job.points.role_east == Role.NEW, east=np.nan, north=np.nan, height=np.nan))


def design_of(truth, sights, roles, names=None, sigma="apriori"):
    """`sights` are (kind, station, target) by point row, and `roles` has one for each point."""
    names = np.array(names or [f"P{row}" for row in range(len(truth))], object)
    kinds, stations, targets = np.array(sights).T
    east, north, up = (truth[targets] - truth[stations]).T
    level = np.hypot(east, north)
    readings = {
        Kind.DIRECTION: (np.arctan2(east, north) - stations) % math.tau,
        Kind.ZENITH: np.arctan2(level, up),
        Kind.DISTANCE: level,
        Kind.SLOPE_DISTANCE: np.hypot(level, up),
        Kind.HEIGHT_DIFFERENCE: up,
        **dict(zip(VECTOR, (east, north, up), strict=True)),
    }
    chosen = [kinds == kind for kind in readings]
    observations = Observations.of(
        kind=kinds,
        station=names[stations],
        target=names[targets],
        value=np.select(chosen, list(readings.values())),
        sd=np.select(chosen, [SD[kind] for kind in readings]),
    )
    columns = dict(zip(("east", "north", "height"), truth.T, strict=True))
    if not np.isin(kinds, (Kind.ZENITH, Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT)).any():
        del columns["height"]
    points = Points.of(name=names, **columns, **{f"role_{axis}": np.array(roles) for axis in columns})
    vectors = np.flatnonzero(kinds == Kind.VECTOR_EAST)
    groups = tuple(Correlation(observations.id[row : row + 3], VECTOR_CORRELATION) for row in vectors)
    return Design(Job(points, observations, Settings(sigma=sigma), groups), truth)


def network(shape, side, rng):
    """A jittered grid of side × side points, 200 m apart. The corners, and every twelfth point, are control."""
    grid = np.arange(side * side).reshape(side, side)
    truth = np.column_stack(
        [grid.ravel() // side * 200.0 + 500_000, grid.ravel() % side * 200.0 + 5_000_000, grid.ravel() * 0.0 + 100]
    )
    truth += rng.uniform(-1, 1, truth.shape) * [50, 50, 20]
    steps = [
        (grid[:-1], grid[1:]),
        (grid[:, :-1], grid[:, 1:]),
        (grid[:-1, :-1], grid[1:, 1:]),
        (grid[:-1, 1:], grid[1:, :-1]),
    ]
    used = {"traverses": 2, "triangulation": 4}.get(shape, 3)
    lines = [
        line for near, far in steps[:used] for line in zip(near.ravel().tolist(), far.ravel().tolist(), strict=True)
    ]
    if shape == "traverses":
        truth, lines = _with_inner_stations(truth * [3, 3, 1], lines, rng)
    one_way, both_ways = {
        "triangulation": ((), (Kind.DIRECTION,)),
        "levelling": ((Kind.HEIGHT_DIFFERENCE,), ()),
        "spatial": ((Kind.SLOPE_DISTANCE,), (Kind.DIRECTION, Kind.ZENITH)),
        "vectors": (VECTOR, ()),
    }.get(shape, ((Kind.DISTANCE,), (Kind.DIRECTION,)))
    sights = [(kind, a, b) for a, b in lines for kind in (*one_way, *both_ways)]
    sights += [(kind, b, a) for a, b in lines for kind in both_ways]
    marks = sorted({*range(0, side - 4, 12), 0, side - 1})
    roles = np.full(len(truth), Role.DATUM if shape == "free mesh" else Role.NEW)
    if shape != "free mesh":
        roles[grid[np.ix_(marks, marks)]] = Role.FIXED
    return design_of(truth, sights, roles)


def _with_inner_stations(truth, lines, rng):
    points, legs = list(truth), []
    for first, last in lines:
        inner = [len(points), len(points) + 1]
        points += [truth[first] + (truth[last] - truth[first]) * k / 3 + rng.uniform(-40, 40, 3) for k in (1, 2)]
        legs += zip([first, *inner], [*inner, last], strict=True)
    return np.array(points), legs


def with_stated_control(job, sd):
    fixed = job.points.role_east == Role.FIXED
    return job.with_table(job.points.edited(fixed, sd_east=sd, sd_north=sd, sd_height=sd))


def with_settings(job, **changes):
    return replace(job, settings=replace(job.settings, **changes))
