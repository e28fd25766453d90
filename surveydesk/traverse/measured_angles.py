"""Which of the angles or directions that were measured at a station is wrong.

At a node, the angle of a route is made of several: each traverse turned its own to the nodal line.
"""

from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.survey.angles import wrap
from surveydesk.traverse.closures import Closures


class WrongAngle(NamedTuple):
    back: int
    fore: int
    """The two points that it lies between; -1 for the zero of a set."""
    error: float
    support: float
    """The χ² that it explains."""


class _Groups:
    """The members of each group, found without a search through all."""

    def __init__(self, members: Ints, groups: Ints) -> None:
        order = np.argsort(groups[members], kind="stable")
        self._members, self._groups = members[order], groups[members[order]]

    def __getitem__(self, group: int) -> Ints:
        start, end = np.searchsorted(self._groups, [group, group + 1])
        return self._members[start:end]


class MeasuredAngles:
    def __init__(self, closures: Closures, errors: Floats, weights: Floats, trusted: Bools) -> None:
        """For each slot: the error of its angle by its own closure, with its weight, and whether to believe it."""
        framework, self._sights = closures.framework, closures.courses.sights
        self._stations, count = framework.stations, len(framework.sights.second)
        self._targets = np.append(framework.sights.second, np.full(framework.turns.count - count, -1))
        self._pulls, self._weights = weights * errors, weights
        edges, bundle = self._stations.edges, self._stations.bundle
        norths = framework.turns.count - framework.count
        # Of several sets the closures see only the mean.
        sets = np.bincount(bundle[count:norths], minlength=len(bundle))
        angles = (edges.second < norths) & (sets[bundle[edges.first]] < 2)
        self._angles = _Groups(np.flatnonzero(angles), bundle[edges.first])
        turned = (self._sights >= 0).all(axis=1) & (closures.courses.angle_variance > 0)
        self._witnesses = _Groups(np.flatnonzero(turned & trusted), np.append(bundle, -1)[self._sights[:, 0]])

    def at(self, slot: int) -> list[WrongAngle]:
        """Those that the slot's angle is made of, the most likely first. None where several sets were read."""
        stations = self._stations
        if self._sights[slot].min() < 0:
            return []
        bundle = int(stations.bundle[self._sights[slot, 0]])
        edges, others = self._angles[bundle], self._witnesses[bundle]
        slots = np.append(slot, others[others != slot])
        back, fore = stations.edges.first[edges], stations.edges.second[edges]
        variance = stations.edges.variance[edges]
        shares = stations.covariance(self._sights[slots, :1], self._sights[slots, 1:], back, fore) / variance
        pulls, weights = self._pulls[slots, None] * shares, self._weights[slots, None] * shares**2

        # Angles that close the horizon check each other too.
        misfit = wrap(stations.edges.value[edges] - (stations.direction[fore] - stations.direction[back]))
        pulls[0] += misfit / variance
        weights[0] += np.maximum(1 - stations.covariance(back, fore, back, fore) / variance, 0) / variance

        found = [
            WrongAngle(
                int(self._targets[back[each]]),
                int(self._targets[fore[each]]),
                float(pulls[0, each] / weights[0, each]),
                float(pulls[:, each].sum() ** 2 / weights[:, each].sum()),
            )
            for each in np.flatnonzero((np.abs(shares[0]) > 1e-3) & (weights[0] > 0))
        ]
        return sorted(found, key=lambda each: -each.support)
