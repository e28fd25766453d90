"""The tables of a job file. They are written and read in batches, so that a large one never holds up the window."""

from collections.abc import Iterator
from dataclasses import fields
from enum import IntEnum
from typing import Any

import msgspec
import numpy as np

from surveydesk.arrays import Array
from surveydesk.progress import Progress
from surveydesk.survey.table import Table

Batches = list[list[tuple[Any, ...]]]
"""For each batch of rows, its columns."""

_ROWS_AT_ONCE = 10_000
_BYTES_AT_ONCE = 500_000
_OPENING, _CLOSING = b'"rows": [\n[', b"]\n]"
_CELL_TYPES: dict[str, set[type]] = {"f": {float, int, type(None)}, "i": {int}, "b": {bool}, "O": {str}}


class Damage(Exception):
    """Its text ends the sentence "The job file is damaged: …"."""


def _is_blank(values: Array, blank: Any) -> bool:
    return bool((np.isnan(values) if blank != blank else values == blank).all())


def encoded_table(table: Table, indent: str, progress: Progress) -> Iterator[bytes]:
    """Columns that are blank throughout are left out."""
    blanks, encode = table.blanks(), msgspec.json.Encoder().encode
    columns = {name: values for name, values in table.columns().items() if not _is_blank(values, blanks[name])}
    columns = dict(sorted(columns.items(), key=lambda item: item[0] in ("enabled", "note", "source", "line")))
    for name, blank in blanks.items():
        if isinstance(blank, IntEnum) and name in columns:
            columns[name] = np.array([member.name.lower() for member in type(blank)], object)[columns[name]]
    yield f'{{\n{indent} "columns": {encode(list(columns)).decode()},\n{indent} "rows": ['.encode()
    for start in range(0, len(table), _ROWS_AT_ONCE):
        progress("Saving", start / len(table))
        rows = zip(*(values[start : start + _ROWS_AT_ONCE].tolist() for values in columns.values()), strict=True)
        yield (b",\n" if start else b"\n") + b",\n".join(map(encode, rows))
    yield b"\n]}" if len(table) else b"]}"


def lift_rows(content: bytes, progress: Progress) -> tuple[bytes, list[Batches]]:
    """Read the rows that are laid out as we write them. What is left has each table's number in place of its rows."""
    outline, tables, position = [], list[Batches](), 0
    while (opening := content.find(_OPENING, position)) >= 0:
        outline.append(content[position:opening] + b'"rows": %d' % len(tables))
        tables.append([])
        position, closing = opening + len(_OPENING) - 1, -1
        while closing < 0:
            progress("Opening", position / len(content))
            end = content.find(b"],\n[", position + _BYTES_AT_ONCE)
            closing = content.find(_CLOSING, position, end + 1 if end >= 0 else None)
            if closing < 0 and end < 0:
                raise ValueError("The rows do not end.")
            end = closing if closing >= 0 else end
            tables[-1].append(as_batch(msgspec.json.decode(b"[%b]" % content[position : end + 1])))
            position = end + 3
    return b"".join([*outline, content[position:]]), tables


def as_batch(rows: object) -> list[tuple[Any, ...]]:
    if not isinstance(rows, list) or set(map(type, rows)) - {list} or len(set(map(len, rows))) > 1 or [] in rows:
        raise Damage("the rows of a table differ in length")
    return list(zip(*rows, strict=True))


def decoded_table(kind: type[Table], names: object, batches: Batches, place: str) -> Table:
    declared = {each.name: each.metadata for each in fields(kind)}
    if not isinstance(names, list) or not all(isinstance(name, str) and name in declared for name in names):
        raise Damage(f"{place} has a column that is not known")
    parts: dict[str, list[Array]] = {name: [] for name in names}
    texts: dict[str, str] = {}
    # Each batch is let go as soon as it is used: freeing them all at once would hold up the window.
    while batches and (batch := batches.pop()):
        if not len(batch) == len(parts) == len(names):
            raise Damage(f"the rows of {place} do not match its columns")
        for name, cells in zip(names, batch, strict=True):
            try:
                parts[name].append(_column(cells, declared[name]["dtype"], declared[name]["blank"], texts))
            except (KeyError, TypeError, OverflowError) as error:
                raise Damage(f"the column “{name}” of {place} holds a value that does not belong there") from error
    table = kind.of(None, **{name: np.concatenate(part[::-1]) for name, part in parts.items() if part})
    if (np.diff(np.sort(table.id)) == 0).any():
        raise Damage(f"two rows of {place} have the same id")
    return table


def _column(cells: tuple[Any, ...], dtype: type, blank: object, texts: dict[str, str]) -> Array:
    if isinstance(blank, IntEnum):
        codes = {member.name.lower(): int(member) for member in type(blank)}
        return np.fromiter(map(codes.__getitem__, cells), dtype, len(cells))
    if set(map(type, cells)) - _CELL_TYPES[np.dtype(dtype).kind]:
        raise TypeError
    # Equal names share one string.
    return np.array(list(map(texts.setdefault, cells, cells)) if dtype is object else cells, dtype)
