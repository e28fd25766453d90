"""The points of a job."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import repeat

import numpy as np

from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.survey.names import PIECE
from surveydesk.survey.table import Table, column

EAST, NORTH, HEIGHT = 0, 1, 2
AXES = ("east", "north", "height")


class Role(IntEnum):
    """What the adjustment does with one coordinate."""

    NEW = 0
    """Unknown. A given value is only a start value."""
    FIXED = 1
    """Held. A standard deviation is its stated accuracy, and moves nothing."""
    WEIGHTED = 2
    """Observed, with its standard deviation."""
    DATUM = 3
    """Unknown, and one of the coordinates whose corrections have minimum norm in a free network."""
    UNUSED = 4
    """Takes no part: observations that need it are left out."""

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, eq=False)
class Points(Table):
    """Metres; NaN where a value is not given."""

    name: Texts = column(object, "")
    east: Floats = column(float, np.nan)
    north: Floats = column(float, np.nan)
    height: Floats = column(float, np.nan)
    role_east: Ints = column(np.int8, Role.NEW)
    role_north: Ints = column(np.int8, Role.NEW)
    role_height: Ints = column(np.int8, Role.NEW)
    sd_east: Floats = column(float, np.nan)
    sd_north: Floats = column(float, np.nan)
    sd_height: Floats = column(float, np.nan)

    @property
    def coordinates(self) -> Floats:
        return np.column_stack([self.east, self.north, self.height])

    @property
    def roles(self) -> Ints:
        return np.column_stack([self.role_east, self.role_north, self.role_height])

    @property
    def sds(self) -> Floats:
        return np.column_stack([self.sd_east, self.sd_north, self.sd_height])

    @cached_property
    def row_by_name(self) -> dict[str, int]:
        """Of two points with one name, the first that is switched on."""
        order = np.argsort(~self.enabled, kind="stable")[::-1]
        rows = dict(zip(self.name[order].tolist(), order.tolist(), strict=True))
        rows.pop("", None)
        return rows

    def find(self, names: Texts | list[str]) -> Ints:
        """The row of each name, or -1."""
        rows = np.empty(len(names), np.int64)
        for start in range(0, len(names), PIECE):
            rows[start : start + PIECE] = list(map(self.row_by_name.get, names[start : start + PIECE], repeat(-1)))
        return rows
