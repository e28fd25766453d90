"""The page for one pair of points."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QSplitter

from surveydesk.gui.views.accuracy.frame import Page
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import plain_label, row_of
from surveydesk.report.document import Facts, Table
from surveydesk.survey.checks import PointPair
from surveydesk.survey.units import Units


class PairPage(Page):
    edited = Signal()

    def __init__(self) -> None:
        keep = QPushButton("Keep")
        keep.setToolTip("Keep this pair in the job, for the report and the tolerance check")
        super().__init__("Distance", keep)
        self.keep_button = keep
        self.start, self.end, self.measured, self.measured_sd = (QLineEdit() for _ in range(4))
        self.measured.setToolTip("A horizontal distance that was measured separately, to be tested")
        self.measured_sd.setToolTip("Its standard deviation. Leave it blank for the first instrument's.")
        form = QGridLayout()
        form.setVerticalSpacing(3)
        fields = {"From": self.start, "To": self.end, "Measured": self.measured, "Its σ": self.measured_sd}
        for row, (label, field) in enumerate(fields.items()):
            form.addWidget(plain_label(label, wrap=False), row, 0)
            form.addWidget(field, row, 1)
            field.setFixedWidth(110)
            field.setAccessibleName(label)
            field.editingFinished.connect(self.edited)
        form.setRowStretch(len(fields), 1)
        form.setContentsMargins(6, 4, 0, 0)
        self.quantities, self.facts, self.approximations = TableView(), BlocksView(), TableView()
        self.figures = QSplitter(childrenCollapsible=False)
        for view in (self.quantities, self.facts, self.approximations):
            self.figures.addWidget(view)
        self.figures.setSizes([4_700, 3_900, 3_500])
        layout = row_of(self.figures)
        layout.insertLayout(0, form)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def set_pair(self, pair: PointPair, units: Units) -> None:
        self.start.setText(pair.start)
        self.end.setText(pair.end)
        self.set_measured(pair, units)

    def set_measured(self, pair: PointPair, units: Units) -> None:
        self.measured.setText(units.format_length(pair.measured) if pair.measured else "")
        self.measured_sd.setText(f"{pair.measured_sd / units.small_size():.6g}" if pair.measured_sd else "")
        self.measured.setPlaceholderText(f"optional [{units.length_symbol}]")
        self.measured_sd.setPlaceholderText(f"default [{units.small_symbol()}]")

    @property
    def names(self) -> tuple[str, str]:
        return self.start.text().strip(), self.end.text().strip()

    def pair(self, units: Units) -> PointPair:
        """Raises ValueError with a sentence."""
        measured, sd = _positive(self.measured, units.parse_length), _positive(self.measured_sd, units.parse_small)
        return PointPair(*self.names, measured, measured and sd)

    def present(self, quantities: Table | None, facts: list[tuple[str, str]], approximations: Table | None) -> None:
        self.quantities.set_table(quantities)
        self.facts.set_blocks([Facts(facts)])
        self.approximations.set_table(approximations)
        self.keep_button.setEnabled(quantities is not None)

    def clear(self) -> None:
        if self.keep_button.isEnabled():
            self.present(None, [], None)

    def set_faded(self, faded: bool) -> None:
        self.figures.setEnabled(not faded)


def _positive(field: QLineEdit, parse: Callable[[str], float]) -> float | None:
    if not field.text().strip():
        return None
    if (value := parse(field.text())) <= 0:
        raise ValueError("A measured distance and its standard deviation must be above zero.")
    return value
