"""Level books: staff readings with a row for each point, or a row for each set-up."""

import math
import re

from surveydesk.formats import limits
from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.formats.lists.common import ListReader
from surveydesk.formats.lists.headings import OBSERVATION_HEADINGS, WIDE_KINDS, plain_word, split_heading
from surveydesk.formats.lists.layout import Listing, below_header
from surveydesk.formats.lists.tables import TextTable
from surveydesk.formats.local_datum import supply_height_datum
from surveydesk.formats.options import ReadOptions
from surveydesk.progress import Progress
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT, Role
from surveydesk.survey.units import Units

_WORDS = {
    "point": "point pt station stn sta name from punkt von",
    "to": "to nach",
    "back": "bs backsight back backreading bsreading ruckblick",
    "between": "is intermediate intermediatesight inter intersight int ifs ss sideshot zwischenblick",
    "fore": "fs foresight fore forereading fsreading vorblick",
    "back_length": "bsdist bsdistance backsightdistance backdistance backdist distbs distancebs",
    "fore_length": "fsdist fsdistance foresightdistance foredistance foredist distfs distancefs",
    "height": "rl reducedlevel elevation elev height hohe",
    "computed": "rise fall hi hoc hpc heightofinstrument heightofcollimation collimation dh",
    "note": "note notes remark remarks description",
}
_HEADINGS = {word: field for field, words in _WORDS.items() for word in words.split()}
_NUMERIC = ("back", "between", "fore", "back_length", "fore_length", "height")
_NOT_LEVELLING = {*WIDE_KINDS, "value"} - {"distance", "height_difference"}
_READING = re.compile(r"[-+−]?\d*[.,]\d+(?:[eE][-+]?\d+)?")
_MINUS = re.compile(r"[-−–]\W*$|^\W*[-−–]")
_LONGEST_STAFF = 20.0
_NAMELESS = ("", "cp", "tp", "wp")
"""What a book calls all its change points alike."""
_ROUNDING = 0.0015


def _book(table: TextTable) -> Listing | None:
    for index, row in enumerate(table.rows[: limits.TITLE_ROWS]):
        readings = [split_heading(cell) for cell in row]
        found = [next(((_HEADINGS[w], unit) for w, unit in each if w in _HEADINGS), ("", "")) for each in readings]
        fields, units = zip(*found, strict=True)
        if {"point", "back", "fore"} <= {*fields}:
            if any(OBSERVATION_HEADINGS.get(word) in _NOT_LEVELLING for each in readings for word, _ in each):
                return None
            book = below_header(table, Listing(table, fields, units, tuple(row)), index + 1, len(table.rows))
            # Whole numbers are the names of points, unless a unit or a column of heights shows them to be readings.
            whole = (book.unit("back") or "height" in fields) and any(map(str.isdigit, book.cells("back")))
            return book if whole or any(map(_READING.fullmatch, book.cells("back"))) else None
    return None


def is_level_book(table: TextTable, options: ReadOptions) -> bool:
    return not options.columns and _book(table) is not None


