"""Misclosures before any adjustment, judged against the user's limits and against their own covariance.

A misclosure is computed minus known.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.survey.observations import HELD_LENGTH_SD
from surveydesk.traverse.courses import Courses
from surveydesk.traverse.differences import best_of
from surveydesk.traverse.framework import HELD_VARIANCE, Framework, east_north


def critical_values(confidence: float, dof: Ints) -> Floats:
    """The χ² that no closure of a clean survey exceeds, with the given confidence (Šidák)."""
    each = confidence ** (1 / max(int((dof > 0).sum()), 1))
    quantiles = np.append(np.nan, 2 * special.gammaincinv(np.array([0.5, 1, 1.5]), each))
    return quantiles[dof]


@dataclass(frozen=True, eq=False)
class Closures:
    """A row for each path of `courses`. NaN stands for a misclosure that the path does not have."""

    framework: Framework
    courses: Courses

    @cached_property
    def length(self) -> Floats:
        return self.courses.paths.total(self.courses.length)

    @cached_property
    def angles(self) -> Ints:
        return self.courses.paths.total(self.courses.counted)

    @cached_property
    def angular(self) -> Floats:
        # A lone leg that is the nodal line at both its ends has no angle to close.
        exists = self.courses.complete & ~(self.courses.on_nodes & (self.angles == 0))
        return np.where(exists, self.courses.angular, np.nan)

    @cached_property
    def _join(self) -> Array:
        """From the first station to the last, as known."""
        courses = self.courses
        join = np.where(courses.paths.closed, 0, courses.ends[:, 1] - courses.ends[:, 0])
        return np.where(courses.complete, join, np.nan)

    @cached_property
    def _swings_freely(self) -> Bools:
        """With no orientation at either end, only the length of the join is checked."""
        return ~self.courses.oriented & ~self.courses.paths.closed

    @cached_property
    def _axis(self) -> Array:
        """The direction of "along": the join, or in a loop the line to the farthest station."""
        paths = self.courses.paths
        reach = paths.before(self.courses.steps)
        farthest = reach[best_of(paths.path, np.abs(reach), len(paths))]
        line = np.where(self._swings_freely, reach[paths.last], np.where(paths.closed, farthest, self._join))
        return np.asarray(np.exp(1j * np.angle(np.nan_to_num(line))))

    @cached_property
    def raw(self) -> Array:
        """The misclosure in position with the angles as measured."""
        join = np.where(self._swings_freely, np.abs(self._join) * self._axis, self._join)
        return self.courses.paths.total(self.courses.steps) - join

    @cached_property
    def _shares(self) -> Floats:
        """Each angle's share of the angular misclosure."""
        return self.courses.counted / np.maximum(self.angles, 1)[self.courses.paths.path]

    @cached_property
    def _in_track(self) -> Array:
        """After equal angle corrections: along + i·across."""
        paths, steps = self.courses.paths, self.courses.steps
        swing = np.nan_to_num(self.angular)[paths.path] * (paths.before(self._shares) + self._shares)
        return np.asarray((self.raw + paths.total(steps * (np.exp(-1j * swing) - 1))) / self._axis)

    @cached_property
    def misclosure(self) -> Floats:
        """East and north, after equal angle corrections."""
        axis = np.where(self._swings_freely, np.exp(1j * np.angle(np.nan_to_num(self._join))), self._axis)
        return east_north(self._in_track * axis)

    @cached_property
    def linear(self) -> Floats:
        return np.abs(self._in_track)

    @property
    def along(self) -> Floats:
        return self._in_track.real

    @property
    def across(self) -> Floats:
        """To the right is positive."""
        return np.where(self._swings_freely, np.nan, self._in_track.imag)

    @property
    def ratio(self) -> Floats:
        """N in 1:N."""
        return self.length / np.maximum(self.linear, 1e-12)

    @cached_property
    def _present(self) -> Bools:
        return np.isfinite(np.column_stack([self.angular, self.along, self.across]))

    @cached_property
    def dof(self) -> Ints:
        return np.asarray(self._present.sum(axis=1))

    @cached_property
    def independent(self) -> Bools:
        """It rests on its own measurements and the control alone. Nodal values hold the errors of other traverses."""
        return (self.dof > 0) & ~self.courses.on_nodes

    @cached_property
    def _to_track(self) -> Floats:
        """From bearing, east and north to those of bearing, along and across that exist."""
        matrices = np.zeros((len(self.length), 3, 3))
        matrices[:, 0, 0] = 1
        matrices[:, 1, 1:], matrices[:, 2, 1:] = east_north(self._axis), east_north(1j * self._axis)
        return matrices * self._present[:, :, None]

    def _track_covariance(self, arm: Array) -> Floats:
        paths = self.courses.paths
        ends = self.framework.known_variance[paths.station[[paths.first, paths.last]]].sum(axis=0) * ~paths.closed
        covariance = self._to_track @ self.courses.covariance(arm) @ self._to_track.mT
        covariance[:, 0, 0] += HELD_VARIANCE
        covariance[:, [1, 2], [1, 2]] += ends[:, None] + HELD_LENGTH_SD**2
        return covariance

    @cached_property
    def sds(self) -> Floats:
        """Of the angular, along-track and cross-track misclosure."""
        courses, paths = self.courses, self.courses.paths
        balanced_arm = courses.arm - courses.turning * paths.total(self._shares * courses.arm)[paths.path]
        variances = np.diagonal(self._track_covariance(balanced_arm), axis1=1, axis2=2)
        return np.where(self._present, np.sqrt(variances), np.nan)

    @cached_property
    def weight(self) -> Floats:
        """The weight matrix of the angular and the raw misclosure."""
        return self._to_track.mT @ np.linalg.inv(self._track_covariance(self.courses.arm)) @ self._to_track

    @cached_property
    def test_value(self) -> Floats:
        """χ², with `dof` degrees of freedom, for the closures that are `independent`."""
        vector = np.nan_to_num(np.column_stack([self.angular, east_north(self.raw)]))
        return np.where(self.independent, np.einsum("pi,pij,pj->p", vector, self.weight, vector), np.nan)

    @cached_property
    def critical(self) -> Floats:
        return critical_values(self.framework.job.settings.confidence, self.dof * self.independent)

    @cached_property
    def angular_limit(self) -> Floats:
        return np.where(np.isnan(self.angular), np.nan, self.framework.job.traverses.limits.angular(self.angles))

    @cached_property
    def linear_limit(self) -> Floats:
        return np.where(np.isnan(self.linear), np.nan, self.framework.job.traverses.limits.linear(self.length))

    @cached_property
    def over_limit(self) -> Bools:
        return (np.abs(self.angular) > self.angular_limit) | (self.linear > self.linear_limit)

    @cached_property
    def improbable(self) -> Bools:
        """Larger than the standard deviations of the measurements can explain."""
        return self.test_value > self.critical

    @cached_property
    def failed(self) -> Bools:
        return self.over_limit | self.improbable
