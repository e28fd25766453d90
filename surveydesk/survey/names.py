"""Columns of text as numbers. NumPy holds Python's lock while it works on text, so long columns go in pieces."""

import weakref
from itertools import count
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Ints, Texts

PIECE = 4_000


class Coded(NamedTuple):
    distinct: Texts
    codes: Ints
    """For each row, its place in `distinct`."""

    def equals(self, text: str) -> Bools:
        matches: Bools = self.distinct == text
        return matches[self.codes]


_remembered: dict[int, Coded] = {}


def coded(texts: Texts) -> Coded:
    """A column of a table never changes, and edits share it, so its answer is kept for as long as it lives."""
    if texts.flags.writeable:
        return _code(texts)
    base = texts.base
    whole = (
        base if isinstance(base, np.ndarray) and (base.shape, base.strides) == (texts.shape, texts.strides) else texts
    )
    if id(whole) not in _remembered:
        _remembered[id(whole)] = _code(whole)
        weakref.finalize(whole, _remembered.pop, id(whole), None)
    return _remembered[id(whole)]


def _code(texts: Texts) -> Coded:
    first_row: dict[str, int] = {}
    firsts = np.empty(len(texts), np.int32)
    for start in range(0, len(texts), PIECE):
        piece = texts[start : start + PIECE].tolist()
        firsts[start : start + PIECE] = np.fromiter(
            map(first_row.setdefault, piece, count(start)), np.int32, len(piece)
        )
    is_first = firsts == np.arange(len(texts))
    return Coded(texts[is_first], (np.cumsum(is_first, dtype=np.int32) - 1)[firsts])


def same_text(first: Texts, second: Texts) -> Bools:
    pieces = [first[start : start + PIECE] == second[start : start + PIECE] for start in range(0, len(first), PIECE)]
    return np.concatenate([np.zeros(0, bool), *pieces])
