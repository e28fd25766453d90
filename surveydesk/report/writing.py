"""Writing a document as a file."""

from pathlib import Path

from surveydesk.errors import InputError
from surveydesk.files import replacing
from surveydesk.progress import Progress, quiet
from surveydesk.qt_check import require_qt
from surveydesk.report.document import Document
from surveydesk.report.html_writer import write_html


def check_report_path(path: Path) -> None:
    """Refuse, before any long work, a report that cannot be written."""
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError("A report's name must end in .pdf or .html.", path)
    if path.suffix.lower() == ".pdf":
        require_qt(window=False)


def write_report(document: Document, path: Path, progress: Progress = quiet) -> None:
    """PDF or HTML, as the name ends. After a failure or Cancel, an earlier file of that name is unchanged."""
    check_report_path(path)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".pdf":
            # HTML must not need Qt.
            from surveydesk.report.pdf.writer import write_pdf

            write_pdf(document, file, progress)
        else:
            write_html(document, file, progress)
