"""Values at the vertices of a graph from differences along its edges: bearings, coordinates or heights."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.survey.angles import wrap
from surveydesk.traverse.elimination import solve_chained


def distinct(keys: Ints) -> Ints:
    """Like `np.unique`, whose hashing is many times slower on large keys and holds the interpreter."""
    keys = np.sort(keys)
    return keys.compress(np.append(True, keys[1:] != keys[:-1])[: len(keys)])


def places_in(keys: Ints, wanted: Ints) -> Ints:
    """The place of each wanted key among sorted keys, or -1."""
    if not len(keys):
        return np.full(len(wanted), -1)
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, places, -1)


def at(values: Array, places: Ints, missing: complex = np.nan) -> Array:
    """`values[places]`, with `missing` where the place is -1."""
    return np.append(values, np.asarray(missing))[places]


def sums(groups: Ints, values: Array, count: int) -> Array:
    total = np.zeros((count, *values.shape[1:]), values.dtype)
    np.add.at(total, groups, values)
    return total


def sums_to_root(parent: Ints, values: Array) -> Array:
    """Each value plus those of all its ancestors in a forest. A root's parent is negative."""
    values, parent = values.copy(), parent.copy()
    while len(inner := np.flatnonzero(parent >= 0)):  # Each pass doubles the stretch that a vertex has summed.
        values[inner] += values[parent[inner]]
        parent[inner] = parent[parent[inner]]
    return values


def best_of(groups: Ints, rank: Array, count: int) -> Ints:
    """The first member of the highest rank in each group; -1 for an empty group."""
    order = np.argsort(-rank, kind="stable")
    present, firsts = np.unique(groups[order], return_index=True)
    best = np.full(count, -1)
    best[present] = order[firsts]
    return best


@dataclass(frozen=True, eq=False)
class Graph:
    count: int
    first: Ints
    second: Ints

    def take(self, edges: Bools | Ints) -> "Graph":
        return Graph(self.count, self.first[edges], self.second[edges])

    def degrees(self) -> Ints:
        return np.bincount(np.concatenate([self.first, self.second]), minlength=self.count)

    def matrix(self, weights: Floats | None = None) -> sparse.csr_array:
        weights = np.ones(len(self.first)) if weights is None else weights
        return sparse.csr_array((weights, (self.first, self.second)), shape=(self.count, self.count))

    def components(self) -> Ints:
        return np.asarray(csgraph.connected_components(self.matrix(), directed=False)[1], np.int64)

    def reaching(self, marked: Bools) -> Bools:
        """The vertices that are connected to a marked one."""
        components = self.components()
        return np.isin(components, components[marked])

    def anchored(self, known: Array) -> Array:
        """`known`, with a zero for one vertex of each component that has no known value."""
        components, given = self.components(), np.isfinite(known)
        roots = best_of(components, given.astype(int), int(components.max(initial=-1)) + 1)
        anchored = known.copy()
        anchored[roots[~given[roots]]] = 0
        return anchored

    def carried(self, differences: Array, known: Array) -> Array:
        """Carry the known values along the shortest paths; NaN where they do not reach."""
        top, roots = self.count, np.flatnonzero(np.isfinite(known))
        tails = np.concatenate([np.full(len(roots), top), self.first, self.second])
        heads = np.concatenate([roots, self.second, self.first])
        steps = np.concatenate([known[roots], differences, -differences])
        parent = csgraph.breadth_first_order(Graph(top + 1, tails, heads).matrix(), top)[1].astype(np.int64)
        values = np.full(top + 1, np.nan, steps.dtype)
        in_tree = parent[heads] == tails
        values[heads[in_tree]], values[top] = steps[in_tree], 0
        return sums_to_root(parent, values)[:top]

    def fitted(self, differences: Array, weights: Floats, known: Array, angular: bool = False) -> Array:
        """Least-squares values, real or complex, with the known ones held; NaN where these do not reach."""
        values = self.carried(differences, known)
        free = np.flatnonzero(np.isfinite(values) & ~np.isfinite(known))
        misfit = np.nan_to_num(differences - (values[self.second] - values[self.first]))
        if not len(free):
            return values
        edges = np.tile(np.arange(len(weights)), 2)
        signs, ends = np.repeat([-1.0, 1.0], len(weights)), np.concatenate([self.first, self.second])
        design = sparse.csc_array((signs, (edges, ends)), shape=(len(weights), self.count))[:, free]
        normal = sparse.csr_array(design.T @ sparse.diags_array(weights) @ design)
        load = design.T @ (weights * (wrap(misfit) if angular else misfit))
        if np.iscomplexobj(load):
            values[free] += solve_chained(normal, np.column_stack([load.real, load.imag])) @ np.array([1, 1j])
        else:
            values[free] += solve_chained(normal, load[:, None])[:, 0]
        return values


@dataclass(frozen=True, eq=False)
class Means(Graph):
    """One edge for all the measurements between two vertices, from the lower to the higher."""

    value: Floats
    variance: Floats
    edge_of: Ints
    """The edge of each measurement."""

    @classmethod
    def of(cls, measured: Graph, values: Floats, variances: Floats, angular: bool = False) -> Self:
        """The weighted means. Each value must count from the lower vertex to the higher."""
        count = max(measured.count, 1)
        low, high = np.minimum(measured.first, measured.second), np.maximum(measured.first, measured.second)
        keys, firsts, edge_of = np.unique(low * count + high, return_index=True, return_inverse=True)
        spread = values - values[firsts][edge_of]
        variance = 1 / sums(edge_of, 1 / variances, len(keys))
        shift = sums(edge_of, (wrap(spread) if angular else spread) / variances, len(keys)) * variance
        return cls(measured.count, keys // count, keys % count, values[firsts] + shift, variance, edge_of)

    @classmethod
    def of_differences(cls, measured: Graph, values: Floats, variances: Floats, angular: bool = False) -> Self:
        """The same for values that count from `first` to `second`, and change sign when reversed."""
        return cls.of(measured, np.where(measured.first > measured.second, -values, values), variances, angular)

    def find(self, one: Ints, other: Ints) -> Ints:
        """The edge between each pair of vertices, or -1."""
        wanted = np.minimum(one, other) * self.count + np.maximum(one, other)
        return places_in(self.first * self.count + self.second, wanted)
