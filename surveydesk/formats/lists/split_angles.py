"""Spreadsheets often give degrees, minutes and seconds a column each. Here they become one."""

import re

from surveydesk.formats import limits
from surveydesk.formats.lists.headings import FACE_TWO, OBSERVATION_HEADINGS, plain_word

_PARTS = tuple(
    re.compile(rf"(.*?)[\s_(\[]*(?:(?<![a-z])(?:{words})|{signs})[.)\]]*", re.IGNORECASE | re.DOTALL)
    for words, signs in (("d|dd|deg|degrees?", "°"), ("m|mm|min|minutes?", "['′]"), ("s|ss|sec|seconds?", "[\"″]|''"))
)
_ANGULAR = ("value", "direction", "angle", "right_angle", "azimuth", "bearing", "zenith")
_SPACED = re.compile(r"-?\d{1,3} [0-5]?\d [0-5]?\d(?:[.,]\d+)?")


def join_split_angles(rows: list[list[str]]) -> None:
    for start, header in enumerate(rows[: limits.TITLE_ROWS]):
        place = 0
        while place + 2 < len(header):
            parts = [part.fullmatch(cell[:80]) for part, cell in zip(_PARTS, header[place:], strict=False)]
            names = [plain_word(part[1]) for part in parts if part]
            if len(names) == 3 and {*names[1:]} <= {names[0], ""}:
                _join(rows[start:], place, names[0])
            place += 1


def with_whole_angles(rows: list[list[str]], fields: tuple[str, ...]) -> list[list[str]]:
    """Where spaces separate, an angle written "70 30 32" has fallen into three cells."""
    places = [place for place, field in enumerate(fields) if field.removesuffix(FACE_TWO) in _ANGULAR]
    needed = len(fields) - (fields[-1:] == ("note",))
    whole = []
    for row in rows:
        cells = row
        for place in places:
            if len(cells) >= needed + 2 and _SPACED.fullmatch(angle := " ".join(cells[place : place + 3])):
                cells = [*cells[:place], angle, *cells[place + 3 :]]
        whole.append(cells)
    return whole


def _join(rows: list[list[str]], place: int, name: str) -> None:
    header, fields = rows[0], [OBSERVATION_HEADINGS.get(plain_word(cell)) for cell in rows[0]]
    # Beside a column of kinds, the distances have a column of values, and the angles join them there.
    value = fields.index("value") if "value" in fields and "kind" in fields else None
    for row in rows[1:]:
        if len(row) > 1 and not re.search(r"\d", "".join(row)):
            break  # The header of the next list.
        row += [""] * (len(header) - len(row))
        degrees, minutes, seconds = row[place : place + 3]
        angle = f"{degrees}-{minutes or 0}-{seconds or 0}" if minutes or seconds else degrees
        if value is not None and not row[value]:
            row[value], angle = angle, ""
        row[place : place + 3] = [angle]
        while not row[-1] and len(row) > 1:
            row.pop()
    header[place : place + 3] = ["D-M-S" if value is not None else "value" if "kind" in fields else name or "angle"]
