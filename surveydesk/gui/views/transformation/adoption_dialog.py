"""Asks how the transformed points are to become points of the job."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QRadioButton, QWidget

from surveydesk.errors import count_of
from surveydesk.gui.views.widgets import Notice, column_of, plain_label

if TYPE_CHECKING:
    from surveydesk.transform.adoption import Adoption

_WAYS: dict["Adoption", str] = {
    "fixed": "&Fixed points, with their covariance as the stated accuracy",
    "weighted": "&Weighted points, observed with their covariance",
    "coordinates": "&Coordinates only: every role stays, and added points are new",
}


class AdoptionDialog(QDialog):
    def __init__(self, parent: QWidget, count: int, present: int, overwrite: bool | None, cautions: list[str]) -> None:
        """`present` of the points are in the job already. With `overwrite` None, the user decides about them."""
        super().__init__(parent)
        self.setWindowTitle("Add the transformed points to the job")
        self.ways = {way: QRadioButton(text) for way, text in _WAYS.items()}
        self.ways["fixed"].setChecked(True)
        self.overwrite = QCheckBox(f"&Overwrite the {count_of(present, 'point')} that the job already has")
        self.overwrite.setChecked(bool(overwrite) or (overwrite is None and present == count))
        self.overwrite.setEnabled(overwrite is None)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        question = plain_label(f"Add {count_of(count, 'transformed point')} as:")
        notices = [Notice(text, "warning") for text in cautions]
        self.setLayout(
            column_of(question, *self.ways.values(), self.overwrite, *notices, None, self.buttons, margin=12)
        )
        self.overwrite.setVisible(present > 0)
        self.setMinimumWidth(480)

    @property
    def way(self) -> "Adoption":
        return next(way for way, button in self.ways.items() if button.isChecked())
