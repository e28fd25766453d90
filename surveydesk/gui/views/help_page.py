"""One page of the manual, from its Markdown."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QResizeEvent, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QTextBrowser

_MARGIN = 16
_CODE_SHADE, _RULE = QColor(128, 128, 128, 36), QColor(128, 128, 128)
"""Greys that serve both themes."""


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _for_qt(markdown: str) -> str:
    """Qt merges empty cells with their neighbours, and spoils the head of a table that directly follows code."""
    markdown = re.sub(r"(?<=\|) (?=\|)", " &nbsp; ", markdown)
    return markdown.replace("```\n\n|", "```\n\n&nbsp;\n\n|")


class HelpPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self._folder = Path()
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def load(self, path: Path) -> None:
        self._folder = path.parent
        self.setMarkdown(_for_qt(path.read_text(encoding="utf-8")))
        self.document().setDocumentMargin(_MARGIN)
        self._style_tables()
        self._style_blocks()
        self._fit_pictures()

    def go_to(self, anchor: str) -> None:
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
            block = block.next()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def _style_tables(self) -> None:
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setBorderBrush(_RULE)
                style.setTopMargin(6)
                style.setBottomMargin(10)
                frame.setFormat(style)

    def _style_blocks(self) -> None:
        block = self.document().begin()
        while block.isValid():
            style = block.blockFormat()
            if style.headingLevel() > 1:
                style.setTopMargin(16)
            if style.hasProperty(QTextFormat.Property.BlockCodeFence):
                style.setBackground(_CODE_SHADE)
                style.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(style)
            block = block.next()

    def _fit_pictures(self) -> None:
        """Qt would shrink them by dropping pixels, which makes a screenshot illegible."""
        document, ratio = self.document(), self.devicePixelRatioF()
        cursor = QTextCursor(document)
        while not (cursor := document.find("\ufffc", cursor)).isNull():
            style = cursor.charFormat().toImageFormat()
            picture = QImage(str(self._folder / style.name()))
            width = max(min(picture.width(), self.viewport().width() - 2 * _MARGIN - 2), 1)
            picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(style.name()), picture)
            style.setWidth(width)
            cursor.setCharFormat(style)
