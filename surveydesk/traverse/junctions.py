"""A network as the nodal method sees it: traverses between junctions, and the bearings at those junctions.

Where all angles at a node count from one line, or form one set, the node has one unknown bearing and each angle
belongs to a traverse, as in Stevanović's paper. Otherwise the node has more bearings, tied by equations of their own.
"""

from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.traverse.detection import as_computed, legs_along
from surveydesk.traverse.differences import Graph, Means, at
from surveydesk.traverse.framework import Framework
from surveydesk.traverse.paths import Paths
from surveydesk.traverse.routing import chains_of, spur_tips


class NodalNetwork:
    def __init__(self, framework: Framework) -> None:
        self.framework = framework
        legs, sights, control = framework.legs, framework.sights, framework.control
        stops = control.copy()
        stops[sights.first[framework.azimuth_sights[0]]] = True
        self.tips = np.full(len(legs.first), -1)
        """The outer point of each leg that nothing checks; -1 for the other legs."""
        self.tips[framework.traversed] = spur_tips(legs.take(framework.traversed), stops)
        main = framework.traversed & (self.tips < 0)
        self.is_junction: Bools = stops | framework.lacks_angle(main) | ~np.isin(legs.take(main).degrees(), (0, 2))
        self.paths = paths = Paths.of(as_computed(framework, chains_of(legs.take(main), self.is_junction)))
        self.leg = legs_along(legs, paths)
        self.back, self.fore = framework.sight(paths.station, paths.behind), framework.sight(paths.station, paths.ahead)

        self.station_of = np.zeros(framework.turns.count, np.int64)
        """Of each of the framework's directions."""
        self.station_of[framework.turns.first] = sights.first[framework.turns.second]
        self.station_of[: len(sights.first)] = sights.first
        self.station_of[framework.north(np.arange(framework.count))] = np.arange(framework.count)
        self.between_control = np.flatnonzero(control[sights.first] & control[sights.second] & self._is_read)
        """The sights whose bearing follows from the coordinates of their ends."""
        self._hang()

    @cached_property
    def _measured(self) -> tuple[Ints, Means]:
        framework, turns = self.framework, self.framework.turns
        sights, bearings = framework.azimuth_sights
        rows = np.append(framework.turn_rows, framework.azimuth_rows)
        first = np.append(turns.first, framework.north(framework.sights.first[sights]))
        second = np.append(turns.second, sights)
        values = np.append(framework.measurements.value[framework.turn_rows], bearings)
        chosen = self.is_junction[framework.sights.first[second]]
        graph, rows = Graph(turns.count, first[chosen], second[chosen]), rows[chosen]
        return rows, Means.of_differences(graph, values[chosen], framework.measurements.variance[rows], angular=True)

    @property
    def turn_rows(self) -> Ints:
        """The directions, angles and azimuths at the junctions."""
        return self._measured[0]

    @property
    def turns(self) -> Means:
        """Their means, each between two of the framework's directions."""
        return self._measured[1]

    @property
    def _is_read(self) -> Bools:
        return self.turns.degrees()[: len(self.framework.sights.first)] > 0

    def _hang(self) -> None:
        """A direction that only one turn reaches is no unknown: it hangs on that turn's other direction."""
        turns, count = self.turns, len(self.framework.sights.first)
        is_leaf = turns.degrees() == 1
        is_leaf[count:] = is_leaf[self.between_control] = False
        second_hangs = is_leaf[turns.second]
        self.hangs: Bools = second_hangs | is_leaf[turns.first]
        """Of each turn. The others need equations."""
        leaves = np.where(second_hangs, turns.second, turns.first)[self.hangs]
        self.stem, self.own_turn = np.arange(turns.count), np.full(turns.count, -1)
        self.stem[leaves] = np.where(second_hangs, turns.first, turns.second)[self.hangs]
        self.own_turn[leaves] = np.flatnonzero(self.hangs)
        self.offset = at(turns.value, self.own_turn, 0) * np.where(self.stem > np.arange(turns.count), -1, 1)
        """From its stem to each direction, as measured."""

    @property
    def _end_sights(self) -> Ints:
        return np.column_stack([self.fore[self.paths.first], self.back[self.paths.last]])

    @cached_property
    def end_stems(self) -> Ints:
        """The nodal directions at the start and the end of each traverse."""
        return self.stem[self._end_sights]

    @cached_property
    def end_turns(self) -> Ints:
        """The turns that are the first and the last angle of each traverse; -1 where its leg is the nodal line."""
        return self.own_turn[self._end_sights]

    @cached_property
    def angles(self) -> tuple[Floats, Floats]:
        """Each slot's angle and its variance. The first counts from the nodal direction, and the last ends on one."""
        stations, paths = self.framework.stations, self.paths
        value, variance = stations.angle(self.back, self.fore), stations.variance(self.back, self.fore)
        value[paths.first], value[paths.last] = self.offset[self.fore[paths.first]], -self.offset[self.back[paths.last]]
        variance[np.column_stack([paths.first, paths.last])] = at(self.turns.variance, self.end_turns, 0)
        return value, variance

    @cached_property
    def _columns(self) -> tuple[Ints, Ints]:
        framework, fixed = self.framework, self.framework.measurements.problem.fixed[:, :2]
        is_unknown = (self.turns.degrees() > 0) & (self.own_turn < 0)
        is_unknown[self.end_stems] = True
        is_unknown[framework.north(np.arange(framework.count))] = False
        lines = framework.sights.take(self.between_control)
        is_unknown[self.between_control] = ~(fixed[lines.first] & fixed[lines.second]).all(axis=1)
        wanted = np.append(self.is_junction[:, None] & ~fixed, is_unknown)
        columns = np.where(wanted, np.cumsum(wanted) - 1, -1)
        return columns[: fixed.size].reshape(-1, 2), columns[fixed.size :]

    @property
    def position_columns(self) -> Ints:
        """The unknowns of each point's east and north; -1 for none."""
        return self._columns[0]

    @property
    def bearing_columns(self) -> Ints:
        """The unknown of each direction; -1 for none."""
        return self._columns[1]

    def state_columns(self, directions: Ints) -> Array:
        """The unknowns (…, 3) of the bearing, east and north at some nodal directions."""
        position = self.position_columns[self.station_of[directions]]
        return np.concatenate([self.bearing_columns[directions][..., None], position], axis=-1)

    @cached_property
    def point_of_unknown(self) -> Ints:
        return np.append(np.nonzero(self.position_columns >= 0)[0], self.station_of[self.bearing_columns >= 0])
