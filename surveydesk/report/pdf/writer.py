"""The PDF/A file."""

from typing import IO

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from surveydesk.progress import Progress, part
from surveydesk.report.document import Document
from surveydesk.report.front_matter import PROGRAM
from surveydesk.report.pdf.bookmarks import bookmark_update
from surveydesk.report.pdf.lettering import DOTS, one_line
from surveydesk.report.pdf.mending import mend
from surveydesk.report.pdf.pages import paginate

_PAGE_SIZES = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}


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
    mend(content)
    file.write(content)
    file.write(bookmark_update(content, pages))
