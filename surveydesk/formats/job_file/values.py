"""The values of a job file, written and read by the type hints of the job's dataclasses."""

import base64
import json
import math
import zlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints, Texts
from surveydesk.formats import limits
from surveydesk.formats.job_file.rows import Batches, Damage, as_batch, decoded_table, encoded_table
from surveydesk.progress import Progress
from surveydesk.survey.table import Table

_ARRAY_TYPES: list[tuple[object, type]] = [(Floats, float), (Ints, np.int64), (Bools, bool), (Texts, object)]
_DECODED_AT_ONCE = 400_000
_hints = cache(get_type_hints)


def encoded_fields(value: Any, depth: int, progress: Progress) -> Iterator[bytes]:
    for number, each in enumerate(fields(value)):
        yield f'{"," if number else ""}\n{" " * depth}"{each.name}": '.encode()
        yield from _encoded(getattr(value, each.name), depth, progress)


def _encoded(value: Any, depth: int, progress: Progress) -> Iterator[bytes]:
    indent = " " * depth
    if isinstance(value, Table):
        yield from encoded_table(value, indent, progress)
    elif is_dataclass(value):
        yield from (b"{", *encoded_fields(value, depth + 1, progress), f"\n{indent}}}".encode())
    elif isinstance(value, bytes):
        yield from (b'"', base64.b64encode(zlib.compress(value, 1)) if value else b"", b'"')
    elif _is_nested(value):
        for number, item in enumerate(value):
            yield f"{',' if number else '['}\n{indent} ".encode()
            yield from _encoded(item, depth + 1, progress)
        yield f"\n{indent}]".encode()
    else:
        # The escape is for file names that are not valid Unicode.
        yield json.dumps(_plain(value), ensure_ascii=False).encode(errors="backslashreplace")


def _is_nested(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 1 and len(value) > 0
    return isinstance(value, tuple) and any(is_dataclass(item) or isinstance(item, tuple | bytes) for item in value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def decoded(value: Any, hint: Any, place: str, tables: list[Batches]) -> Any:
    """Make a value of the type `hint` from JSON. `place` names it for a message."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        if value is None and NoneType in arguments:
            return None
        return decoded(value, arguments[0], place, tables)
    if origin is tuple and isinstance(value, list):
        hints = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        if len(hints) == len(value):
            return tuple(decoded(item, each, place, tables) for item, each in zip(value, hints, strict=True))
    if isinstance(hint, type) and is_dataclass(hint) and isinstance(value, dict):
        return _table(value, hint, place, tables) if issubclass(hint, Table) else _record(value, hint, place, tables)
    if (origin is Literal and value in arguments) or type(value) is hint:
        return value
    try:
        if hint is float and (value is None or type(value) is int or value in ("inf", "-inf")):
            return math.nan if value is None else float(value)
        if hint is bytes and isinstance(value, str):
            return _unpacked(value)
        for array_hint, dtype in _ARRAY_TYPES:
            if hint == array_hint and isinstance(value, list):
                return np.array(value, dtype)
    except (ValueError, TypeError, OverflowError, zlib.error):
        pass
    raise Damage(f"{place} holds a value that does not belong there")


def _unpacked(text: str) -> bytes:
    unpacker = zlib.decompressobj()
    pieces = (text[start : start + _DECODED_AT_ONCE] for start in range(0, len(text), _DECODED_AT_ONCE))
    packed = b"".join(base64.b64decode(piece, validate=True) for piece in pieces)
    content = unpacker.decompress(packed, limits.FILE_BYTES)
    if text and not unpacker.eof:
        raise ValueError
    return content


def _record(value: dict[str, Any], kind: Any, place: str, tables: list[Batches]) -> Any:
    hints = _hints(kind)
    if unknown := value.keys() - {each.name for each in fields(kind)}:
        raise Damage(f"{place} has an entry “{min(unknown)[:40]}” that is not known")
    given = {name: decoded(item, hints[name], f"“{name}”", tables) for name, item in value.items()}
    try:
        return kind(**given)
    except TypeError as error:
        raise Damage(f"{place} lacks an entry") from error


def _table(value: dict[str, Any], kind: type[Table], place: str, tables: list[Batches]) -> Table:
    rows = value.get("rows")
    batches = tables[rows] if type(rows) is int and 0 <= rows < len(tables) else [as_batch(rows)]
    return decoded_table(kind, value.get("columns"), batches, place)
