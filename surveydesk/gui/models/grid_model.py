"""A table of the document model for a Qt view. Sorting and filtering only change an array of row numbers."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QPalette

from surveydesk.arrays import Ints
from surveydesk.gui.models.ordering import matching_rows, sorted_rows
from surveydesk.gui.theme import plain_tip, tone_background
from surveydesk.report.document import Table

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
DISPLAY, EDIT, TOOL_TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENT, _BACKGROUND = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.BackgroundRole
_FOREGROUND = Qt.ItemDataRole.ForegroundRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class GridModel(QAbstractTableModel):
    """A "row" is one of the table; a "line" is one of the view."""

    rearranged = Signal()
    """Lines now show other rows."""

    spare_lines = 0

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.table = Table([])
        self.order: Ints = np.zeros(0, np.int64)
        """The row on each line."""
        self.wanted = ""
        self.faded = False
        self.updating = False
        """Meanwhile, a change of a view's selection is not the user's doing."""
        self._sorted_by: tuple[str, bool] | None = None

    @property
    def arranged(self) -> bool:
        return bool(self.wanted or self._sorted_by)

    def set_table(self, table: Table, order: Ints | None = None) -> None:
        """Show another table, sorted and filtered as before or in the given `order`. The view keeps its place."""
        order = self._arrangement(table) if order is None else order
        before, after = len(self.order) + self.spare_lines, len(order) + self.spare_lines
        self.updating = True
        if len(table.columns) != len(self.table.columns):
            self.beginResetModel()
            finish = self.endResetModel
        elif after > before:
            self.beginInsertRows(ROOT, before, after - 1)
            finish = self.endInsertRows
        elif after < before:
            self.beginRemoveRows(ROOT, after, before - 1)
            finish = self.endRemoveRows
        else:
            finish = None
        self.table, self.order = table, order
        if finish:
            finish()
        self.updating = False
        if table.columns:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(table.columns) - 1)
            if after:
                self.dataChanged.emit(self.index(0, 0), self.index(after - 1, len(table.columns) - 1))

    def _arrangement(self, table: Table) -> Ints:
        order: Ints = np.arange(len(table))
        for column in table.columns:
            if self._sorted_by and column.title == self._sorted_by[0]:
                order = sorted_rows(column.values, self._sorted_by[1])
        return order[matching_rows(table.columns, self.wanted)[order]] if self.wanted and len(order) else order

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Column -1 restores the table's own order."""
        columns = self.table.columns
        descending = order == Qt.SortOrder.DescendingOrder
        self._sorted_by = (columns[column].title, descending) if 0 <= column < len(columns) else None
        self.set_table(self.table)
        self.rearranged.emit()

    def set_filter(self, wanted: str) -> None:
        if wanted.strip() != self.wanted:
            self.wanted = wanted.strip()
            self.set_table(self.table)
            self.rearranged.emit()

    def dimmed(self, row: int) -> bool:
        return self.faded

    def shown_text(self, row: int, column: int) -> str:
        return self.table.columns[column].text(row)

    def copied_text(self, row: int, column: int) -> str:
        return self.shown_text(row, column)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order) + self.spare_lines

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if self.updating or not 0 <= index.row() < len(self.order):
            return None
        row, column = self.order.item(index.row()), self.table.columns[index.column()]
        if role == DISPLAY:
            return self.shown_text(row, index.column())
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        if role == _FOREGROUND and self.dimmed(row):
            return QGuiApplication.palette().color(QPalette.ColorRole.PlaceholderText)
        if role == _BACKGROUND and self.table.flagged is not None and self.table.flagged[row]:
            return tone_background("bad")
        if role == TOOL_TIP and len(text := column.text(row)) > 20:
            return plain_tip(text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == DISPLAY:
                return str(self.order.item(section) + 1) if section < len(self.order) else "new"
            return _RIGHT if role == _ALIGNMENT else None
        if section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == DISPLAY:
            return column.heading
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        return plain_tip(column.hint) if role == TOOL_TIP else None
