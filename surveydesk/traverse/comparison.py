"""The three methods side by side: how far the classical coordinates lie from the rigorous ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.traverse.classical import adjust_classical
from surveydesk.traverse.nodal import NodalAdjustment, adjust_nodal

_NEGLIGIBLE = 1e-4
"""Metres. A held bearing leaves a point no error across it, and rounding alone would then seem to matter."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """A row for each of `points`."""

    rigorous: Adjustment
    nodal: NodalAdjustment
    classical: Adjustment

    @cached_property
    def points(self) -> Ints:
        return np.flatnonzero(self.rigorous.adjusted[:, 0] & self.classical.adjusted[:, 0])

    def shifts(self, other: Adjustment) -> Floats:
        """East and north, from the rigorous positions to the other method's."""
        return (other.coordinates - self.rigorous.coordinates)[self.points, :2]

    def distances(self, other: Adjustment) -> Floats:
        return np.asarray(np.linalg.norm(self.shifts(other), axis=1))

    @cached_property
    def in_sigmas(self) -> Floats:
        """The classical shift over the radius of the point's standard ellipse in that direction."""
        covariance = self.rigorous.covariances[self.points, :2, :2] + _NEGLIGIBLE**2 * np.eye(2)
        shifts = self.shifts(self.classical)
        squares: Floats = np.einsum("pi,pij,pj->p", shifts, np.linalg.inv(covariance), shifts)
        return np.sqrt(squares)

    @cached_property
    def matters(self) -> Bools:
        """The classical position lies outside the rigorous one's confidence ellipse."""
        return self.in_sigmas > self.rigorous.confidence_factor()


def compare_methods(job: Job, progress: Progress = quiet, done: Adjustment | None = None) -> Comparison:
    """Raises `NotTraverseNetwork` where the job does not split. `done` is a result that need not be repeated."""
    nodal = done if isinstance(done, NodalAdjustment) else adjust_nodal(job, part(progress, 0, 0.3))
    classical = done if done and done.method == "classical" else adjust_classical(job, part(progress, 0.3, 0.5))
    rigorous = (
        done if done and done.method == "rigorous" else adjust_network(job, part(progress, 0.5, 1), previous=nodal)
    )
    return Comparison(rigorous, nodal, classical)
