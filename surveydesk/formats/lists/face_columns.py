"""A field book with a column for each face: "Hz I" and "Hz II". Each of its rows holds two pointings."""

import math
from collections.abc import Sequence
from dataclasses import replace

from surveydesk.errors import InputError
from surveydesk.formats.lists.headings import FACE_TWO, WIDE_KINDS
from surveydesk.formats.lists.layout import Listing
from surveydesk.formats.lists.values import Entry, ValueReader
from surveydesk.survey.kinds import DEFINITIONS, Kind
from surveydesk.survey.rounds import SAME_DISTANCE, SAME_READING


def has_face_columns(listing: Listing) -> bool:
    return any(field.endswith(FACE_TWO) for field in listing.fields)


def with_a_row_for_each_face(listing: Listing) -> Listing:
    """Both rows keep the line. The columns of face two are left empty, and a column of faces comes first."""
    fields, table, width = listing.fields, listing.table, len(listing.fields)
    seconds = {field.removesuffix(FACE_TWO): place for place, field in enumerate(fields) if field.endswith(FACE_TWO)}
    if "face" in fields or not seconds.keys() <= {*fields}:
        message = "A column of face two needs that of face one, and no column “face”. Check what the columns hold."
        raise InputError(message, table.name)
    pairs = {fields.index(field): place for field, place in seconds.items()}
    units = [*listing.units, *[""] * width][:width]
    for one, two in pairs.items():
        if units[one] and units[two] and units[one] != units[two]:
            raise InputError(f"{listing.label(one)} and {listing.label(two)} differ in unit. Use one.", table.name)
        units[one] = units[one] or units[two]
    readings = [place for place, field in enumerate(fields) if field in WIDE_KINDS]
    rows, lines = [], []
    for row, line in zip(table.rows, table.lines, strict=True):
        first = [*row, *[""] * (width - len(row))]
        second = ["" if place in readings else cell for place, cell in enumerate(first)]
        for one, two in pairs.items():
            second[one], first[two], second[two] = first[two], "", ""
        faces = [["1", *first], ["2", *second]]
        filled = [face for face in faces if any(face[1 + place] for place in readings)] or faces[:1]
        rows += filled
        lines += [line] * len(filled)
    return replace(
        listing,
        table=replace(table, rows=rows, lines=lines),
        fields=("face", *fields),
        units=("", *units),
        header=("", *listing.header) if listing.header else (),
    )


def match_faces(reader: ValueReader, entries: Sequence[Entry], values: list[float]) -> None:
    """Columns such as "Hz 1" and "Hz 2" might not be faces at all, and a slip must not pass for a new round."""
    firsts: dict[tuple[int, Kind], int] = {}
    faces, turn = reader.listing.cells("face"), 0.0
    for place, (entry, value) in enumerate(zip(entries, values, strict=True)):
        first = values[firsts.setdefault((reader.lines[entry.row], entry.kind), place)]
        if entry.kind == Kind.DIRECTION and faces[entry.row] == "2":
            # Some books write face two less its half circle. A lone reading is written as the pair before it.
            if firsts[reader.lines[entry.row], entry.kind] != place:
                turn = math.pi * (abs(math.remainder(value - first, math.tau)) < SAME_READING)
            values[place] += turn
        if entry.kind == Kind.ZENITH:
            gap = abs(math.remainder(value, math.tau)) - abs(math.remainder(first, math.tau))
        elif entry.kind in (Kind.DIRECTION, Kind.ANGLE):
            gap = math.remainder(value - first, math.pi if entry.kind == Kind.DIRECTION else math.tau)
        else:
            gap = value - first
        limit, shown = (SAME_READING, "0.1°") if DEFINITIONS[entry.kind].angular else (SAME_DISTANCE, "0.1 m")
        if abs(gap) > limit:
            cure = "Correct the wrong one or leave it blank, and check the unit."
            raise reader.error(f"The two faces of the {entry.kind.label} disagree by over {shown}. {cure}", entry.row)
