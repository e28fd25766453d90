"""Lists of observations: a row for each value with its kind, or a row for each sight with a column for each kind."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.instruments.setups import add_reduced_setup
from surveydesk.formats.lists.cells import BLANKS
from surveydesk.formats.lists.headings import WIDE_KINDS, kind_named, plain_word
from surveydesk.formats.lists.layout import Listing
from surveydesk.formats.lists.values import Entry, ValueReader
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.text import numbered, release
from surveydesk.progress import Progress
from surveydesk.survey.kinds import DEFINITIONS, Kind
from surveydesk.survey.rounds import SAME_READING, Pointing, Weights
from surveydesk.survey.units import Units

_SIGHTED = (Kind.DIRECTION, Kind.DISTANCE, Kind.SLOPE_DISTANCE, Kind.ZENITH)
_WITH_HEIGHTS = (Kind.SLOPE_DISTANCE, Kind.ZENITH, Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT)
_WEIGHT_OF = {Kind.DIRECTION: "direction", Kind.ZENITH: "vertical"}
_FACE_TWO = {"2", "ii", "f2", "r", "fr", "right", "reverse", "two", "face2", "faceright"}
_FACE_ONE = {"", "1", "i", "f1", "l", "fl", "left", "d", "direct", "one", "face1", "faceleft"}
_HARMLESS = re.compile(
    "date|datum|time|zeit|temp|press|druck|humid|resid|chainage|adjusted|comput|redund|normal|^east|^north|^[enxyz]$"
)
_WEIGHTS = re.compile("weight|gewicht|poids|varian|^sd|^sigma|^std")
_READING = re.compile(r"[-+−]?\d+(?:[.,°]|[- ]\d\d?[- ]\d).*")


class _Row(NamedTuple):
    """What all the values of a row share."""

    line: int
    station: str
    backsight: str
    target: str
    set: str
    face_two: bool
    instrument_height: float
    target_height: float
    length: float
    instrument: str
    note: str
    enabled: bool


def add_observations(listing: Listing, built: JobBuilder, options: ReadOptions, progress: Progress) -> Units:
    """Returns the units in which the list is written."""
    reader = ValueReader(listing, built, options, progress)
    _ask_about_unused(reader)
    entries = list(_entries(reader))
    values, sds = reader.values(entries), reader.sds(entries)
    rows = _rows(reader)
    if "backsight" in listing.fields and "direction" in listing.fields:
        entries = _with_backsights(reader, entries, rows)
    setups = _setups_in_two_faces(entries, values, rows)
    meaned = {place for places in setups.values() for place in places}
    set_numbers: dict[tuple[str, str], int] = {}
    for number, entry in numbered(entries, reader.name, progress):
        place, row = number - 1, rows[entry.row]
        if place not in meaned:
            _add(reader, entry, row, values[place], sds[place], set_numbers)
        elif places := setups.pop((row.station, row.set), None):
            sights = ((entries[at].kind, rows[entries[at].row], values[at], sds[at]) for at in places)
            add_reduced_setup(built, row.station, _pointings(sights))
    release(entries, rows)
    return Units(reader.angle_unit, reader.length_unit)


def _ask_about_unused(reader: ValueReader) -> None:
    """A misspelt heading must not cost a column of readings or weights."""
    listing = reader.listing
    for place in [] if reader.options.unknown else reader.unused_columns():
        word = plain_word(listing.heading(place))
        cells = [cell for cell in listing.table.column(place) if cell]
        readings = "value" not in listing.fields and 2 * sum(map(bool, map(_READING.fullmatch, cells))) > len(cells)
        if _WEIGHTS.search(word) or (readings and not _HARMLESS.search(word)):
            question = (
                f"The column {listing.label(place)} is not understood, and may change the result. Say what it holds "
                "(--columns), or give it a heading such as “direction”, “distance”, “target height” or “sd”."
            )
            line = reader.lines[listing.table.column(place).index(cells[0])]
            raise Question(question, "unknown", {"skip": "go on without it"}, reader.name, line)


def _with_backsights(reader: ValueReader, entries: list[Entry], rows: list[_Row]) -> list[Entry]:
    """Beside a backsight that has no reading of its own, "HA" is the angle from it."""
    sighted = {(row.station, row.target) for row in rows}
    heading = plain_word(reader.listing.heading(reader.listing.fields.index("direction")))
    are_angles = heading.startswith(("ha", "hzangle")) and not any(row.face_two for row in rows)
    for place, entry in enumerate(entries):
        row = rows[entry.row]
        if entry.kind == Kind.DIRECTION and row.backsight and (row.station, row.backsight) not in sighted:
            if are_angles:
                entries[place] = entry._replace(kind=Kind.ANGLE)
            else:
                cure = "If the readings count from it, call their column “angle”."
                reader.built.remark(f"The backsight has no reading, and is passed over. {cure}", row.line)
    return entries


def _kind(cell: str) -> Kind:
    if (kind := kind_named(cell)) is None:
        cure = "Write direction, angle, azimuth, distance, slope distance, zenith or height difference."
        raise ValueError(f"“{cell[:40]}” is not a kind of observation. {cure}")
    return kind


def _entries(reader: ValueReader) -> Iterator[Entry]:
    listing = reader.listing
    if "value" in listing.fields and "kind" in listing.fields:
        kinds = reader.parsed("kind", _kind)
        for row, (kind, text, sd) in enumerate(zip(kinds, listing.texts("value"), listing.cells("sd"), strict=True)):
            yield Entry(row, kind, "value", text, "sd", sd)
        return
    fields = [field for field in listing.fields if field in WIDE_KINDS]
    is_vector = "vector_east" in fields
    # One plain column of standard deviations can serve only values of one unit.
    shared = "sd" if len(fields) == 1 or is_vector else ""
    if not shared and any(listing.cells("sd")):
        example = f"sd {fields[0].replace('_', ' ')}"
        raise reader.error(f"It is not clear which values the column “sd” belongs to. Name it like “{example}”.", 0)
    columns = []
    for field in fields:
        sd_field = f"sd_{field}" if f"sd_{field}" in listing.fields else shared
        kind = Kind.VECTOR_HEIGHT if is_vector and field == "height_difference" else WIDE_KINDS[field]
        sd_cells = listing.cells(sd_field or "no such column")
        columns.append((kind, field, listing.texts(field), sd_field, sd_cells))
    headings = {field: plain_word(listing.heading(listing.fields.index(field))) for field in fields}
    vague = {field for field, word in headings.items() if word.startswith(("angle", "dist"))}
    for row, (line, named) in enumerate(zip(reader.lines, listing.cells("kind"), strict=True)):
        filled = [column for column in columns if column[2][row].lower() not in BLANKS]
        if not filled:
            reader.built.remark("The row holds no value, and is passed over.", line)
        for kind, field, texts, sd_field, sd_cells in filled:
            own_kind = _as_named(kind, named) if field in vague and len(filled) == 1 else kind
            yield Entry(row, own_kind, field, texts[row], sd_field, sd_cells[row])


def _as_named(kind: Kind, named: str) -> Kind:
    """Under a plain "angle" or "distance", the row's kind may say which: a zenith angle, or a slope distance."""
    stated = kind_named(named) if len(named) > 1 else None
    if stated is None or stated in (Kind.ANGLE, Kind.DISTANCE):
        return kind
    return stated if DEFINITIONS[stated].angular == DEFINITIONS[kind].angular else kind


