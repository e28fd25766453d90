"""Finding the lists in a table: where each starts, and what its columns hold."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from surveydesk.errors import InputError, list_names
from surveydesk.formats import limits
from surveydesk.formats.lists.header_fields import (
    is_observation_list,
    is_point_list,
    joined_words,
    observation_columns,
    point_columns,
)
from surveydesk.formats.lists.headings import (
    KINDS,
    OBSERVATION_FIELDS,
    OBSERVATION_HEADINGS,
    POINT_FIELDS,
    POINT_HEADINGS,
    plain_word,
    unit_named,
)
from surveydesk.formats.lists.split_angles import with_whole_angles
from surveydesk.formats.lists.tables import TextTable, unguarded

_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’ \u00a0\u202f]*(?:[eE][-+]?\d+)?")
_COORDINATE = re.compile(r"[-+−]?(?:\d+[.,]\d{3,}|\d{4,}[.,]\d+|\d{3}[.,]\d\d)")
_NAMES = ("name", "station", "backsight", "target", "point", "to")
_TOTALS = ("total", "totals", "sum", "summe", "σ")


@dataclass(frozen=True)
class Listing:
    """The rows of one list, without its titles and header."""

    table: TextTable
    fields: tuple[str, ...]
    """What each column holds; empty for one that is passed over."""
    units: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    title: str = ""
    """All that stands above the file's first list."""

    @property
    def holds_points(self) -> bool:
        return "station" not in self.fields

    def cells(self, field: str) -> list[str]:
        return self.table.column(self.fields.index(field)) if field in self.fields else [""] * len(self.table.rows)

    def texts(self, field: str) -> list[str]:
        cells = self.cells(field)
        if not self.table.separator and field in _NAMES:
            for cell, line in zip(cells, self.table.lines, strict=True):
                if cell.endswith(" 00:00:00"):
                    cure = "Format the column as text, and type the name again."
                    message = f"The spreadsheet has turned a name into the date {cell[:10]}. {cure}"
                    raise InputError(message, self.table.name, line)
        # Equal names become one string, which also saves memory.
        texts: dict[str, str] = {}
        return [texts[cell] if cell in texts else texts.setdefault(cell, unguarded(cell)) for cell in cells]

    def heading(self, place: int) -> str:
        return self.header[place] if place < len(self.header) else ""

    def label(self, place: int) -> str:
        return f"“{self.heading(place)[:40]}”" if self.heading(place) else f"number {place + 1}"

    def unit(self, field: str, angular: bool = False) -> str:
        """A heading may state two: one for its angles, and one for its lengths."""
        return dict(zip(self.fields, self.units, strict=False)).get(field, "").split("/")[0 if angular else -1]


def find_listings(table: TextTable, columns: tuple[str, ...] = ()) -> list[Listing]:
    """A header starts a list. Without one, `columns` or the cells themselves must tell what the list holds."""
    starts = []
    for index, row in enumerate(table.rows):
        if (index < limits.TITLE_ROWS or not _DIGIT.search("".join(row))) and (header := _read_header(table, index)):
            starts.append((index, header))
    # Words such as "Point" and "Height" also occur in titles. The fuller header counts.
    starts = [
        start for start, after in zip(starts, [*starts[1:], None], strict=False) if _has_rows(table, start, after)
    ]
    if not starts:
        return [_headerless(table, columns)]
    ends = [index for index, _ in starts[1:]] + [len(table.rows)]
    listings = [below_header(table, header, start + 1, end) for (start, header), end in zip(starts, ends, strict=True)]
    above = [line for row, line in zip(table.rows[: starts[0][0]], table.lines, strict=False) if _is_record(row)]
    if above:
        listings[0] = _remarked(listings[0], f"Numbers above the header (line {list_names(above)}) are passed over.")
    listings = [replace(listing, title=_title(table, starts[0][0])) for listing in listings]
    if len(columns) == len(listings[0].fields) and ("station" not in columns) == listings[0].holds_points:
        listings[0] = replace(listings[0], fields=_checked(columns, table))
    return listings


