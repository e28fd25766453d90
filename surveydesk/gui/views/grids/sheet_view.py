"""An editor: its grid, a filter and buttons above, and a line below that says what is wrong with a cell."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from surveydesk.gui.models.sheets.sheet_model import SheetModel
from surveydesk.gui.views.grids.filter_bar import FilterBar
from surveydesk.gui.views.grids.sheet_grid import SheetGrid
from surveydesk.gui.views.widgets import Notice, WhenVisible, column_of


class SheetView(QWidget):
    def __init__(self, model: SheetModel, filtered: bool = True, grid: Callable[[Any], SheetGrid] = SheetGrid) -> None:
        """Without `filtered` there is no bar above the grid: its commands remain in its menu."""
        super().__init__()
        self.model = model
        model.refresh()
        self.grid, self.filter_bar, self.notice = grid(model), FilterBar(model, model.noun), Notice()
        for command in ("Insert rows", "Delete rows"):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(self.grid.commands[command])
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.filter_bar.row.addWidget(button)
        layout = column_of(self.filter_bar, self.grid, self.notice)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setFocusProxy(self.grid)
        self.filter_bar.setVisible(filtered)
        self.notice.hide()
        self._fitted_to: object = None
        self._fitter = WhenVisible(self, self._fit_columns)
        model.refreshed.connect(self._fitter.request)
        model.refreshed.connect(self._explain_cell)
        model.session.loaded.connect(self.reset_arrangement)
        self.grid.selectionModel().currentChanged.connect(self._explain_cell)

    def reset_arrangement(self) -> None:
        self._fitted_to = None
        if self.model.arranged:
            self.grid.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
            self.filter_bar.clear()

    def go_to(self, row: int, key: str = "") -> None:
        if row not in self.model.order:
            self.filter_bar.clear()
        self.grid.go_to(row, key)
        self.grid.setFocus()

    def _fit_columns(self) -> None:
        """Columns grow with what is typed. They shrink only for another job or other units."""
        fields = self.model.fields
        headings, widths = (
            [each.column.heading for each in fields],
            list(map(self.grid.columnWidth, range(len(fields)))),
        )
        self.grid.fit_columns([field.width for field in fields])
        if headings == self._fitted_to:
            for column, width in enumerate(widths[:-1]):  # The last is stretched, and gives way to the others.
                self.grid.setColumnWidth(column, max(width, self.grid.columnWidth(column)))
        self._fitted_to = headings

    def _explain_cell(self) -> None:
        """Say what is wrong here, or else in the row that was just left."""
        model, current = self.model, self.grid.currentIndex()
        if model.updating:
            return
        faults, remark = [], ""
        for line in (current.row(), current.row() - 1):
            if 0 <= line < len(model.order):
                row = model.row_on(line)
                fields = [model.fields[current.column()], *model.fields]
                # Cells to the right of the cursor may simply not have been typed yet.
                typed = [
                    each for number, each in enumerate(fields) if number <= current.column() + 1 or line < current.row()
                ]
                faults += [f"Row {row + 1}: {fault}" for each in typed if (fault := model.fault(row, each.key))]
                remark = model.remark(row) if line == current.row() else remark
        self.notice.tell(faults[0] if faults else remark, "bad" if faults else "plain")
        was_in_view = self.grid.viewport().rect().contains(0, self.grid.visualRect(current).center().y())
        self.notice.setVisible(bool(faults or remark))
        if was_in_view and self.isVisible() and (layout := self.layout()):
            # The notice takes its room from the grid, and must not cover the row that it is about.
            layout.activate()
            sideways = self.grid.horizontalScrollBar().value()
            self.grid.scrollTo(current)
            self.grid.horizontalScrollBar().setValue(sideways)
