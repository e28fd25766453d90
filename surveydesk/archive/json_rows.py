"""The observations in an archive's JSON: one a line, and handled in batches. All at once would hold up the window."""

from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import Raw

from surveydesk.formats.json_results.adjustment import json_bytes
from surveydesk.progress import Progress

KEY = "observations"
_OPENING, _CLOSING = b'\n "observations": [\n', b"\n]\n}\n"
_ROWS_AT_ONCE = 5000
_BYTES_AT_ONCE = 500_000


def json_pieces(data: dict[str, Any], progress: Progress) -> Iterator[bytes]:
    """The rows are taken out of `data` as they are written, since freeing them takes long too."""
    if not data.get(KEY):
        yield json_bytes(data)
        return
    rows, encode = data.pop(KEY), msgspec.json.Encoder().encode
    yield json_bytes(data).removesuffix(b"\n}\n") + b"," + _OPENING
    total = len(rows)
    while rows:
        progress("Writing the results", 1 - len(rows) / total)
        yield b",\n" * (len(rows) < total) + b",\n".join(map(encode, rows[:_ROWS_AT_ONCE]))
        del rows[:_ROWS_AT_ONCE]
    yield _CLOSING


def read_in_parts(content: bytes) -> tuple[dict[str, Raw], Iterator[Any]]:
    """The other parts, not yet decoded, and the observations. In a file of another layout they are read at once."""
    start = content.find(_OPENING)
    lifted = start > 0 and content.endswith(_CLOSING)
    data = msgspec.json.decode(content[:start] + b'"observations": []}' if lifted else content, type=dict[str, Raw])
    if KEY not in data:
        return data, iter(())
    rows = msgspec.json.decode(data.pop(KEY), type=list[Any])
    return data, _rows(content, start + len(_OPENING)) if lifted else iter(rows)


def _rows(content: bytes, position: int) -> Iterator[Any]:
    last = len(content) - len(_CLOSING)
    while position < last:
        end = content.find(b"},\n{", position + _BYTES_AT_ONCE) + 1 or last
        yield from msgspec.json.decode(b"[%b]" % content[position:end])
        position = end + 2
