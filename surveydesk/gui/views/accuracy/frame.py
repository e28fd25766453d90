"""The frame of the Blunders and Accuracy tabs. One bar holds their tabs, a notice and buttons: height is scarce."""

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from surveydesk.gui.models.session import Session
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import Notice, column_of, row_of
from surveydesk.report.document import Paragraph, Table

_TONES = ("bad", "warning", "good", "plain")


class Page(QWidget):
    """Its `bar` is shown beside the tabs while the page is the current one."""

    def __init__(self, title: str, *controls: QWidget) -> None:
        super().__init__()
        self.title, self.notice, self.bar = title, Notice(), QWidget()
        row = row_of(self.notice, *controls)
        row.setStretch(0, 1)
        self.bar.setLayout(row)

    def say(self, *paragraphs: Paragraph) -> None:
        tone = min((each.tone for each in paragraphs), key=_TONES.index)
        self.notice.tell(" ".join(each.text for each in paragraphs), tone)

    def clear(self) -> None:
        """Show no figures."""

    def set_faded(self, faded: bool) -> None:
        """For figures that are out of date."""


class TablePage(Page):
    def __init__(self, title: str, session: Session | None, *controls: QWidget) -> None:
        super().__init__(title, *controls)
        self.table = TableView(session)
        self.setLayout(column_of(self.table))

    def present(self, table: Table, *paragraphs: Paragraph) -> None:
        self.table.set_table(table)
        self.say(*paragraphs)

    def clear(self) -> None:
        self.table.set_table(None)

    def set_faded(self, faded: bool) -> None:
        self.table.set_faded(faded)


class Pages(QWidget):
    def __init__(self, *pages: Page) -> None:
        super().__init__()
        self.pages, self.stack = pages, QStackedWidget()
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        bar = row_of(self.tabs, margin=2)
        for page in pages:
            self.tabs.addTab(page.title)
            self.stack.addWidget(page)
            bar.addWidget(page.bar, 1)
        layout = column_of(bar, self.stack)
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.tabs.currentChanged.connect(self._turn)
        self._turn(0)

    def turn_to(self, page: Page) -> None:
        self.tabs.setCurrentIndex(self.pages.index(page))

    def _turn(self, number: int) -> None:
        self.stack.setCurrentIndex(number)
        for page in self.pages:
            page.bar.setVisible(page is self.pages[number])
