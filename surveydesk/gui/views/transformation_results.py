"""The Fit tab: the pages of a transformation's result."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QFrame, QListWidget, QStackedWidget, QWidget

from surveydesk.gui.models.session import Session
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.table_view import TableView
from surveydesk.gui.views.widgets import WhenVisible, column_of, plain_label, row_of
from surveydesk.report.document import Block, Paragraph, Table


class TransformationResults(QWidget):
    """The pages are listed at the side, since the pane is wide and low."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._pages: Mapping[str, Sequence[Block]] = {}
        self._wanted = ""
        self.contents, self.blocks, self.table = QListWidget(), BlocksView(session), TableView(session)
        self.contents.setFrameShape(QFrame.Shape.NoFrame)
        self.contents.setFixedWidth(self.fontMetrics().horizontalAdvance("Transformed points") + 30)
        self._caption, self._stack, tabled = plain_label(faint=True), QStackedWidget(), QWidget()
        tabled.setLayout(column_of(self._caption, self.table))
        self._stack.addWidget(self.blocks)
        self._stack.addWidget(tabled)
        self.setLayout(row_of(self.contents, self._stack))
        self._refresher = WhenVisible(self, self._refresh)
        self.contents.currentTextChanged.connect(self._turn_to)

    def set_pages(self, pages: Mapping[str, Sequence[Block]]) -> None:
        """The chosen page stays chosen, even over a result that lacks it."""
        self._pages, titles = pages, list(pages)
        self.contents.blockSignals(True)
        self.contents.clear()
        self.contents.addItems(titles)
        self.contents.setCurrentRow(titles.index(self._wanted) if self._wanted in titles else 0)
        self.contents.blockSignals(False)
        self._refresher.request()

    def _turn_to(self, title: str) -> None:
        self._wanted = title
        self.blocks.verticalScrollBar().setValue(0)
        self._refresher.request()

    def _refresh(self) -> None:
        page = self._pages.get(self._wanted) or next(iter(self._pages.values()), ())
        captions = [block.text for block in page if isinstance(block, Paragraph)]
        table = page[-1] if len(captions) == len(page) - 1 and isinstance(page[-1], Table) else None
        self._stack.setCurrentIndex(table is not None)
        self._caption.setText(" ".join(captions))
        self._caption.setVisible(bool(captions))
        self.table.set_table(table)
        self.blocks.set_blocks(page if table is None else ())