def _is_face_two(cell: str) -> bool:
    if plain_word(cell) not in _FACE_ONE | _FACE_TWO:
        raise ValueError(f"“{cell[:40]}” is not a face. Write 1 or 2.")
    return plain_word(cell) in _FACE_TWO


def _rows(reader: ValueReader) -> list[_Row]:
    listing = reader.listing
    stations, sets = listing.texts("station"), listing.cells("set")
    instrument_heights, target_heights = reader.lengths("instrument_height"), reader.lengths("target_height")
    backsights = listing.texts("backsight")
    # A field book names the station, its set and its height once, above the sights.
    for row in range(1, len(stations)):
        if not stations[row] and ("kind" not in listing.fields or not backsights[row]):
            stations[row], sets[row] = stations[row - 1], sets[row] or sets[row - 1]
            reader.built.remark("The station is blank, and is taken from the row above.", reader.lines[row])
        if math.isnan(instrument_heights[row]) and stations[row] == stations[row - 1] and "kind" not in listing.fields:
            instrument_heights[row] = instrument_heights[row - 1]
    return list(
        map(
            _Row,
            reader.lines,
            stations,
            backsights,
            listing.texts("target"),
            sets,
            reader.parsed("face", _is_face_two),
            (0.0 if math.isnan(height) else height for height in instrument_heights),
            (0.0 if math.isnan(height) else height for height in target_heights),
            reader.section_lengths(),
            listing.texts("instrument"),
            reader.notes(),
            reader.switches(),
        )
    )


