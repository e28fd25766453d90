"""Sorting and filtering columns of a million rows, without a Python call for each."""

from collections.abc import Sequence

import numpy as np

from surveydesk.arrays import Array, Bools, Ints
from surveydesk.report.document import Column

_CHARACTERS_COMPARED = 48


def natural_ranks(texts: list[str]) -> Ints:
    """The place of each text when P2 comes before P10, and case does not count."""
    folded = np.array([text[:_CHARACTERS_COMPARED].casefold() for text in texts], str)
    codes = folded.view(np.uint32).reshape(len(texts), -1)
    digits_left = np.zeros(len(texts), np.uint32)
    # A digit sorts by how many digits follow it, and then by itself. Letters come after all digits.
    for characters in codes.T[::-1]:
        is_digit = (characters >= ord("0")) & (characters <= ord("9"))
        digits_left = (digits_left + 1) * is_digit
        characters[:] = np.where(
            is_digit, digits_left * 10 + characters - ord("0"), characters + 1000 * (characters > 0)
        )
    ranks = np.empty(len(texts), np.int64)
    ranks[np.argsort(folded, kind="stable")] = np.arange(len(texts))
    return ranks


def sorted_rows(values: Array, descending: bool) -> Ints:
    """Blank cells come last, either way."""
    if values.dtype == object and len(values):
        cells = values.tolist()
        distinct = list(dict.fromkeys(cells))
        ranks = dict(zip(distinct, natural_ranks(list(map(str, distinct))).tolist(), strict=True))
        if "" in ranks:
            ranks[""] = -1 if descending else len(ranks)
        values = np.fromiter(map(ranks.__getitem__, cells), np.int32, len(cells))
    keys = values if values.dtype.kind == "f" else values.astype(np.int64)
    return np.argsort(-keys if descending else keys, kind="stable")


def matching_rows(columns: Sequence[Column], wanted: str) -> Bools:
    """The rows in which each word of `wanted` is found in some column of text."""
    words = wanted.casefold().split()
    found = np.zeros((len(words), len(columns[0].values) if columns else 0), bool)
    for column in columns:
        if column.numeric:
            continue
        if column.values.dtype == object:
            cells = column.values.tolist()
            texts = {cell: str(cell).casefold() for cell in set(cells)}
        else:
            codes, firsts = np.unique(column.values, return_index=True)
            texts = {code: column.text(row).casefold() for code, row in zip(codes, firsts.tolist(), strict=True)}
        for word, rows in zip(words, found, strict=True):
            hits = {cell for cell, text in texts.items() if word in text}
            if hits and column.values.dtype == object:
                rows |= np.fromiter(map(hits.__contains__, cells), bool, len(cells))
            elif hits:
                rows |= np.isin(column.values, list(hits))
    return np.asarray(found.all(axis=0))
