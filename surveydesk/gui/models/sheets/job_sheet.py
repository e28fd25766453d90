"""What the editors of the points and of the observations share."""

from dataclasses import replace

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.gui.models.sheets.table_sheet import T, TableSheet, Unread
from surveydesk.survey.faults import find_faults
from surveydesk.survey.job import Job, TableName, UnreadCell

_ROWS_CHECKED_AT_ONCE = 64


class JobSheet(TableSheet[T]):
    """Unread text is part of the job: it is saved, it is undone, and it stops the adjustment."""

    name: TableName

    def with_table(self, job: Job, table: T) -> Job:
        return job.with_table(table)

    def unread_of(self, job: Job) -> Unread:
        return {(cell.row_id, cell.column): (cell.text, cell.reason) for cell in job.unread if cell.table == self.name}

    def with_unread(self, job: Job, unread: Unread) -> Job:
        own = (UnreadCell(self.name, *cell, *text) for cell, text in unread.items())
        return replace(job, unread=(*(cell for cell in job.unread if cell.table != self.name), *own))

    def deleted(self, job: Job, rows: Ints) -> Job:
        return job.without_rows(self.name, rows)

    def refresh(self) -> None:
        self._faults: dict[int, dict[tuple[int, str], str]] = {}
        super().refresh()

    def fault(self, row: int, key: str) -> str:
        # Only the rows in view are ever checked here.
        page = row // _ROWS_CHECKED_AT_ONCE
        if page not in self._faults:
            job = self.session.job
            rows = page * _ROWS_CHECKED_AT_ONCE + np.arange(_ROWS_CHECKED_AT_ONCE)
            faults = find_faults(job, self.name, rows[rows < len(job.table(self.name))])
            self._faults[page] = {(fault.row, fault.column): fault.reason for fault in reversed(faults)}
        return self._faults[page].get((row, key), "")

    def remark(self, row: int) -> str:
        job = self.session.job
        file, line = job.origin(job.table(self.name), row)
        return f"From {file}, line {line}" if file and line else file and f"From {file}"
