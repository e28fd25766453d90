"""Finding the traverses, nodal points, routes and loops of a network."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from surveydesk.arrays import Bools, Ints
from surveydesk.survey.job import STATION
from surveydesk.survey.traverses import Traverse
from surveydesk.traverse.differences import Means, at, best_of
from surveydesk.traverse.framework import Framework
from surveydesk.traverse.paths import Path, Paths
from surveydesk.traverse.routing import Junctions, chains_of

MESH_FROM = 60
"""With more single legs from junction to junction than this, and few others, a network is a mesh."""


def is_mesh(framework: Framework) -> bool:
    legs = framework.legs
    onward = legs.degrees() > 1
    inner = legs.take(onward[legs.first] & onward[legs.second])
    junction = inner.degrees() > 2
    single = int((junction[inner.first] & junction[inner.second]).sum())
    return single > MESH_FROM and single > 0.75 * len(inner.first)


def legs_along(legs: Means, paths: Paths) -> Ints:
    """The leg that leaves each slot, or -1."""
    return np.where(paths.is_last, -1, legs.find(paths.station, paths.ahead))


def as_computed(framework: Framework, chains: list[Path]) -> list[Path]:
    """Each chain runs from the control toward a node, or else the way that it was measured."""
    paths, legs, control = Paths.of(chains), framework.legs, framework.control
    rows = framework.leg_rows[np.unique(legs.edge_of, return_index=True)[1]]
    leg, start, end = legs_along(legs, paths), paths.station[paths.first], paths.station[paths.last]
    first, last = rows[leg[paths.first]], rows[leg[paths.last - 1]]
    backward = np.where(first == last, framework.job.ends[first, STATION] != start, first > last)
    backward = np.where(control[start] != control[end], control[end], backward)
    return [chain[::-1] if turn else chain for chain, turn in zip(chains, backward.tolist(), strict=True)]


@dataclass(frozen=True, eq=False)
class Layout:
    framework: Framework
    mesh: bool = False
    """No traverses are looked for in a mesh."""

    @cached_property
    def _main(self) -> Bools:
        return self.framework.traversed & (self.framework.tips < 0) & (not self.mesh)

    @cached_property
    def _breaks(self) -> Bools:
        """The points that no bearing can be carried through, such as one that two stations took a check shot to."""
        framework, legs = self.framework, self.framework.legs
        return framework.lacks_angle(self._main & (framework.azimuths.find(legs.first, legs.second) < 0))

    @cached_property
    def chains(self) -> list[Path]:
        """The traverses between control points and nodal points."""
        framework = self.framework
        return as_computed(framework, chains_of(framework.legs.take(self._main), framework.control | self._breaks))

    @cached_property
    def nodes(self) -> Ints:
        return np.flatnonzero((self.framework.legs.take(self._main).degrees() > 2) & ~self.framework.control)

    @cached_property
    def spurs(self) -> list[Path]:
        """The open traverses, each running outward. Sideshots are left off."""
        framework, legs = self.framework, self.framework.legs
        hanging = np.flatnonzero((framework.tips >= 0) & (not self.mesh))
        tips = framework.tips[hanging]
        stems = legs.first[hanging] + legs.second[hanging] - tips
        parent = np.full(framework.count, -1)
        parent[tips] = stems
        occupied = np.isin(tips, stems)
        # An open traverse ends on the longest shot from its last station.
        kept = np.zeros(len(legs.first), bool)
        onward = best_of(stems, np.where(occupied, np.inf, legs.value[hanging]), framework.count)
        kept[hanging[occupied]] = kept[hanging[onward[(onward >= 0) & (parent >= 0)]]] = True
        chains = chains_of(legs.take(kept), parent < 0)
        return [chain if parent[chain[1]] == chain[0] else chain[::-1] for chain in chains]

    @cached_property
    def junctions(self) -> Junctions:
        paths, legs = Paths.of(self.chains), self.framework.legs
        lengths = paths.total(at(legs.value, legs_along(legs, paths), 0))
        return Junctions(self.chains, lengths, self.framework.control, self._breaks)

    def loops(self) -> list[Path]:
        """Each begins where it lacks an angle, or else at a control point if it has one."""
        loops = self.junctions.loops()
        paths, rank = Paths.of(loops), 2 * self._breaks + self.framework.control
        starts = (best_of(paths.path, rank[paths.station], len(paths)) - paths.first).tolist()
        return [loop[start:-1] + loop[: start + 1] for loop, start in zip(loops, starts, strict=True)]

    @cached_property
    def typed(self) -> list[Path]:
        """The point rows of the job's own traverses; -1 for a name that nothing else knows."""
        return [self.framework.job.points.find(list(each.stations)).tolist() for each in self._routes]

    @property
    def _routes(self) -> tuple[Traverse, ...]:
        return self.framework.job.traverses.routes

    @cached_property
    def found(self) -> list[Path]:
        """The traverses that the job's own do not cover."""
        covered = {line for path in self.typed for line in lines_of(path)}
        chains = self.chains + self.spurs
        return [chain for chain in chains if not covered.issuperset(lines_of(chain))] if covered else chains

    @cached_property
    def found_traverses(self) -> list[Traverse]:
        framework, paths = self.framework, Paths.of(self.found)
        backsights = self.sights_beside(paths.station[paths.first], paths.ahead[paths.first])
        closing = self.sights_beside(paths.station[paths.last], paths.behind[paths.last])
        # A loop closes on its own first leg.
        ends, starts = paths.station[paths.last], paths.ahead[paths.first]
        turned = framework.stations.angle(
            framework.sight(ends, paths.behind[paths.last]), framework.sight(ends, starts)
        )
        ring = paths.closed & np.isfinite(turned)
        closing = np.where(ring, starts, closing)
        backsights = np.where(ring & (backsights == paths.behind[paths.last]), -1, backsights)
        names = [*framework.names.tolist(), ""]
        taken = {route.name for route in self._routes}
        traverses = []
        for chain, backsight, closing_sight in zip(self.found, backsights.tolist(), closing.tolist(), strict=True):
            name = f"{names[chain[0]]}–{names[chain[-1]]}"
            if name in taken or chain[0] == chain[-1]:
                name += f" via {names[chain[1]]}" if len(chain) > 2 else " direct"
            taken.add(name)
            traverses.append(Traverse(name, tuple(names[row] for row in chain), names[backsight], names[closing_sight]))
        return traverses

    def sights_beside(self, stations: Ints, neighbours: Ints) -> Ints:
        """The point that the angle to each neighbour counts from; -1 where the leg is itself that line."""
        framework = self.framework
        targets = framework.sights.second[framework.reference[framework.sight(stations, neighbours)]]
        return np.where(targets == neighbours, -1, targets)


def lines_of(path: Path) -> frozenset[tuple[int, int]]:
    """Its legs, whichever way it runs."""
    return frozenset((one, other) if one < other else (other, one) for one, other in pairwise(path))


def route_name(path: Path, names: list[str], is_junction: list[bool]) -> str:
    """Its ends and the junctions between them; in a loop with few of those, some other stations too."""
    inner = [row for row in path[1:-1] if is_junction[row]]
    if len(inner) < 2 and path[0] == path[-1]:
        inner = list(dict.fromkeys([*path[1:-1][:1], *inner, *path[1:-1][-1:]]))
    parts = [names[row] for row in (path[0], *inner, path[-1])]
    return "–".join(parts if len(parts) < 8 else [*parts[:3], "…", *parts[-3:]])
