"""Nested dissection: an order of elimination in small dense blocks (Helmert blocking)."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from surveydesk.arrays import Bools, Floats, Ints

LEAF_SIZE = 32


def dissect(first: Ints, second: Ints, positions: Floats) -> tuple[Ints, Ints]:
    """Order the nodes of a graph so that its factor stays sparse.

    The graph has the edges first[i]–second[i]. Parts are halved by `positions`, which only steer the cuts: where
    any are NaN, distances along the graph stand in. Returns the order, and the block of each place in it.
    """
    count = len(positions)
    if count > LEAF_SIZE and not np.isfinite(positions).all():
        positions = _graph_positions(first, second, count)
    ranks = np.argsort(np.argsort(positions, axis=0, kind="stable"), axis=0)
    part, depth, along = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    open_nodes = np.arange(count)
    while len(open_nodes := open_nodes[np.bincount(part[open_nodes])[part[open_nodes]] > LEAF_SIZE]):
        is_open = np.zeros(count, bool)
        is_open[open_nodes] = True
        inside = is_open[first] & is_open[second]
        first, second = first[inside], second[inside]

        axis = _longer_axis(positions[open_nodes], part[open_nodes])
        upper = np.zeros(count, bool)
        upper[open_nodes] = _upper_halves(ranks[open_nodes, axis], part[open_nodes])
        # A separator sorted along its cut meets each child in a few runs, which are quick to copy.
        along[open_nodes] = ranks[open_nodes, 1 - axis]

        cut = upper[first] != upper[second]
        flipped = upper[first[cut]]
        is_open[_cover(np.where(flipped, second[cut], first[cut]), np.where(flipped, first[cut], second[cut]))] = False
        open_nodes = np.flatnonzero(is_open)
        part[open_nodes] = 2 * part[open_nodes] + upper[open_nodes]
        depth[open_nodes] += 1

    # Children come before the separator that divides them.
    above_leaves = depth.max(initial=0) - depth
    block = ((part + 1) << above_leaves) * 64 + above_leaves
    order = np.lexsort((along, block))
    return order, block[order]


def _longer_axis(positions: Floats, part: Ints) -> Ints:
    sizes = np.maximum(np.bincount(part), 1)
    spreads = [np.bincount(part, (x - (np.bincount(part, x) / sizes)[part]) ** 2) for x in positions.T]
    axis: Ints = (spreads[1] > spreads[0]).astype(np.int64)
    return axis[part]


def _upper_halves(rank: Ints, part: Ints) -> Bools:
    sizes = np.bincount(part)
    place = np.empty(len(part), np.int64)
    place[np.argsort(part * (int(rank.max()) + 1) + rank)] = np.arange(len(part))
    middle = np.cumsum(sizes) - sizes // 2
    upper: Bools = place >= middle[part]
    return upper


def _cover(lower: Ints, upper: Ints) -> Ints:
    """The fewest nodes that touch every cut edge (König). So a station with thousands of sights costs one node."""
    if not len(lower):
        return lower
    (lefts, left), (rights, right) = np.unique(lower, return_inverse=True), np.unique(upper, return_inverse=True)
    edges = sparse.csr_array((np.ones(len(left)), (left.astype(np.int32), right.astype(np.int32))))
    partner = csgraph.maximum_bipartite_matching(edges, perm_type="column")
    matched, unmatched = np.flatnonzero(partner >= 0), np.flatnonzero(partner < 0)
    root = len(lefts) + len(rights)
    tails = np.concatenate([left, len(lefts) + partner[matched], np.full(len(unmatched), root)])
    heads = np.concatenate([len(lefts) + right, matched, unmatched])
    reached = np.zeros(root + 1, bool)
    reached[csgraph.breadth_first_order(graph_of(tails, heads, root + 1), root, return_predecessors=False)] = True
    return np.concatenate([lefts[~reached[: len(lefts)]], rights[reached[len(lefts) : root]]])


def graph_of(first: Ints, second: Ints, count: int) -> sparse.csr_array:
    """The graph with the edges first[i]→second[i], as SciPy's graph routines want it."""
    return sparse.csr_array((np.ones(len(first)), (first.astype(np.int32), second.astype(np.int32))), (count, count))


def components(first: Ints, second: Ints, count: int) -> Ints:
    """Number the connected parts of a graph, and give each node's."""
    return csgraph.connected_components(graph_of(first, second, count), directed=False)[1]


def _graph_positions(first: Ints, second: Ints, count: int) -> Floats:
    """Two coordinates for each node, from its hops to four far corners of its part of the graph."""
    graph, part = graph_of(first, second, count), components(first, second, count)
    last_of_part = np.cumsum(np.bincount(part)) - 1

    def hops_from_farthest(remoteness: Floats) -> Floats:
        corners = np.lexsort((remoteness, part))[last_of_part]
        return csgraph.dijkstra(graph, directed=False, indices=corners, unweighted=True, min_only=True)

    west = hops_from_farthest(hops_from_farthest(np.zeros(count)))
    east = hops_from_farthest(west)
    south = hops_from_farthest(np.minimum(west, east))
    north = hops_from_farthest(south)
    return np.column_stack([west - east + part * (2 * west.max() + 1), south - north])
