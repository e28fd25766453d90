"""The box in which a cell is typed, with its list of choices if it has any."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from surveydesk.gui.models.grid_model import EDIT, Index
from surveydesk.gui.models.sheets.sheet_model import SheetModel

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class CellEditor(QStyledItemDelegate):
    left_by = Signal(object)
    """The key that ended the typing, for the grid to act on."""

    def __init__(self, parent: QWidget, model: SheetModel) -> None:
        super().__init__(parent)
        self._model = model
        self.overtyping = False
        """The cell was opened by typing into it. Then Left and Right leave it too, as in a spreadsheet."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        self.overtyping = False
        if not (choices := self._model.fields[index.column()].choices):
            return QLineEdit(parent, frame=False)
        editor = QComboBox(parent, editable=True, frame=False, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        editor.addItems(list(choices))
        editor.setCurrentIndex(editor.findText(self._model.data(index, EDIT) or ""))
        editor.setMaxVisibleItems(len(choices))
        editor.view().setMinimumWidth(editor.view().sizeHintForColumn(0) + 20)
        # The box also signals a choice while it loses the focus, and is closed anyway.
        editor.activated.connect(lambda: self._finish(editor) if editor.hasFocus() else None)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        # Qt calls this again whenever the sheet is refreshed, which must not wipe out what is being typed.
        line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
        if isinstance(line, QLineEdit) and not line.isModified():
            line.setText(self._model.data(index, EDIT) or "")
            line.selectAll()

    def _finish(self, editor: QObject) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def _leaves_cell(self, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            return self.overtyping and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        opens_list = event.modifiers() & Qt.KeyboardModifier.AltModifier
        return event.key() in (*ENTER, Qt.Key.Key_Up, Qt.Key.Key_Down) and not opens_list

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_F2:
                self.overtyping = False
            elif self._leaves_cell(event):
                self._finish(editor)
                self.left_by.emit(event)
                return True
        return super().eventFilter(editor, event)
