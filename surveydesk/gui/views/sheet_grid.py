"""A grid that is edited as a spreadsheet is."""

import csv
import io

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from surveydesk.gui.models.grid_model import EDIT, Index
from surveydesk.gui.models.sheet_model import OFF, ON, Cell, SheetModel
from surveydesk.gui.views.grid_view import GridView

_Key, _Move, _Trigger = QKeySequence.StandardKey, QAbstractItemView.CursorAction, QAbstractItemView.EditTrigger
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def clipboard_rows(text: str) -> list[list[str]]:
    """The cells of text copied from a spreadsheet."""
    text = text.replace("\0", "").rstrip("\r\n")
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text, newline=None), delimiter="\t", strict=True)]
    except csv.Error:
        # Not a spreadsheet's quoting, but quotes that belong to the text, such as seconds of arc.
        return [line.split("\t") for line in text.splitlines()]


def _leaves_cell(event: QKeyEvent) -> bool:
    opens_list = event.modifiers() & Qt.KeyboardModifier.AltModifier
    return event.key() in (*_ENTER, Qt.Key.Key_Up, Qt.Key.Key_Down) and not opens_list


class _CellEditor(QStyledItemDelegate):
    left_by = Signal(object)

    def __init__(self, grid: "SheetGrid") -> None:
        super().__init__(grid)
        self._model = grid.sheet

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if not (choices := self._model.fields[index.column()].choices):
            return QLineEdit(parent, frame=False)
        editor = QComboBox(parent, editable=True, frame=False, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        editor.addItems(list(choices))
        editor.setMaxVisibleItems(len(choices))
        editor.view().setMinimumWidth(editor.view().sizeHintForColumn(0) + 20)
        editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again whenever the sheet is refreshed, which must not wipe out what is being typed.
        line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
        if isinstance(line, QLineEdit) and not line.isModified():
            line.setText(self._model.data(index, EDIT) or "")
            line.selectAll()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and _leaves_cell(event):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
            self.left_by.emit(event)
            return True
        return super().eventFilter(editor, event)


class SheetGrid(GridView):
    """Tab moves right. Enter moves down, and back to the column in which the tabbing began."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(model, model.session)
        self.sheet = model
        self._tabbed_from: int | None = None
        self._tabbed_to = (-1, -1)
        editor = _CellEditor(self)
        editor.left_by.connect(self.keyPressEvent, Qt.ConnectionType.DirectConnection)
        self.setItemDelegate(editor)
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

    def go_to(self, row: int, key: str) -> None:
        """Put the cursor on a cell, if its row is in view."""
        keys = [field.key for field in self.sheet.fields]
        for line in (self.sheet.order == row).nonzero()[0].tolist():
            self.setCurrentIndex(self.sheet.index(line, keys.index(key) if key in keys else self._first_column(line)))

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
            self.setCurrentIndex(self.moveCursor(move, Qt.KeyboardModifier.NoModifier))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if event.key() in _ENTER and current.isValid():
            tabbed = self._tabbed_to == (current.row(), current.column())
            column = self._tabbed_from if tabbed and self._tabbed_from is not None else current.column()
            self._tabbed_from = None
            self.setCurrentIndex(self.sheet.index(min(current.row() + 1, self.sheet.rowCount() - 1), column))
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        elif event.key() == Qt.Key.Key_Space and self._toggle_ticks():
            pass
        else:
            if current.isValid() and event.text().strip() and event.text().isprintable():
                self._leave_tick_box(current)
            super().keyPressEvent(event)

    def _leave_tick_box(self, current: QModelIndex) -> None:
        if self.sheet.fields[current.column()].tick and current.row() >= len(self.sheet.order):
            self.setCurrentIndex(current.siblingAtColumn(self._first_column(current.row())))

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
        if len(self.selected_block()[1]) == self.sheet.columnCount():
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
        self.setCurrentIndex(self.sheet.index(line, self._first_column(line)))

    def delete_rows(self) -> None:
        lines, column = self.selected_block()[0], max(self.currentIndex().column(), 0)
        if len(lines):
            self.sheet.delete_rows(self.selected_rows())
            self.clearSelection()
            self.setCurrentIndex(self.sheet.index(min(int(lines[0]), self.sheet.rowCount() - 1), column))
