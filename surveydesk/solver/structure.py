"""The symbolic factorization: which unknowns meet in which dense block. It serves every iteration."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy import sparse

from surveydesk.arrays import Floats, Ints
from surveydesk.solver.dissection import dissect

Run = tuple[slice, slice]


@dataclass(eq=False)
class Front:
    """One block of unknowns, numbered in elimination order, with the later ones that it is coupled to."""

    own: slice
    boundary: Ints
    entries: slice
    """Its columns' part of the pattern."""
    places: Ints
    """Where those entries lie in the dense front, counted down its columns."""
    children: list[int]
    in_parent: Ints = field(init=False)
    """Where the boundary lies in the parent's front."""
    runs: list[Run] | None = field(init=False)
    """The same as pairs of slices, here and in the parent, where that is quicker."""

    @property
    def width(self) -> int:
        return int(self.own.stop - self.own.start)


class Structure:
    """The pattern of a normal matrix, dissected into fronts.

    Unknowns of one `group` stay together, and their whole covariance block is part of the pattern.
    """

    def __init__(self, pattern: sparse.csr_array, group: Ints, positions: Floats) -> None:
        count = len(group)
        present, group = np.unique(group, return_inverse=True)
        members = sparse.csr_array((np.ones(count, np.float32), (np.arange(count), group)), (count, len(present)))
        edges = sparse.triu(members.T @ pattern @ members, 1).tocoo()
        group_order, blocks = dissect(edges.row, edges.col, positions[present])
        group_place = np.argsort(group_order)[group]
        self.order: Ints = np.argsort(group_place, kind="stable")
        """The unknown at each place of the elimination order."""
        place = np.argsort(self.order).astype(np.int32)

        half = sparse.tril(pattern + members @ members.T).tocoo()
        ends = place[half.row], place[half.col]
        lower = sparse.csc_array((half.data, (np.maximum(*ends), np.minimum(*ends))), (count, count))
        ends = self.order[lower.indices], np.repeat(self.order, np.diff(lower.indptr))
        self.rows: Ints = np.maximum(*ends).astype(np.int32)
        self.columns: Ints = np.minimum(*ends).astype(np.int32)
        """The entries of the pattern's lower triangle, front by front, by the unknowns' own numbers."""

        starts = np.flatnonzero(np.diff(blocks[group_place[self.order]], prepend=-1))
        self.fronts = _fronts(lower.indptr, lower.indices, [*starts.tolist(), count])


def _fronts(pointers: Ints, rows: Ints, starts: list[int]) -> list[Front]:
    count = starts[-1]
    front_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    columns = np.repeat(np.arange(count, dtype=np.int32), np.diff(pointers))
    children: list[list[int]] = [[] for _ in starts]
    local, numbers = np.zeros(count, np.int64), np.arange(count)
    fronts: list[Front] = []
    for index, (start, stop) in enumerate(pairwise(starts)):
        entries = slice(pointers[start], pointers[stop])
        coupled = np.concatenate([rows[entries], *(fronts[child].boundary for child in children[index])])
        coupled = np.sort(coupled[coupled >= stop]).astype(np.int64)
        boundary = np.concatenate([coupled[:1], coupled[1:][coupled[1:] != coupled[:-1]]])
        size = stop - start + len(boundary)
        local[start:stop] = numbers[: stop - start]
        local[boundary] = numbers[stop - start : size]
        for child in children[index]:
            fronts[child].in_parent = local[fronts[child].boundary]
            fronts[child].runs = _runs(fronts[child].in_parent)
        places = local[rows[entries]] + size * local[columns[entries]]
        fronts.append(Front(slice(start, stop), boundary, entries, places, children[index]))
        if len(boundary):
            children[front_of[boundary[0]]].append(index)
    return fronts


def _runs(places: Ints) -> list[Run] | None:
    breaks = np.flatnonzero(places[1:] - places[:-1] != 1) + 1
    # A pair of slices costs about as much as gathering a 16×16 block.
    if 16 * (len(breaks) + 1) > len(places):
        return None
    limits = [0, *breaks.tolist(), len(places)]
    return [(slice(a, b), slice(places.item(a), places.item(a) + b - a)) for a, b in pairwise(limits)]
