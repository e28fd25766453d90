"""The base of every spreadsheet-like editor. A subclass says what it shows, and makes the job that an edit leads to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from PySide6.QtCore import Qt, Signal

from surveydesk.arrays import Ints
from surveydesk.errors import count_of
from surveydesk.gui.models.grid_model import DISPLAY, EDIT, TOOL_TIP, GridModel, Index
from surveydesk.gui.theme import plain_tip, tone_background
from surveydesk.report.document import Column, Table
from surveydesk.survey.job import Job

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench

ON, OFF = "on", "off"
"""The texts of a tick box."""
_Role, _Flag = Qt.ItemDataRole, Qt.ItemFlag
_CHECK, _BACKGROUND = _Role.CheckStateRole, _Role.BackgroundRole


@dataclass(frozen=True, eq=False)
class Field:
    """A column of an editor."""

    key: str
    column: Column
    width: int = 9
    """In digits, at the least."""
    editable: bool = True
    tick: bool = False
    """A tick box. Its texts are ON and OFF."""
    choices: Sequence[str] = ()
    """Listed, and completed while typing. Never point names: typing P1 must not give P10."""
    exact: Callable[[int], str] | None = None
    """The cell with all its digits, for editing and copying."""
    applies: Callable[[int], bool] = lambda row: True
    """Tab passes over a cell that does not apply to its row, and it cannot be edited."""

    def whole_text(self, row: int) -> str:
        return (self.exact or self.column.text)(row)


class Cell(NamedTuple):
    row: int
    key: str
    text: str


class SheetModel(GridModel):
    """It follows the session's job by itself. Call `refresh` once it is set up, and when anything else changes."""

    refreshed = Signal()
    rows_moved = Signal()
    """Rows were inserted or deleted, so that lines show other rows."""

    spare_lines = 1
    """The last line takes a new row. Set it to 0 for a sheet that cannot grow by typing."""
    noun = "row"
    cells_without_worker = 10_000

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self.bench, self.session = bench, bench.session
        self.fields: list[Field] = []
        self._ids: Ints = np.zeros(0, np.int64)
        self._new_rows_at: int | None = None
        self.session.job_changed.connect(self.refresh)

    def fields_of(self, job: Job) -> list[Field]:
        raise NotImplementedError

    def written(self, job: Job, cells: list[Cell]) -> Job:
        """Rows past the end are new ones. It must not touch Qt: a large paste runs in the worker."""
        raise NotImplementedError

    def inserted(self, job: Job, at: int, count: int) -> Job:
        raise NotImplementedError

    def deleted(self, job: Job, rows: Ints) -> Job:
        raise NotImplementedError

    def row_ids(self, job: Job) -> Ints | None:
        """With stable ids, an edit leaves a sorted or filtered view as it is."""
        return None

    def linked_ids(self, job: Job) -> tuple[Ints | None, Ints | None]:
        """The point ids and the observation ids of the rows, for the shared selection."""
        return None, None

    def fault(self, row: int, key: str) -> str:
        """Why a cell is wrong; blank if it is not."""
        return ""

    def remark(self, row: int) -> str:
        """Shown below the sheet for the current row."""
        return ""

    def refresh(self) -> None:
        job = self.session.job
        self.fields = self.fields_of(job)
        table, ids = Table([each.column for each in self.fields], "", None, *self.linked_ids(job)), self.row_ids(job)
        order = self._kept_order(ids) if self.arranged and ids is not None else None
        before, self._ids = self._ids, np.zeros(0, np.int64) if ids is None else ids
        self.set_table(table, order)
        if before is not self._ids and not np.array_equal(before, self._ids):
            self.rows_moved.emit()
        self.refreshed.emit()

    def _kept_order(self, ids: Ints) -> Ints:
        if ids is self._ids:
            return self.order
        row_by_id = np.full(max(ids.max(initial=0), self._ids.max(initial=0)) + 1, -1)
        row_by_id[ids] = np.arange(len(ids))
        kept = row_by_id[self._ids[self.order]]
        row_by_id[self._ids] = -1
        order = np.insert(
            kept, len(kept) if self._new_rows_at is None else self._new_rows_at, row_by_id[row_by_id >= 0]
        )
        return order[order >= 0]

    def row_on(self, line: int) -> int:
        """Lines past the last stand for rows that are yet to be made."""
        return self.order.item(line) if line < len(self.order) else len(self.table) + line - len(self.order)

    def write(self, cells: list[Cell], text: str) -> None:
        """Apply cells as one step that can be undone."""
        job = self.session.job

        def finish(edited: Job) -> None:
            if self.session.job is job:
                self.session.edit(edited, text)
            else:
                self.bench.warn("Not applied", f"The job was changed meanwhile. Repeat the {text}.")

        if len(cells) > self.cells_without_worker:
            self.bench.run("Filling cells", lambda progress: self.written(job, cells), finish, key="cells")
        elif cells:
            finish(self.written(job, cells))

    def insert_lines(self, line: int, count: int) -> None:
        self._new_rows_at = line = min(line, len(self.order))
        try:
            job = self.inserted(self.session.job, self.row_on(line), count)
            self.session.edit(job, f"insert {count_of(count, self.noun)}")
        finally:
            self._new_rows_at = None

    def delete_rows(self, rows: Ints) -> None:
        if len(rows):
            self.session.edit(self.deleted(self.session.job, rows), f"delete {count_of(len(rows), self.noun)}")

    def copied_text(self, row: int, column: int) -> str:
        return self.fields[column].whole_text(row)

    def accepts(self, line: int, column: int) -> bool:
        """Whether text can be typed there."""
        field = self.fields[column]
        return field.editable and not field.tick and (line >= len(self.order) or field.applies(self.order.item(line)))

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        if not index.isValid():
            return _Flag.NoItemFlags
        if self.updating:
            # The fields are the new ones already, and the lines still the old.
            return flags
        if self.fields[index.column()].tick and index.row() < len(self.order):
            return flags | _Flag.ItemIsUserCheckable
        return flags | _Flag.ItemIsEditable if self.accepts(index.row(), index.column()) else flags

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if self.updating or not 0 <= index.row() < len(self.order):
            return None
        row, field = self.order.item(index.row()), self.fields[index.column()]
        if field.tick and role in (DISPLAY, _CHECK):
            ticked = Qt.CheckState.Checked if field.column.text(row) == ON else Qt.CheckState.Unchecked
            return ticked if role == _CHECK and field.applies(row) else None
        if role == EDIT:
            return field.whole_text(row)
        if role in (DISPLAY, _BACKGROUND, TOOL_TIP) and (fault := self.fault(row, field.key)):
            if role == DISPLAY:
                return f"⚠ {field.column.text(row)}"
            return tone_background("bad") if role == _BACKGROUND else plain_tip(fault)
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        field = self.fields[index.column()]
        if role == _CHECK:
            value = ON if Qt.CheckState(value) == Qt.CheckState.Checked else OFF
        elif role != EDIT or value == (self.data(index, EDIT) or ""):
            return False
        step = f"switch {value}" if field.tick else f"edit {field.column.title}"
        self.write([Cell(self.row_on(index.row()), field.key, value)], step)
        return True
