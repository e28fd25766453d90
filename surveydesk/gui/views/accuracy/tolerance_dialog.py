"""Setting up the tolerance check."""

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QPushButton, QWidget

from surveydesk.errors import list_names
from surveydesk.gui.views.settings.pages import NumberBox
from surveydesk.gui.views.widgets import Notice, column_of, plain_label, row_of
from surveydesk.survey.checks import Scope, Tolerance, parse_corners
from surveydesk.survey.job import Job

_SCOPES: dict[Scope, str] = {
    "connected": "All pairs that an observation connects",
    "pairs": "The kept pairs",
    "chain": "A chain of corners",
}


class ToleranceDialog(QDialog):
    """Once it is accepted, `tolerance` holds the new one."""

    def __init__(self, parent: QWidget, job: Job, selected: list[str]) -> None:
        """`selected` are the names of the selected points, in the order of their choice."""
        super().__init__(parent)
        self.setWindowTitle("Tolerance check")
        self._job, units = job, job.settings.units
        self.tolerance = tolerance = job.checks.tolerance or Tolerance().as_alta(units)
        self.constant = NumberBox(f"Constant [{units.small_symbol()}]", tolerance.constant, 0, 100, units.small_size())
        self.ppm = NumberBox("Plus [ppm]", tolerance.ppm, 0, 1e5)
        self.confidence = NumberBox("Confidence [%]", tolerance.confidence, 0.3, 0.9999, 0.01)
        self.alta = QPushButton("Set to ALTA/NSPS", autoDefault=False)
        self.alta.clicked.connect(self._set_alta)
        self.scope, self.corners = QComboBox(), QLineEdit(", ".join(tolerance.corners), placeholderText="A, B, C, A")
        for scope, text in _SCOPES.items():
            self.scope.addItem(text, scope)
        self.scope.setCurrentIndex(self.scope.findData(tolerance.scope))
        self.take = QPushButton("From the selection", autoDefault=False)
        self.take.setEnabled(len(selected) > 1)
        self.take.setToolTip("The selected points, in the order in which they were clicked")
        self.take.clicked.connect(lambda: self.corners.setText(", ".join(selected)))
        self._form = form = QFormLayout()
        form.addRow(plain_label("The semi-major axis of each relative confidence ellipse may be at most:"))
        for box in (self.constant, self.ppm, self.confidence):
            form.addRow(box.label, box)
        form.addRow("", row_of(self.alta, None))
        form.addRow("Check", self.scope)
        self._chain = (
            row_of(self.corners, self.take),
            plain_label("To close a figure, end with its first corner.", faint=True),
        )
        form.addRow("Corners", self._chain[0])
        form.addRow("", self._chain[1])
        self.notice = Notice()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = column_of(None, self.notice, buttons, margin=9)
        layout.insertLayout(0, form)
        self.setLayout(layout)
        self.notice.hide()
        self.setMinimumWidth(500)
        self.scope.currentIndexChanged.connect(self._show_chain)
        self._show_chain()
        self.constant.selectAll()

    def _show_chain(self) -> None:
        self._form.setRowVisible(self._chain[0], self.scope.currentData() == "chain")
        self._form.setRowVisible(self._chain[1], self.scope.currentData() == "chain")

    def _set_alta(self) -> None:
        units = self._job.settings.units
        alta = Tolerance().as_alta(units)
        self.constant.setText(f"{alta.constant / units.small_size():g}")
        self.ppm.setText(f"{alta.ppm:g}")
        self.confidence.setText(f"{alta.confidence * 100:g}")

    def _entered(self) -> Tolerance:
        corners, scope = parse_corners(self.corners.text()), self.scope.currentData()
        tolerance = Tolerance(self.constant.value(), self.ppm.value(), self.confidence.value(), scope, corners)
        if not tolerance.constant + tolerance.ppm:
            raise ValueError("Give a constant, or ppm, or both.")
        if scope == "pairs" and not self._job.checks.pairs:
            raise ValueError("No pair is kept yet. Pick two points, and press Keep under Accuracy, Distance.")
        if scope == "chain":
            known = self._job.with_listed_points().points.row_by_name
            if unknown := [name for name in corners if name not in known]:
                raise ValueError(f"There is no point {list_names(unknown)}. Put commas between the names.")
            if len(set(corners)) < 2:
                raise ValueError("Name at least two corners.")
        return tolerance

    def accept(self) -> None:
        try:
            self.tolerance = self._entered()
        except ValueError as error:
            self.notice.tell(str(error), "bad")
            self.notice.show()
            return
        super().accept()
