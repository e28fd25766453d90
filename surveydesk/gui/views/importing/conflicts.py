"""Points that two files place differently, with a choice for each."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from surveydesk.formats.reading import CHOICES
from surveydesk.gui.views.importing.grid import ListGrid
from surveydesk.gui.views.widgets import column_of, plain_label, row_of
from surveydesk.survey.merging import Choice, Conflict
from surveydesk.survey.units import Units, fixed

_MOST_SHOWN = 200


class ConflictsView(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.grid = ListGrid()
        self.for_all = _choice("(choose)")
        self.for_all.activated.connect(self.changed)
        self._conflicts: Sequence[Conflict] = ()
        self._own: dict[str, QComboBox] = {}
        about = plain_label(
            "These names have other coordinates in a later file. The differences are later less earlier."
        )
        head = row_of(plain_label("Where both are control:", wrap=False), self.for_all, None)
        self.setLayout(column_of(about, head, self.grid, margin=6))

    def set_conflicts(self, conflicts: Sequence[Conflict], units: Units) -> None:
        chosen = {name: choice.currentIndex() for name, choice in self._own.items()}
        self._conflicts, shown = conflicts, sorted(conflicts, key=lambda each: not each.in_control)[:_MOST_SHOWN]
        differences = [f"Δ{axis} [{units.length_symbol}]" for axis in "ENH"]
        self.grid.fill(
            ["Point", "Earlier", "Later", *differences, "What to do"],
            [
                [
                    each.name,
                    each.first_file,
                    each.last_file,
                    *(fixed(d / units.metres, 4, True) for d in each.difference),
                ]
                for each in shown
            ],
            numeric=range(3, 6),
        )
        self._own = {}
        for row, conflict in enumerate(shown):
            choice = self._own[conflict.name] = _choice("as chosen above" if conflict.in_control else "control counts")
            choice.setCurrentIndex(chosen.get(conflict.name, 0))
            choice.activated.connect(self.changed)
            self.grid.setCellWidget(row, 6, choice)

    def choices(self) -> dict[str, Choice]:
        own = {name: choice.currentData() for name, choice in self._own.items() if choice.currentData()}
        general = self.for_all.currentData()
        return {each.name: general for each in self._conflicts if each.in_control and general} | own

    @property
    def undecided(self) -> int:
        choices = self.choices()
        return sum(each.in_control and each.name not in choices for each in self._conflicts)


def _choice(unchosen: str) -> QComboBox:
    choice = QComboBox()
    choice.addItem(unchosen, None)
    for value, text in CHOICES.items():
        choice.addItem(text, value)
    return choice
