"""The lines of a STAR*NET data file and of those that it includes, split into words."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.formats.builder import JobBuilder, source_of
from surveydesk.formats.text import decode, numbered, read_bytes, split_lines
from surveydesk.progress import Progress

_OPTIONS = (
    "2D 3D 3REDUCE ADDCENTERING ALIAS COPYINPUT CURVE DATA DELTA EDM ELEVATION ELLIPSE END GPS INCLUDE INSTRUMENT "
    "LONGITUDE LOSTSTATIONS LWEIGHT MAPMODE MULTIPLIER NORMALIZE ORDER PRISM PTOLERANCE REFRACTION RELATIVE SCALE "
    "SEPARATOR UNITS"
)
_DESCRIPTION = re.compile(r"(?<!\S)['\"‘’]")
_MARKS = re.compile(r"[!*&]{2,6}")


class Line(NamedTuple):
    source: int
    number: int
    code: str
    """In capitals. An option is written out, with its dot."""
    words: list[str]
    description: str


def spelled_out(word: str, names: str) -> str:
    """The one of some names that a word abbreviates; otherwise the word itself."""
    matches = [name for name in names.split() if name.startswith(word.upper())]
    return matches[0] if len(matches) == 1 else word.upper()


def is_on(words: list[str], now: bool) -> bool:
    """A switch without ON or OFF is toggled."""
    state = spelled_out(words[0], "ON OFF") if words else "OFF" if now else "ON"
    if state not in ("ON", "OFF"):
        raise ValueError(f"“{state[:20]}” is neither ON nor OFF. Write one of them.")
    return state == "ON"


class LineReader:
    def __init__(self, built: JobBuilder, path: Path | None, encoding: str | None, progress: Progress) -> None:
        self._built, self._encoding, self._progress = built, encoding, progress
        self._open = [path.resolve()] if path else []
        self._read: dict[Path, int] = {}
        self._includes = self._bytes = 0

    def file_name(self, source: int) -> str:
        return self._built.included[source - 1].name if source else self._built.name

    def lines(self, source: int = 0) -> Iterator[Line]:
        name = self.file_name(source)
        data = self._built.included[source - 1].content if source else self._built.data
        text, remark = decode(data, name, self._encoding)
        self._built.remark(remark)
        reading, continued = True, ""
        for number, raw in numbered(split_lines(text.replace("\ufeff", ""), name), name, self._progress):
            body, continued = continued + raw.partition("#")[0].rstrip(), ""
            if body.endswith("\\") and len(body) < limits.LINE_CHARACTERS:
                continued = body[:-1] + " "
            elif line := _split(source, number, body):
                try:
                    if line.code == ".DATA":
                        reading = is_on(line.words, reading)
                    elif reading and line.code == ".END":
                        return
                    elif reading and line.code == ".INCLUDE":
                        yield from self._include("".join(body.split(None, 1)[1:]).strip("'\" \t"))
                    elif reading:
                        yield line
                except ValueError as error:
                    raise InputError(str(error), name, number) from error

    def _include(self, written: str) -> Iterator[Line]:
        path = self._find(written)
        if path in self._open:
            raise ValueError(f"{path.name} includes itself, directly or through other files. Remove this line.")
        if len(self._open) > limits.INCLUDE_DEPTH:
            raise ValueError(f"Files are included more than {limits.INCLUDE_DEPTH} deep. Join some of them.")
        if path not in self._read:
            self._built.included.append(source_of(path.name, read_bytes(path)))
            self._read[path] = len(self._built.included)
        self._includes += 1
        self._bytes += len(self._built.included[self._read[path] - 1].content)
        if self._includes > limits.INCLUDED_FILES or self._bytes > limits.INCLUDED_BYTES:
            most = f"{limits.INCLUDED_FILES:,} files or {limits.INCLUDED_BYTES // 10**6} MB"
            raise ValueError(f"More than {most} are included. Join them into one file.")
        self._open.append(path)
        yield from self.lines(self._read[path])
        self._open.pop()

    def _find(self, written: str) -> Path:
        """Included files travel with the job, so a file from someone else must not reach outside its own folder."""
        if not self._open:
            raise ValueError("Pasted text cannot include a file. Import the file itself.")
        path = self._open[-1].parent
        try:
            for part in written.replace("\\", "/").split("/"):
                # The names come from Windows, where letter case does not count.
                alike = (entry for entry in path.iterdir() if entry.name.lower() == part.lower())
                path = path / part if (path / part).exists() else next(alike, path / part)
            path = path.resolve()
            found = path.is_file() and path.is_relative_to(self._open[0].parent)
        except (OSError, ValueError, RuntimeError):
            found = False
        if not found:
            raise ValueError(
                f"The included file “{written[:200]}” is not in the folder of {self._built.name} or below it. "
                "Copy it there, or remove this line and import both files together."
            )
        return path


def _split(source: int, number: int, body: str) -> Line | None:
    data, description, *_ = *_DESCRIPTION.split(body, 1), ""
    if not (words := data.split()):
        return None
    code = "." + spelled_out(words[0][1:], _OPTIONS) if words[0].startswith(".") else words[0].upper()
    rest = words[1:]
    if _MARKS.search(data):
        rest = [mark for word in rest for mark in (word if _MARKS.fullmatch(word) else [word])]
    return Line(source, number, code, rest, description.strip(" '\""))
