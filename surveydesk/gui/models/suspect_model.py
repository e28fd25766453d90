"""The list of suspected blunders, with a tick box for each."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal

from surveydesk.arrays import Bools
from surveydesk.gui.models.grid_model import DISPLAY, EDIT, GridModel, Index
from surveydesk.report.document import Column, Table

_CHECK = Qt.ItemDataRole.CheckStateRole


class SuspectModel(GridModel):
    ticks_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.ticks: Bools = np.zeros(0, bool)

    def set_suspects(self, table: Table, ticks: Bools) -> None:
        self.ticks = ticks
        hint = "A ticked observation will be switched off, and a ticked control point adjusted as a new point"
        column = Column("Accept", ticks, lambda row: "yes" if ticks[row] else "no", numeric=False, hint=hint)
        self.set_table(replace(table, columns=[column, *table.columns] if len(table) else []))
        self.ticks_changed.emit()

    def flags(self, index: Index) -> Qt.ItemFlag:
        tickable = index.column() == 0 and not self.faded
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable if tickable else super().flags(index)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == _CHECK and index.column() == 0 and 0 <= index.row() < len(self.order):
            return Qt.CheckState.Checked if self.ticks[self.order[index.row()]] else Qt.CheckState.Unchecked
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if role != _CHECK:
            return False
        self.ticks[self.order[index.row()]] = Qt.CheckState(value) == Qt.CheckState.Checked
        self.dataChanged.emit(index, index)
        self.ticks_changed.emit()
        return True
