"""Writing tables as CSV or xlsx. A text stays text, whatever it looks like."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from surveydesk.arrays import Array
from surveydesk.errors import InputError
from surveydesk.files import replacing
from surveydesk.progress import Progress, quiet

Cell = str | int | float | None

_FORMULA = re.compile(r"'*[-=+@\t\r]")
_SIGNED_ANGLE = re.compile(r"[-+]\d+°[\d′″.]*")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XLSX_ROWS, _XLSX_COLUMNS = 1_048_576, 16_384


@dataclass(frozen=True)
class Sheet:
    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    """Round the numbers first. None and NaN are empty cells."""
    count: int = 0
    """The number of rows, for the progress."""
    notes: Sequence[str] = ()
    """Lines above the headings, such as a warning that the adjustment did not converge."""


def write_sheets(sheets: Sequence[Sheet], path: Path, progress: Progress = quiet) -> None:
    """A workbook if the name ends in .xlsx. Otherwise CSV in UTF-8, the sheets one below the other."""
    with replacing(path) as scratch:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(sheets, scratch, path, progress)
        else:
            _write_csv(sheets, scratch, progress)


def rows_of(columns: Sequence[Array]) -> Iterator[tuple[Any, ...]]:
    """The rows of some columns, converted a few at a time so that the window stays alive."""
    for start in range(0, len(columns[0]), 2000):
        yield from zip(*(column[start : start + 2000].tolist() for column in columns), strict=True)


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _CONTROL.sub("\ufffd", text)


def _rows(sheet: Sheet, progress: Progress) -> Iterator[Sequence[Cell]]:
    for index, row in enumerate(sheet.rows):
        if index % 500 == 0:
            progress(f"Writing {sheet.title.lower()}", min(index / max(sheet.count, 1), 1))
        yield [None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row]


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # The apostrophe keeps a spreadsheet from running the text. The list reader takes it off again.
        return "'" + printable(cell) if _FORMULA.match(cell) and not _SIGNED_ANGLE.fullmatch(cell) else printable(cell)
    return cell + 0.0 if isinstance(cell, float) else cell


def _write_csv(sheets: Sequence[Sheet], scratch: Path, progress: Progress) -> None:
    # Excel needs the byte-order mark to see UTF-8.
    with scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        for index, sheet in enumerate(sheets):
            writer.writerows([[]] * bool(index) + [[f"# {note}"] for note in sheet.notes])
            writer.writerow(map(_csv_cell, sheet.headings))
            writer.writerows(map(_csv_cell, row) for row in _rows(sheet, progress))


def _write_workbook(sheets: Sequence[Sheet], scratch: Path, path: Path, progress: Progress) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if any(sheet.count + len(sheet.notes) >= _XLSX_ROWS or len(sheet.headings) > _XLSX_COLUMNS for sheet in sheets):
        raise InputError("The table is larger than a sheet of a workbook can be. Export it as CSV.", path)
    book = Workbook(write_only=True)

    def text_cell(text: str, bold: bool = False) -> object:
        cell = WriteOnlyCell(page, printable(text))
        cell.data_type, cell.number_format = "s", "@"
        if bold:
            cell.font = Font(bold=True)
        return cell

    try:
        for sheet in sheets:
            page = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", sheet.title)[:31])
            page.freeze_panes = f"A{len(sheet.notes) + 2}"
            for place, heading in enumerate(sheet.headings, 1):
                page.column_dimensions[get_column_letter(place)].width = max(14, len(heading) + 3)
            for note in sheet.notes:
                page.append([text_cell(f"# {note}", bold=True)])
            page.append([text_cell(heading, bold=True) for heading in sheet.headings])
            for row in _rows(sheet, progress):
                page.append([(text_cell(cell) if cell else None) if isinstance(cell, str) else cell for cell in row])
    finally:
        # Only saving closes and removes openpyxl's temporary files. After a failure the scratch file is dropped.
        book.save(scratch)
