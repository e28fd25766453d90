"""Blocks of the document model, one below the other."""

from collections.abc import Sequence

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFormLayout, QFrame, QScrollArea, QWidget

from surveydesk.gui.models.session import Session
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import Notice, column_of, plain_label
from surveydesk.report.document import Block, Facts, Heading, Paragraph, Table


class BlocksView(QScrollArea):
    """Figures are left out: the window has its plan."""

    def __init__(self, session: Session | None = None) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self.blocks: Sequence[Block] = ()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setBackgroundRole(QPalette.ColorRole.Base)

    def set_blocks(self, blocks: Sequence[Block]) -> None:
        self.blocks, place = blocks, self.verticalScrollBar().value()
        page = QWidget()
        page.setLayout(column_of(*(widget for block in blocks for widget in self._widgets(block)), None, margin=8))
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(page)
        self.verticalScrollBar().setValue(place)

    def _widgets(self, block: Block) -> list[QWidget]:
        if isinstance(block, Heading):
            return [plain_label(block.text, bold=True)]
        if isinstance(block, Paragraph):
            return [plain_label(block.text) if block.tone == "plain" else Notice(block.text, block.tone)]
        if isinstance(block, Facts):
            facts = QWidget()
            form = QFormLayout(facts, verticalSpacing=2, horizontalSpacing=14)
            form.setContentsMargins(0, 0, 0, 0)
            for label, value in block.rows:
                form.addRow(plain_label(label, wrap=False, faint=True), plain_label(value))
            return [facts]
        if isinstance(block, Table):
            view = TableView(self._session)
            view.set_table(block)
            view.fit_height()
            return [plain_label(block.caption, faint=True), view] if block.caption else [view]
        return []
