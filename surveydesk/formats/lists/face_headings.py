"""Headings that name a face: "Hz II", "V FL", or "FL" and "FR" in a row below "Zenith"."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, pairwise, zip_longest

from surveydesk.formats import limits
from surveydesk.formats.lists.headings import KINDS, TWO_FACED, plain_word, split_heading, unit_named
from surveydesk.survey.kinds import Kind

_NAMES = (
    "i 1 fl f1 fi l left d direct face1 facei faceone faceleft lage1 lagei cg kl кл",
    "ii 2 fr f2 fii r right reverse face2 faceii facetwo faceright lage2 lageii cd kd кп",
)
_FACES = {word: face for face, words in enumerate(_NAMES, 1) for word in words.split()}
_VAGUE = ("1", "2", "l", "r", "d", "left", "right")
"""By themselves, or after "angle", these may mean something else."""
_STEMS = {word: kind for word, kind in KINDS.items() if kind in TWO_FACED}
_STEMS |= {"": Kind.DIRECTION, "horizontal": Kind.DIRECTION, "vertical": Kind.ZENITH}
_UNIT = re.compile(r"\s*[\[(]([^\[(]*)[\])]\s*$")
OF_BOTH_FACES = re.compile("mean|average|avg|mittel|moyenne|reduced|^diff|facediff|2c|collim|index")
"""Headings of what a book computes from the two faces."""


@lru_cache(1000)
def face_heading(heading: str) -> tuple[int, str, str, str] | None:
    """The face, the field, the heading without its face, and the unit."""
    for word, unit in ((plain_word(heading), ""), *split_heading(heading)):
        for name, face in _FACES.items():
            for stem in (word.removesuffix(name), word.removeprefix(name)):
                if stem == word or stem not in _STEMS or (len(word) < 3 and word in KINDS):
                    continue
                if name not in _VAGUE or (stem and (name.isdigit() or _STEMS[stem] != Kind.ANGLE)):
                    return face, _STEMS[stem].key, stem, unit
    return None


def face_pairs(header: list[str]) -> dict[int, int]:
    """The place of each column of face one, and that of its face two."""
    places: dict[tuple[int, str], list[int]] = {}
    for place, heading in enumerate(header):
        if found := face_heading(heading):
            places.setdefault(found[:2], []).append(place)
    return {own[0]: places[2, field][0] for (face, field), own in places.items() if face == 1 and (2, field) in places}


def join_face_rows(rows: list[list[str]], lines: list[int]) -> None:
    """Two header rows become one, where "Hz" spans "I" and "II", or "Face I" spans "Hz" and "V"."""
    for index, both in enumerate(pairwise(rows[: limits.TITLE_ROWS])):
        words = [[plain_word(_UNIT.sub("", cell[:80])) for cell in row] for row in both]
        if any(map(str.isdigit, words[1])) or not any({1, 2} <= {*map(_FACES.get, row)} for row in words):
            continue
        upper, lower = zip(*zip_longest(*both, fillvalue=""), strict=True)
        spanning: Iterator[str] = accumulate(upper, lambda last, cell: cell or last)
        spanned = [
            _joined(above, below) if above and below else "" for above, below in zip(spanning, lower, strict=True)
        ]
        if pairs := face_pairs(spanned):
            paired = {*pairs, *pairs.values()}
            header = [spanned[at] if at in paired else _joined(upper[at], lower[at]) for at in range(len(upper))]
            rows[index : index + 2], lines[index : index + 2] = [header], [lines[index]]
            return


def _joined(above: str, below: str) -> str:
    """The unit stays at the end."""
    if (unit := _UNIT.search(above[:80])) and below and unit_named(unit[1]):
        return f"{above[: unit.start()]} {below}{unit[0]}"
    return f"{above} {below}".strip()
