"""Many paths in flat arrays, one slot for each station, so that all are computed at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from surveydesk.arrays import Array, Bools, Ints

Path = list[int]
"""The point rows along a path."""


def running_sum(values: Array, starts: Bools) -> Array:
    """The cumulative sum, begun again at each start. No digits are lost to the paths before it."""
    slots = np.arange(len(values))
    depth = slots - np.maximum.accumulate(np.where(starts, slots, 0))
    total, span = values.copy(), 1
    while len(deep := np.flatnonzero(depth >= span)):
        total[deep] += total[deep - span]
        span *= 2
    return total


@dataclass(frozen=True, eq=False)
class Paths:
    station: Ints
    """The point row in each slot."""
    offsets: Ints

    @classmethod
    def of(cls, paths: Sequence[Path]) -> Self:
        """Each path has two stations or more."""
        offsets = np.cumsum([0, *map(len, paths)])
        return cls(np.fromiter(chain.from_iterable(paths), np.int64, int(offsets[-1])), offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def slots(self, path: int) -> slice:
        return slice(self.offsets[path], self.offsets[path + 1])

    @property
    def first(self) -> Ints:
        return self.offsets[:-1]

    @property
    def last(self) -> Ints:
        return self.offsets[1:] - 1

    @cached_property
    def path(self) -> Ints:
        """The path that each slot belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @cached_property
    def is_first(self) -> Bools:
        return np.equal(np.arange(len(self.station)), self.first[self.path])

    @cached_property
    def is_last(self) -> Bools:
        return np.roll(self.is_first, -1)

    @cached_property
    def ahead(self) -> Ints:
        """The next station; -1 in a last slot."""
        return np.where(self.is_last, -1, np.roll(self.station, -1))

    @cached_property
    def behind(self) -> Ints:
        return np.where(self.is_first, -1, np.roll(self.station, 1))

    @property
    def closed(self) -> Bools:
        return np.equal(self.station[self.first], self.station[self.last])

    def total(self, values: Array) -> Array:
        """The sum over each path's slots."""
        return np.add.reduceat(values, self.first) if len(self) else values

    def before(self, values: Array) -> Array:
        """The sum over the earlier slots of the same path."""
        shifted = np.roll(values, 1, axis=0)
        shifted[self.is_first] = 0
        return running_sum(shifted, self.is_first)