def _title(table: TextTable, end: int) -> str:
    return " ".join(cell[:200] for row in table.rows[: min(end, limits.TITLE_ROWS)] for cell in row)


def _has_rows(table: TextTable, start: tuple[int, Listing], after: tuple[int, Listing] | None) -> bool:
    return after is None or any(_DIGIT.search("".join(row)) for row in table.rows[start[0] + 1 : after[0]])


def _read_header(table: TextTable, index: int) -> Listing | None:
    row = cells = table.rows[index]
    if len(row) < 2 or any(map(_NUMBER.fullmatch, row)):
        return None
    widths = sorted(len(below) for below in table.rows[index + 1 : index + 12] if any(map(_NUMBER.fullmatch, below)))
    for vocabulary, settle in ((OBSERVATION_HEADINGS, observation_columns), (POINT_HEADINGS, point_columns)):
        if table.separator == " ":
            width = widths[len(widths) // 2] if widths else len(cells)
            row = joined_words(cells[1:] if cells[0] in ("#", "//") else cells, width, vocabulary)
        if found := settle(row):
            return Listing(table, tuple(found[0]), tuple(found[1]), tuple(row))
    return None


def _is_record(row: list[str]) -> bool:
    return len(row) > 2 and not _is_comment(row) and sum(bool(_NUMBER.fullmatch(cell)) for cell in row) > 1


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "//"))


def below_header(table: TextTable, header: Listing, start: int, end: int) -> Listing:
    if start < end and all(unit_named(cell) or cell.strip("-[]()") == "" for cell in table.rows[start]):
        stated = [*map(unit_named, table.rows[start]), *[""] * len(header.units)]
        header = replace(header, units=tuple(old or new for old, new in zip(header.units, stated, strict=False)))
        start += 1
    # The title of the next list.
    while start < end < len(table.rows) and len(table.rows[end - 1]) == 1:
        end -= 1
    if start < end - 1 and plain_word(next(filter(None, table.rows[end - 1]))) in _TOTALS:
        end -= 1
        header = _remarked(header, f"Line {table.lines[end]} is taken as a row of totals, and is passed over.")
    listing = _with_rows(header, start, end)
    # Of two columns for one thing, the first counts.
    fields = tuple("" if field in listing.fields[:place] else field for place, field in enumerate(listing.fields))
    if table.separator == " ":
        listing = replace(listing, table=replace(listing.table, rows=with_whole_angles(listing.table.rows, fields)))
    return replace(listing, fields=fields)


def _with_rows(listing: Listing, start: int, end: int) -> Listing:
    table = listing.table
    kept = [index for index in range(start, end) if not _is_comment(table.rows[index]) and not _is_rule(table, index)]
    commented = [
        table.lines[index]
        for index in range(start, end)
        if len(kept) < end - start and _is_comment(table.rows[index]) and _is_record(["", *table.rows[index][1:]])
    ]
    rows, lines = [table.rows[index] for index in kept], [table.lines[index] for index in kept]
    listing = replace(listing, table=replace(table, rows=rows, lines=lines))
    if commented:
        return _remarked(listing, f"Rows that start with # or // are passed over: line {list_names(commented)}.")
    return listing


def _is_rule(table: TextTable, index: int) -> bool:
    row = table.rows[index]
    if row[0].startswith("```"):
        return True
    return row[0].startswith(("---", "===", "___")) and not "".join(row).strip("-=_+ ")


def _remarked(listing: Listing, remark: str) -> Listing:
    return replace(listing, table=replace(listing.table, remarks=(*listing.table.remarks, remark)))


