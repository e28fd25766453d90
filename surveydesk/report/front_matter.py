"""What the HTML and the PDF both put around the sections: the imprint, the logo and the signature block."""

from datetime import datetime

from surveydesk.errors import list_names
from surveydesk.report.document import Document, Section
from surveydesk.version import __version__

PROGRAM = f"SurveyDesk {__version__}"
SIGNATURES = "Signatures"
SIGNATURE_FIELDS = ("Name", "Date", "Signature")


def shown_sections(document: Document) -> list[Section]:
    return [section for section in document.sections if section.key not in document.options.omitted_sections]


def omission_note(document: Document) -> str:
    """The reader of a shortened report must know that it is one."""
    titles = [f"“{each.title}”" for each in document.sections if each.key in document.options.omitted_sections]
    return f"Left out of this report: {list_names(titles, len(titles))}." if titles else ""


def imprint(document: Document) -> list[tuple[str, str]]:
    now = datetime.now().astimezone()
    zone = f"{now:%z}"
    date = f"{now:%Y-%m-%d %H:%M} UTC" + ("" if zone == "+0000" else f"{zone[:3]}:{zone[3:5]}")
    return [*([("Author", document.author)] if document.author else []), ("Date", date), ("Program", PROGRAM)]


def signatories(document: Document) -> list[tuple[str, str]]:
    """Each role, with the name where it is known."""
    return [("Computed by", document.author), ("Checked by", "")]


def logo_type(content: bytes) -> str:
    """Either "png" or "jpeg"; blank for anything else."""
    return "png" if content.startswith(b"\x89PNG\r\n\x1a\n") else "jpeg" if content.startswith(b"\xff\xd8\xff") else ""
