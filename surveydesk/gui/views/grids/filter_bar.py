"""The box that filters a grid, with the count of its rows."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from surveydesk.errors import count_of
from surveydesk.gui.models.grid_model import GridModel
from surveydesk.gui.views.widgets import plain_label, row_of

_ROWS_FILTERED_AT_ONCE = 20_000
_TYPING_PAUSE = 300


class FilterBar(QWidget):
    """Buttons can be added to `row`."""

    def __init__(self, model: GridModel, noun: str = "row") -> None:
        super().__init__()
        self._model, self._noun = model, noun
        self.box = QLineEdit(placeholderText="Filter by name, kind or note", clearButtonEnabled=True)
        self.box.setObjectName("filter")
        self.box.setFixedWidth(self.fontMetrics().horizontalAdvance(self.box.placeholderText()) + 40)
        self.count = plain_label(wrap=False, faint=True)
        self.row = row_of(self.box, self.count, None, margin=3)
        self.setLayout(self.row)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)
        self._pause.timeout.connect(self._apply)
        self.box.textChanged.connect(self._typed)
        model.headerDataChanged.connect(self._show_count)
        self._show_count()

    def clear(self) -> None:
        self.box.clear()
        self._apply()

    def _typed(self) -> None:
        if len(self._model.table) > _ROWS_FILTERED_AT_ONCE:
            self._pause.start()
        else:
            self._apply()

    def _apply(self) -> None:
        self._model.set_filter(self.box.text())

    def _show_count(self) -> None:
        shown, total = len(self._model.order), len(self._model.table)
        self.count.setText(("" if shown == total else f"{shown:,} of ") + count_of(total, self._noun))
