"""The manual: the pages of `docs`, as they are."""

import re

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget

from surveydesk.files import shipped
from surveydesk.gui.views.help_page import HelpPage
from surveydesk.gui.views.widgets import column_of, plain_label, row_of

_CONTENTS = "README.md"


class HelpWindow(QDialog):
    """It has no parent: it would otherwise stay on top of the window that the tutorial tells the user to work in."""

    def __init__(self) -> None:
        super().__init__(None, Qt.WindowType.Window)
        self.setWindowTitle("SurveyDesk manual")
        self._folder = shipped("docs")
        links = re.findall(r"\[([^\]]+)\]\(([\w-]+\.md)\)", (self._folder / _CONTENTS).read_text(encoding="utf-8"))
        self._files = [_CONTENTS, *(file for _, file in links)]
        self.pages, self.text = QListWidget(), HelpPage()
        self.pages.addItems(["Contents", *(title for title, _ in links)])
        self.search = QLineEdit(placeholderText="Find (press Enter)")
        for widget in (self.pages, self.search):
            widget.setFixedWidth(self.pages.sizeHintForColumn(0) + 24)
        self.not_found = plain_label("Not found in the manual", wrap=False)
        self.setLayout(row_of(column_of(self.search, self.not_found, self.pages), self.text, margin=6))
        self.not_found.hide()
        screen = self.screen().availableGeometry()
        self.resize((screen.size() * 0.88).boundedTo(QSize(1200, 900)))
        # With no parent to centre on, Qt may put the title bar above the screen.
        self.move(screen.center() - self.rect().center())
        self.pages.currentRowChanged.connect(lambda number: self.text.load(self._folder / self._files[number]))
        self.search.textChanged.connect(self.not_found.hide)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.text.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)

    def show_page(self, link: str) -> None:
        """`link` is as in Markdown: a file, a heading after #, or both."""
        file, _, anchor = link.partition("#")
        if file or not anchor:
            self.pages.setCurrentRow(self._files.index(file) if file in self._files else 0)
        self.text.go_to(anchor)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.show_page(f"{link.fileName()}#{link.fragment()}")

    def _find(self) -> None:
        """The next place on this page, or else on the following ones."""
        start = self.pages.currentRow()
        for step in range(1, len(self._files) + 2):
            if self.text.find(self.search.text()):
                return
            if step <= len(self._files):
                self.pages.setCurrentRow((start + step) % len(self._files))
                self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self.not_found.show()
