"""The PDF/A file."""

import re
from typing import IO

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from surveydesk.progress import Progress, part
from surveydesk.report.document import Document
from surveydesk.report.front_matter import PROGRAM
from surveydesk.report.pdf.bookmarks import bookmark_update
from surveydesk.report.pdf.lettering import DOTS, one_line
from surveydesk.report.pdf.pages import paginate

_PAGE_SIZES = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}
_LETTER_MAP = re.compile(rb"beginbfrange\n[<>\[\]0-9A-F \n]+endbfrange")
_MISTAKEN_LETTERS = {b"<0009>": b"<0020>", b"<02B9>": b"<2032>", b"<02BA>": b"<2033>"}


def write_pdf(document: Document, file: IO[bytes], progress: Progress) -> None:
    pages = paginate(document, part(progress, 0, 0.2))
    # Qt does not say when a write fails, so it writes to memory and Python to the disk.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPdfVersion(QPdfWriter.PdfVersion.PdfVersion_A1b)
    writer.setPageSize(QPageSize(_PAGE_SIZES[document.options.paper]))
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    writer.setResolution(72 * DOTS)
    writer.setTitle(one_line(document.title))
    writer.setAuthor(one_line(document.author))
    writer.setCreator(PROGRAM)
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for index in range(len(pages)):
            progress(f"Writing page {index + 1:,} of {len(pages):,}", 0.2 + 0.8 * index / len(pages))
            if index:
                writer.newPage()
            pages.paint(painter, index)
    content = bytearray(buffer.data().data())
    _mend_letter_maps(content)
    file.write(content)
    file.write(bookmark_update(content, pages))


def _mend_letter_maps(pdf: bytearray) -> None:
    """Qt names each glyph by the first letter that has it, so that a space would be copied as a tab, and ″ as ʺ."""

    def mended(letters: re.Match[bytes]) -> bytes:
        return re.sub(rb"<\w{4}>", lambda letter: _MISTAKEN_LETTERS.get(letter[0], letter[0]), letters[0])

    for found in list(_LETTER_MAP.finditer(pdf, pdf.find(b"beginbfrange"))):
        # Only what stands in brackets is letters. The length stays, and so do the places of all objects.
        pdf[found.start() : found.end()] = re.sub(rb"\[[^]]*\]", mended, bytes(found[0]))
