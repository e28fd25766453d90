"""Immutable tables of NumPy columns. An edit shares the columns that it does not touch."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from surveydesk.arrays import Array, Bools, Ints, Texts

Rows = Ints | Bools | Sequence[int] | slice


def column(dtype: type, blank: object) -> Any:
    """Declare a column, with the value of a cell that was left empty."""
    return field(metadata={"dtype": dtype, "blank": blank})


@dataclass(frozen=True, eq=False)
class Table:
    id: Ints = column(np.int64, 0)
    """Stays with the row through every edit."""
    enabled: Bools = column(np.bool_, True)
    note: Texts = column(object, "")
    """A description, or the reason why the row is switched off."""
    source: Ints = column(np.int32, -1)
    """Index into `Job.sources`; -1 for a typed row."""
    line: Ints = column(np.int32, 0)

    def __post_init__(self) -> None:
        for values in self.columns().values():
            values.flags.writeable = False

    def __len__(self) -> int:
        return len(self.id)

    def columns(self) -> dict[str, Array]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @classmethod
    def blanks(cls) -> dict[str, Any]:
        return {each.name: each.metadata["blank"] for each in fields(cls)}

    @classmethod
    def of(cls, count: int | None = None, **given: Any) -> Self:
        """Make a table from whole columns or single values. Columns that are not given are blank."""
        if count is None:
            count = max((len(v) for v in given.values() if isinstance(v, list | tuple | np.ndarray)), default=0)
        given.setdefault("id", np.arange(1, count + 1))
        columns = {}
        for each in fields(cls):
            columns[each.name] = np.empty(count, each.metadata["dtype"])
            columns[each.name][:] = given.pop(each.name, each.metadata["blank"])
        return cls(**columns, **given)

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]]) -> Self:
        """Make a table from one mapping a row. Cells that are not given are blank."""
        listed, blanks = list(rows), cls.blanks()
        names = set[str]().union(*listed)
        return cls.of(len(listed), **{name: [row.get(name, blanks[name]) for row in listed] for name in names})

    def take(self, rows: Rows) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def without(self, rows: Rows) -> Self:
        keep = np.ones(len(self), bool)
        keep[rows] = False
        return self.take(keep)

    def edited(self, rows: Rows, **cells: Any) -> Self:
        """Set cells of the given rows, to one value or to one value each."""
        changed = {name: getattr(self, name).copy() for name in cells}
        for name, values in changed.items():
            values[rows] = cells[name]
        return replace(self, **changed)

    def joined(self, other: Self, at: int | None = None) -> Self:
        """Insert rows before row `at`, or at the end. They get fresh ids, counting up from `next_id`."""
        at = len(self) if at is None else at
        added = other.columns()
        added["id"] = self.next_id + np.arange(len(other))
        return type(self)(**{n: np.concatenate([v[:at], added[n], v[at:]]) for n, v in self.columns().items()})

    @property
    def next_id(self) -> int:
        return int(self.id.max(initial=0)) + 1

    def rows_of(self, ids: Ints | Sequence[int]) -> Ints:
        """The row of each id, or -1 where it is gone."""
        wanted = np.asarray(ids, np.int64)
        if not len(self):
            return np.full(wanted.shape, -1)
        order = np.argsort(self.id, kind="stable")
        rows = order[np.minimum(np.searchsorted(self.id, wanted, sorter=order), len(self) - 1)]
        return np.where(self.id[rows] == wanted, rows, -1)
