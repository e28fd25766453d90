"""Lists of observations: a row for each value with its kind, or a row for each sight with a column for each kind."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.instruments.setups import add_reduced_setup
from surveydesk.formats.lists.cells import BLANKS
from surveydesk.formats.lists.face_columns import has_face_columns, match_faces, with_a_row_for_each_face
from surveydesk.formats.lists.face_headings import OF_BOTH_FACES
from surveydesk.formats.lists.headings import KINDS, POINT_HEADINGS, WIDE_KINDS, kind_named, plain_word, split_heading
from surveydesk.formats.lists.layout import Listing
from surveydesk.formats.lists.observation_rows import NEEDS_HEIGHTS, Row, read_rows
from surveydesk.formats.lists.values import Entry, ValueReader
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.text import numbered, release
from surveydesk.progress import Progress
from surveydesk.survey.angles import is_quadrant_bearing
from surveydesk.survey.kinds import DEFINITIONS, Kind
from surveydesk.survey.rounds import SAME_READING, Pointing, Weights
from surveydesk.survey.units import Units

_SIGHTED = (Kind.DIRECTION, Kind.DISTANCE, Kind.SLOPE_DISTANCE, Kind.ZENITH)
_WITH_HEIGHTS = (Kind.SLOPE_DISTANCE, Kind.ZENITH, Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT)
_WEIGHT_OF = {Kind.DIRECTION: "direction", Kind.ZENITH: "vertical"}
_HARMLESS = re.compile(
    "date|datum|time|zeit|temp|press|druck|humid|resid|chainage|adjusted|comput|redund|normal|^east|^north|^[enxyz]$"
)
_WEIGHTS = re.compile("weight|gewicht|poids|varian|^sd|^sigma|^std")
_CORRECTIONS = re.compile("prism|const|offset|ppm|correction|eccent|pole|staff|height$|ht$")
_HEIGHT_IN_TITLE = re.compile(
    r"\b(?:h\.?i|ih|ht|hr|th|(?:instrument|inst|target|prism|reflector)\W{0,2}(?:height|ht|enhöhe|höhe)|"
    r"height of (?:instrument|target))\W{1,4}\d[.,]\d+",
    re.IGNORECASE,
)
_NOT_ZERO = re.compile(r"[-+−]?[0.,]*[1-9][\d.,]*")
_READING = re.compile(r"[-+−]?\d+(?:[.,°]|[- ]\d\d?[- ]\d).*")


def add_observations(listing: Listing, built: JobBuilder, options: ReadOptions, progress: Progress) -> Units:
    """Returns the units in which the list is written."""
    if in_columns := has_face_columns(listing):
        listing = with_a_row_for_each_face(listing)
    reader = ValueReader(listing, built, options, progress)
    entries = list(map(_with_bearing, _entries(reader)))
    _ask_about_unused(reader, entries)
    _ask_about_heights(reader, entries)
    if computed := _computed(entries):
        entries = [entry for place, entry in enumerate(entries) if place not in computed]
        built.remark(
            "Horizontal distances and height differences in a row with a slope distance and a zenith angle follow "
            "from those, and are passed over. If they were measured apart, give them rows of their own."
        )
    values, sds = reader.values(entries), reader.sds(entries)
    if in_columns:
        match_faces(reader, entries, values)
    rows = read_rows(reader, entries)
    _remark_on_distances(reader, entries, rows)
    if "backsight" in listing.fields and "direction" in listing.fields:
        entries = _with_backsights(reader, entries, rows)
    setups = _setups_in_two_faces(entries, values, rows)
    _remark_on_angles(reader, entries, values, rows)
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


def _ask_about_unused(reader: ValueReader, entries: list[Entry]) -> None:
    """A misspelt heading must not cost a column of readings, heights or weights."""
    listing = reader.listing
    lacks_heights = not {"instrument_height", "target_height"} <= {*listing.fields}
    lacks_heights = lacks_heights and any(entry.kind in NEEDS_HEIGHTS for entry in entries)
    axes = {place: POINT_HEADINGS.get(split_heading(listing.heading(place))[0][0]) for place in reader.unused_columns()}
    for place, axis in axes.items():
        word = plain_word(listing.heading(place))
        if axis == "height" and {axes.get(place - 1), axes.get(place - 2)} in ({"east", "north"}, {"x", "y"}):
            continue  # The coordinates that the instrument computed.
        cells = [cell for cell in listing.table.column(place) if cell.strip("0.,+-")]
        readings = 2 * sum(map(bool, map(_READING.fullmatch, cells))) > len(cells)
        readings = readings and ("value" not in listing.fields or lacks_heights) and not _HARMLESS.search(word)
        readings = readings and not (has_face_columns(listing) and OF_BOTH_FACES.search(word))
        corrections = _CORRECTIONS.search(word) and any(_NOT_ZERO.fullmatch(cell) for cell in cells)
        if readings or corrections or _WEIGHTS.search(word):
            cure = "give it a heading such as “direction”, “distance”, “target height” or “sd”"
            reader.ask_about(place, "is not understood, and may change the result", cure)


def _ask_about_heights(reader: ValueReader, entries: list[Entry]) -> None:
    """A field book may give the instrument's height once, in its title."""
    listing = reader.listing
    missing = [field for field in ("instrument_height", "target_height") if field not in listing.fields]
    if not missing or not any(entry.kind in NEEDS_HEIGHTS for entry in entries):
        return
    if (titled := _HEIGHT_IN_TITLE.search(listing.title)) and not reader.options.unknown:
        question = f"The title says “{titled[0]}”, but heights are read only from columns. Add columns “HI” and “HT”."
        raise Question(question, "unknown", {"skip": "take the missing heights as zero"}, reader.name)
    if titled or len(missing) == 1:
        reader.built.remark(f"It has no column for the {missing[0].replace('_', ' ')}, which is taken as zero.")