def _headerless(table: TextTable, columns: tuple[str, ...]) -> Listing:
    """Its fields are all empty if they cannot be guessed."""
    head = table.rows[: limits.TITLE_ROWS]
    fewest = 2 if any(map(_is_record, head)) else 1
    numeric = [sum(bool(_DIGIT.search(cell) and len(plain_word(cell)) < 30) for cell in row[1:]) for row in head]
    counts = [sum(bool(_NUMBER.fullmatch(cell)) for cell in row[1:]) for row in head]
    start = next((index for index, count in enumerate(numeric if columns else counts) if count >= fewest), 0)
    if columns:
        start = next((index for index, count in enumerate(numeric) if count and len(head[index]) > fewest), start)
    start = min(start, next((index for index, row in enumerate(head) if _kind_place([row]) is not None), start))
    listing = _with_rows(Listing(table, (), title=_title(table, start)), start, len(table.rows))
    if skipped := [line for row, line in zip(head[:start], table.lines, strict=False) if not _is_comment(row)]:
        listing = _remarked(listing, f"Taken as a title and passed over: line {list_names(skipped)}.")
    sample = listing.table.rows[:200]
    width = max(map(len, sample), default=0)
    # An unknown header must not be guessed past: it may say that these are no coordinates.
    unknown_header = table.separator != " " and any(
        len(row) >= max(width - 1, 3) and not _is_comment(row) and not any(map(_NUMBER.fullmatch, row))
        for row in head[:start]
    )
    fields = _checked(columns, table) if columns else () if unknown_header else _guess_fields(sample)
    # A description at the end may itself hold separators.
    spare = 0 if fields[-1:] == ("note",) else width - len(fields)
    return replace(listing, fields=(*fields, *[""] * spare))


def _kind_place(rows: list[list[str]]) -> int | None:
    """The column in which each row names a kind of observation, before or after its two points."""
    for place in (0, 2):
        named = (len(row) > 3 and len(row[place]) > 1 and plain_word(row[place]) in KINDS for row in rows)
        if all(named) and _DIGIT.search(rows[0][3]):
            return place
    return None


def _guess_fields(rows: list[list[str]]) -> tuple[str, ...]:
    if not rows:
        return ()
    if (place := _kind_place(rows)) is not None:
        fields = ["station", "target", "value", "sd"]
        fields.insert(place, "kind")
        return tuple(fields) if max(map(len, rows)) <= len(fields) else ()
    numbers = Counter(
        next((place for place, cell in enumerate(row[1:]) if cell and not _NUMBER.fullmatch(cell)), len(row) - 1)
        for row in rows
    )
    usual = numbers.most_common(1)[0][0]
    if usual >= 2 and _is_shifted(rows, usual):
        return ()
    if usual >= 2:
        return ("name", "x", "y", "height", "note") if max(numbers) > 2 else ("name", "x", "y", "note")
    return ("name", "height", "note") if usual == 1 and len(numbers) == 1 and len(rows) > 1 else ()


def _is_shifted(rows: list[list[str]], numbers: int) -> bool:
    """Whether the coordinates seem to start in another column than the second: with no name, or after a code."""
    whole = [all(row[place].isdigit() for row in rows if place < len(row)) for place in range(numbers + 1)]
    if all(_COORDINATE.fullmatch(row[0]) for row in rows) and (numbers == 2 or whole[3]):
        return True
    return numbers > 3 and whole[1] and (not whole[4] or (all(whole[1:]) and numbers > 4))


def _checked(columns: tuple[str, ...], table: TextTable) -> tuple[str, ...]:
    fields = ["" if column == "-" else column for column in columns]
    known = OBSERVATION_FIELDS if "station" in fields else POINT_FIELDS
    for field in filter(None, fields):
        if field not in known or fields.count(field) > 1:
            message = f"“{field[:40]}” is named twice, or is no column of such a list. Choose from {', '.join(known)}."
            raise InputError(message, table.name)
    return tuple(fields)


def require_fields(listing: Listing) -> None:
    fields = list(listing.fields)
    if not (is_point_list(fields) or is_observation_list(fields)):
        raise InputError(
            "No list of points or observations is recognized. Give it a header such as “name, east, north, height” "
            "or “kind, station, target, value”, or say what its columns hold (--columns).",
            listing.table.name,
            listing.table.lines[0] if listing.table.lines else 0,
        )
