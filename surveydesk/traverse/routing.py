"""Splitting a graph into chains, and finding its loops and its routes between control points."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.sparse import csgraph

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.traverse.differences import Graph
from surveydesk.traverse.paths import Path

ALL_PAIRS_UP_TO = 8
"""With more control points than this, only neighbouring ones are joined by routes."""

Step = tuple[int, int]
"""An edge, and the vertex that it leads to."""
Links = dict[int, list[Step]]


def _links(graph: Graph) -> Links:
    links = defaultdict(list)
    for edge, (first, second) in enumerate(zip(graph.first.tolist(), graph.second.tolist(), strict=True)):
        links[first].append((edge, second))
        links[second].append((edge, first))
    return links


def spur_tips(graph: Graph, control: Bools) -> Ints:
    """The outer vertex of each edge on a dead end; -1 for the edges on loops or between control points."""
    degrees, tips = graph.degrees(), np.full(len(graph.first), -1)
    waiting = np.flatnonzero((degrees == 1) & ~control).tolist()
    links = _links(graph) if waiting else {}
    for tip in waiting:
        for edge, inner in links[tip]:
            if tips[edge] < 0:
                tips[edge] = tip
                degrees[inner] -= 1
                if degrees[inner] == 1 and not control[inner]:
                    waiting.append(inner)
    return tips


def chains_of(graph: Graph, stops: Bools) -> list[Path]:
    """The paths between stops, forks and dead ends. They begin at a stop where they have one."""
    links, degrees = _links(graph), graph.degrees()
    ends = stops | (degrees != 2)
    present = np.flatnonzero(degrees)
    order = present[np.argsort(-(ends.astype(int) + stops)[present], kind="stable")]
    is_end, walked, chains = ends.tolist(), [False] * len(graph.first), []
    for start in order.tolist():
        for edge, vertex in links[start]:
            if walked[edge]:
                continue
            chain = [start, vertex]
            while not is_end[vertex] and vertex != start:
                walked[edge] = True
                one, other = links[vertex]
                edge, vertex = other if one[0] == edge else one
                chain.append(vertex)
            walked[edge] = True
            chains.append(chain)
    return chains


class Junctions:
    """The graph whose edges are chains."""

    def __init__(self, chains: list[Path], lengths: Floats, control: Bools, avoided: Bools) -> None:
        """Loops and routes pass the `avoided` vertices only where they must."""
        ends = np.array([(chain[0], chain[-1]) for chain in chains], np.int64).reshape(-1, 2)
        detours = (avoided & ~control)[ends].any(axis=1)
        self.chains, self.control, self._late = chains, control, (avoided[ends[:, 0]] | avoided[ends[:, 1]]).tolist()
        self.lengths = (lengths + detours * lengths.sum()).tolist()
        self.graph = Graph(len(control), ends[:, 0], ends[:, 1])
        self.links = _links(self.graph)

    def loops(self) -> list[Path]:
        """A full set of short, independent loops: each holds one chain that no earlier loop holds."""
        from scipy.cluster.hierarchy import DisjointSet  # Slow to import, and only closures need it.

        grown: Links = defaultdict(list)
        joined, laid, loops = DisjointSet(self.links), set(), []
        for vertex, edge, other in sorted(self._outward(), key=lambda step: self._late[step[1]]):
            if edge in laid:
                continue
            laid.add(edge)
            if vertex == other:
                loops.append(self.chains[edge])
                continue
            if not joined.merge(vertex, other):
                loops.append(self._joined(other, [*self._shortest(grown, other, vertex, False), (edge, other)]))
            grown[vertex].append((edge, other))
            grown[other].append((edge, vertex))
        return loops

    def _outward(self) -> Iterator[tuple[int, int, int]]:
        """The edges breadth first, each vertex with its edges to the earlier ones, so that loops close early."""
        rank: dict[int, int] = {}
        for root in self.links:
            if root in rank:
                continue
            rank[root], queue = len(rank), [root]
            for vertex in queue:
                for edge, other in self.links[vertex]:
                    if other not in rank:
                        rank[other] = len(rank)
                        queue.append(other)
                    elif rank[other] <= rank[vertex]:
                        yield vertex, edge, other

    def routes(self) -> list[Path]:
        """Each chain between two control points, and the shortest route through nodes between such pairs."""
        control = self.control
        direct = [chain for chain in self.chains if chain[0] != chain[-1] and control[chain[0]] and control[chain[-1]]]
        through_nodes = {
            vertex: [(edge, other) for edge, other in steps if not (control[vertex] and control[other])]
            for vertex, steps in self.links.items()
        }
        found = ((start, self._shortest(through_nodes, start, goal, True)) for start, goal in self._control_pairs())
        return direct + [self._joined(start, steps) for start, steps in found if steps]

    def _control_pairs(self) -> list[tuple[int, int]]:
        graph = self.graph.take(~(self.control[self.graph.first] & self.control[self.graph.second]))
        sources = np.flatnonzero(self.control & (graph.degrees() > 0))
        if len(sources) <= ALL_PAIRS_UP_TO:
            return list(combinations(sources.tolist(), 2))
        nearest = csgraph.dijkstra(graph.matrix(), False, sources, True, unweighted=True, min_only=True)[2]
        pairs = np.sort(np.column_stack([nearest[graph.first], nearest[graph.second]]), axis=1)
        return [(one, other) for one, other in np.unique(pairs, axis=0).tolist() if one != other]

    def _shortest(self, links: Links, start: int, goal: int, avoid_control: bool) -> list[Step]:
        """The steps from start to goal; none if there is no way."""
        came: dict[int, Step] = {}
        heap = [(0.0, start, -1, -1)]
        while heap and goal not in came:
            length, vertex, edge, previous = heapq.heappop(heap)
            if vertex in came:
                continue
            came[vertex] = (edge, previous)
            if not (avoid_control and vertex != start and self.control[vertex]):
                for edge, other in links[vertex]:
                    if other not in came:
                        heapq.heappush(heap, (length + self.lengths[edge], other, edge, vertex))
        steps = []
        while goal in came and goal != start:
            steps.append((came[goal][0], goal))
            goal = came[goal][1]
        return steps[::-1]

    def _joined(self, start: int, steps: list[Step]) -> Path:
        path = [start]
        for edge, _ in steps:
            chain = self.chains[edge]
            path += chain[1:] if chain[0] == path[-1] else chain[-2::-1]
        return path
