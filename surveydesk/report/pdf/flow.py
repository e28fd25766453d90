"""Filling pages from the top down."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from surveydesk.report import colours
from surveydesk.report.pdf.lettering import Ruler, Style
from surveydesk.report.pdf.pen import Pen, Stroke

PAPERS = {"A4": (595.0, 842.0), "Letter": (612.0, 792.0)}
LEFT, RIGHT, TOP, BOTTOM = 60.0, 42.0, 62.0, 56.0
"""The margins. The left one has room for punched holes."""
SECTION = Style(13, True, colours.HEADING)
SUBSECTION = Style(10, True, colours.HEADING)
_SPACE_ABOVE = {SECTION: 16.0, SUBSECTION: 6.0}


@dataclass
class Page:
    section: str
    """The title of the section that it opens with."""
    strokes: list[Stroke] = field(default_factory=list)


class Bookmark(NamedTuple):
    title: str
    page: int
    """Counted from 0."""
    y: float


class Flow:
    """`y` is where the next thing goes on `page`. A heading waits, and goes on the page of what follows it."""

    def __init__(self, paper: str) -> None:
        self.paper_width, self.paper_height = PAPERS[paper]
        self.width, self.bottom = self.paper_width - LEFT - RIGHT, self.paper_height - BOTTOM
        self.ruler = Ruler()
        self.page = Page("")
        self.pages = [self.page]
        self.bookmarks: list[Bookmark] = []
        self.y = TOP
        self._waiting: list[tuple[str, Style]] = []

    @property
    def room(self) -> float:
        return self.bottom - self.y

    @property
    def tallest(self) -> float:
        """What a fresh page holds below the headings that wait."""
        return self.bottom - TOP - self._waiting_height()

    @property
    def room_below_headings(self) -> float:
        return self.room - self._waiting_height()

    def draw(self, stroke: Stroke) -> None:
        self.page.strokes.append(stroke)

    def write(self, x: float, middle: float, text: str, style: Style) -> None:
        self.draw(partial(Pen.write, x=x, middle=middle, text=text, style=style))

    def write_right(self, right: float, middle: float, text: str, style: Style) -> None:
        self.write(right - self.ruler.width(text, style), middle, text, style)

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.draw(partial(Pen.fill, x=x, y=y, width=width, height=height, colour=colour))

    def heading(self, text: str, style: Style) -> None:
        if style == SECTION and self._waiting:
            self.reserve(0)
        self._waiting.append((text, style))

    def new_page(self) -> None:
        self.page = Page(self.bookmarks[-1].title if self.bookmarks else "")
        self.pages.append(self.page)
        self.y = TOP

    def reserve(self, height: float) -> None:
        """Make sure of this much room, on a new page if need be, and set the headings that wait."""
        if self.y > TOP and height + self._waiting_height() > self.room + 0.01:
            self.new_page()
        waiting, self._waiting = self._waiting, []
        for text, style in waiting:
            self._set_heading(text, style)

    def lines(self, text: str, style: Style, room: float | None = None) -> None:
        lines = self.ruler.wrap(text, style, room or self.width)
        self.reserve(min(len(lines), 3) * style.leading)
        for line in lines:
            self.reserve(style.leading)
            self.write(LEFT, self.y + style.leading / 2, line, style)
            self.y += style.leading

    def _waiting_height(self) -> float:
        return sum(
            _SPACE_ABOVE[style] + len(self.ruler.wrap(text, style, self.width)) * style.leading + 9
            for text, style in self._waiting
        )

    def _set_heading(self, text: str, style: Style) -> None:
        if self.y > TOP:
            self.y += _SPACE_ABOVE[style]
        elif style == SECTION:
            self.page.section = text
        if style == SECTION:
            self.bookmarks.append(Bookmark(text, len(self.pages) - 1, self.y))
        self.lines(text, style)
        if style == SECTION:
            self.fill(LEFT, self.y + 1, self.width, 0.6, colours.HEADING)
        self.y += 9 if style == SECTION else 3
