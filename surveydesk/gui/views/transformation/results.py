"""The Fit tab: the pages of a transformation's result."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QFrame, QListWidget, QStackedWidget, QWidget

from surveydesk.gui.models.session import Session
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import WhenVisible, column_of, plain_label, row_of
from surveydesk.report.document import Block, Facts, Table


class TransformationResults(QWidget):
    """The pages are listed at the side, since the pane is wide and low."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._pages: Mapping[str, Sequence[Block]] = {}
        self._wanted = ""
        self.contents, self.blocks, self.table = QListWidget(), BlocksView(session), TableView(session)
        self.contents.setFrameShape(QFrame.Shape.NoFrame)
        self.contents.setFixedWidth(self.fontMetrics().horizontalAdvance("Transformed points") + 30)
        self.facts, self._caption = BlocksView(), plain_label(faint=True)
        self._stack, written, tabled = QStackedWidget(), QWidget(), QWidget()
        written.setLayout(beside := row_of())
        beside.addWidget(self.blocks, 3)
        beside.addWidget(self.facts, 2)
        tabled.setLayout(column_of(self._caption, self.table))
        self._stack.addWidget(written)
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
        table = page[0] if len(page) == 1 and isinstance(page[0], Table) else None
        self._stack.setCurrentIndex(table is not None)
        self._caption.setText(table.caption if table else "")
        self._caption.setVisible(bool(self._caption.text()))
        self.table.set_table(table)
        # Facts that end a page stand beside it.
        facts = page[-1:] if page and isinstance(page[-1], Facts) else ()
        self.blocks.set_blocks(page[: len(page) - len(facts)] if table is None else ())
        self.facts.set_blocks(facts)
        self.facts.setVisible(bool(facts))
