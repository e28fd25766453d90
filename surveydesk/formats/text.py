"""From a path to bytes, and from bytes to lines of text."""

import codecs
import re
import stat
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.progress import Progress

Item = TypeVar("Item")

GUESSED_CODE_PAGE = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PIECE = 1_000_000
_LINE_END = re.compile(r"\r{1,2}\n|[\r\n]")
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff]{4}")
_WESTERN_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("This is a folder. Choose the files in it.", path)
        if status.st_size <= limits.FILE_BYTES:
            with path.open("rb") as file:
                # A pipe or a device states no size.
                data = file.read(status.st_size or limits.FILE_BYTES + 1)
            if len(data) <= limits.FILE_BYTES:
                return data
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"It could not be opened ({reason}). Check its name and your rights to it.", path) from error
    raise InputError(f"It is larger than {limits.FILE_BYTES // 10**6} MB, the most that is read. Split it.", path)


def marked_encoding(data: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text of a file, and a remark if its encoding had to be guessed."""
    remark = ""
    if chosen := marked_encoding(data) or encoding:
        try:
            text = data.decode(chosen)
        except LookupError as error:
            raise InputError(f"“{chosen}” is not a known encoding. Try utf-8 or cp1250.", name) from error
        except ValueError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"The text is not valid {chosen}. Save it again as UTF-8.", name, line) from error
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, remark = _decode_code_page(data)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("This is not a text file. Export the data as CSV, xlsx or a format in the manual.", name)
    return unicodedata.normalize("NFC", text), remark


def _decode_code_page(data: bytes) -> tuple[str, str]:
    head = data[:200_000]
    page = "cp1251" if len(_CYRILLIC_WORD.findall(head)) > len(_WESTERN_WORD.findall(head)) else GUESSED_CODE_PAGE
    for encoding in (page, "cp1250", "latin-1"):
        try:
            text = data.decode(encoding)
            break
        except UnicodeDecodeError:
            continue
    return text, f"The text is not Unicode and was read as {encoding}. If letters look wrong, state its encoding."


def split_lines(text: str, name: str) -> list[str]:
    """Lines that end in LF, CR LF or a bare CR."""
    lines, start = [""], 0
    while start < len(text):
        # In pieces, which let the window's thread run.
        end = found.end() if (found := _LINE_END.search(text, start + _PIECE)) else len(text)
        lines[-1:] = text[start:end].replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        start = end
        if len(lines) > limits.LINES + 1:
            raise InputError(f"It has more than {limits.LINES:,} lines, the most that are read. Split it.", name)
    if max(map(len, lines)) > limits.LINE_CHARACTERS:
        number = next(number for number, line in enumerate(lines, 1) if len(line) > limits.LINE_CHARACTERS)
        message = f"The line is longer than {limits.LINE_CHARACTERS:,} characters. Put each record on its own line."
        raise InputError(message, name, number)
    return lines


def numbered(items: Sequence[Item], name: str, progress: Progress) -> Iterator[tuple[int, Item]]:
    """Count the lines of a file from 1, and report the progress."""
    for start in range(0, len(items), 2000):
        progress(f"Reading {name}", start / len(items))
        yield from enumerate(items[start : start + 2000], start + 1)


def release(*lists: list[Any]) -> None:
    """Empty long lists a piece at a time. Freeing a million rows at once would stop the window."""
    for items in lists:
        while items:
            del items[-5000:]
