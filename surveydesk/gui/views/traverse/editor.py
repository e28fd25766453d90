"""The Traverses tab: the list of traverses, the field book of the chosen one, and its closure."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QLineEdit, QSplitter, QWidget

from surveydesk.gui.models.sheets.field_book_sheet import FieldBookSheet
from surveydesk.gui.views.grids.sheet_grid import SheetGrid
from surveydesk.gui.views.grids.sheet_view import SheetView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import Notice, column_of, flat_button, row_of

_NEXT_CELLS = {"point": ("angle", "distance"), "angle": ("distance",), "east": ("north",), "north": ("east",)}


class FieldBookGrid(SheetGrid):
    """Enter follows the booking: station, angle, distance, next station. So the numeric keypad is enough."""

    padding = 8  # Tight, so that national coordinates are in view on a small screen.

    def __init__(self, model: FieldBookSheet) -> None:
        super().__init__(model)
        self.setSortingEnabled(False)
        self._stay = False
        model.refused.connect(self._stay_here)

    def _stay_here(self) -> None:
        self._stay = self.state() == QAbstractItemView.State.EditingState

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current, stay, self._stay = self.currentIndex(), self._stay, False
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or not current.isValid():
            super().keyPressEvent(event)
            return
        sheet, line, column = self.sheet, current.row(), current.column()
        if stay or line >= len(sheet.order):
            return
        wanted = _NEXT_CELLS.get(sheet.fields[column].key, ())
        onward = (
            sheet.index(line, number)
            for number, field in enumerate(sheet.fields)
            if number > column and field.key in wanted and sheet.accepts(line, number)
        )
        self.setCurrentIndex(next(onward, sheet.index(line + 1, 0)))


class TraverseEditor(QSplitter):
    def __init__(self, model: FieldBookSheet) -> None:
        super().__init__(childrenCollapsible=False)
        self.list, self.book = TableView(), SheetView(model, filtered=False, grid=FieldBookGrid)
        self.list.grid.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.new, self.delete, self.limits = (flat_button(text) for text in ("New", "Delete", "Limits…"))
        self.new.setToolTip("Begin a traverse (Ctrl+T)")
        self.name = QLineEdit(placeholderText="Name of the traverse")
        self.side = QComboBox()
        self.side.addItem("Left angles (clockwise, back to fore)", "left")
        self.side.addItem("Right angles (clockwise, fore to back)", "right")
        self.closure = Notice()
        left, self.page = QWidget(), QWidget()
        left.setLayout(column_of(row_of(self.new, self.delete, None, margin=2), self.list))
        self.page.setLayout(column_of(row_of(self.name, self.side, self.limits, margin=2), self.book, self.closure))
        for widget in (left, self.page):
            if layout := widget.layout():
                layout.setSpacing(0)
            self.addWidget(widget)
        self.setStretchFactor(1, 1)
        self.setSizes([118, 562])
        self.setFocusProxy(self.book)
