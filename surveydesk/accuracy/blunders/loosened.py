"""The network with its control set free: each fixed coordinate becomes an observation that can be tested."""

from dataclasses import replace

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.datum import settle_datum
from surveydesk.network.equations import Equations
from surveydesk.network.problem import Problem, prepare
from surveydesk.network.reductions import reductions_of
from surveydesk.network.weights import standard_deviations
from surveydesk.progress import Progress
from surveydesk.solver.least_squares import LeastSquares
from surveydesk.survey.job import STATION, TARGET, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import AXES, Role

_UNSTATED = 1e-9
"""Marks control with no stated accuracy, until the network's own accuracy is known."""
_HELD_SHARE = 0.05
"""Such control gets this share of a usual observation's standard deviation, which holds it as good as fixed."""
_OWN_NOISE = 1e-4
"""Makes the singular covariance of control from a free network invertible."""


def loosened_problem(job: Job) -> Problem:
    """The observed control follows the job's own rows."""
    problem = prepare(job, planned=False)
    points, freed = job.points, (problem.fixed & problem.involved)[: len(job.points)]
    for axis, rows, sds in zip(AXES, freed.T, points.sds.T, strict=True):
        cells = {f"role_{axis}": Role.WEIGHTED, f"sd_{axis}": np.where(sds > 0, sds, _UNSTATED)[rows]}
        points = points.edited(rows, **cells)
    groups = [
        replace(group, matrix=(group.matrix + _OWN_NOISE * np.eye(len(group.axes))) / (1 + _OWN_NOISE))
        for group in job.control_correlations
    ]
    return prepare(replace(job, points=points, control_correlations=tuple(groups)), planned=False)


class LooseNetwork:
    """The equations at an estimate that can be moved. Arrays have a place for each of `equations.rows`."""

    def __init__(self, problem: Problem, start: Floats, own_rows: int, trusting: bool = False) -> None:
        self.trusting = trusting
        """The control is taken to be right: observations get the blame for all."""
        self.job, self.equations = problem.job, Equations(problem, start)
        rows = self.equations.rows
        self.kinds: Ints = self.job.observations.kind[rows]
        self.is_control: Bools = rows >= own_rows
        self.start = self.coordinates = start
        self._readings = self.job.observations.value[rows]
        self._reductions = np.zeros(len(rows))
        self._computed, self._derivatives = self.equations.evaluate(start)
        self._orientations = self.equations.orientations(self._computed, self._readings)
        self._anchors = self.equations.anchors(start)
        self._structure = self.equations.structure(self.equations.design(self._derivatives, np.ones(len(rows))), start)
        self.refresh()

    def refresh(self) -> None:
        """Take the weights and reductions from the present coordinates."""
        rows = self.equations.rows
        self._reductions = reductions_of(self.job, rows, self.coordinates)
        self.sd = standard_deviations(self.job, rows, self.coordinates)
        ends = self.job.ends[rows]
        lengths = np.hypot(*(self.coordinates[ends[:, TARGET], :2] - self.coordinates[ends[:, STATION], :2]).T)
        linear = np.where(self.equations.angular, self.sd * lengths, self.sd)[~self.is_control]
        self.usual_sd = float(np.median(linear[linear > 0])) if (linear > 0).any() else 0.001
        """Of an observation, as a length."""
        self.sd[self.is_control & (self.sd == _UNSTATED)] = _HELD_SHARE * self.usual_sd

    @property
    def misclosures(self) -> Floats:
        """Observed minus computed."""
        return self.equations.misclosures(self._computed, self._readings + self._reductions, self._orientations)

    def positions(self) -> Ints:
        """The places of the east and north of each control point that has both."""
        stations = self.job.ends[self.equations.rows, STATION]
        east, north = (np.flatnonzero(self.is_control & (self.kinds == kind)) for kind in (Kind.EAST, Kind.NORTH))
        _, first, second = np.intersect1d(stations[east], stations[north], return_indices=True)
        return np.column_stack([east[first], north[second]])

    def factorize(self, sd: Floats, progress: Progress) -> LeastSquares:
        design = self.equations.design(self._derivatives, sd)
        system = LeastSquares(self._structure, design, self.equations.correlations, self._anchors, progress)
        settle_datum(self.equations, system, self.coordinates)
        return system

    def move(self, correction: Floats) -> None:
        self.coordinates = self.coordinates + self.equations.spread(correction)
        self._orientations = self._orientations + correction[self.equations.coordinate_count :]
        self._computed, self._derivatives = self.equations.evaluate(self.coordinates)
