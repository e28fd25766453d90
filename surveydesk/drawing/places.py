"""Finding the members of a shape that lie in view, and thinning them where there are more than the eye can part."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from surveydesk.arrays import Floats, Ints

_FARTHEST = 1e12
"""A diverged adjustment can leave positions beyond any survey; they are not drawn."""
_HASH_BITS = 19
_HASH_FACTORS = (0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9, 0x27D4EB2F165667C5)


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    def grown(self, margin: float) -> "Bounds":
        return Bounds(self.west - margin, self.south - margin, self.east + margin, self.north + margin)

    def touches(self, other: "Bounds") -> bool:
        across = self.west <= other.east and other.west <= self.east
        return across and self.south <= other.north and other.south <= self.north


@dataclass(frozen=True, eq=False)
class Places:
    """The drawable members of a shape. A place is an index into these arrays."""

    rows: Ints
    """The shape's row of each place."""
    columns: Floats
    """East and north (2, places); for lines, those of both ends (4, places)."""
    sizes: Floats
    """Of magnified members, which are sorted largest first. Otherwise empty."""

    @classmethod
    def of(cls, positions: Floats, sizes: Floats | None = None) -> Self:
        columns = np.ascontiguousarray(positions.T, float)
        rows = np.flatnonzero((np.abs(columns) < _FARTHEST).all(axis=0))
        if sizes is None:
            return cls(rows, columns.take(rows, axis=1), np.empty(0))
        rows = rows[(sizes[rows] > 0) & (sizes[rows] < _FARTHEST)]
        rows = rows[np.argsort(-sizes[rows])]
        return cls(rows, columns.take(rows, axis=1), sizes[rows])

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def bounds(self) -> Bounds | None:
        if not len(self):
            return None
        east, north = self.columns[0::2], self.columns[1::2]
        return Bounds(float(east.min()), float(north.min()), float(east.max()), float(north.max()))

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a member to its nearest neighbour, from a sample; infinite if it has none."""
        east, north = self.columns[:2]
        nearest = []
        for place in range(0, len(self), max(len(self) // 24, 1)):
            squares = (east - east[place]) ** 2 + (north - north[place]) ** 2
            nearest.append(squares.min(where=squares > 0, initial=math.inf))
        return math.sqrt(sorted(nearest)[len(nearest) // 2]) if nearest else math.inf

    def within(self, bounds: Bounds) -> Ints:
        """The places inside; for lines, those that do not lie wholly to one side."""
        east, north = self.columns[0::2], self.columns[1::2]
        inside = (east >= bounds.west).any(axis=0) & (east <= bounds.east).any(axis=0)
        return np.flatnonzero(inside & (north >= bounds.south).any(axis=0) & (north <= bounds.north).any(axis=0))

    def thinned(self, places: Ints, cell: float, most: int) -> Ints:
        """Keep the first in each cell of a grid, which is made coarser until `most` or fewer remain.

        The grid is tied to the ground, so the choice does not flicker as the view moves.
        """
        cell = 2.0 ** math.ceil(math.log2(cell))
        while len(places) > most:
            keys = np.zeros(len(places), np.int64)
            for column, factor in zip(self.columns, _HASH_FACTORS, strict=False):
                chosen = column if len(places) == len(self) else column[places]
                keys += np.floor(chosen / cell).astype(np.int64) * factor
            # Hashing is several times faster than sorting, and a rare collision only thins a little more.
            first = np.full(1 << _HASH_BITS, -1, np.int32)
            first[keys[::-1] >> (64 - _HASH_BITS)] = places[::-1]
            places = np.sort(first[first >= 0])
            cell *= 2 if len(places) < 8 * most else 4
        return places


def joint_bounds(all_bounds: list[Bounds | None]) -> Bounds | None:
    known = [bounds for bounds in all_bounds if bounds is not None]
    if not known:
        return None
    west, south, east, north = zip(*known, strict=True)
    return Bounds(min(west), min(south), max(east), max(north))