def _remark_on_distances(reader: ValueReader, entries: list[Entry], rows: list[Row]) -> None:
    """Beside a zenith angle, a plain "distance" can be either kind."""
    listing, kinds = reader.listing, {entry.kind for entry in entries}
    if "slope_distance" in listing.fields:
        heading = listing.heading(listing.fields.index("slope_distance"))
        if any(KINDS.get(word) == Kind.DISTANCE for word, _ in split_heading(heading)[:1]):
            cure = "If it is not, call it “horizontal distance”."
            reader.built.remark(f"Beside a zenith angle, “{heading[:40]}” is taken as the slope distance. {cure}")
    elif "value" in listing.fields and Kind.ZENITH in kinds and Kind.SLOPE_DISTANCE not in kinds:
        named = listing.cells("kind")
        if any(entry.kind == Kind.DISTANCE and "h" not in named[entry.row].lower() for entry in entries):
            reader.built.remark("Its distances are taken as horizontal. If they are not, call them “slope distance”.")
    if any(
        entry.kind == Kind.HEIGHT_DIFFERENCE and rows[entry.row].instrument_height != rows[entry.row].target_height
        for entry in entries
    ):
        cure = "If they run from mark to mark, leave their heights out."
        reader.built.remark(f"Height differences with heights are taken from the instrument to the target. {cure}")


def _remark_on_angles(reader: ValueReader, entries: list[Entry], values: list[float], rows: list[Row]) -> None:
    plunged = {
        entry.row for entry, value in zip(entries, values, strict=True) if entry.kind == Kind.ZENITH and value > math.pi
    }
    for entry in entries:
        if entry.kind == Kind.ANGLE and (entry.row in plunged or rows[entry.row].face_two):
            told = "An angle in face two counts from the backsight in face two, and is not turned by half a circle."
            reader.built.remark(told, rows[entry.row].line)


def _computed(entries: list[Entry]) -> set[int]:
    """An instrument also prints the horizontal distance and the rise that it computes from a row's readings."""
    ranged, sloped = ({entry.row for entry in entries if entry.kind == kind} for kind in NEEDS_HEIGHTS)
    both, derived = ranged & sloped, (Kind.DISTANCE, Kind.HEIGHT_DIFFERENCE)
    return {place for place, entry in enumerate(entries) if entry.kind in derived and entry.row in both}


def _with_backsights(reader: ValueReader, entries: list[Entry], rows: list[Row]) -> list[Entry]:
    """Beside a backsight that has no reading of its own, "HA" is the angle from it."""
    sighted = {(row.station, row.target) for row in rows}
    heading = plain_word(reader.listing.heading(reader.listing.fields.index("direction")))
    are_angles = heading.startswith(("ha", "hzangle", "anglehz")) and not any(row.face_two for row in rows)
    for place, entry in enumerate(entries):
        row = rows[entry.row]
        if entry.kind == Kind.DIRECTION and row.backsight and (row.station, row.backsight) not in sighted:
            if are_angles:
                entries[place] = entry._replace(kind=Kind.ANGLE)
            else:
                cure = "If the readings count from it, call their column “angle”."
                reader.built.remark(f"The backsight has no reading, and is passed over. {cure}", row.line)
    return entries


def _with_bearing(entry: Entry) -> Entry:
    """A quadrant bearing counts from north, whatever its column is called."""
    is_bearing = entry.kind in (Kind.DIRECTION, Kind.ANGLE) and is_quadrant_bearing(entry.text)
    return entry._replace(kind=Kind.AZIMUTH) if is_bearing else entry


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
        cure = f"Name it like “{example}”, or “slope distance” if it is that."
        raise reader.error(f"It is not clear which values the column “sd” belongs to. {cure}", 0)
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


def _setups_in_two_faces(
    entries: list[Entry], values: list[float], rows: list[Row]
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


def _pointings(sights: Iterator[tuple[Kind, Row, float, float | None]]) -> list[Pointing]:
    """Values of different kinds to one target, one below the other, were read at one aiming."""
    pointings: list[Pointing] = []
    stated: dict[str, dict[str, Any]] = defaultdict(dict)
    own: dict[int, dict[str, Any]] = defaultdict(dict)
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
        stated[row.target] |= weight
        own[len(pointings) - 1] |= weight
    # Only pointings of like weights are meaned, and a face without a distance has no weight for it.
    return [
        replace(each, weights=replace(each.weights, **stated[each.target] | own[place]))
        for place, each in enumerate(pointings)
    ]


def _add(
    reader: ValueReader, entry: Entry, row: Row, value: float, sd: float | None, sets: dict[tuple[str, str], int]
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
