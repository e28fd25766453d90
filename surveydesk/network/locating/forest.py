"""Summing differences along a spanning forest."""

import numpy as np
from scipy.sparse import csgraph

from surveydesk.arrays import Array, Ints
from surveydesk.solver.dissection import components, graph_of


def integrate(first: Ints, second: Ints, differences: Array, known: Array, seed: int = 0) -> tuple[Array, Ints]:
    """Give each node a value such that value[second] - value[first] = difference along a breadth-first forest.

    The forest grows from the nodes whose `known` value is not NaN; a connected part without any starts from zero.
    Another `seed` gives another forest. Returns the values, and the connected part of each node.
    """
    count = len(known)
    if seed:
        label = np.random.default_rng(seed).permutation(count)
        shuffled = np.empty_like(known)
        shuffled[label] = known
        values, part = integrate(label[first][::-1], label[second][::-1], differences[::-1], shuffled)
        return values[label], part[label]
    part = components(first, second, count)
    is_root = ~np.isnan(known)
    any_member = np.zeros(part.max(initial=-1) + 1, np.int64)
    any_member[part] = np.arange(count)
    is_root[any_member[np.bincount(part, is_root) == 0]] = True
    roots = np.flatnonzero(is_root)

    tails = np.concatenate([first, second, np.full(len(roots), count)])
    heads = np.concatenate([second, first, roots])
    steps = np.concatenate([differences, -differences, np.nan_to_num(known[roots])])
    parent = csgraph.breadth_first_order(graph_of(tails, heads, count + 1), count)[1].astype(np.int64)
    parent[count] = count
    values = np.zeros(count + 1, steps.dtype)
    on_tree = parent[heads] == tails
    values[heads[on_tree]] = steps[on_tree]
    while (parent != count).any():
        values, parent = values + values[parent], parent[parent]
    return values[:count], part
