"""The limits that closures are judged by."""

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from surveydesk.gui.views.settings.pages import NumberBox
from surveydesk.gui.views.widgets import Notice, column_of, plain_label
from surveydesk.survey.traverses import ClosureLimits
from surveydesk.survey.units import Units


class ClosureLimitsDialog(QDialog):
    """Once it is accepted, `limits` holds the new ones."""

    def __init__(self, parent: QWidget, limits: ClosureLimits, units: Units) -> None:
        super().__init__(parent)
        self.setWindowTitle("Closure limits")
        self.limits, self._form = limits, QFormLayout()
        angle, small = units.small_size(angular=True), units.small_size()
        length_unit = units.small_symbol()
        self.boxes = {
            "angle": NumberBox(f"Angles: k in k√n [{units.small_symbol(True)}]", limits.angle, angle / 100, 0.1, angle),
            "ratio": NumberBox("N in 1:N", limits.ratio, 10, 1e8),
            "constant": NumberBox(f"a [{length_unit}]", limits.constant, 0, 100, small),
            "per_root_km": NumberBox(f"b [{length_unit}]", limits.per_root_km, 0, 100, small),
            "per_km": NumberBox(f"c [{length_unit}]", limits.per_km, 0, 100, small),
            "levelling": NumberBox(f"Levelling: k in k√L [{length_unit}]", limits.levelling, small / 100, 10, small),
        }
        self.position_form = QComboBox()
        self.position_form.addItem("1:N", "ratio")
        self.position_form.addItem("a + b√L + cL", "formula")
        self.position_form.setCurrentIndex(self.position_form.findData(limits.position_form))
        for box in self.boxes.values():
            self._form.addRow(box.label, box)
        self._form.insertRow(1, "Position", self.position_form)
        self.position_form.currentIndexChanged.connect(self._show_form)
        self.notice = Notice()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        legend = plain_label("n is the number of angles, and L the length in kilometres.", faint=True)
        layout = column_of(legend, None, self.notice, buttons, margin=9)
        layout.insertLayout(0, self._form)
        self.setLayout(layout)
        self.notice.hide()
        self.setMinimumWidth(380)
        self._show_form()

    def _show_form(self) -> None:
        for key in ("ratio", "constant", "per_root_km", "per_km"):
            self._form.setRowVisible(self.boxes[key], (key == "ratio") == (self.position_form.currentData() == "ratio"))

    def accept(self) -> None:
        try:
            values = {
                key: box.value() if box.isVisible() else getattr(self.limits, key) for key, box in self.boxes.items()
            }
            limits = ClosureLimits(position_form=self.position_form.currentData(), **values)
            if limits.position_form == "formula" and not limits.constant + limits.per_root_km + limits.per_km:
                raise ValueError("Give at least one of a, b and c.")
        except ValueError as error:
            self.notice.tell(str(error), "bad")
            self.notice.show()
            return
        self.limits = limits
        super().accept()
