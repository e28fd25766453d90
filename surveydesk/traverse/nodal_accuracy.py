"""From the covariance of the nodes to that of every station, angle and leg between them."""

from functools import cached_property

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.traverse.condensed import Condensed
from surveydesk.traverse.courses import transfer
from surveydesk.traverse.differences import at
from surveydesk.traverse.node_equations import NodeEquations


class NodalAccuracy:
    """All a priori. A state is a bearing, an east and a north."""

    def __init__(self, condensed: Condensed, equations: NodeEquations) -> None:
        self._condensed, self._equations, self._network = condensed, equations, condensed.network
        self.ends = equations.covariance(equations.traverses.columns)
        """(traverses, 6, 6): of the states at the start and the end."""
        self._pull = condensed.weight @ condensed.design

    @cached_property
    def _before(self) -> Floats:
        """The part of its traverse's covariance that has gathered on arrival at each slot."""
        return self._network.paths.before(self._condensed.spread)

    def _on_arrival(self, slots: Ints, with_angle: Floats | float = 0) -> Floats:
        """Of the state on arrival at inner slots, less the variance of any angle that is added to its bearing.

        `with_angle` is the covariance between such an angle and the slot's own.
        """
        condensed, path = self._condensed, self._network.paths.path[slots]
        back = transfer(-condensed.arm[slots])
        with_closure = back @ self._before[slots]
        own = with_closure @ back.mT
        with_closure[:, 0] += np.reshape(with_angle, (-1, 1)) * condensed.angle_rows[slots]
        by_ends = with_closure @ self._pull[path]
        by_ends[:, :, :3] += transfer(condensed.reach[slots])
        gained = with_closure @ condensed.whitener[path].mT
        return by_ends @ self.ends[path] @ by_ends.mT + own - gained @ gained.mT

    @cached_property
    def _slot_of(self) -> Ints:
        """Of each point that lies within a traverse; else -1."""
        paths, slots = self._network.paths, np.full(self._network.framework.count, -1)
        inner = np.flatnonzero(~paths.is_first & ~paths.is_last)
        slots[paths.station[inner]] = inner
        return slots

    def points(self) -> Floats:
        """(points, 2, 2): of the junctions and the stations between them."""
        covariance = self._equations.covariance(self._network.position_columns)
        inner = np.flatnonzero(self._slot_of >= 0)
        covariance[inner] = self._on_arrival(self._slot_of[inner])[:, 1:, 1:]
        return covariance

    def of_sights(self, sights: Ints) -> Floats:
        """(sights, 3, 3): of the bearing of sights that leave the traverses, and the position of their stations."""
        network, stations = self._network, self._network.framework.stations
        covariance = self._equations.covariance(network.state_columns(network.stem[sights]))
        covariance[:, 0, 0] += at(network.turns.variance, network.own_turn[sights], 0)
        inner = np.flatnonzero(self._slot_of[network.station_of[sights]] >= 0)
        slots = self._slot_of[network.station_of[sights[inner]]]
        back, fore = network.back[slots], network.fore[slots]
        covariance[inner] = self._on_arrival(slots, stations.covariance(back, sights[inner], back, fore))
        covariance[inner, 0, 0] += stations.variance(back, sights[inner])
        return covariance

    def observations(self) -> Floats:
        """The variance of each observation's adjusted value."""
        network, condensed, equations = self._network, self._condensed, self._equations
        framework, paths, turns = network.framework, network.paths, network.turns
        correlates = (condensed.weight - self._pull @ self.ends @ self._pull.mT)[paths.path]
        # Times the square of an observation's covariance with the angle or leg, these give what it gains.
        angle_gain, leg_gain = (
            np.einsum("si,sij,sj->s", rows, correlates, rows) for rows in (condensed.angle_rows, condensed.leg_rows)
        )
        variances = np.full(len(framework.job.observations), np.nan)

        legs, leaving = framework.legs.variance.copy(), ~paths.is_last
        legs[network.leg[leaving]] -= (condensed.leg_variance**2 * leg_gain)[leaving]
        variances[framework.leg_rows] = legs[framework.legs.edge_of]

        first, second, stations = framework.turns.first, framework.turns.second, framework.stations
        turned, slots = stations.variance(first, second), self._slot_of[network.station_of[second]]
        tied = np.flatnonzero((slots >= 0) & (stations.bundle[second] == stations.bundle[at(network.back, slots, 0)]))
        slots = slots[tied]
        shared = stations.covariance(first[tied], second[tied], network.back[slots], network.fore[slots])
        turned[tied] -= shared**2 * angle_gain[slots]
        variances[framework.turn_rows] = turned

        at_junctions, own = turns.variance.copy(), network.end_turns >= 0
        at_junctions[~network.hangs] *= equations.leverage(equations.turns)
        ends = np.column_stack([paths.first, paths.last])[own]
        at_junctions[network.end_turns[own]] -= network.angles[1][ends] ** 2 * angle_gain[ends]
        variances[network.turn_rows] = at_junctions[turns.edge_of]
        for rows, block in equations.observed:
            variances[rows] = equations.leverage(block) * framework.measurements.variance[rows]
        return variances
