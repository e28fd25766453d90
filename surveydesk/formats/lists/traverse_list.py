"""Field books of traverses as a list: a row for the backsight, each station and the closing sight.

A distance or a bearing leads from its row to the next. So a first row with no distance is the backsight, and a
last row that no distance leads to is the closing sight.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import PurePath
from typing import NamedTuple, cast

from surveydesk.formats import limits
from surveydesk.formats.builder import JobBuilder, PointDraft
from surveydesk.formats.lists.cells import ANGLE_SIZES, plain_angle_notation, read_angle, read_measure
from surveydesk.formats.lists.common import ListReader
from surveydesk.formats.lists.headings import POINT_HEADINGS, plain_word, split_heading
from surveydesk.formats.lists.layout import Listing, below_header
from surveydesk.formats.lists.point_list import add_point, plan_fields
from surveydesk.formats.lists.tables import TextTable
from surveydesk.formats.options import PlainAngles, Question, ReadOptions
from surveydesk.progress import Progress
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.points import Role
from surveydesk.survey.traverses import Side, Traverse
from surveydesk.survey.units import AngleUnit, Units
from surveydesk.traverse.field_book import KINDS, QUANTITIES, Ends, Quantity, ends_of

_WORDS = {
    "traverse": "traverse traversename traverseid vlak zug polygonzug",
    "station": "station stn sta at stationname stanica standpunkt",
    "point": "point name pointname pointid pt",
    "angle": "angle leftangle angleleft horizontalangle includedangle ugao winkel",
    "right_angle": "rightangle",
    "angle_right": "angleright ar",
    "side": "side",
    "distance": "distance dist hd horizontaldistance leg length duzina strecke",
    "bearing": "bearing knownbearing azimuth az",
    "target": "target to foresight fs fore topoint backsight bs",
    "note": "note notes description remark remarks comment",
}
_HEADINGS = {word: field for word, field in POINT_HEADINGS.items() if field in ("east", "north", "x", "y")}
_HEADINGS |= {word: field for field, words in _WORDS.items() for word in words.split()}
_HEADINGS |= {sd + quantity: f"sd_{quantity}" for sd in ("sd", "sigma") for quantity in QUANTITIES}
# What Americans call the angle right is turned clockwise from the backsight, and so lies on the left.
_SAME_AS = {"angle_right": "angle", "point": "station"}
_SIDES: dict[str, Side] = {"left": "left", "l": "left", "right": "right", "r": "right"}


class _Row(NamedTuple):
    place: int
    point: str
    values: dict[Quantity, float]
    sds: dict[Quantity, float]


def _header(table: TextTable) -> tuple[int, Listing] | None:
    for index, row in enumerate(table.rows[: limits.TITLE_ROWS]):
        readings = ([(_HEADINGS[w], unit) for w, unit in split_heading(cell) if w in _HEADINGS] for cell in row)
        fields, units = zip(*(found[0] if found else ("", "") for found in readings), strict=True)
        # "Point, angle, distance" alone might just as well be shots from one station.
        named = "station" in fields or {"traverse", "point"} <= {*fields}
        turned = {"angle", "right_angle", "angle_right", "bearing"} & {*fields}
        if named and turned and "distance" in fields:
            if "target" in fields or {"station", "point"} <= {*fields}:
                return None
            return index, Listing(table, tuple(_SAME_AS.get(field, field) for field in fields), units, tuple(row))
    return None


def is_traverse_list(table: TextTable) -> bool:
    return _header(table) is not None


def add_traverses(
    table: TextTable, built: JobBuilder, options: ReadOptions, progress: Progress
) -> tuple[list[Traverse], Units]:
    """Put the measurements and known points of a table that `is_traverse_list` into `built`."""
    header = _header(table)
    assert header is not None
    listing = below_header(table, header[1], header[0] + 1, len(table.rows))
    numeric = ("distance", "east", "north", "x", "y", "sd_distance", "sd_angle", "sd_bearing")
    reader = ListReader(listing, numeric, built, options, progress, fields_checked=True)
    rows, angle_unit = _rows(reader)
    traverses, seen = [], set[tuple[Quantity, Ends, float]]()
    for name, side, own in _grouped(reader, rows):
        traverse, lines = _traverse(reader, name, side, own)
        traverses.append(traverse)
        for point in filter(None, traverse.points):
            built.point(point, reader.lines[own[0].place])
        for (line, row), quantity in product(lines.items(), QUANTITIES):
            if math.isfinite(value := row.values[quantity]):
                ends = _ends(reader, traverse, line, row, quantity)
                # Two traverses may share a value, and a loop may repeat its first angle. It was measured once.
                if (quantity, ends, value) not in seen:
                    seen.add((quantity, ends, value))
                    built.observe(KINDS[quantity], *ends[:2], value, reader.lines[row.place], row.sds[quantity])
                    built.amend(backsight=ends.backsight)
    (east, north), order = plan_fields(listing, options)
    for row, *position in zip(rows, reader.lengths(east), reader.lengths(north), strict=True):
        _add_known(reader, row, position)
    return traverses, Units(angle_unit, reader.length_unit, order)


def _rows(reader: ListReader) -> tuple[list[_Row], AngleUnit]:
    listing = reader.listing
    if {"angle", "right_angle"} <= {*listing.fields}:
        raise reader.error("It has both left and right angles. Use one column “angle”, and a column “side”.", 0)
    turned = "right_angle" if "right_angle" in listing.fields else "angle"
    stated = {"gon": "gon", "degrees": "degrees", "packed": "packed"}.get(
        listing.unit(turned) or listing.unit("bearing")
    )
    options = replace(reader.options, angles=cast(PlainAngles | None, stated) or reader.options.angles)
    notation = plain_angle_notation(listing.cells(turned) + listing.cells("bearing"), options, reader.name)
    angles, bearings = (reader.parsed(field, lambda cell: read_angle(cell, notation)) for field in (turned, "bearing"))
    values = zip(angles, reader.lengths("distance"), bearings, strict=True)
    bearing_sds = [HELD_ANGLE_SD if math.isnan(sd) else sd for sd in _angle_sds(reader, "sd_bearing")]
    sds = zip(_angle_sds(reader, "sd_angle"), reader.lengths("sd_distance"), bearing_sds, strict=True)
    rows = [
        _Row(place, point, dict(zip(QUANTITIES, value, strict=True)), dict(zip(QUANTITIES, sd, strict=True)))
        for place, (point, value, sd) in enumerate(zip(listing.texts("station"), values, sds, strict=True))
    ]
    return rows, "gon" if notation == "gon" else "degrees" if notation == "degrees" else "dms"


def _angle_sds(reader: ListReader, field: str) -> list[float]:
    unit = reader.listing.unit(field) or reader.options.angle_sd or ""
    if unit not in ANGLE_SIZES and any(cell[-1:].isdigit() for cell in reader.listing.cells(field)):
        choices = {name: name for name in ANGLE_SIZES}
        raise Question("In which unit are the standard deviations of the angles?", "angle_sd", choices, reader.name)
    return reader.parsed(field, lambda cell: read_measure(cell, reader.mark, ANGLE_SIZES.get(unit, 1), ANGLE_SIZES))


def _side(cell: str) -> Side | None:
    if cell and plain_word(cell) not in _SIDES:
        raise ValueError(f"“{cell[:40]}” is no side. Write left or right.")
    return _SIDES.get(plain_word(cell))


def _grouped(reader: ListReader, rows: list[_Row]) -> Iterator[tuple[str, Side, list[_Row]]]:
    """A blank name continues the traverse above."""
    names, sides = reader.listing.texts("traverse"), reader.parsed("side", _side)
    groups: dict[str, list[_Row]] = {}
    name = PurePath(reader.name).stem
    for row, own in zip(rows, names, strict=True):
        if own and own != name and own in groups:
            raise reader.error(f"The traverse {own} has come before. Keep its rows together, or rename it.", row.place)
        groups.setdefault(name := own or name, []).append(row)
    for name, members in groups.items():
        stated = {side for row in members if (side := sides[row.place])}
        if len(stated) > 1:
            raise reader.error(f"The traverse {name} has left and right angles. Keep to one side.", members[0].place)
        yield name, stated.pop() if stated else "right" if "right_angle" in reader.listing.fields else "left", members


def _traverse(reader: ListReader, name: str, side: Side, rows: Sequence[_Row]) -> tuple[Traverse, dict[int, _Row]]:
    """With the row on each line of its field book."""
    has_backsight = math.isnan(rows[0].values["distance"]) and math.isnan(rows[0].values["angle"])
    has_closing = len(rows) > 2 and math.isnan(rows[-2].values["distance"])
    lines = dict(enumerate(rows, 0 if has_backsight else 1))
    stations = rows[has_backsight : len(rows) - has_closing]
    if len(stations) < 2:
        raise reader.error(f"The traverse {name} has no leg. It needs two stations and a distance.", rows[0].place)
    for row, following in zip(stations, [*stations[1:], None], strict=True):
        if not row.point:
            raise reader.error("The station has no name. Give it one.", row.place)
        if following and not row.values["distance"] > 0:
            raise reader.error(f"The distance from {row.point} to {following.point} is missing.", row.place)
    first, last = stations[0], stations[-1]
    backsight, closing = rows[0].point * has_backsight, rows[-1].point * has_closing
    # A known bearing needs no named point, and the first angle of a loop needs none either.
    if not backsight and has_backsight and math.isfinite(rows[0].values["bearing"]):
        backsight = f"{first.point} mark ({name})"
    if not closing and math.isfinite(last.values["angle"]):
        if any(math.isfinite(row.values["bearing"]) for row in (last, rows[-1])):
            closing = f"{last.point} closing mark ({name})"
        elif first.point == last.point:
            closing = stations[1].point
    if not backsight and first.point == last.point and math.isfinite(first.values["angle"]):
        backsight = stations[-2].point
    return Traverse(name, tuple(row.point for row in stations), backsight, closing, side), lines


def _ends(reader: ListReader, traverse: Traverse, line: int, row: _Row, quantity: Quantity) -> Ends:
    # A closing bearing is often written beside the closing sight.
    ends = ends_of(traverse, min(line, len(traverse.stations)) if quantity == "bearing" else line, quantity)
    if ends is None or not all(ends[: 3 if quantity == "angle" else 2]):
        message = f"The {quantity} at {row.point} leads to no point. Add a row for that point, or clear the cell."
        raise reader.error(message, row.place)
    return ends


def _add_known(reader: ListReader, row: _Row, position: list[float]) -> None:
    if all(map(math.isnan, position)):
        return
    if any(map(math.isnan, position)) or not row.point:
        raise reader.error("A known point needs a name and both plan coordinates. Complete them.", row.place)
    if reader.built.points[row.point].coordinates[:2] != position:
        draft = PointDraft(reader.lines[row.place], 0, [*position, math.nan], [Role.FIXED, Role.FIXED, Role.NEW])
        if math.isnan(reader.built.points[row.point].coordinates[0]):
            del reader.built.points[row.point]
        add_point(reader.built, row.point, draft, reader.name)
        reader.built.remark("The points that have coordinates in the traverse list are held fixed.")
