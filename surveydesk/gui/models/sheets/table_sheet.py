"""An editor for any `survey.table.Table`. Text that cannot be read is kept in its cell, and marked."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.gui.models.sheets.sheet_model import OFF, ON, Cell, Field, SheetModel
from surveydesk.report.document import Column, length_column, small_column, text_column
from surveydesk.survey.job import Job
from surveydesk.survey.table import Table
from surveydesk.survey.units import Units, fixed

T = TypeVar("T", bound=Table)
Row = Mapping[str, Any]
Unread = dict[tuple[int, str], tuple[str, str]]
"""(row id, field key) → the text, and why it cannot be read."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TableField(Field):
    read: Callable[[str, Row], Row]
    """From the text and the row so far, to the cells that it sets. It raises ValueError with a sentence."""


def more_digits(shown: str, longer: str) -> str:
    """`longer`, less the zeros that it adds to `shown`."""
    return longer[: max(len(longer.rstrip("0")), len(shown))]


def text_field(key: str, title: str, values: Array, hint: str = "", **options: Any) -> TableField:
    return TableField(key, text_column(title, values, hint), read=lambda text, row: {key: text}, **options)


def length_field(
    key: str, title: str, values: Floats, units: Units, hint: str = "", blank: float = math.nan, **options: Any
) -> TableField:
    def exact(row: int) -> str:
        return more_digits(units.format_length(values.item(row)), units.format_length(values.item(row), 7))

    def read(text: str, row: Row) -> Row:
        return {key: units.parse_length(text) if text else blank}

    return TableField(key, length_column(title, values, units, hint), read=read, exact=exact, **options)


def small_field(key: str, title: str, values: Floats, units: Units, hint: str = "") -> TableField:
    """A standard deviation of a length."""

    def exact(row: int) -> str:
        return more_digits(units.format_small(values.item(row)), fixed(values.item(row) / units.small_size(), 6))

    def read(text: str, row: Row) -> Row:
        return {key: units.parse_small(text) if text else math.nan}

    return TableField(key, small_column(title, values, units, hint=hint), 6, read=read, exact=exact)


def enabled_field(table: Table) -> TableField:
    hint = "Untick a row to switch it off. It stays in the job, and the report lists it with its note."
    column = Column("Use", table.enabled, lambda row: ON if table.enabled[row] else OFF, numeric=False, hint=hint)
    return TableField("enabled", column, 2, tick=True, read=lambda text, row: {"enabled": text.lower() != OFF})


class TableSheet(SheetModel, Generic[T]):
    _unread: Unread | None = None

    def table_of(self, job: Job) -> T:
        raise NotImplementedError

    def with_table(self, job: Job, table: T) -> Job:
        raise NotImplementedError

    def table_fields(self, job: Job) -> list[TableField]:
        raise NotImplementedError

    def unread_of(self, job: Job) -> Unread:
        """By default such text stays with the sheet only. Its cell in the job is blank."""
        return self._unread or {}

    def with_unread(self, job: Job, unread: Unread) -> Job:
        self._unread = unread
        return job

    def new_row(self, above: Row) -> Row:
        """What a typed row takes over from the one above."""
        return {}

    def row_ids(self, job: Job) -> Ints:
        return self.table_of(job).id

    def dimmed(self, row: int) -> bool:
        return not self.table_of(self.session.job).enabled[row]

    def fault(self, row: int, key: str) -> str:
        return self._unread_shown.get((self._ids.item(row), key), ("", ""))[1]

    def fields_of(self, job: Job) -> list[Field]:
        unread, ids = self.unread_of(job), self.row_ids(job)
        self._unread_shown = unread

        def with_unread_text(field: Field) -> Field:
            def shown(text: Callable[[int], str]) -> Callable[[int], str]:
                return lambda row: unread[cell][0] if (cell := (ids.item(row), field.key)) in unread else text(row)

            column = replace(field.column, text=shown(field.column.text))
            return replace(
                field,
                column=column,
                exact=shown(field.whole_text),
                applies=lambda row: (ids.item(row), field.key) in unread or field.applies(row),
            )

        return [with_unread_text(field) if unread else field for field in self.table_fields(job)]

    def written(self, job: Job, cells: list[Cell]) -> Job:
        table, unread = self.table_of(job), dict(self.unread_of(job))
        known, readers = len(table), {field.key: field.read for field in self.table_fields(job)}
        if (added := max(cell.row for cell in cells) + 1 - known) > 0:
            table = table.joined(type(table).of(added))
        columns, changed = table.columns(), dict[str, Array]()
        current, values = -1, dict[str, Any]()

        def store(new: Row) -> None:
            values.update(new)
            for name, value in new.items():
                if name not in changed:
                    changed[name] = columns[name] = columns[name].copy()
                changed[name][current] = value

        for row, key, text in cells:
            if row != current:
                current, values = row, {name: column.item(row) for name, column in columns.items()}
                if row >= known and row > 0:
                    store(self.new_row({name: column.item(row - 1) for name, column in columns.items()}))
            unread.pop((values["id"], key), None)
            try:
                store(readers[key](text.strip(), values))
            except ValueError as error:
                unread[values["id"], key] = (text.strip(), str(error))
                if isinstance(values.get(key), float):
                    store({key: table.blanks()[key]})
        return self.with_unread(self.with_table(job, replace(table, **changed)), unread)

    def inserted(self, job: Job, at: int, count: int) -> Job:
        table = self.table_of(job)
        above = self.new_row({name: column.item(at - 1) for name, column in table.columns().items()}) if at else {}
        return self.with_table(job, table.joined(type(table).of(count, **above), at))

    def deleted(self, job: Job, rows: Ints) -> Job:
        table = self.table_of(job)
        unread = {cell: text for cell, text in self.unread_of(job).items() if not np.isin(cell[0], table.id[rows])}
        return self.with_unread(self.with_table(job, table.without(rows)), unread)
