"""A grid that is edited as a spreadsheet is."""

import csv
import io

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QComboBox, QWidget

from surveydesk.gui.models.sheets.sheet_model import OFF, ON, Cell, SheetModel
from surveydesk.gui.views.grids.cell_editor import ENTER, CellEditor
from surveydesk.gui.views.grids.grid_view import GridView

_Key, _Move, _Trigger = QKeySequence.StandardKey, QAbstractItemView.CursorAction, QAbstractItemView.EditTrigger


def clipboard_rows(text: str) -> list[list[str]]:
    """The cells of text copied from a spreadsheet."""
    text = text.replace("\0", "").rstrip("\r\n")
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text, newline=None), delimiter="\t", strict=True)]
    except csv.Error:
        # Not a spreadsheet's quoting, but quotes that belong to the text, such as seconds of arc.
        return [line.split("\t") for line in text.splitlines()]


class SheetGrid(GridView):
    """Tab moves right. Enter moves down, and back to the column in which the tabbing began."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(model, model.session)
        self.sheet = model
        self._tabbed_from: int | None = None
        self._tabbed_to = (-1, -1)
        self._editor = CellEditor(self, model)
        self._editor.left_by.connect(self.keyPressEvent, Qt.ConnectionType.DirectConnection)
        self.setItemDelegate(self._editor)
        model.rows_moved.connect(self._keep_selection)
        self.setEditTriggers(_Trigger.DoubleClicked | _Trigger.EditKeyPressed | _Trigger.AnyKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.commands: dict[str, QAction] = {}
        for text, keys, slot in (
            ("Cut", [_Key.Cut], self.cut),
            ("Copy", [_Key.Copy], self.copy),
            ("Paste", [_Key.Paste], self.paste),
            ("Fill down", ["Ctrl+D"], self.fill_down),
            ("Insert rows", ["Ins", "Ctrl++"], self.insert_rows),
            ("Delete rows", ["Ctrl+Del", "Ctrl+-"], self.delete_rows),
        ):
            self.commands[text] = action = QAction(text, self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.triggered.connect(slot)
            self.addAction(action)

    def finish_editing(self) -> None:
        """Take over what is being typed."""
        if self.state() == QAbstractItemView.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def _keep_selection(self) -> None:
        """Other rows have slid under the highlight. Commands such as Switch off must act on what is highlighted."""
        if self.sheet.session.selection.origin is self:
            self.share_selection()
        else:
            self.follower.request()

    def go_to(self, row: int, key: str) -> None:
        """Put the cursor on a cell, if its row is in view. The row past the last is the new one."""
        keys = [field.key for field in self.sheet.fields]
        lines = [len(self.sheet.order)] if row == len(self.sheet.table) else np.flatnonzero(self.sheet.order == row)
        for line in map(int, lines):
            self._choose(self.sheet.index(line, keys.index(key) if key in keys else self._first_column(line)))

    def _first_column(self, line: int) -> int:
        return next((each for each in range(self.sheet.columnCount()) if self.sheet.accepts(line, each)), 0)

    def moveCursor(self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        current, width = self.currentIndex(), self.sheet.columnCount()
        if action not in (_Move.MoveNext, _Move.MovePrevious):
            return super().moveCursor(action, modifiers)
        if not current.isValid():
            return self.sheet.index(0, self._first_column(0))
        start, step = current.row() * width + current.column(), 1 if action == _Move.MoveNext else -1
        for place in range(start + step, start + step * (2 * width + 1), step):
            line, column = divmod(place, width)
            if 0 <= line < self.sheet.rowCount() and self.sheet.accepts(line, column):
                if self._tabbed_to != (current.row(), current.column()) or self._tabbed_from is None:
                    self._tabbed_from = current.column()
                if line != current.row():
                    self._tabbed_from = None
                self._tabbed_to = (line, column)
                return self.sheet.index(line, column)
        return current

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        # After Tab the next cell is only chosen, not opened, as in a spreadsheet.
        hints = QAbstractItemDelegate.EndEditHint
        super().closeEditor(editor, hints.NoHint)
        if hint in (hints.EditNextItem, hints.EditPreviousItem):
            move = _Move.MoveNext if hint == hints.EditNextItem else _Move.MovePrevious
            self._choose(self.moveCursor(move, Qt.KeyboardModifier.NoModifier))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if event.key() in ENTER and current.isValid():
            tabbed = self._tabbed_to == (current.row(), current.column())
            column = self._tabbed_from if tabbed and self._tabbed_from is not None else current.column()
            self._tabbed_from = None
            line = current.row() + (-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
            self._choose(self.sheet.index(min(max(line, 0), self.sheet.rowCount() - 1), column))
        elif event.key() == Qt.Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self._list_choices()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        elif event.key() == Qt.Key.Key_Space and self._toggle_ticks():
            pass
        else:
            typing = bool(event.text().strip()) and event.text().isprintable()
            if typing and current.isValid():
                self._leave_tick_box(current)
            super().keyPressEvent(event)
            self._editor.overtyping = typing

    def _choose(self, cell: QModelIndex) -> None:
        """Unlike `setCurrentIndex`, this does not extend the selection while Shift or Ctrl is down."""
        self.selectionModel().setCurrentIndex(cell, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self._list_choices()

    def _list_choices(self) -> None:
        current = self.currentIndex()
        if current.isValid() and self.sheet.fields[current.column()].choices:
            if not self.indexWidget(current) and self.sheet.accepts(current.row(), current.column()):
                self.edit(current)
            if isinstance(box := self.indexWidget(current), QComboBox):
                box.showPopup()

    def _leave_tick_box(self, current: QModelIndex) -> None:
        if self.sheet.fields[current.column()].tick and current.row() >= len(self.sheet.order):
            self._choose(current.siblingAtColumn(self._first_column(current.row())))

    def _toggle_ticks(self) -> bool:
        columns, rows = self.selected_block()[1], self.selected_rows().tolist()
        ticks = [self.sheet.fields[column] for column in columns if self.sheet.fields[column].tick]
        if not ticks or not rows:
            return False
        text = OFF if ticks[0].column.text(rows[0]) == ON else ON
        self.sheet.write([Cell(row, ticks[0].key, text) for row in rows], f"switch {text}")
        return True

    def _selected_cells(self) -> list[tuple[int, int]]:
        """The line and column of each selected cell that holds text."""
        selection, lines = self.selectionModel().selection(), len(self.sheet.order)
        return sorted(
            (line, column)
            for block in map(selection.at, range(selection.size()))
            for line in range(block.top(), min(block.bottom() + 1, lines))
            for column in range(block.left(), block.right() + 1)
            if self.sheet.accepts(line, column)
        )

    def _fill(self, texts: dict[tuple[int, int], str], step: str) -> None:
        sheet = self.sheet
        cells = [Cell(sheet.row_on(line), sheet.fields[column].key, text) for (line, column), text in texts.items()]
        sheet.write(cells, step)

    def clear_cells(self) -> None:
        """Whole rows are deleted; other cells are emptied."""
        selection = self.selectionModel().selection()
        widths = {selection.at(number).width() for number in range(selection.size())}
        if widths == {self.sheet.columnCount()}:
            self.delete_rows()
        else:
            self._fill(dict.fromkeys(self._selected_cells(), ""), "clear cells")

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def fill_down(self) -> None:
        """Repeat the top selected line below; with one line selected, the line above it."""
        if cells := self._selected_cells():
            top = cells[0][0] - (cells[0][0] == cells[-1][0])
            texts = {
                cell: self.sheet.copied_text(self.sheet.row_on(top), cell[1]) for cell in cells if cell[0] > top >= 0
            }
            self._fill(texts, "fill down")

    def paste(self) -> None:
        rows, fields = clipboard_rows(QGuiApplication.clipboard().text()), self.sheet.fields
        lines, selected = self.selected_block()
        if not rows:
            return
        if len(rows) == len(rows[0]) == 1 and len(cells := self._selected_cells()) > 1:
            self._fill(dict.fromkeys(cells, rows[0][0]), "paste")
            return
        top, left = (int(lines[0]), selected[0]) if selected else (len(self.sheet.order), 0)
        if fields[left].tick and rows[0][0].lower() not in (ON, OFF):
            left += 1
        if headed := self._columns_named(rows[0]):
            rows = rows[1:]
        columns = headed or list(range(left, len(fields)))
        if any(any(row[len(columns) :]) for row in rows) or (
            top + len(rows) > len(self.sheet.order) and not self.sheet.spare_lines
        ):
            cure = "Start in an earlier cell, or use Import from the clipboard (File menu)."
            self.sheet.bench.warn("Nothing was pasted", f"The copied cells do not fit from here on. {cure}")
            return
        texts = {
            (line, column): text
            for line, row in enumerate(rows, top)
            for column, text in sorted(zip(columns, row, strict=False))
            if fields[column].editable
        }
        self._fill(texts, "paste")

    def _columns_named(self, titles: list[str]) -> list[int]:
        """Where pasted columns go if their first row repeats the sheet's own titles, in any order."""
        known: dict[str, int] = {}
        for number, field in enumerate(self.sheet.fields):
            known |= dict.fromkeys(map(str.casefold, (field.key, field.column.title, field.column.heading)), number)
        columns = [known.get(title.strip().casefold(), -1) for title in titles]
        return columns if len(set(columns)) == len(columns) > 1 and min(columns) >= 0 else []

    def insert_rows(self) -> None:
        lines = self.selected_block()[0]
        line = int(lines[0]) if len(lines) else len(self.sheet.order)
        self.sheet.insert_lines(line, max(len(self.selected_rows()), 1))
        self._choose(self.sheet.index(line, self._first_column(line)))

    def delete_rows(self) -> None:
        lines, column = self.selected_block()[0], max(self.currentIndex().column(), 0)
        if len(lines):
            self.sheet.delete_rows(self.selected_rows())
            self._choose(self.sheet.index(min(int(lines[0]), self.sheet.rowCount() - 1), column))