def _setups_in_two_faces(
    entries: list[Entry], values: list[float], rows: list[_Row]
) -> dict[tuple[str, str], list[int]]:
    """The entries of each set that was read in face two, or on a circle that was turned."""
    readings: dict[tuple[str, str, str], float] = {}
    found = set()
    for entry, value in zip(entries, values, strict=True):
        row = rows[entry.row]
        if entry.kind == Kind.DIRECTION and row.enabled:
            first = readings.setdefault((row.station, row.set, row.target), value)
            if row.face_two or abs(math.remainder(value - first, math.tau)) > SAME_READING:
                found.add((row.station, row.set))
        elif entry.kind == Kind.ZENITH and value > math.pi:
            found.add((row.station, row.set))
    setups = defaultdict(list)
    for place, entry in enumerate(entries if found else ()):
        row = rows[entry.row]
        if (row.station, row.set) in found and entry.kind in _SIGHTED and row.enabled and not math.isnan(values[place]):
            setups[row.station, row.set].append(place)
    return setups


def _pointings(sights: Iterator[tuple[Kind, _Row, float, float | None]]) -> list[Pointing]:
    """Values of different kinds to one target, one below the other, were read at one aiming."""
    pointings: list[Pointing] = []
    for kind, row, value, sd in sights:
        last = pointings[-1] if pointings else None
        if last is None or last.target != row.target or not math.isnan(getattr(last, kind.key)):
            pointings.append(last := Pointing(row.target, row.line, weights=Weights(instrument=row.instrument)))
        weight: dict[str, Any] = {_WEIGHT_OF.get(kind, "distance"): sd}
        changes: dict[str, Any] = {
            kind.key: value,
            "face_two": last.face_two or row.face_two,
            "instrument_height": last.instrument_height or row.instrument_height,
            "target_height": last.target_height or row.target_height,
            "weights": replace(last.weights, **weight),
        }
        pointings[-1] = replace(last, **changes)
    return pointings


def _add(
    reader: ValueReader, entry: Entry, row: _Row, value: float, sd: float | None, sets: dict[tuple[str, str], int]
) -> None:
    kind, station, target = entry.kind, row.station, row.target
    cells: dict[str, object] = {"instrument": row.instrument, "note": row.note, "enabled": row.enabled}
    if kind == Kind.ANGLE:
        cells["backsight"] = row.backsight
    elif kind >= Kind.EAST:
        station, target = station or target, ""
    else:
        # Under "at, from, to", a distance may fill any two of the three.
        station, target = station or row.backsight, target or (row.backsight if station else "")
    if kind == Kind.DIRECTION:
        cells["set"] = sets.get((station, row.set)) or sets.setdefault(
            (station, row.set), reader.built.new_set(station)
        )
    elif kind in _WITH_HEIGHTS:
        cells |= {"instrument_height": row.instrument_height, "target_height": row.target_height}
    if kind == Kind.HEIGHT_DIFFERENCE and not math.isnan(row.length):
        cells["length"] = row.length
    if not station or (kind < Kind.EAST and not target) or (kind == Kind.ANGLE and not row.backsight):
        needed = "a station, a backsight and a target" if kind == Kind.ANGLE else "a station and a target"
        raise reader.error(f"The {kind.label} needs {needed}. Name them.", entry.row)
    reader.built.add(kind, station, target, value, row.line, sd, **cells)
