"""The whole covariance of an adjustment's points, with the shares of the measurements and of the control apart."""

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from surveydesk.accuracy.batches import batches
from surveydesk.accuracy.control_share import ControlShare, stated_control
from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import ComputationError
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.network.solution import Solution
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.points import AXES, Role

_STAGE = "Computing covariances"
_FEW_PAIRS = 20
"""Up to this many are quicker to solve for than to look up."""


class Shares(NamedTuple):
    """Two independent parts of one covariance."""

    measurements: Floats
    control: Floats

    @property
    def total(self) -> Floats:
        return self.measurements + self.control


def general_adjustment(result: Adjustment, progress: Progress = quiet) -> tuple[Adjustment, Solution]:
    """The result with its factorized equations. The traverse methods keep none, so their job is adjusted anew."""
    if result.solution is None:
        points = result.job.points
        # The result's job already holds the observed coordinate of each weighted one.
        for axis, roles in zip(AXES, points.roles.T, strict=True):
            points = points.edited(roles == Role.WEIGHTED, **{f"role_{axis}": Role.NEW})
        result = adjust_network(replace(result.job, points=points), progress, previous=result)
    if not result.converged:
        raise ComputationError("The adjustment did not converge, so it has no accuracies. Run Find blunders first.")
    assert result.solution is not None
    return result, result.solution


class Covariances:
    """The measurements' share is scaled as the result's standard deviations are. The control's is as stated."""

    def __init__(self, result: Adjustment, progress: Progress = quiet) -> None:
        self.result, self.solution = general_adjustment(result, progress)
        self.readjusted = result.solution is None
        self.control = ControlShare(self.solution) if stated_control(result.job).any() else None

    def presented_as(self, job: Job) -> Self:
        """As `Adjustment.presented_as`."""
        covariances = copy.copy(self)
        covariances.result = self.result.presented_as(job)
        return covariances

    def of_points(self, progress: Progress = quiet) -> Shares:
        """The 3×3 block of every point."""
        control = np.zeros_like(self.result.covariances)
        for shifts in self.control.effects(progress) if self.control else ():
            control += shifts @ shifts.mT
        return Shares(self.result.covariances, control)

    def joint(self, rows: Ints, progress: Progress = quiet) -> Shares:
        """The full matrix of some points: east, north and height of each in turn."""
        progress(_STAGE, 0)
        measurements = self.solution.covariance(rows) * self.result.variance_scale
        control = np.zeros_like(measurements)
        if self.control and len(rows) <= 2:
            units = np.zeros((len(self.result.coordinates), 3, len(control)))
            units[np.repeat(rows, 3), np.tile(np.arange(3), len(rows)), np.arange(len(control))] = 1
            effects = self.control.effects_on(units)
            return Shares(measurements, effects @ effects.T)
        for shifts in self.control.effects(progress) if self.control else ():
            effects = shifts[rows].reshape(len(control), -1)
            control += effects @ effects.T
        return Shares(measurements, control)

    def of_differences(self, pairs: Ints, progress: Progress = quiet) -> Shares:
        """The 2×2 covariance of the difference in position of each of many pairs of point rows."""
        measurements, control = np.zeros((2, len(pairs), 2, 2))
        known = self._on_pattern(pairs) if len(pairs) > _FEW_PAIRS else np.zeros(len(pairs), bool)
        looked_up, solved = np.flatnonzero(known), np.flatnonzero(~known)
        for chunk in batches(looked_up, 100, _STAGE, part(progress, 0, 0.2)):
            measurements[chunk] = self._look_up(pairs[chunk])
        for chunk in batches(solved, 2 * self.result.coordinates.size, _STAGE, part(progress, 0.2, 0.6)):
            measurements[chunk] = self._solve_for(pairs[chunk])
        for shifts in self.control.effects(part(progress, 0.6, 1)) if self.control else ():
            effects = shifts[pairs[:, 1], :2] - shifts[pairs[:, 0], :2]
            control += effects @ effects.mT
        return Shares(measurements * self.result.variance_scale, control)

    def free_motions(self, start: int, end: int) -> Floats:
        """How one point can move against another (3, defect) as the datum changes, with the largest shift of any 1."""
        motions = self.solution.equations.spread(self.solution.system.null_space)
        relative: Floats = (motions[end] - motions[start]) / np.abs(motions).max(axis=(0, 1))
        return relative

    @cached_property
    def scale_error(self) -> float:
        """The standard deviation, due to the control alone, of the scale of a similarity fitted to the network."""
        positions = self.result.coordinates[:, :2]
        members = np.isfinite(positions).all(axis=1) & self.solution.equations.problem.involved[:, :2].any(axis=1)
        if self.control is None or members.sum() < 2:
            return math.nan
        arms = np.zeros((len(positions), 3, 1))
        arms[members, :2, 0] = positions[members] - positions[members].mean(axis=0)
        return float(np.linalg.norm(self.control.effects_on(arms)) / (arms**2).sum())

    def _on_pattern(self, pairs: Ints) -> Bools:
        """The pairs whose whole cross block the sparse inverse holds."""
        system, columns = self.solution.system, self.solution.equations.columns
        first, second = np.broadcast_arrays(columns[pairs[:, 0], :2, None], columns[pairs[:, 1], None, :2])
        needed = (first >= 0) & (second >= 0)
        present = ~needed
        if needed.any():
            pattern = system.correlations.normal_pattern(system.design)
            pattern.sort_indices()
            present[needed] = pattern[first[needed], second[needed]] != 0
        return np.asarray(present.all(axis=(1, 2)))

    def _look_up(self, pairs: Ints) -> Floats:
        columns = self.solution.equations.columns[pairs, :2].reshape(-1, 4)
        estimated = columns >= 0
        rows = estimated.any(axis=1)
        blocks = np.zeros((len(pairs), 4, 4))
        padded = np.where(estimated, columns, columns.max(axis=1, keepdims=True))
        blocks[rows] = self.solution.system.covariance_blocks(padded[rows])
        return difference_of(blocks * (estimated[:, :, None] & estimated[:, None, :]))

    def _solve_for(self, pairs: Ints) -> Floats:
        count, each = len(self.result.coordinates), np.arange(len(pairs))
        differences = np.zeros((count, 3, len(pairs), 2))
        for axis in (0, 1):
            differences[pairs[:, 0], axis, each, axis] = -1
            differences[pairs[:, 1], axis, each, axis] += 1
        product = self.solution.multiply(differences.reshape(3 * count, -1)).reshape(differences.shape)
        return product[pairs[:, 1], :2, each] - product[pairs[:, 0], :2, each]


def difference_of(joint: Floats) -> Floats:
    """Kaa + Kbb − Kab − Kba, from the joint covariance of two points."""
    half = joint.shape[-1] // 2
    a, b = slice(half), slice(half, None)
    return joint[..., a, a] + joint[..., b, b] - joint[..., a, b] - joint[..., b, a]
