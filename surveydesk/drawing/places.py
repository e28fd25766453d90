"""Finding the members of a shape that lie in view, and thinning them where there are more than the eye can part."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from surveydesk.arrays import Floats, Ints

_FARTHEST = 1e12
"""A diverged adjustment can leave positions beyond any survey; they are not drawn."""
_LEVELS = 22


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
        # Field files often give one spot several names.
        nearest, same_spot = [], self._finest_cell * 2**_LEVELS / 4000
        for place in range(0, len(self), max(len(self) // 24, 1)):
            squares = (east - east[place]) ** 2 + (north - north[place]) ** 2
            nearest.append(squares.min(where=squares > same_spot**2, initial=math.inf))
        return math.sqrt(sorted(nearest)[len(nearest) // 2]) if nearest else math.inf

    def within(self, bounds: Bounds) -> Ints:
        """The places inside; for lines, those that do not lie wholly to one side."""
        if joint_bounds([self.bounds, bounds]) == bounds:
            return np.arange(len(self))
        east, north = self.columns[0::2], self.columns[1::2]
        inside = (east >= bounds.west).any(axis=0) & (east <= bounds.east).any(axis=0)
        return np.flatnonzero(inside & (north >= bounds.south).any(axis=0) & (north <= bounds.north).any(axis=0))

    @property
    def _finest_cell(self) -> float:
        west, south, east, north = self.bounds or (0, 0, 0, 0)
        return max(east - west, north - south, 1e-6) / ((1 << _LEVELS) - 1)

    @cached_property
    def levels(self) -> Ints:
        """For each place, the number of ever coarser grids in whose cell it is the first."""
        levels = np.zeros(len(self), np.int8)
        if not self.bounds:
            return levels
        west, south, cell = self.bounds.west, self.bounds.south, self._finest_cell
        across, upward = (self.columns[0::2].mean(axis=0) - west, self.columns[1::2].mean(axis=0) - south)
        # In Z order, the places of one cell are neighbours in every grid.
        codes = _spread((across / cell).astype(np.int64)) << 1 | _spread((upward / cell).astype(np.int64))
        firsts = np.argsort(codes)
        codes = codes[firsts]
        for level in range(1, _LEVELS + 2):
            starts = np.flatnonzero(np.diff(codes, prepend=-1))
            firsts, codes = np.minimum.reduceat(firsts, starts), codes[starts] >> 2
            levels[firsts] = level
        return levels

    def spaced(self, places: Ints, cell: float) -> Ints:
        """Keep the first in each cell of a grid about this fine."""
        level = min(round(math.log2(cell / self._finest_cell)), _LEVELS) + 1
        return places[self.levels[places] >= level]

    def thinned(self, places: Ints, most: int) -> Ints:
        """Keep the first in each cell of the finest grid that leaves no more than `most`.

        The grids are tied to the ground, so the choice does not flicker as the view moves.
        """
        if len(places) <= most:
            return places
        levels = self.levels[places]
        left = np.cumsum(np.bincount(levels)[::-1])[::-1]
        return places[levels >= min(int(np.count_nonzero(left > most)), len(left) - 1)][:most]


def _spread(numbers: Ints) -> Ints:
    """Put a zero before each bit."""
    for shift in (16, 8, 4, 2, 1):
        numbers = (numbers | numbers << shift) & ((2**64 - 1) // (2**shift + 1))
    return numbers


def joint_bounds(all_bounds: list[Bounds | None]) -> Bounds | None:
    known = [bounds for bounds in all_bounds if bounds is not None]
    if not known:
        return None
    west, south, east, north = zip(*known, strict=True)
    return Bounds(min(west), min(south), max(east), max(north))
