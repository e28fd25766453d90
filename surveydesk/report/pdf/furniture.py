"""The title block, the contents, the signature block, and the head and foot of each page."""

from functools import partial

from surveydesk.report import colours
from surveydesk.report.document import Document, Facts, Paragraph
from surveydesk.report.front_matter import SIGNATURE_FIELDS, SIGNATURES, omission_note, signatories
from surveydesk.report.pdf.blocks import set_facts, set_paragraph
from surveydesk.report.pdf.flow import LEFT, SECTION, SUBSECTION, Flow
from surveydesk.report.pdf.lettering import BODY, SMALL, Style
from surveydesk.report.pdf.logo import logo_image
from surveydesk.report.pdf.pen import Pen, Stroke

_LOGO_WIDTH, _LOGO_HEIGHT = 140.0, 56.0
_ALERT = Style(9, True, colours.WHITE)
_GUTTER = 28.0


def set_title(flow: Flow, document: Document, imprint: list[tuple[str, str]]) -> None:
    room, lowest = flow.width, flow.y
    if logo := logo_image(document.options.logo):
        scale = min(_LOGO_WIDTH / logo.width(), _LOGO_HEIGHT / logo.height())
        width, height = logo.width() * scale, logo.height() * scale
        flow.draw(partial(Pen.image, x=LEFT + room - width, y=flow.y, width=width, height=height, image=logo))
        room, lowest = room - width - 16, flow.y + height
    flow.lines(document.subtitle, Style(11, True, colours.MUTED), room)
    flow.lines(document.title, Style(21 if len(document.title) < 70 else 15, True, colours.HEADING), room)
    flow.y = max(flow.y, lowest) + 6
    flow.fill(LEFT, flow.y, flow.width, 1.8, colours.HEADING)
    flow.y += 10
    set_facts(flow, Facts(imprint))
    if document.options.logo and not logo:
        set_paragraph(flow, Paragraph("The job's logo is not a readable PNG or JPEG, so it is not shown.", "warning"))


def set_contents(flow: Flow, document: Document, titles: list[str]) -> None:
    """In two columns. The page numbers are looked up when the page is painted, since they are not yet known."""
    if len(titles) > 1:
        width, rows = (flow.width - _GUTTER) / 2, (len(titles) + 1) // 2
        flow.heading("Contents", SUBSECTION)
        flow.reserve(rows * (BODY.leading + 1))
        for index, title in enumerate(titles):
            x = LEFT + index // rows * (width + _GUTTER)
            middle = flow.y + (index % rows + 0.5) * (BODY.leading + 1)
            text = flow.ruler.shortened(title, BODY, width - 34)
            flow.write(x, middle, text, BODY)
            flow.draw(_page_reference(flow, index, x + flow.ruler.width(text, BODY) + 4, x + width, middle))
        flow.y += rows * (BODY.leading + 1) + 4
    if note := omission_note(document):
        flow.lines(note, SMALL)


def _page_reference(flow: Flow, index: int, left: float, right: float, middle: float) -> Stroke:
    bookmarks, digit = flow.bookmarks, flow.ruler.width("0", BODY)

    def paint(pen: Pen) -> None:
        number = str(bookmarks[index].page + 1)
        start = right - digit * len(number)
        pen.fill(left, middle + 3, max(start - 4 - left, 0), 0.4, colours.RULE)
        pen.write(start, middle, number, BODY)

    return paint


def set_signatures(flow: Flow, document: Document) -> None:
    width = (flow.width - _GUTTER) / 2
    names = [flow.ruler.wrap(name, BODY, width - 48) for _, name in signatories(document)]
    heights = [12 + max(map(len, names)) * BODY.leading, 26, 40]
    flow.heading(SIGNATURES, SECTION)
    flow.reserve(16 + sum(heights))
    for place, ((role, _), name) in enumerate(zip(signatories(document), names, strict=True)):
        x, y = LEFT + place * (width + _GUTTER), flow.y + 12
        flow.write(x, y - 5, role, BODY._replace(bold=True))
        for number, line in enumerate(reversed(name)):
            flow.write(x + 48, y + heights[0] - (number + 0.55) * BODY.leading, line, BODY)
        for label, height in zip(SIGNATURE_FIELDS, heights, strict=True):
            y += height
            flow.write(x, y - 5, label, SMALL)
            flow.fill(x + 44, y, width - 44, 0.5, colours.MUTED)
    flow.y += 16 + sum(heights)


def frame_pages(flow: Flow, document: Document, footer: str) -> None:
    """Give each finished page its head, its foot and the document's alert."""
    pages, ruler, right = flow.pages, flow.ruler, LEFT + flow.width
    title = ruler.shortened(document.title, SMALL, 0.58 * flow.width)
    alert = ruler.shortened(document.alert, _ALERT, flow.width - 12)
    foot = flow.bottom + 14
    for number, page in enumerate(pages, 1):
        flow.page = page
        if number > 1:
            flow.write(LEFT, 43, title, SMALL)
            flow.write_right(right, 43, ruler.shortened(page.section, SMALL, 0.38 * flow.width), SMALL)
            flow.fill(LEFT, 50, flow.width, 0.5, colours.RULE)
        if alert:
            flow.fill(LEFT, 20, flow.width, 15, colours.TONES["bad"][0])
            flow.write(LEFT + (flow.width - ruler.width(alert, _ALERT)) / 2, 27.5, alert, _ALERT)
        flow.fill(LEFT, foot, flow.width, 0.5, colours.RULE)
        flow.write(LEFT, foot + 9, footer, SMALL)
        flow.write_right(right, foot + 9, f"Page {number} of {len(pages)}", SMALL)
