"""The legs, sights and control points of a job, with repeated measurements reduced to their means.

Positions are complex numbers, north + i·east: the argument of a line is then its bearing.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.traverse.differences import Graph, Means, at, best_of, distinct, places_in
from surveydesk.traverse.measurements import Measurements
from surveydesk.traverse.routing import spur_tips
from surveydesk.traverse.stations import StationAdjustment

HELD_VARIANCE = HELD_ANGLE_SD**2


def is_measured(variance: Floats) -> Bools:
    """Whether an angle was measured, rather than held."""
    return variance > 100 * HELD_VARIANCE


def east_north(positions: Array) -> Floats:
    return np.stack([positions.imag, positions.real], axis=-1)


def positions_of(coordinates: Floats) -> Array:
    return coordinates[:, 1] + 1j * coordinates[:, 0]


class Framework:
    """Directions are numbered: first the sights, then the zeros of the sets, then north at each point."""

    def __init__(self, measurements: Measurements) -> None:
        self.measurements, self.job = measurements, measurements.job
        self.count = len(self.job.points)
        self.names = self.job.points.name
        self.known, self.known_variance = measurements.control()
        self.control: Bools = np.isfinite(self.known)
        self.leg_rows = measurements.rows(Kind.DISTANCE, Kind.SLOPE_DISTANCE)
        self.turn_rows = measurements.rows(Kind.DIRECTION, Kind.ANGLE)
        self.azimuth_rows = measurements.rows(Kind.AZIMUTH)
        self.legs = Means.of(self._lines(self.leg_rows), *measurements.of(self.leg_rows))

    def _lines(self, rows: Ints) -> Graph:
        return Graph(self.count, self.job.ends[rows, STATION], self.job.ends[rows, TARGET])

    @cached_property
    def sights(self) -> Graph:
        """From station to target: all that were sighted, and both ends of each leg."""
        ends = self.job.ends[np.concatenate([self.turn_rows, self.azimuth_rows])]
        angles = ends[ends[:, BACKSIGHT] >= 0]
        stations = np.concatenate([ends[:, STATION], angles[:, STATION], self.legs.first, self.legs.second])
        targets = np.concatenate([ends[:, TARGET], angles[:, BACKSIGHT], self.legs.second, self.legs.first])
        return Graph(self.count, *np.divmod(distinct(stations * self.count + targets), max(self.count, 1)))

    def sight(self, stations: Ints, targets: Ints) -> Ints:
        """The number of each sight, or -1."""
        wanted = np.where((stations < 0) | (targets < 0), -1, stations * self.count + targets)
        return places_in(self.sights.first * self.count + self.sights.second, wanted)

    @cached_property
    def leg_of_sight(self) -> Ints:
        return self.legs.find(self.sights.first, self.sights.second)

    @cached_property
    def turns(self) -> Graph:
        """For each of `turn_rows`, the two directions that it lies between."""
        ends, sets = self.job.ends[self.turn_rows], self.job.observations.set[self.turn_rows].astype(np.int64)
        back, in_set = self.sight(ends[:, STATION], ends[:, BACKSIGHT]), ends[:, BACKSIGHT] < 0
        zeros, numbers = np.unique((ends[:, STATION] * 2**32 + sets)[in_set], return_inverse=True)
        back[in_set] = len(self.sights.first) + numbers
        count = len(self.sights.first) + len(zeros) + self.count
        return Graph(count, back, self.sight(ends[:, STATION], ends[:, TARGET]))

    def north(self, stations: Ints) -> Ints:
        return self.turns.count - self.count + stations

    @cached_property
    def sighted(self) -> Bools:
        """The sights that a direction or an angle was read on."""
        return self.turns.degrees()[: len(self.sights.first)] > 0

    @cached_property
    def azimuths(self) -> Means:
        lines = self._lines(self.azimuth_rows)
        values, variances = self.measurements.of(self.azimuth_rows)
        return Means.of(lines, values + np.pi * (lines.first > lines.second), variances, angular=True)

    @cached_property
    def to_mark(self) -> Bools:
        """The sights to a point that only lends a direction: it has no position, no leg, and one station sights it."""
        sights, ends = self.sights, self.job.ends[self.turn_rows]
        lines = distinct(np.minimum(sights.first, sights.second) * self.count + np.maximum(sights.first, sights.second))
        is_mark = Graph(self.count, *np.divmod(lines, max(self.count, 1))).degrees() == 1
        is_mark[self.control | (self.legs.degrees() > 0)] = is_mark[ends[:, STATION]] = False
        to_mark: Bools = is_mark[sights.second] & (self.control | (self.legs.degrees() > 0))[sights.first]
        return to_mark

    @cached_property
    def azimuth_sights(self) -> tuple[Ints, Floats]:
        """The sight of each of `azimuth_rows`, and its bearing. One that is given from a mark is turned round."""
        ends = self.job.ends[self.azimuth_rows]
        reverse = self.sight(ends[:, TARGET], ends[:, STATION])
        from_mark = at(self.to_mark, reverse, False)
        sights = np.where(from_mark, reverse, self.sight(ends[:, STATION], ends[:, TARGET]))
        return sights, self.measurements.value[self.azimuth_rows] + np.pi * from_mark

    def lacks_angle(self, legs: Bools) -> Bools:
        """The points at which some of these legs meet with no angle between them."""
        sights = np.flatnonzero(at(legs, self.leg_of_sight, False))
        bundles = np.unique(self.stations.bundle[sights], return_index=True)[1]
        return np.bincount(self.sights.first[sights[bundles]], minlength=self.count) > 1

    def given_bearing(self, stations: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """The bearing of each line, with its variance, from control points or from azimuths; or NaN."""
        line = np.where(targets < 0, -1, self.azimuths.find(stations, targets))
        azimuth = at(self.azimuths.value, line) + np.pi * (stations > targets)
        join = at(self.known, targets) - self.known[stations]
        between_control = np.abs(join) > 0
        spread = self.known_variance[stations] + self.known_variance[targets]
        variance = HELD_VARIANCE + spread / np.where(between_control, np.abs(join), 1) ** 2
        return (
            np.where(between_control, np.angle(join), azimuth) % (2 * np.pi),
            np.where(between_control, variance, at(self.azimuths.variance, line)),
        )

    @cached_property
    def orienting(self) -> Bools:
        """The sights that orient their station. An azimuth along a leg stays with the leg instead."""
        stations, targets = self.sights.first, self.sights.second
        given = np.isfinite(self.given_bearing(stations, targets)[0])
        return given & self.sighted & ((self.leg_of_sight < 0) | (self.control[stations] & self.control[targets]))

    @cached_property
    def stations(self) -> StationAdjustment:
        sights, turns = np.flatnonzero(self.orienting), self.turns
        at_points = self.sights.first[sights]
        bearings, bearing_variances = self.given_bearing(at_points, self.sights.second[sights])
        values, variances = self.measurements.of(self.turn_rows)
        edges = Graph(turns.count, np.append(turns.first, self.north(at_points)), np.append(turns.second, sights))
        return StationAdjustment(
            Means.of_differences(edges, np.append(values, bearings), np.append(variances, bearing_variances), True)
        )

    @cached_property
    def from_sets(self) -> Bools:
        """The directions that are in one bundle with a set."""
        bundle = self.stations.bundle
        return np.isin(bundle, bundle[len(self.sights.first) : self.turns.count - self.count])

    @cached_property
    def _equal_stations(self) -> StationAdjustment:
        """With the variance 1 for an angle, and so ½ for a direction and next to none for a known bearing."""
        edges = self.stations.edges
        of_known = edges.second >= self.turns.count - self.count
        variance = np.where(of_known, 1e-4, np.where(edges.second >= len(self.sights.first), 0.5, 1))
        return StationAdjustment(replace(edges, variance=variance))

    def angles_between(self, back: Ints, fore: Ints) -> Floats:
        """How many measured angles add up to each angle: two, where both lines were turned to a nodal line."""
        return np.fmax(np.floor(self._equal_stations.variance(back, fore) + 0.5), 1)

    @cached_property
    def traversed(self) -> Bools:
        """The legs that can be part of a traverse: they have a direction, and do not join two control points."""
        first, second = self.legs.first, self.legs.second
        directed = self.sighted[self.sight(first, second)] | self.sighted[self.sight(second, first)]
        return (directed | (self.azimuths.find(first, second) >= 0)) & ~(self.control[first] & self.control[second])

    @cached_property
    def tips(self) -> Ints:
        """The outer point of each traversed leg that lies on a dead end; -1 for the other legs."""
        tips = np.full(len(self.legs.first), -1)
        tips[self.traversed] = spur_tips(self.legs.take(self.traversed), self.control)
        return tips

    @cached_property
    def reference(self) -> Ints:
        """For each sight, the one that its station's angles count from: a known line, or else the nodal line."""
        count, bundle, degrees = len(self.sights.first), self.stations.bundle, self.stations.degrees
        on_main_line = at(self.traversed & (self.tips < 0), self.leg_of_sight, False)
        angles = self.stations.edges.take(self.stations.edges.second < count)
        shared_mark = (angles.degrees()[:count] > 1) & (self.leg_of_sight < 0)
        rank = 4 * self.orienting + 2 * (on_main_line | shared_mark)
        rank = (rank + (self.leg_of_sight >= 0) * (rank == 0)) * (degrees.max(initial=0) + 1) + degrees[:count]
        return best_of(bundle[:count], rank, len(bundle))[bundle[:count]]
