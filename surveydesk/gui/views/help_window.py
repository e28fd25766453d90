"""The manual: the pages of `docs`, as they are."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImageReader, QTextCursor, QTextDocument, QTextTable, QTextTableFormat
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from surveydesk.files import shipped
from surveydesk.gui.views.widgets import column_of, row_of

_CONTENTS = "README.md"
_IMAGE_WIDTH = 720


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("SurveyDesk manual")
        self._folder = shipped("docs")
        links = re.findall(r"\[([^\]]+)\]\(([\w-]+\.md)\)", (self._folder / _CONTENTS).read_text(encoding="utf-8"))
        self._files = [_CONTENTS, *(file for _, file in links)]
        self.pages, self.text = QListWidget(), QTextBrowser(openLinks=False)
        self.pages.addItems(["Contents", *(title for title, _ in links)])
        self.search = QLineEdit(placeholderText="Find (press Enter)")
        for widget in (self.pages, self.search):
            widget.setFixedWidth(self.pages.sizeHintForColumn(0) + 24)
        self.text.document().setDocumentMargin(16)
        self.setLayout(row_of(column_of(self.search, self.pages), self.text, margin=6))
        self.resize(1020, 660)
        self.pages.currentRowChanged.connect(self._load)
        self.text.anchorClicked.connect(self._follow)
        self.search.returnPressed.connect(self._find)

    def show_page(self, file: str) -> None:
        self.pages.setCurrentRow(self._files.index(file) if file in self._files else 0)

    def _load(self, number: int) -> None:
        self.text.setSource(
            QUrl.fromLocalFile(self._folder / self._files[number]), QTextDocument.ResourceType.MarkdownResource
        )
        document = self.text.document()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style: QTextTableFormat = frame.format()
                style.setCellPadding(4)
                style.setBottomMargin(10)
                frame.setFormat(style)
        cursor = QTextCursor(document)
        while not (cursor := document.find("\ufffc", cursor)).isNull():
            image = cursor.charFormat().toImageFormat()
            image.setWidth(min(QImageReader(str(self._folder / image.name())).size().width(), _IMAGE_WIDTH))
            cursor.setCharFormat(image)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        if link.fileName():
            self.show_page(link.fileName())
        block = self.text.document().begin()
        while link.fragment() and block.isValid():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == link.fragment():
                top = self.text.document().documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(round(top))
            block = block.next()

    def _find(self) -> None:
        """The next place on this page, or else on the following ones."""
        start = self.pages.currentRow()
        for step in range(1, len(self._files) + 2):
            if self.text.find(self.search.text()):
                return
            if step <= len(self._files):
                self.pages.setCurrentRow((start + step) % len(self._files))
                self.text.moveCursor(QTextCursor.MoveOperation.Start)


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