def add_level_book(table: TextTable, built: JobBuilder, options: ReadOptions, progress: Progress) -> Units:
    book = _book(table)
    assert book is not None
    reader = ListReader(book, _NUMERIC, built, options, progress, fields_checked=True)
    back, between, fore, back_length, fore_length, heights = map(reader.lengths, _NUMERIC)
    by_setup = "to" in book.fields
    _check_readings(reader, back)
    if _is_signed(book, back, fore, by_setup):
        built.remark(
            "The foresights carry a minus as they are subtracted. They are taken as readings on an upright staff."
        )
        fore = [-reading for reading in fore]
        between = between if any(reading > 0 for reading in between) else [-reading for reading in between]
    names, ends, notes = book.texts("point"), book.texts("to"), reader.notes()
    if not by_setup:
        names = [_own_name(name, line, reader) for name, line in zip(names, reader.lines, strict=True)]
    start = None
    rises: dict[int, tuple[str, float]] = {}
    for row, line in enumerate(reader.lines):
        if by_setup and not math.isnan(back[row]):
            start = row
        target = ends[row] if by_setup else names[row]
        for reading in (reading for reading in (between[row], fore[row]) if not math.isnan(reading)):
            if start is None:
                raise reader.error("The reading has no backsight before it. Add the backsight.", row)
            if not target or not names[start]:
                raise reader.error("The set-up needs the names of both its points. Give them.", row)
            length = back_length[start] + fore_length[row]
            cells = {"note": notes[row]} | ({"length": length} if length > 0 else {})
            built.add(Kind.HEIGHT_DIFFERENCE, names[start], target, back[start] - reading, line, NAN, **cells)
            rises[row] = names[start], back[start] - reading
        if not math.isnan(fore[row]):
            start = None
        if not by_setup and not math.isnan(back[row]):
            start = row
    if not by_setup:
        _hold_benchmarks(reader, names, heights, rises)
    supply_height_datum(built)
    return Units("gon", reader.length_unit)


def _check_readings(reader: ListReader, back: list[float]) -> None:
    book = reader.listing
    for place in reader.unused_columns():
        cells = book.table.column(place)
        # Readings stand in the rows that have no other.
        others = zip(cells, *map(book.cells, ("back", "between", "fore")), strict=True)
        if any(_READING.fullmatch(cell) and not any(rest) for cell, *rest in others):
            reader.ask_about(place, "is not understood, and may hold staff readings", "call it “IS”")
    if sum(abs(reading) > _LONGEST_STAFF for reading in back) > sum(abs(reading) <= _LONGEST_STAFF for reading in back):
        row = next(row for row, reading in enumerate(back) if abs(reading) > _LONGEST_STAFF)
        raise reader.error("The reading is too long for a staff. State the unit in the headings, such as [mm].", row)


def _is_signed(book: Listing, back: list[float], fore: list[float], by_setup: bool) -> bool:
    """A staff that hangs reads negative too, but then in the backsight from that point as well."""
    if any(reading > 0 for reading in fore) or any(reading < 0 for reading in back):
        return False
    starts = {name for name, reading in zip(book.texts("point"), back, strict=True) if reading > 0}
    ends = {name for name, reading in zip(book.texts("to" if by_setup else "point"), fore, strict=True) if reading < 0}
    return bool(starts & ends or (ends and _MINUS.search(book.heading(book.fields.index("fore")))))


def _hold_benchmarks(
    reader: ListReader, names: list[str], heights: list[float], rises: dict[int, tuple[str, float]]
) -> None:
    """The first height of each run is held. `rises` gives the backsight and the rise of each row that was sighted."""
    built = reader.built
    carried: dict[str, tuple[int, float]] = {}
    """Each point's run, and its height over the start of that run."""
    starts: dict[int, float] = {}
    for row, (name, height, line) in enumerate(zip(names, heights, reader.lines, strict=True)):
        run, above = carried.get(name, (row, 0.0))
        if row in rises:
            run, above = carried[rises[row][0]]
            above += rises[row][1]
        carried.setdefault(name, (run, above))
        if math.isnan(height):
            continue
        if run not in starts:
            starts[run], benchmark = height - above, built.point(name, line)
            benchmark.coordinates[HEIGHT], benchmark.roles[HEIGHT] = height, Role.FIXED
            built.remark(f"The height of {name} is held. The other heights of its run are computed afresh.")
        elif abs(starts[run] + above - height) > _ROUNDING and built.point(name, line).roles[HEIGHT] != Role.FIXED:
            cure = "If the point is a benchmark, add it as control."
            built.remark(f"The book's height does not follow from its readings, and is not used. {cure}", line)


def _own_name(name: str, line: int, reader: ListReader) -> str:
    if plain_word(name) not in _NAMELESS:
        return name
    reader.built.remark("A point without a name of its own is named after its file and line.", line)
    return f"{reader.name} line {line}"
