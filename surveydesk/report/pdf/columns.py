"""Fitting a table's columns to the page. No cell is ever cut off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.progress import Progress
from surveydesk.report.document import Column
from surveydesk.report.pdf.lettering import ALIKE_DIGITS, Ruler, one_line

SIZES = (7.5, 7.0, 6.5, 6.0)
GAP = 1.1
"""The least room between columns. Like every width here it is in ems, so it holds for each of the sizes."""
_CHUNK = 500
_SHORT_TEXT = 16.0
"""A text that is no wider than this is not broken into lines."""
_WIDEST_NUMBER = 24.0


@dataclass(frozen=True, eq=False)
class SetColumn:
    """A column whose cells have been written and measured."""

    source: Column
    chunks: list[str]
    """The cells, joined by line ends: a million separate strings would take ten times the memory."""
    cell_widths: Floats
    width: float
    least: float
    """The width to which it may be narrowed by breaking lines."""

    @classmethod
    def of(cls, column: Column, count: int, ruler: Ruler, progress: Progress) -> Self:
        chunks, widths = [], np.zeros(count)
        for start in range(0, count, _CHUNK):
            progress("Laying out the pages", start / count)
            cells = [one_line(column.text(row)) for row in range(start, min(start + _CHUNK, count))]
            chunks.append("\n".join(cells))
            widths[start : start + _CHUNK] = list(map(ruler.ems, chunks[-1].translate(ALIKE_DIGITS).split("\n")))
        head = max(ruler.ems(word, True) for word in [*one_line(column.title).split(), f"[{column.unit}]"])
        needed = max(float(widths.max(initial=0)), head)
        least = min(needed, _WIDEST_NUMBER if column.numeric else _SHORT_TEXT)
        return cls(column, chunks, widths, max(needed, ruler.ems(one_line(column.title), True)), least)

    def cells(self, start: int, end: int) -> list[str]:
        first = start // _CHUNK
        cells = "\n".join(self.chunks[first : (end - 1) // _CHUNK + 1]).split("\n")
        return cells[start - first * _CHUNK : end - first * _CHUNK]


def fit_columns(columns: Sequence[SetColumn], room: float) -> tuple[float, list[list[SetColumn]]]:
    """The size of the type, and the columns of each part of the table.

    Long texts are broken first. Then the type shrinks. Last, the table is set in parts, each with its first columns.
    """
    for size in SIZES:
        if _least_width(columns) <= room / size:
            return size, [_narrowed(columns, room / size)]
    size = SIZES[1]
    keys = [columns[0]]
    for column in columns[1:4]:
        if column.source.numeric or _least_width([*keys, column]) > 0.5 * room / size:
            break
        keys.append(column)
    parts = [list(keys)]
    for column in columns[len(keys) :]:
        if _least_width([*parts[-1], column]) > room / size:
            parts.append(list(keys))
        parts[-1].append(column)
    return size, [_narrowed(part, room / size) for part in parts]


def _least_width(columns: Sequence[SetColumn]) -> float:
    return sum(column.least + GAP for column in columns)


def _narrowed(columns: Sequence[SetColumn], room: float) -> list[SetColumn]:
    """Share the spare room evenly among the columns that want more than their least."""
    spare, widths = room - _least_width(columns), {}
    for done, column in enumerate(sorted(columns, key=lambda each: each.width - each.least)):
        extra = min(column.width - column.least, spare / (len(columns) - done))
        widths[column], spare = column.least + extra, spare - extra
    return [replace(column, width=widths[column]) for column in columns]
