"""The rows of an observation list, with what a field book writes once and leaves blank below."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from surveydesk.formats.lists.headings import plain_word
from surveydesk.formats.lists.values import Entry, ValueReader
from surveydesk.formats.options import Question
from surveydesk.survey.kinds import Kind

NEEDS_HEIGHTS = (Kind.SLOPE_DISTANCE, Kind.ZENITH)
_TALLEST = 30.0
_DITTO = ('"', "''", "〃", "„", "”", "“", "-||-", '-"-')
_FACE_TWO = {"2", "ii", "f2", "r", "fr", "right", "reverse", "two", "face2", "faceright"}
_FACE_ONE = {"", "1", "i", "f1", "l", "fl", "left", "d", "direct", "one", "face1", "faceleft"}


class Row(NamedTuple):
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


def read_rows(reader: ValueReader, entries: Sequence[Entry]) -> list[Row]:
    listing = reader.listing
    stations, backsights = (
        ["" if name in _DITTO else name for name in listing.texts(field)] for field in ("station", "backsight")
    )
    sets, targets = listing.cells("set"), listing.texts("target")
    by_value = "kind" in listing.fields
    instrument_heights, target_heights = (_heights(reader, field) for field in ("instrument_height", "target_height"))
    faces = reader.parsed("face", _is_face_two)
    turned = {entry.row for entry in entries if entry.kind == Kind.ANGLE}
    # A field book names the station, its set, its backsight and its height once, above the sights.
    for row in range(1, len(stations)):
        if not stations[row] and not (by_value and backsights[row]):
            stations[row], sets[row] = stations[row - 1], sets[row] or sets[row - 1]
            reader.built.remark("The station is blank, and is taken from the row above.", reader.lines[row])
        if stations[row] != stations[row - 1]:
            continue
        if not by_value:
            sets[row] = sets[row] or sets[row - 1]
            if faces[row] and not faces[row - 1] and (not targets[row] or targets[row] in _DITTO):
                targets[row] = targets[row - 1]
        if row in turned and not backsights[row] and backsights[row - 1] and not by_value:
            backsights[row] = backsights[row - 1]
            reader.built.remark("The backsight is blank, and is taken from the row above.", reader.lines[row])
        if math.isnan(instrument_heights[row]) and not by_value:
            instrument_heights[row] = instrument_heights[row - 1]
    for heights, what in ((instrument_heights, "instrument"), (target_heights, "target")):
        _fill_heights(reader, entries, stations, heights, what)
    _part_setups(reader, entries, stations, targets, sets, instrument_heights)
    return list(
        map(
            Row,
            reader.lines,
            stations,
            backsights,
            targets,
            sets,
            faces,
            (0.0 if math.isnan(height) else height for height in instrument_heights),
            (0.0 if math.isnan(height) else height for height in target_heights),
            reader.section_lengths(),
            listing.texts("instrument"),
            reader.notes(),
            reader.switches(),
        )
    )


def _heights(reader: ValueReader, field: str) -> list[float]:
    heights = reader.lengths(field)
    given = [abs(height) for height in heights if abs(height) > 0]
    if given and min(given) > _TALLEST and not reader.listing.unit(field):
        row = next(row for row, height in enumerate(heights) if abs(height) > 0)
        cure = "Give it above the mark, or state the unit in its heading, such as [mm]."
        raise reader.error(f"The {field.replace('_', ' ')} is too large for a tripod or a pole. {cure}", row)
    return heights


def _is_face_two(cell: str) -> bool:
    if plain_word(cell) not in _FACE_ONE | _FACE_TWO:
        raise ValueError(f"“{cell[:40]}” is not a face. Write 1 or 2.")
    return plain_word(cell) in _FACE_TWO


def _fill_heights(
    reader: ValueReader, entries: Sequence[Entry], stations: list[str], heights: list[float], what: str
) -> None:
    """Below a height, a blank means "the same" to some surveyors, and "no prism" to others."""
    if not any(height > 0 or height < 0 for height in heights):
        return
    needed, above = {entry.row for entry in entries if entry.kind in NEEDS_HEIGHTS}, math.nan
    for row, height in enumerate(heights):
        if what == "instrument" and row and stations[row] != stations[row - 1]:
            above = math.nan
        if not math.isnan(height):
            above = height
        elif row in needed and math.isnan(above):
            reader.built.remark(f"The {what} height is blank, and is taken as zero.", reader.lines[row])
        elif row in needed and above:
            if not reader.options.blank_height:
                question = f"The {what} height is blank, below a row that has one. What does that mean?"
                choices = {"above": "the same as above", "zero": "zero"}
                raise Question(question, "blank_height", choices, reader.name, reader.lines[row])
            heights[row] = above if reader.options.blank_height == "above" else 0.0


def _part_setups(
    reader: ValueReader,
    entries: Sequence[Entry],
    stations: list[str],
    targets: list[str],
    sets: list[str],
    heights: list[float],
) -> None:
    """A station was set up again if its height changes, or if it comes again after others and sights a target again."""
    rows = [entry.row for entry in entries if entry.kind == Kind.DIRECTION]
    given = all(heights[row] > 0 for row in rows)
    visits = [list(own) for _, own in groupby(rows, lambda row: (stations[row], given and heights[row]))]
    counts = Counter(stations[visit[0]] for visit in visits)
    visits = [visit for visit in visits if counts[stations[visit[0]]] > 1]
    # Rows that are sorted in another way than by set-up tell nothing by their order.
    if any(sets) or any(len(visit) < 2 for visit in visits):
        return
    sighted: dict[str, set[str]] = defaultdict(set)
    labels: dict[str, str] = defaultdict(str)
    last_heights: dict[str, float] = {}
    for visit in visits:
        station, line, own = stations[visit[0]], reader.lines[visit[0]], {targets[row] for row in visit}
        moved = given and last_heights.get(station, heights[visit[0]]) != heights[visit[0]]
        last_heights[station] = heights[visit[0]]
        if moved or own & sighted[station]:
            labels[station] = str(line)
            told = "The station is set up again, and gets a new direction set."
            reader.built.remark(f"{told} If its circle did not move, add a column “set”.", line)
        elif sighted[station]:
            told = "The station comes again, and keeps its orientation."
            reader.built.remark(f"{told} If it was set up again, add a column “set”.", line)
        sighted[station] |= own
        for row in visit:
            sets[row] = labels[station]
