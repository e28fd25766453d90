"""What surrounds a plan: remarks and the north arrow above it, the legend and the scale bars below."""

import textwrap
from collections.abc import Sequence

import numpy as np

from surveydesk.drawing.magnification import ScaleBar
from surveydesk.drawing.scene import (
    FONT_SIZE,
    LINE_HEIGHT,
    Mark,
    Outlines,
    Panel,
    Strokes,
    Text,
    arrows,
    error_outlines,
    symbol_marks,
    text_width,
)
from surveydesk.drawing.shapes import ErrorFigures, Ink, Lines, Markers, Shape, Vectors

_EDGE = 6.0
_SAMPLE = 16.0
_BETWEEN = 10.0


def north_arrow(width: float) -> list[Mark]:
    x = width - 16
    needle = np.array([[[x, 19], [x + 5, 39], [x, 34], [x - 5, 39]]])
    return [Panel(x - 9, 3, 18, 40), Text(x - 4.3, 11, "N", bold=True), Outlines(needle, Ink.TEXT, Ink.TEXT, 1.0)]


def remarks(caption: str, note: str, width: float) -> list[Mark]:
    marks: list[Mark] = []
    top = 3.0
    for text, ink, bold in ((caption, Ink.BAD, True), (note, Ink.TEXT, False)):
        for line in textwrap.wrap(text, max(int((width - 40) / (FONT_SIZE * (0.66 if bold else 0.55))), 10)):
            marks.append(Panel(2, top, text_width(line) * (1.12 if bold else 1) + 8, LINE_HEIGHT))
            marks.append(Text(_EDGE, top + LINE_HEIGHT / 2, line, ink, bold))
            top += LINE_HEIGHT
    return marks


def footer(legend: Sequence[Shape], bars: Sequence[ScaleBar], width: float, height: float) -> list[Mark]:
    """A strip along the bottom. Its first mark is its panel."""
    legend_spots = _flowed([_SAMPLE + 3 + text_width(shape.legend) for shape in legend], width)
    # Each bar has room for its longest form, so that the strip keeps its shape while the user zooms.
    bar_spots = _flowed([_title_width(bar) + 68 + text_width("500 mm") for bar in bars], width)
    legend_rows, bar_rows = (spots[-1][1] + 1 if spots else 0 for spots in (legend_spots, bar_spots))
    if not legend_rows + bar_rows:
        return []
    top = height - (legend_rows + bar_rows) * LINE_HEIGHT - 6
    marks: list[Mark] = [Panel(0, top, width, height - top), Strokes(np.array([[[0, top], [width, top]]]), Ink.FAINT)]
    for shape, (x, row) in zip(legend, legend_spots, strict=True):
        y = top + 3 + (row + 0.5) * LINE_HEIGHT
        marks += [*_sample(shape, x, y), Text(x + _SAMPLE + 3, y, shape.legend)]
    for bar, (x, row) in zip(bars, bar_spots, strict=True):
        marks += _bar(bar, x, top + 3 + (legend_rows + row + 0.5) * LINE_HEIGHT)
    return marks


def _flowed(widths: list[float], room: float) -> list[tuple[float, int]]:
    """The left edge and the row of each entry."""
    spots, x, row = [], _EDGE, 0
    for width in widths:
        if x > _EDGE and x + width > room:
            x, row = _EDGE, row + 1
        spots.append((x, row))
        x += width + _BETWEEN
    return spots


def _title_width(bar: ScaleBar) -> float:
    return text_width(bar.title) + 4 if bar.title else 0


def _bar(bar: ScaleBar, x: float, y: float) -> list[Mark]:
    ink = bar.shape.ink if bar.shape else Ink.TEXT
    left = x + _title_width(bar)
    right = left + bar.length
    segments = np.array([[[left, y], [right, y]], [[left, y - 3], [left, y + 3]], [[right, y - 3], [right, y + 3]]])
    return [Text(x, y, bar.title, ink), Strokes(segments, ink, 1.3), Text(right + 4, y, bar.text, ink)]


def _sample(shape: Shape, x: float, y: float) -> list[Mark]:
    centre = np.array([[x + _SAMPLE / 2, y]])
    if isinstance(shape, Lines):
        return [Strokes(np.array([[[x, y], [x + _SAMPLE, y]]]), shape.ink, shape.width, shape.dashed)]
    if isinstance(shape, Markers):
        return [symbol_marks(centre, shape.symbol, min(shape.size, 9), shape.ink, shape.ink if shape.filled else None)]
    if isinstance(shape, Vectors):
        return [Strokes(arrows(np.array([[x, y]]), np.array([[_SAMPLE, 0]])), shape.ink, 1.2)]
    if isinstance(shape, ErrorFigures):
        a, b, bearing = np.array([[7.5], [2.5 if shape.pedal else 4.0], [1.3]])
        return [Outlines(centre + error_outlines(a, b, bearing, shape.pedal, 32), shape.ink)]
    return []
