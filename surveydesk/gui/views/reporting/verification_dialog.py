"""What came of verifying an archive."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.widgets import column_of
from surveydesk.report.document import Block


class VerificationDialog(QDialog):
    def __init__(self, parent: QWidget, blocks: Sequence[Block]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Verify archive")
        self.findings, buttons = BlocksView(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.findings.set_blocks(blocks)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(column_of(self.findings, buttons, margin=10))
        self.resize(self.fontMetrics().horizontalAdvance("0" * 100), 22 * self.fontMetrics().height())
