"""The sheets of an xlsx workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from surveydesk.errors import Cancelled, InputError
from surveydesk.formats import limits
from surveydesk.formats.lists.headings import unit_named
from surveydesk.progress import Progress

Sheet = tuple[str, Iterator[tuple[int, list[str]]]]
_SHEET_ROWS = 1_048_576
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FIXED_FORMAT = re.compile(r'(?:#,##)?0(?:\.(0{1,15}))?((?:\\? )?"[^"]{1,12}")?')
_UNITS_SHOWN = ("m", "mm", "cm", "km", "ft", "usft", "gon", "mgon")


def read_sheets(data: bytes, name: str, progress: Progress) -> list[Sheet]:
    """The title and the numbered rows of each visible sheet."""
    try:
        has_formulas = _inspect(data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _read(data, name, progress, values=True)
            if has_formulas:
                _restore_formulas(sheets, _read(data, name, progress, values=False))
    except (InputError, Cancelled):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything inside openpyxl.
        raise InputError("This is not a readable xlsx workbook. Save it again as xlsx or CSV.", name) from error
    return [(title, enumerate(rows, 1)) for title, rows in sheets.items() if any(map(any, rows))]


def _inspect(data: bytes, name: str) -> bool:
    """Refuse a workbook that unpacks too large or declares entities. Returns whether it has formulas."""
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        # Real sheets pack about ten to one.
        if unpacked > min(limits.UNPACKED_BYTES, 10**7 + limits.PACKING_RATIO * len(data)):
            raise InputError(f"The workbook would unpack to {unpacked // 10**6:,} MB. Save its lists as CSV.", name)
        for part in parts:
            if not part.filename.lower().endswith((".png", ".jpg", ".jpeg", ".bin", ".emf")):
                content = archive.read(part).replace(b"\0", b"")
                if b"<!ENTITY" in content:
                    raise InputError("The workbook declares XML entities, which are not expanded. Use CSV.", name)
                has_formulas = has_formulas or b"<f>" in content or b"<f " in content
    return has_formulas


def _read(data: bytes, name: str, progress: Progress, values: bool) -> dict[str, list[list[str]]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    sheets: dict[str, list[list[str]]] = {}
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = sheets[sheet.title] = []
        expected = sheet.max_row or _SHEET_ROWS
        # Some programs state a wrong size, which would cut rows off.
        getattr(sheet, "reset_dimensions")()  # noqa: B009
        for cells in sheet.iter_rows():
            if len(rows) % 500 == 0:
                progress(f"Reading {name}", min(len(rows) / expected, 1))
            rows.append([_text(cell.value, cell.number_format) for cell in cells[: limits.COLUMNS]])
            if len(rows) > _SHEET_ROWS:
                raise InputError(f"A sheet has more than {_SHEET_ROWS:,} rows. Save it as CSV.", name)
    return sheets


def _restore_formulas(sheets: dict[str, list[list[str]]], formulas: dict[str, list[list[str]]]) -> None:
    """A formula that was never calculated must not pass for an empty cell."""
    for title, rows in sheets.items():
        for row, written in zip(rows, formulas[title], strict=True):
            row[:] = [cell or ("" if '""' in formula else formula) for cell, formula in zip(row, written, strict=True)]


def _as_shown(number: str, number_format: str) -> str:
    """With the zeros and the unit that the cell shows: the point 1.10 is not 1.1. No digit is ever dropped."""
    if not (shown := _FIXED_FORMAT.fullmatch(number_format)) or "e" in number:
        return number
    whole, _, decimals = number.partition(".")
    number = f"{whole}.{decimals.ljust(len(shown[1] or ''), '0')}" if decimals else whole
    unit = (shown[2] or "").replace("\\", "").strip('" ')
    return f"{number} {unit}" if unit_named(unit) in _UNITS_SHOWN else number


def _text(value: Any, number_format: str | None) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        if number_format and re.fullmatch("00+", number_format) and value == int(value):
            return str(int(value)).zfill(len(number_format))
        return _as_shown(f"{value:.15g}", number_format or "")
    if isinstance(value, datetime.datetime) and value < _DAY_ZERO + datetime.timedelta(16):
        # An angle over 24°, in a cell whose format shows the hours of one day.
        value -= _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        # D:M:S typed into a spreadsheet becomes a duration.
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
