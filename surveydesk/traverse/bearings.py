"""The first two steps of the classical method: nodal bearings, then east and north."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.traverse.differences import Graph, at, sums
from surveydesk.traverse.framework import Framework, is_measured, positions_of

HELD_WEIGHT = 1e8


@dataclass(frozen=True, eq=False)
class Provisional:
    """Bearings after equal angle corrections, and positions by the compass rule."""

    framework: Framework
    bearing: Floats
    """Of each leg, from its first point to its second."""
    position: Array
    """NaN for a point that no leg reaches."""
    placed: Bools
    """Which positions follow from the control. The others are only fit for a sketch."""

    @cached_property
    def directions(self) -> Floats:
        """The bearing of each of the framework's directions."""
        framework, sights = self.framework, self.framework.sights
        on_leg = at(framework.traversed, framework.leg_of_sight, False)
        bearings = at(self.bearing, framework.leg_of_sight) + np.pi * (sights.first > sights.second)
        given = framework.given_bearing(sights.first, sights.second)[0]
        edges = framework.stations.edges
        # A nodal line to a mark takes its bearing from angles of equal weight, as the legs did.
        weights = np.where(framework.from_sets[edges.first], 1 / edges.variance, 1)
        return directions_from(framework, np.where(on_leg, bearings, given), weights)


def provisional_of(framework: Framework) -> Provisional:
    legs, traversed = framework.legs, framework.traversed
    bearing, frame = _balanced_bearings(framework)
    graph, length = legs.take(traversed), legs.value[traversed]
    steps = length * np.exp(1j * bearing[traversed])
    steps, oriented = _turned_onto(framework.known, graph, steps, frame[traversed])
    placed = graph.take(oriented).reaching(framework.control)

    anchors = framework.known
    if not placed[graph.degrees() > 0].all():
        start = positions_of(framework.job.points.coordinates)
        steps = _turned_onto(np.where(framework.control, anchors, start), graph, steps, ~oriented * frame[traversed])[0]
        anchors = np.where(graph.reaching(framework.control), anchors, start)
        anchors = np.where(graph.degrees() > 0, graph.anchored(anchors), anchors)
    position = graph.fitted(steps, 1 / length, anchors)
    bearing = np.angle(position[legs.second] - position[legs.first])
    bearing[traversed] = np.angle(steps)
    return Provisional(framework, bearing % (2 * np.pi), position, placed)


def _balanced_bearings(framework: Framework) -> tuple[Floats, Ints]:
    """The bearing of each leg, and its frame: 0 if it counts from north, else a number shared by legs that turn as one.

    Every angle has the same weight. So a traverse weighs 1 / (number of angles), and its angles are corrected equally.
    """
    sights, legs = framework.sights, framework.legs
    leg_count, north = len(legs.first), len(legs.first) + len(sights.first)
    on_leg = at(framework.traversed, framework.leg_of_sight, False)
    vertex, reverse = np.full(framework.turns.count, north), np.zeros(framework.turns.count)
    vertex[: len(on_leg)] = np.where(on_leg, framework.leg_of_sight, leg_count + np.arange(len(on_leg)))
    reverse[: len(on_leg)] = np.pi * (on_leg & (sights.first > sights.second))

    back, fore, angles, weights = _angles(framework, on_leg)
    azimuths, variances = framework.given_bearing(legs.first, legs.second)
    given = np.flatnonzero(np.isfinite(azimuths))
    graph = Graph(north + 1, np.append(vertex[back], np.full(len(given), north)), np.append(vertex[fore], given))
    known = np.where(np.arange(north + 1) == north, 0.0, np.nan)
    bearings = graph.fitted(
        np.append(angles + reverse[back] - reverse[fore], azimuths[given]),
        np.append(weights, np.where(is_measured(variances[given]), 1, HELD_WEIGHT)),
        graph.anchored(known),
        angular=True,
    )
    frames = graph.components()
    return bearings[:leg_count], np.where(frames == frames[north], 0, frames + 1)[:leg_count]


def _angles(framework: Framework, on_leg: Bools) -> tuple[Ints, Ints, Floats, Floats]:
    """The angles as measured; where sets were read, those from north or from the nodal line to each leg."""
    stations, edges, count = framework.stations, framework.stations.edges, len(on_leg)
    norths, from_sets = framework.turns.count - framework.count, framework.from_sets
    plain = ~from_sets[edges.first]
    fore = np.flatnonzero(from_sets[:count] & on_leg)
    back = framework.reference[fore]
    back = np.where(framework.orienting[back], framework.north(framework.sights.first[fore]), back)
    return (
        np.append(edges.first[plain], back),
        np.append(edges.second[plain], fore),
        np.append(edges.value[plain], stations.angle(back, fore)),
        np.append(np.where(edges.second[plain] >= norths, HELD_WEIGHT, 1), np.ones(len(fore))),
    )


def _turned_onto(known: Array, graph: Graph, steps: Array, frame: Ints) -> tuple[Array, Bools]:
    """Turn each frame that no bearing orients onto two or more placed points. Also say which legs are oriented."""
    oriented, loose = frame == 0, np.flatnonzero(frame)
    if not len(loose):
        return steps, oriented
    keys = frame[loose] * graph.count + np.stack([graph.first[loose], graph.second[loose]])
    members, ends = np.unique(keys.ravel(), return_inverse=True)
    owner, point = np.divmod(members, graph.count)
    apart = Graph(len(members), *ends.reshape(2, -1))
    origins = apart.anchored(np.full(len(members), np.nan, complex))
    local = apart.fitted(steps[loose], 1 / np.abs(steps[loose]), origins)
    frames, steps = int(frame.max()) + 1, steps.copy()
    while True:
        target = graph.take(oriented).carried(steps[oriented], known)[point]
        tied = np.isfinite(target)
        ties = np.bincount(owner[tied], minlength=frames)
        ready = ~oriented & (ties[frame] > 1)
        if not ready.any():
            return steps, oriented
        source, goal = (
            each[tied] - (sums(owner[tied], each[tied], frames) / np.maximum(ties, 1))[owner[tied]]
            for each in (local, target)
        )
        rotation = np.angle(sums(owner[tied], goal * source.conj(), frames))
        steps[ready] *= np.exp(1j * rotation[frame[ready]])
        oriented = oriented | ready


def directions_at(framework: Framework, position: Array) -> Floats:
    """The bearing of every direction, once the stations stand at these positions."""
    return directions_from(framework, np.angle(position[framework.sights.second] - position[framework.sights.first]))


def directions_from(framework: Framework, known: Floats, weights: Floats | None = None) -> Floats:
    """The bearing of every direction, from those that are known for some, by the angles at each station."""
    edges = framework.stations.edges
    held = np.full(edges.count, np.nan)
    held[: len(known)], held[framework.north(np.arange(framework.count))] = known, 0
    directions = edges.fitted(edges.value, 1 / edges.variance if weights is None else weights, held, angular=True)
    sights = framework.azimuth_sights[0]
    unturned = sights[np.isnan(directions[sights])]
    lines = framework.sights.take(unturned)
    directions[unturned] = framework.given_bearing(lines.first, lines.second)[0]
    return directions % (2 * np.pi)
