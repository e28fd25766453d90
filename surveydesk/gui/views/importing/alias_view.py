"""Choosing the names that are one point."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QPushButton, QTableWidgetItem, QWidget

from surveydesk.formats.aliases import Alias
from surveydesk.gui.views.importing.grid import ListGrid
from surveydesk.gui.views.widgets import column_of, plain_label, row_of
from surveydesk.survey.units import Units

_MOST_SHOWN = 1000
_TICKED, _CLEAR = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class AliasView(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._aliases: Sequence[Alias] = ()
        self.grid, self.about = ListGrid(), plain_label()
        self.alias, self.name = QLineEdit(placeholderText="another name"), QLineEdit(placeholderText="this point")
        self.tick_closing, self.tick_all, self.tick_none = (
            QPushButton(text, autoDefault=False) for text in ("Tick closing points", "Tick all", "Clear")
        )
        self.tick_closing.clicked.connect(self._tick_closing)
        self.tick_all.clicked.connect(lambda: self._tick([True] * len(self._aliases)))
        self.tick_none.clicked.connect(lambda: self._tick([False] * len(self._aliases)))
        for signal in (self.grid.itemChanged, self.alias.textChanged, self.name.textChanged):
            signal.connect(self.changed)
        by_hand = [plain_label("Also:", wrap=False), self.alias, plain_label("is", wrap=False), self.name]
        foot = row_of(self.tick_closing, self.tick_all, self.tick_none, None, *by_hand)
        self.setLayout(column_of(self.about, self.grid, foot, margin=6))

    def set_aliases(self, aliases: Sequence[Alias], units: Units) -> None:
        ticked, self._aliases = set(self.merges()), aliases[:_MOST_SHOWN]
        self.about.setText(
            "Tick each name that is really the other point. That point takes over its observations."
            if aliases
            else "No two names look like one point. If you know of a pair, enter it below."
        )
        rows = [
            [
                each.alias,
                each.name,
                units.small_with_unit(each.apart),
                "closes" if each.closes else "check shot",
                each.reason,
            ]
            for each in self._aliases
        ]
        self.grid.blockSignals(True)
        self.grid.fill(["Name", "Is point", "Apart", "Use", "Why"], rows, numeric=[2])
        self._tick([(each.alias, each.name) in ticked for each in self._aliases])
        for button in (self.tick_closing, self.tick_all, self.tick_none):
            button.setEnabled(bool(aliases))

    def _tick_closing(self) -> None:
        self._tick([each.closes for each in self._aliases])

    def _boxes(self) -> list[QTableWidgetItem]:
        return [item for row in range(self.grid.rowCount()) if (item := self.grid.item(row, 0))]

    def _tick(self, ticks: Sequence[bool]) -> None:
        self.grid.blockSignals(True)
        for box, tick in zip(self._boxes(), ticks, strict=True):
            box.setCheckState(_TICKED if tick else _CLEAR)
        self.grid.blockSignals(False)
        self.changed.emit()

    def merges(self) -> list[tuple[str, str]]:
        """Each alias, and the name that stays."""
        boxes = zip(self._aliases, self._boxes(), strict=True)
        pairs = [(each.alias, each.name) for each, box in boxes if box.checkState() == _TICKED]
        typed = self.alias.text().strip(), self.name.text().strip()
        return [*pairs, typed] if all(typed) and typed not in pairs else pairs


class MergeDialog(QDialog):
    def __init__(self, parent: QWidget, aliases: Sequence[Alias], units: Units) -> None:
        super().__init__(parent)
        self.setWindowTitle("Merge points")
        self.view, buttons = AliasView(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.merge_button = buttons.addButton("Merge", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.rejected.connect(self.reject)
        self.view.changed.connect(lambda: self.merge_button.setEnabled(bool(self.view.merges())))
        self.view.set_aliases(aliases, units)
        self.setLayout(column_of(self.view, buttons, margin=6))
        self.merge_button.setDefault(True)
        self.resize(760, 480)
