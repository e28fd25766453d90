"""Tables on pages. The head is repeated on each page, and a row is parted only if no page can hold it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from surveydesk.progress import Progress, part
from surveydesk.report import colours
from surveydesk.report.document import Table
from surveydesk.report.pdf.columns import GAP, SetColumn, fit_columns
from surveydesk.report.pdf.flow import LEFT, Flow
from surveydesk.report.pdf.lettering import Ruler, Style
from surveydesk.report.pdf.pen import Pen

CAPTION = Style(8.5, colour=colours.MUTED)
_KEPT_WHOLE = 16
"""A table of so few lines is not parted."""
_WIDEST_GAP = 9.0
_SLACK = 1e-6


def set_table(flow: Flow, table: Table, count: int, progress: Progress) -> None:
    """Set the first `count` rows."""
    steps = len(table.columns) + 1
    columns = [
        SetColumn.of(column, count, flow.ruler, part(progress, place / steps, (place + 1) / steps))
        for place, column in enumerate(table.columns)
    ]
    size, parts = fit_columns(columns, flow.width)
    progress = part(progress, 1 - 1 / steps, 1)
    for number, chosen in enumerate(parts, 1):
        label = f"(part {number} of {len(parts)})" if len(parts) > 1 else ""
        _Grid(table, chosen, size, flow, progress).set(flow, f"{table.caption} {label}".strip(), progress)


class _Grid:
    """Some columns of a table, with the place of each column across the page and of each row down it."""

    def __init__(self, table: Table, columns: list[SetColumn], size: float, flow: Flow, progress: Progress) -> None:
        self._flagged, self._columns = table.flagged, columns
        self._style, self._head_style = Style(size), Style(size, True, colours.HEADING)
        self._leading = 1.46 * size
        widths = np.array([column.width for column in columns]) * size
        gap = min((flow.width - widths.sum()) / len(columns), _WIDEST_GAP * size)
        # The outer columns keep close to the edges, and the room saved goes between the others.
        edge = min(gap / 2, GAP * size / 2 + 1)
        gap += (gap - 2 * edge) / max(len(columns) - 1, 1)
        self._lefts = (LEFT + edge + np.cumsum(widths + gap) - widths - gap).tolist()
        self._width = self._lefts[-1] + widths[-1] + edge - LEFT
        self._heads = [self._head(column, flow.ruler) for column in columns]
        self._head_height = max(map(len, self._heads)) * 1.2 * size + 6
        self._broken: list[dict[int, list[tuple[str, float]]]] = [{} for _ in columns]
        heights = np.ones(len(columns[0].cell_widths), int)
        for column, broken in zip(columns, self._broken, strict=True):
            for row in np.flatnonzero(column.cell_widths > column.width + _SLACK).tolist():
                progress("Laying out the pages", 0)
                broken[row] = self._lines(column.cells(row, row + 1)[0], self._style, column, flow.ruler)
                heights[row] = max(heights[row], len(broken[row]))
        self._starts = np.concatenate([[0], np.cumsum(heights)])
        """The first line of each row, and then the number of lines."""

    @staticmethod
    def _lines(text: str, style: Style, column: SetColumn, ruler: Ruler) -> list[tuple[str, float]]:
        return [(line, ruler.width(line, style)) for line in ruler.wrap(text, style, column.width * style.size)]

    def _head(self, column: SetColumn, ruler: Ruler) -> list[tuple[str, float]]:
        title, unit = column.source.title, column.source.unit
        return self._lines(f"{title}\n[{unit}]" if unit else title, self._head_style, column, ruler)

    def set(self, flow: Flow, caption: str, progress: Progress) -> None:
        total, line = int(self._starts[-1]), 0
        opening = total if total <= _KEPT_WHOLE else min(max(int(self._starts[1]), 3), _KEPT_WHOLE)
        caption_height = len(flow.ruler.wrap(caption, CAPTION, flow.width)) * CAPTION.leading + 2 if caption else 0
        flow.reserve(caption_height + self._head_height + opening * self._leading)
        if caption:
            flow.lines(caption, CAPTION)
            flow.y += 2
            flow.reserve(self._head_height + opening * self._leading)
        while True:
            progress("Laying out the pages", 0)
            end = min(line + max(int((flow.room + 0.02 - self._head_height) / self._leading), 1), total)
            row_start = int(self._starts[np.searchsorted(self._starts, end, "right") - 1])
            end = row_start if row_start > line else end
            flow.draw(partial(self._paint, top=flow.y, first=line, end=end))
            flow.y += self._head_height + (end - line) * self._leading + 10
            if (line := end) >= total:
                return
            flow.new_page()

    def _paint(self, pen: Pen, top: float, first: int, end: int) -> None:
        """Paint the head, and the lines from `first` to `end`."""
        pen.fill(LEFT, top, self._width, self._head_height, colours.TABLE_HEAD)
        step = 1.2 * self._style.size
        for place, head in enumerate(self._heads):
            lines = [(self._x(place, w), top + 3 + (n + 0.5) * step, text) for n, (text, w) in enumerate(head)]
            pen.write_all(lines, self._head_style)
        origin = top + self._head_height - first * self._leading
        rows = range(np.searchsorted(self._starts, first, "right") - 1, np.searchsorted(self._starts, end))
        for row in rows:
            flagged = self._flagged is not None and self._flagged[row]
            if flagged or row % 2:
                start, stop = max(int(self._starts[row]), first), min(int(self._starts[row + 1]), end)
                colour = colours.TONES["bad"][1] if flagged else colours.STRIPE
                pen.fill(LEFT, origin + start * self._leading, self._width, (stop - start) * self._leading, colour)
        pen.write_all(self._cells(rows, origin + self._leading / 2, first, end), self._style)
        pen.fill(LEFT, origin + end * self._leading, self._width, 0.5, colours.RULE)

    def _x(self, place: int, width: float) -> float:
        column = self._columns[place]
        return float(self._lefts[place] + (column.width * self._style.size - width if column.source.numeric else 0))

    def _cells(self, rows: range, origin: float, first: int, end: int) -> Iterator[tuple[float, float, str]]:
        """Row by row, as a reader of the PDF copies them."""
        size, span, columns = self._style.size, slice(rows.start, rows.stop), []
        for column, left in zip(self._columns, self._lefts, strict=True):
            indents = (column.width - column.cell_widths[span]) * (size if column.source.numeric else 0)
            columns.append(zip((left + indents).tolist(), column.cells(rows.start, rows.stop), strict=True))
        for row, line, cells in zip(rows, self._starts[span].tolist(), zip(*columns, strict=True), strict=True):
            middle = origin + line * self._leading
            for place, (x, text) in enumerate(cells):
                if row in self._broken[place]:
                    for number, (piece, width) in enumerate(self._broken[place][row], line):
                        if first <= number < end:
                            yield self._x(place, width), origin + number * self._leading, piece
                elif line >= first:
                    yield x, middle, text
