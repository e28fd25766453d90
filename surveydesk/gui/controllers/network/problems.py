"""The Problems tab: wrong cells, the warnings of the adjustment, and what the readers of files remarked."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QModelIndex

from surveydesk.errors import SurveyDeskError
from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import Notice
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.report.document import Table, text_column
from surveydesk.survey.faults import Fault, FaultyJob, describe_row, find_faults
from surveydesk.survey.job import Job, TableName

_MOST_OF_A_KIND = 2_000


class Problem(NamedTuple):
    kind: str
    where: str
    what: str
    cell: Fault | None = None


def problems_of(job: Job, result: Adjustment | None, failure: SurveyDeskError | None) -> list[Problem]:
    def at(kind: str, table: TableName, row: int, column: str, what: str) -> Problem:
        listed = result.job if result and row >= len(job.table(table)) else job
        file, line = listed.origin(listed.table(table), row)
        where = describe_row(listed, table, row) + (f", {file} line {line}" if line else "")
        if listed is not job and table == "points":
            where = f"{listed.points.name[row]} (not in the point list)"
        return Problem(kind, where, what, Fault(table, row, column, what) if listed is job else None)

    problems = [Problem("Error", "Adjustment", str(failure))] if failure and not isinstance(failure, FaultyJob) else []
    faults = find_faults(job, "points") + find_faults(job, "observations")
    problems += [at("Error", *fault) for fault in faults[:_MOST_OF_A_KIND]]
    if result:
        problems += [Problem("Warning", "Adjustment", warning) for warning in result.warnings]
        for name, reason in list(result.undetermined.items())[:_MOST_OF_A_KIND]:
            row = result.job.points.row_by_name[name]
            problems.append(at("Undetermined", "points", row, "name", reason[0].upper() + reason[1:]))
        left_out = list(result.left_out.items())[:_MOST_OF_A_KIND]
        problems += [at("Left out", "observations", row, "value", reason) for row, reason in left_out]
    return problems + [Problem("Remark", source.name, remark) for source in job.sources for remark in source.remarks]


class ProblemsController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.problems: list[Problem] = []
        self.view, self._whole_text = TableView(), Notice()
        if layout := self.view.layout():
            layout.addWidget(self._whole_text)
        self.view.grid.activated.connect(self._go_to)
        self.view.grid.clicked.connect(self._go_to)
        self.view.grid.selectionModel().currentChanged.connect(self._show_whole_text)
        bench.add_results("Problems", self.view)
        self._session.job_changed.connect(self._refresh)
        self._session.result_changed.connect(self._refresh)
        self._show([])

    def _refresh(self) -> None:
        session = self._session
        if session.awaiting_result:
            return
        job, result, failure = session.job, session.current_result, None if session.stale else session.failure
        self._bench.background("problems", lambda progress: problems_of(job, result, failure), self._show)

    def _show(self, problems: list[Problem]) -> None:
        self.problems = problems
        columns = [
            text_column(name.title(), [getattr(each, name) for each in problems]) for name in ("kind", "where", "what")
        ]
        self.view.set_table(Table(columns, flagged=np.array([each.kind == "Error" for each in problems], bool)))
        tabs = self._bench.window.results
        tabs.setTabText(tabs.indexOf(self.view), f"Problems ({len(problems):,})" if problems else "Problems")
        self._show_whole_text(self.view.grid.currentIndex())

    def _on_line(self, index: QModelIndex) -> Problem | None:
        order = self.view.model.order
        return self.problems[order.item(index.row())] if 0 <= index.row() < len(order) else None

    def _show_whole_text(self, index: QModelIndex) -> None:
        problem = self._on_line(index)
        self._whole_text.tell(problem.what if problem else "")
        self._whole_text.setVisible(problem is not None)

    def _go_to(self, index: QModelIndex) -> None:
        if (problem := self._on_line(index)) and problem.cell:
            self._bench.controller(EditorsController).go_to(*problem.cell[:3])
