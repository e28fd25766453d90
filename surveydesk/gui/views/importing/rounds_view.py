"""Collimation, index error and spread of the faces and rounds that were meaned."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import column_of, plain_label
from surveydesk.report.adjustment.field_sections import METHOD, rounds_summary, rounds_table
from surveydesk.report.document import Column
from surveydesk.survey.job import Job

_MOST_FACTS = 10


class RoundsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary, self.table = plain_label(), TableView()
        self.setLayout(column_of(self.summary, self.table, margin=6))

    def show_job(self, job: Job) -> None:
        self.summary.setText("\n".join(f"{label}: {text}" for label, text in rounds_summary(job).rows[:_MOST_FACTS]))
        table, grid = rounds_table(job), self.table.grid
        self.table.set_table(replace(table, columns=[_stacked(column) for column in table.columns]))
        for place, column in enumerate(table.columns):
            if column.unit:
                widest = max(map(grid.fontMetrics().horizontalAdvance, [*column.heading.split(), "+000.00"]))
                grid.setColumnWidth(place, widest + grid.padding)


def _stacked(column: Column) -> Column:
    """With a word on each line, the headings of the six figures fit the import dialog."""
    return replace(column, title=column.heading.replace(" ", "\n"), unit="") if column.unit else column


class RoundsDialog(QDialog):
    def __init__(self, parent: QWidget, job: Job) -> None:
        super().__init__(parent)
        self.setWindowTitle("Faces and rounds")
        self.view, buttons = RoundsView(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.view.show_job(job)
        buttons.rejected.connect(self.reject)
        self.setLayout(column_of(self.view, plain_label(METHOD, faint=True), buttons, margin=6))
        self.resize(1000, 560)
