"""A glimpse of a file as it is written, for the import dialog."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from surveydesk.errors import InputError
from surveydesk.formats.lists.layout import find_listings
from surveydesk.formats.lists.reader import is_field_book
from surveydesk.formats.lists.tables import read_tables
from surveydesk.formats.reading import InputFile
from surveydesk.formats.recognition import Format
from surveydesk.formats.text import decode, split_lines
from surveydesk.progress import Progress

_ROWS, _COLUMNS, _CHARACTERS = 200, 40, 300
_BYTES = 2_000_000


@dataclass(frozen=True)
class Excerpt:
    format: Format | None = None
    lines: tuple[int, ...] = ()
    rows: tuple[list[str], ...] = ()
    fields: tuple[str, ...] = ()
    """What each column is taken to hold, where the file is one list of points or observations."""
    separator: str = ""


def excerpt_of(file: InputFile, around: int, progress: Progress) -> Excerpt:
    """The first rows, or those near the line `around`. Of a file that cannot even be split into rows, nothing."""
    try:
        kind = file.format
    except InputError:
        return Excerpt()
    data = file.data
    if len(data) > _BYTES and b"\0" not in data[:_BYTES] and around <= _ROWS:
        # Not a workbook or UTF-16, so it can be cut at a line's end.
        data = data[: max(data.rfind(b"\n", 0, _BYTES), data.rfind(b"\r", 0, _BYTES), 0) or _BYTES]
    with suppress(InputError):
        if kind == Format.LIST:
            with suppress(InputError):
                return _of_list(file, data, around, progress)
        lines = split_lines(decode(data, file.name, file.options.encoding)[0], file.name)
        return _window(kind, range(1, len(lines) + 1), lines, around)
    return Excerpt(kind)


def _of_list(file: InputFile, data: bytes, around: int, progress: Progress) -> Excerpt:
    table, *others = read_tables(data, file.name, file.options, progress)
    fields: tuple[str, ...] = ()
    if not others and not is_field_book(table, file.options):
        try:
            listings = find_listings(table, file.options.columns)
            fields = listings[0].fields if len(listings) == 1 else ()
        except InputError:
            fields = tuple(column.strip("-") for column in file.options.columns)
    shown = _window(Format.LIST, table.lines, table.rows, around)
    return replace(shown, fields=fields if len(fields) <= _COLUMNS else (), separator=table.separator)


def _window(kind: Format, lines: Sequence[int], rows: Sequence[str | list[str]], around: int) -> Excerpt:
    start = bisect_left(lines, around) - _ROWS // 2 if bisect_left(lines, around) >= _ROWS else 0
    cells = ([row.expandtabs()] if isinstance(row, str) else row[:_COLUMNS] for row in rows[start : start + _ROWS])
    return Excerpt(
        kind, tuple(lines[start : start + _ROWS]), tuple([cell[:_CHARACTERS] for cell in row] for row in cells)
    )
