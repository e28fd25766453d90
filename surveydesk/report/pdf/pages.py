"""A document, broken into pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from PySide6.QtGui import QPainter

from surveydesk.progress import Progress, part, quiet
from surveydesk.report.document import Block, Document, Facts, Heading, Paragraph, Table
from surveydesk.report.front_matter import SIGNATURES, imprint, shown_sections
from surveydesk.report.pdf import furniture
from surveydesk.report.pdf.blocks import set_facts, set_figure, set_paragraph
from surveydesk.report.pdf.flow import SECTION, SUBSECTION, Bookmark, Flow, Page
from surveydesk.report.pdf.pen import Pen
from surveydesk.report.pdf.tables import set_table

_LEAD_IN = 110.0
"""The room for a paragraph and the first lines of the table that it introduces."""


@dataclass(frozen=True)
class Pages:
    width: float
    height: float
    """In points."""
    pages: Sequence[Page]
    bookmarks: Sequence[Bookmark]
    abridged: bool
    """Whether a table had more rows than were asked for."""

    def __len__(self) -> int:
        return len(self.pages)

    def paint(self, painter: QPainter, index: int) -> None:
        """The painter counts in `lettering.DOTS` to the point."""
        pen = Pen(painter)
        for stroke in self.pages[index].strokes:
            stroke(pen)


def paginate(document: Document, progress: Progress = quiet, most_rows: int | None = None) -> Pages:
    """`most_rows` shortens each table, for a quick preview of a huge report."""
    flow, sections, facts = Flow(document.options.paper), shown_sections(document), imprint(document)
    titles = [f"{number}  {section.title}" for number, section in enumerate(sections, 1)]
    furniture.set_title(flow, document, facts)
    furniture.set_contents(flow, document, titles + [SIGNATURES] * document.options.signature_block)

    def rows(block: Block) -> int:
        return min(len(block), most_rows or len(block)) if isinstance(block, Table) else 0

    blocks = [block for section in sections for block in section.blocks]
    done, total = 0, sum(rows(block) + 20 for block in blocks)
    for title, section in zip(titles, sections, strict=True):
        flow.heading(title, SECTION)
        for block, following in zip_longest(section.blocks, section.blocks[1:]):
            if isinstance(block, Paragraph) and isinstance(following, Table):
                flow.reserve(_LEAD_IN)
            step = part(progress, done / total, (done := done + rows(block) + 20) / total)
            step("Laying out the pages", 0)
            _set_block(flow, block, document, rows(block), step)
    flow.reserve(0)
    if document.options.signature_block:
        furniture.set_signatures(flow, document)
    furniture.frame_pages(flow, document, f"{dict(facts)['Program']}  ·  {dict(facts)['Date']}")
    abridged = any(isinstance(block, Table) and rows(block) < len(block) for block in blocks)
    return Pages(flow.paper_width, flow.paper_height, flow.pages, flow.bookmarks, abridged)


def _set_block(flow: Flow, block: Block, document: Document, rows: int, progress: Progress) -> None:
    if isinstance(block, Heading):
        flow.heading(block.text, SUBSECTION)
    elif isinstance(block, Paragraph):
        set_paragraph(flow, block)
    elif isinstance(block, Facts):
        set_facts(flow, block)
    elif not isinstance(block, Table):
        set_figure(flow, block, document.units)
    elif rows:
        set_table(flow, block, rows, progress)
