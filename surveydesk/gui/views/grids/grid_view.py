"""The grid of every table in the window: it sorts, copies, and shares its selection."""

import csv
import io

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from surveydesk.arrays import Ints
from surveydesk.gui.models.grid_model import GridModel
from surveydesk.gui.models.session import Session
from surveydesk.gui.views.widgets import WhenVisible

_MOST_RANGES = 3_000
_WIDEST_COLUMN = 480
_LINES_MEASURED = 20
_Command = QItemSelectionModel.SelectionFlag


class GridView(QTableView):
    padding = 14

    def __init__(self, model: GridModel, session: Session | None) -> None:
        """Without a session, the selection is the grid's own."""
        super().__init__()
        self.grid, self.session, self._following = model, session, False
        self.setModel(model)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        titles, numbers = self.horizontalHeader(), self.verticalHeader()
        for header in (titles, numbers):
            # A header that knows the selection asks the model about every selected cell, on each repaint.
            header.setSelectionModel(QItemSelectionModel(model, header))
        numbers.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        numbers.setMinimumSectionSize(8)
        numbers.setDefaultSectionSize(self.fontMetrics().height() + 6)
        titles.setStretchLastSection(True)
        titles.setSortIndicatorClearable(True)
        titles.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.doubleClicked.connect(self._reveal)
        self.follower = WhenVisible(self, self.follow_selection)
        model.rearranged.connect(self._reselect)
        if session:
            session.selection_changed.connect(self._selection_moved)

    def fit_columns(self, least_digits: list[int] | None = None) -> None:
        """Size the columns by the cells in view, and a sample of the others."""
        metrics, order = self.fontMetrics(), self.grid.order
        top = max(self.rowAt(0), 0)
        rows = order[:: max(len(order) // _LINES_MEASURED, 1)].tolist() + order[top : top + _LINES_MEASURED].tolist()
        for number, column in enumerate(self.grid.table.columns):
            texts = {
                "0" * (least_digits[number] if least_digits else 3),
                *(self.grid.shown_text(row, number) for row in rows),
            }
            widest = max(*map(metrics.horizontalAdvance, texts), metrics.horizontalAdvance(column.heading) + 2)
            self.setColumnWidth(number, min(widest + self.padding, _WIDEST_COLUMN))

    def selected_block(self) -> tuple[Ints, list[int]]:
        """The lines and the columns in which something is selected."""
        lines, columns = np.zeros(self.grid.rowCount(), bool), set[int]()
        selection = self.selectionModel().selection()
        for block in map(selection.at, range(selection.size())):
            lines[block.top() : block.bottom() + 1] = True
            columns.update(range(block.left(), block.right() + 1))
        return np.flatnonzero(lines), sorted(columns)

    def selected_rows(self) -> Ints:
        lines = self.selected_block()[0]
        return self.grid.order[lines[lines < len(self.grid.order)]]

    def select_lines(self, lines: Ints) -> None:
        """Select whole lines and scroll to the first, without telling the session."""
        selection, model = QItemSelection(), self.grid
        firsts, lasts = lines[np.diff(lines, prepend=-2) > 1], lines[np.diff(lines, append=lines[-1:] + 2) > 1]
        for first, last in zip(firsts[:_MOST_RANGES].tolist(), lasts[:_MOST_RANGES].tolist(), strict=True):
            selection.select(model.index(first, 0), model.index(last, model.columnCount() - 1))
        self._following = True
        try:
            if len(lines) and self.currentIndex().row() not in lines:
                current = model.index(int(lines[0]), max(self.currentIndex().column(), 0))
                self.selectionModel().setCurrentIndex(current, _Command.NoUpdate)
            self.selectionModel().select(selection, _Command.ClearAndSelect)
        finally:
            self._following = False
        if len(lines) and not self.viewport().rect().contains(0, self.visualRect(self.currentIndex()).center().y()):
            self.scrollTo(self.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)

    def copy(self) -> None:
        """Put the selected cells on the clipboard, as a spreadsheet would."""
        rows, columns, text = self.selected_rows().tolist(), self.selected_block()[1], io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        cells = ([self.grid.copied_text(row, column) for column in columns] for row in rows)
        writer.writerows(line if line != [""] else [] for line in cells)
        if rows:
            QGuiApplication.clipboard().setText(text.getvalue())

    def paintEvent(self, event: QPaintEvent) -> None:
        # Called from Python, it keeps Python's lock. Otherwise each cell would queue for it behind the worker.
        super().paintEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    @property
    def _linked(self) -> bool:
        return self.grid.table.point_ids is not None or self.grid.table.observation_ids is not None

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        # QTableView's own version asks the model about every selected cell.
        self.viewport().update()
        if not self._following and not self.grid.updating:
            self.share_selection()

    def share_selection(self, reveal: bool = False) -> None:
        if self.session and self._linked:
            table, rows = self.grid.table, self.selected_rows()
            ids = [
                np.zeros(0, int) if each is None else each[rows] for each in (table.point_ids, table.observation_ids)
            ]
            points, observations = (each[each > 0] for each in ids)
            self.session.select(points, observations, self, reveal)

    def _reveal(self, index: QModelIndex) -> None:
        if not self.grid.flags(index) & Qt.ItemFlag.ItemIsEditable:
            self.share_selection(reveal=True)

    def _selection_moved(self) -> None:
        if self.session and self.session.selection.origin is not self:
            self.follower.request()

    def _reselect(self) -> None:
        if self.session and self._linked:
            self.follow_selection()
        else:
            self.clearSelection()

    def follow_selection(self) -> None:
        if not self.session or not self._linked:
            return
        table, selection = self.grid.table, self.session.selection
        chosen = np.zeros(len(table), bool)
        for ids, wanted in ((table.point_ids, selection.point_ids), (table.observation_ids, selection.observation_ids)):
            if ids is not None and len(ids) and len(wanted):
                # A row that stands for several things is chosen when all of them are.
                members = ids.reshape(len(ids), -1)
                chosen |= (np.isin(members, wanted) | (members <= 0)).all(axis=1) & (members > 0).any(axis=1)
        self.select_lines(np.flatnonzero(chosen[self.grid.order]))
