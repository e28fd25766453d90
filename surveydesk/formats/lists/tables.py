"""Any saved table, as rows of text with their line numbers."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.formats.lists.face_headings import join_face_rows
from surveydesk.formats.lists.split_angles import join_split_angles
from surveydesk.formats.options import NO_OPTIONS, ReadOptions
from surveydesk.formats.text import decode, numbered, split_lines
from surveydesk.progress import Progress, quiet

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
# A unit in brackets belongs to the heading before it.
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+(?:\s+[\[(][^\])]{1,8}[\])])?)')
_COMMA_NUMBER = re.compile(r"[-+−]?[\d.°'′:-]*\d,\d+(?:\.\d+)?[\"″a-z]{0,3}")
_GUARDED = re.compile(r"""'('*[-=+@].*)|="(.*)\"""", re.DOTALL)


@dataclass(frozen=True)
class TextTable:
    """Cells are trimmed. Empty rows, and empty cells at the end of a row, are gone."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    separator: str = ""
    """Empty for a workbook."""
    remarks: tuple[str, ...] = ()

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]


def read_tables(
    data: bytes, name: str, options: ReadOptions = NO_OPTIONS, progress: Progress = quiet
) -> list[TextTable]:
    """One table for a text file, and one for each sheet of a workbook that holds something."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or a password-protected Excel file. Save it as plain xlsx or CSV.", name)
    if data.startswith(b"PK\x03\x04"):
        from surveydesk.formats.lists.workbook import read_sheets

        sheets = read_sheets(data, name, progress)
        tables = [_table(name if len(sheets) == 1 else f"{name}, sheet {title}", rows) for title, rows in sheets]
    else:
        text, remark = decode(data, name, options.encoding)
        lines = split_lines(text.replace("\ufeff", ""), name)
        if declared := _DECLARED_SEPARATOR.fullmatch(lines[0].rstrip(" ")):
            lines[0] = ""
        separator = options.separator or (declared[1] if declared else guess_separator(lines))
        tables = [_table(name, _split(lines, separator, name, progress), separator, remark)]
    if not (tables := [table for table in tables if table.rows]):
        raise InputError("It is empty. Check that this is the right file, and that it was saved.", name)
    return tables


def guess_separator(lines: list[str]) -> str:
    filled = [line.strip(" ") for line in lines[:500] if line.strip() and not line.lstrip().startswith("#")]
    sample = [line for line in filled if len(re.findall(r"\d", line)) > 1][-200:] or filled
    bare = [re.sub(r'(?<![\d])"[^"]*"', "q", line) for line in sample]
    counts = {separator: [line.count(separator) for line in bare] for separator in "\t;|,"}
    usual = [separator for separator, found in counts.items() if 2 * sum(map(bool, found)) >= max(len(bare), 1)]
    if "\t" in usual and any(sum(counts[other]) >= sum(counts["\t"]) for other in usual if other in ";|"):
        usual.remove("\t")
    if "," in usual and usual[0] in "\t,":
        words = [word for line in bare for word in line.split() if "," in word]
        decimal_commas = 2 * sum(bool(_COMMA_NUMBER.fullmatch(word)) for word in words) > len(words)
        if decimal_commas and 2 * sum(len(line.split()) > 1 for line in bare) > len(bare):
            usual.remove(",")
        elif sum(counts[","]) >= sum(counts["\t"]):
            return ","
    return usual[0] if usual else " "


def _split(lines: list[str], separator: str, name: str, progress: Progress) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in numbered(lines, name, progress):
            plain = len(line) > 2000 or not ('"' in line or "[" in line or "(" in line)
            yield number, line.split() if plain else [quoted or word for quoted, word in _WORD.findall(line)]
        return
    ended = (line + "\n" for _, line in numbered(lines, name, progress))
    reader, number = csv.reader(ended, delimiter=separator, skipinitialspace=True), 1
    unclosed = "A quotation mark opens a cell here and is never closed. Remove it, or close it."
    try:
        for row in reader:
            # An open quote swallows the rows after it. A real cell of several lines holds no whole records.
            if reader.line_num > number and any(_holds_records(cell, separator) for cell in row):
                raise InputError(unclosed, name, number)
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(unclosed, name, number) from error


def _holds_records(cell: str, separator: str) -> bool:
    return any(line.count(separator) > 1 and re.search(r"\d", line) for line in cell.split("\n")[1:])


def _table(name: str, rows: Iterator[tuple[int, list[str]]], separator: str = "", remark: str = "") -> TextTable:
    kept, lines = [], []
    for number, row in rows:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS:
            raise InputError(f"The row has over {limits.COLUMNS:,} cells. Put each record on a line.", name, number)
        if cells:
            kept.append(cells)
            lines.append(number)
    join_face_rows(kept, lines)
    join_split_angles(kept)
    return TextTable(name, kept, lines, separator, (remark,) if remark else ())


def unguarded(cell: str) -> str:
    """Undo what keeps a cell text in a spreadsheet: '=1+1 is =1+1, and ="01" is 01."""
    cell = cell.replace("\u00a0", " ")
    if cell[:1] in ("'", "=") and (guarded := _GUARDED.fullmatch(cell)):
        return guarded[1] or guarded[2]
    return cell
