"""The document model. The window's result tables, HTML, PDF and spreadsheets are all made from it.

Every string in it is plain text: the writers escape it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.drawing.shapes import Plan
from surveydesk.survey.settings import ReportOptions
from surveydesk.survey.units import Units, fixed

Tone = Literal["plain", "good", "warning", "bad"]


@dataclass(frozen=True, eq=False)
class Column:
    """Cells are formatted only when they are shown, so a table of a million rows costs nothing to make."""

    title: str
    values: Array
    """What the column sorts by."""
    text: Callable[[int], str]
    """The cell of a row."""
    unit: str = ""
    numeric: bool = True
    hint: str = ""
    """What the column means, for a tool tip."""

    @property
    def heading(self) -> str:
        return f"{self.title} [{self.unit}]" if self.unit else self.title


def text_column(title: str, texts: Array | Sequence[str], hint: str = "") -> Column:
    values = np.asarray(texts, object)
    return Column(title, values, lambda row: str(values[row]), numeric=False, hint=hint)


def number_column(
    title: str, numbers: Array | Sequence[float], style: int | Callable[[Any], str], unit: str = "", hint: str = ""
) -> Column:
    """`style` is the number of decimals, or a function that writes one value."""
    values = np.asarray(numbers)
    write = partial(fixed, decimals=style) if isinstance(style, int) else style
    return Column(title, values, lambda row: write(values.item(row)), unit, hint=hint)


def length_column(title: str, metres: Floats, units: Units, hint: str = "") -> Column:
    return number_column(title, metres, units.format_length, units.length_symbol, hint)


def angle_column(title: str, radians: Floats, units: Units, hint: str = "") -> Column:
    return number_column(title, radians, units.format_angle, "" if units.angle == "dms" else units.angle_symbol, hint)


def small_column(
    title: str, values: Floats, units: Units, angular: bool | Bools = False, signed: bool = False, hint: str = ""
) -> Column:
    """Residuals or standard deviations. Where `angular` differs from row to row, each cell carries its unit."""
    if isinstance(angular, bool):
        write = partial(units.format_small, angular=angular, signed=signed)
        return number_column(title, values, write, units.small_symbol(angular), hint)
    shown = values / np.where(angular, units.small_size(True), units.small_size())
    return Column(title, shown, lambda row: units.small_with_unit(values.item(row), angular[row], signed), hint=hint)


@dataclass(frozen=True, eq=False)
class Table:
    columns: Sequence[Column]
    caption: str = ""
    flagged: Bools | None = None
    """Rows to highlight. A column must also say why in words."""
    point_ids: Ints | None = None
    """The point or points (rows, k) that each row stands for, for the shared selection."""
    observation_ids: Ints | None = None

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"
    """Any tone but plain sets the paragraph in a marked box."""


@dataclass(frozen=True)
class Facts:
    """Labels and their values, one pair a line."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Figure:
    plan: Plan
    caption: str = ""


Block = Heading | Paragraph | Facts | Table | Figure


@dataclass(frozen=True)
class Section:
    key: str
    """Stable: `ReportOptions.omitted_sections` stores it."""
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    author: str
    sections: Sequence[Section]
    units: Units = field(default_factory=Units)
    options: ReportOptions = field(default_factory=ReportOptions)
    alert: str = ""
    """Printed on every page, such as "NOT CONVERGED"."""
