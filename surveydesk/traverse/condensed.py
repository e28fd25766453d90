"""Each traverse condensed to three correlated values: its closing bearing, ΣΔE and ΣΔN.

The numbers in brackets are the equations of Stevanović (1990).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.survey.angles import wrap
from surveydesk.survey.observations import HELD_LENGTH_SD
from surveydesk.traverse.courses import angle_rows, leg_rows, spread_of, transfer
from surveydesk.traverse.differences import at
from surveydesk.traverse.framework import HELD_VARIANCE, east_north
from surveydesk.traverse.junctions import NodalNetwork
from surveydesk.traverse.paths import running_sum

_FLOOR = np.diag([HELD_VARIANCE, HELD_LENGTH_SD**2, HELD_LENGTH_SD**2])
"""Keeps the covariance regular where a traverse has too few angles to bend, such as a lone leg."""


@dataclass(frozen=True, eq=False)
class Condensed:
    """The traverses, run from the present values at their junctions with their present corrections."""

    network: NodalNetwork
    position: Array
    """Of each point; only those of the junctions count."""
    directions: Floats
    """Of each direction; only the nodal ones count."""
    angle_corrections: Floats
    leg_corrections: Floats

    @cached_property
    def bearing(self) -> Floats:
        """Of the leg that leaves each slot; in a last slot, of the nodal direction as the traverse gives it."""
        network, paths = self.network, self.network.paths
        turned = network.angles[0] + self.angle_corrections - np.pi
        turned[paths.first] += self.directions[network.end_stems[:, 0]] + np.pi
        return running_sum(wrap(turned), paths.is_first)

    @cached_property
    def reach(self) -> Array:
        """From the first station to each slot."""
        length = at(self.network.framework.legs.value, self.network.leg, 0) + self.leg_corrections
        return self.network.paths.before(length * np.exp(1j * self.bearing))

    @cached_property
    def arm(self) -> Array:
        """From each slot to the last station."""
        paths = self.network.paths
        return self.reach[paths.last[paths.path]] - self.reach

    @cached_property
    def angle_rows(self) -> Floats:
        """With `leg_rows`, the matrix C of the conditions (7)."""
        return angle_rows(np.ones(len(self.arm)), self.arm)

    @cached_property
    def leg_rows(self) -> Floats:
        return leg_rows(self.bearing)

    @cached_property
    def leg_variance(self) -> Floats:
        return at(self.network.framework.legs.variance, self.network.leg, 0)

    @cached_property
    def spread(self) -> Floats:
        """What the angle and the leg of each slot add to the covariance."""
        return spread_of(self.angle_rows, self.network.angles[1]) + spread_of(self.leg_rows, self.leg_variance)

    @cached_property
    def covariance(self) -> Floats:
        """Qᵢ = Cᵢ' P⁻¹ Cᵢ (14)."""
        return self.network.paths.total(self.spread) + _FLOOR

    @cached_property
    def whitener(self) -> Floats:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(self.covariance)), float)

    @cached_property
    def weight(self) -> Floats:
        return self.whitener.mT @ self.whitener

    @cached_property
    def design(self) -> Floats:
        """(traverses, 3, 6), by the start and the end. The print has −I for the start, which forgets the swing."""
        swing = transfer(self.arm[self.network.paths.first])
        return np.concatenate([-swing, np.broadcast_to(np.eye(3), swing.shape)], axis=2)

    @cached_property
    def misclosure(self) -> Floats:
        """What the measurements give at the end, less the present values there: −f in (4)."""
        network, paths = self.network, self.network.paths
        join = self.position[paths.station[paths.last]] - self.position[paths.station[paths.first]]
        angular = wrap(self.bearing[paths.last] - self.directions[network.end_stems[:, 1]])
        corrected = self.angle_rows * self.angle_corrections[:, None] + self.leg_rows * self.leg_corrections[:, None]
        return np.column_stack([angular, east_north(self.reach[paths.last] - join)]) - paths.total(corrected)

    def corrections(self, shifts: Floats) -> tuple[Floats, Floats]:
        """Of each angle and leg (20), through the correlates (19), once the ends have shifted (traverses, 6)."""
        residuals = np.einsum("pij,pj->pi", self.design, shifts) - self.misclosure
        correlates = np.einsum("pij,pj->pi", self.weight, residuals)[self.network.paths.path]
        return (
            self.network.angles[1] * (self.angle_rows * correlates).sum(axis=1),
            self.leg_variance * (self.leg_rows * correlates).sum(axis=1),
        )
