"""Sorting and filtering columns of a million rows, without a Python call for each."""

from collections.abc import Sequence

import numpy as np

from surveydesk.arrays import Array, Bools, Ints
from surveydesk.report.document import Column
from surveydesk.survey.names import coded

_CHARACTERS_COMPARED = 48
_PAST_THE_DIGITS = 500


def natural_ranks(texts: list[str]) -> Ints:
    """The place of each text when P2 comes before P10, and case does not count."""
    folded = list(map(str.casefold, texts))
    width = 4 * min(max(map(len, folded)) // 4 + 1, _CHARACTERS_COMPARED // 4)
    characters = np.array(folded, f"U{width}").view(np.uint32).reshape(len(texts), width).T.copy()
    keys, digits_left = np.zeros((width // 4, len(texts)), np.uint64), np.zeros(len(texts), np.uint32)
    # A digit sorts by how many digits follow it, and then by itself. Four characters make one key.
    for place, codes in reversed(list(enumerate(characters))):
        is_digit = codes - ord("0") < 10
        digits_left = (digits_left + 1) * is_digit
        other = np.minimum(codes + _PAST_THE_DIGITS, 0xFFFF) * (codes > 0)
        weights = np.where(is_digit, digits_left * 10 + codes - ord("0"), other).astype(np.uint64)
        keys[place // 4] |= weights << np.uint64(48 - 16 * (place % 4))
    ranks = np.empty(len(texts), np.int64)
    ranks[np.lexsort(keys[::-1])] = np.arange(len(texts))
    return ranks


def sorted_rows(values: Array, descending: bool) -> Ints:
    """Blank cells come last, either way. Equal ones keep their order."""
    count, sign = len(values), -1 if descending else 1
    if not count:
        return np.zeros(0, np.int64)
    if values.dtype == object:
        distinct, codes = coded(values)
        ranks = np.where(distinct == "", count, sign * natural_ranks(list(map(str, distinct))))[codes]
        rows = np.arange(count)
    else:
        keys = np.where(np.isnan(values), np.inf, sign * values.astype(float))
        rows = np.argsort(keys)
        keys = keys[rows]
        ranks = np.cumsum(np.append(False, keys[1:] != keys[:-1]))
    # Several times quicker than NumPy's stable sort.
    order: Ints = np.sort(ranks * count + rows) % count
    return order


def matching_rows(columns: Sequence[Column], wanted: str) -> Bools:
    """The rows in which each word of `wanted` is found in some column of text."""
    words = wanted.casefold().split()
    found = np.zeros((len(words), len(columns[0].values) if columns else 0), bool)
    for column in (each for each in columns if not each.numeric and len(each.values)):
        if column.values.dtype == object:
            distinct, codes = coded(column.values)
            texts = list(map(str.casefold, map(str, distinct)))
        else:
            codes = np.nan_to_num(column.values).astype(np.int64)
            codes -= codes.min()
            some_row = np.full(codes.max() + 1, -1)
            some_row[codes] = np.arange(len(codes))
            texts = [column.text(row).casefold() if row >= 0 else "" for row in some_row.tolist()]
        for word, rows in zip(words, found, strict=True):
            rows |= np.array([word in text for text in texts])[codes]
    return np.asarray(found.all(axis=0))
