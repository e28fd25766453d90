"""A plan laid out in pixels: the four things that a painter must be able to draw."""

from dataclasses import dataclass
from unicodedata import east_asian_width

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.drawing.shapes import Ink, Symbol

FONT_SIZE = 11
LINE_HEIGHT = 15
DASHES = (5.0, 3.0)


@dataclass(frozen=True, eq=False)
class Strokes:
    segments: Floats
    """(n, 2 ends, 2)."""
    ink: Ink
    width: float = 1.0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Outlines:
    corners: Floats
    """Closed figures (n, corners, 2)."""
    ink: Ink
    fill: Ink | None = None
    width: float = 1.2

    @property
    def segments(self) -> Floats:
        return np.stack([self.corners, np.roll(self.corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    """The left end of the text, half way up."""
    text: str
    ink: Ink = Ink.TEXT
    bold: bool = False
    backed: bool = False
    """Lines are blanked out behind it."""
    anchor: float = 0.0
    """Where it stays put if the font is narrower than `text_width`: 0 is its left end, 0.5 its middle, 1 its right."""

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * FONT_SIZE


@dataclass(frozen=True)
class Panel:
    """A rectangle of background, which hides what lies below it."""

    x: float
    y: float
    width: float
    height: float


Mark = Strokes | Outlines | Text | Panel


@dataclass(frozen=True)
class Scene:
    width: float
    height: float
    ground: list[Mark]
    """What moves with the ground."""
    margins: list[Mark]
    """What stays in place: legend, scale bars, north arrow and remarks."""


def text_width(text: str) -> float:
    """A generous estimate for any usual sans-serif font, since the layout cannot ask the font."""
    return FONT_SIZE * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;'|!()-fijlrtI":
        return 0.36
    if letter in "mwMW%→" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.72 if letter.isupper() else 0.63


def ring(corners: int) -> Floats:
    """Unit vectors, clockwise on the screen from straight up."""
    angles = np.arange(corners) * (2 * np.pi / corners)
    return np.column_stack([np.sin(angles), -np.cos(angles)])


def symbol_marks(centres: Floats, symbol: Symbol, size: float, ink: Ink, fill: Ink | None) -> Mark:
    square = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]) * 0.45
    if symbol == "cross":
        return Strokes((centres[:, None] + size * square[[0, 2, 1, 3]]).reshape(-1, 2, 2), ink, 1.8)
    corners = {"triangle": ring(3) * 0.65, "circle": ring(12) * 0.5, "square": square, "diamond": ring(4) * 0.62}
    return Outlines(centres[:, None] + size * corners[symbol], ink, fill)


def arrow_heads(tips: Floats, directions: Floats, longest: float) -> Floats:
    """The two barbs at each tip, as segments. A short arrow gets a short head."""
    lengths = np.maximum(np.hypot(directions[:, 0], directions[:, 1]), 1e-9)
    back = -directions * np.minimum(longest / lengths, 0.45)[:, None]
    side = back[:, ::-1] * (0.42, -0.42)
    return np.stack([tips, tips + back + side, tips, tips + back - side], axis=1).reshape(-1, 2, 2)


def arrows(origins: Floats, offsets: Floats) -> Floats:
    tips = origins + offsets
    return np.concatenate([np.stack([origins, tips], axis=1), arrow_heads(tips, offsets, 6)])


def error_outlines(a: Floats, b: Floats, bearing: Floats, pedal: bool, corners: int) -> Floats:
    """Ellipses, or their pedal curves, about the origin: (n, corners, 2), with y down."""
    across, along = ring(corners).T
    if pedal:
        radius = np.hypot(a[:, None] * along, b[:, None] * across)
        major, minor = radius * along, radius * across
    else:
        major, minor = a[:, None] * along, b[:, None] * across
    sine, cosine = np.sin(bearing)[:, None], np.cos(bearing)[:, None]
    return np.stack([major * sine + minor * cosine, minor * sine - major * cosine], axis=-1)
