"""What the readers of point lists and of observation lists share."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from surveydesk.errors import InputError, list_names
from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.lists.cells import LENGTH_SIZES, decimal_mark, read_measure, split_unit
from surveydesk.formats.lists.headings import plain_word, unit_named, unread_brackets
from surveydesk.formats.lists.layout import Listing, require_fields
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.text import numbered
from surveydesk.progress import Progress
from surveydesk.survey.units import LENGTH_NAMES, METRES_PER, LengthUnit

Value = TypeVar("Value")

YES = {"yes", "y", "true", "1", "x", "on", "ja", "da", "wahr", "oui", "vrai", "ano", "tak", "да"}
NO = {"no", "n", "false", "0", "off", "nein", "ne", "falsch", "non", "faux", "nie", "нет"}
_SAMPLE = 200
_IN_FEET = re.compile(r"\b(?:in|units?|us|survey|international)\W{0,3}(?:feet|foot|ft)\b|[\[(](?:feet|ft)[\])]", re.I)


class ListReader:
    def __init__(
        self,
        listing: Listing,
        numeric: Sequence[str],
        built: JobBuilder,
        options: ReadOptions,
        progress: Progress,
        fields_checked: bool = False,
    ) -> None:
        """`numeric` names the fields that hold numbers."""
        if not fields_checked:
            require_fields(listing)
        self.listing, self.built, self.options, self.progress = listing, built, options, progress
        self.name, self.lines = listing.table.name, listing.table.lines
        cells = (cell for field in numeric if field in listing.fields for cell in listing.cells(field))
        self._check_shape(numeric)
        self.mark = decimal_mark(cells, listing.table.separator, options, self.name)
        stated = next((listing.unit(field) for field in numeric if listing.unit(field) in METRES_PER), None)
        stated = stated or self._unit_of_rows() or self._feet_of_cells(numeric)
        if not stated and not options.units and "unit" not in listing.fields and _IN_FEET.search(listing.title):
            raise Question("Its title speaks of feet. In which unit are its lengths?", "units", LENGTH_NAMES, self.name)
        self.length_unit = cast(LengthUnit, stated or options.units or "m")
        if stated == "ft" and options.units == "usft":
            self.length_unit = "usft"
        if not stated and self.length_unit != "m":
            built.remark(f"The list states no unit. Its lengths are taken as {LENGTH_NAMES[self.length_unit]}.")
        for remark in listing.table.remarks:
            built.remark(remark)

    def _unit_of_rows(self) -> str | None:
        """A list of points may repeat its unit in a column."""
        for place, field in enumerate(self.listing.fields):
            if not field and plain_word(self.listing.heading(place)) in ("unit", "units"):
                units = {unit_named(cell) for cell in set(self.listing.table.column(place)) if cell}
                if len(units) > 1 or units - METRES_PER.keys():
                    raise InputError("Its column of units must say m, ft or usft, alike in all rows.", self.name)
                return next(iter(units), None)
        return None

    def _feet_of_cells(self, numeric: Sequence[str]) -> str | None:
        """Beside "120.5 ft", a plain height is in feet too."""
        places = [place for place, field in enumerate(self.listing.fields) if field in numeric]
        cells = (row[place] for row in self.listing.table.rows[:_SAMPLE] for place in places if place < len(row))
        units = {split_unit(cell)[1] for cell in cells} & METRES_PER.keys()
        return next(iter(units)) if len(units) == 1 and units != {"m"} else None

    def _check_shape(self, numeric: Sequence[str]) -> None:
        listing, width = self.listing, len(self.listing.fields)
        ends_in_note = listing.fields[-1] == "note"
        for row, line in zip(listing.table.rows, self.lines, strict=True):
            # Decimal commas between commas make more cells, all of them whole numbers.
            if len(row) > width and (not ends_in_note or all(map(str.isdigit, row[1 : width + 1]))):
                message = f"The row has {len(row)} cells, but the list has {width} columns. Check its separators."
                raise InputError(message, self.name, line)
        for heading, unit, field in zip(listing.header, listing.units, listing.fields, strict=False):
            if field and unit == "unread":
                cure = "Use m or ft, and clockwise gon or degrees."
                raise InputError(f"The unit of “{heading[:40]}” is not read. {cure}", self.name)
            if field in numeric and unread_brackets(heading):
                self.built.remark(f"“{heading[:40]}” is read as {field.replace('_', ' ')}, whatever its brackets say.")
        if unused := [listing.label(place) for place in self.unused_columns()]:
            self.built.remark(f"These columns are not understood, and are passed over: {list_names(unused)}.")

    def unused_columns(self) -> list[int]:
        """Those that hold something, and that the user has not passed over."""
        fields = () if self.options.columns else self.listing.fields
        places = [place for place, field in enumerate(fields) if not field and any(self.listing.table.column(place))]
        return [place for place in places if plain_word(self.listing.heading(place)) not in ("unit", "units")]

    def ask_about(self, place: int, doubt: str, cure: str) -> None:
        """Stop at a column that is passed over, unless the user has chosen to go on without such."""
        if not self.options.unknown:
            question = f"The column {self.listing.label(place)} {doubt}. Say what it holds (--columns), or {cure}."
            row = next(row for row, cell in enumerate(self.listing.table.column(place)) if cell)
            raise Question(question, "unknown", {"skip": "go on without it"}, self.name, self.lines[row])

    def parsed(self, field: str, parse: Callable[[str], Value]) -> list[Value]:
        """A column, each distinct cell parsed once. The ValueError of a cell becomes a message with its line."""
        if field not in self.listing.fields:
            return [parse("")] * len(self.lines)
        cells, values = self.listing.cells(field), {}
        for _, cell in numbered(cells, self.name, self.progress):
            try:
                if cell not in values:
                    values[cell] = parse(cell)
            except ValueError as error:
                raise self.error(f"Column “{field.replace('_', ' ')}”: {error}", cells.index(cell)) from error
        return [values[cell] for cell in cells]

    def error(self, message: str, row: int) -> InputError:
        return InputError(message, self.name, self.lines[row])

    def length_size(self, field: str) -> float:
        unit = self.listing.unit(field)
        return LENGTH_SIZES[self.length_unit if unit == "ft" == self.length_unit[2:] else unit or self.length_unit]

    def lengths(self, field: str) -> list[float]:
        if (unit := self.listing.unit(field)) and unit not in LENGTH_SIZES:
            raise InputError(f"The column “{field}” holds lengths, so its unit cannot be {unit}. Mend it.", self.name)
        size = self.length_size(field)
        return self.parsed(field, lambda cell: read_measure(cell, self.mark, size))

    def notes(self) -> list[str]:
        """A description in the last column may itself hold separators."""
        notes, table, width = self.listing.texts("note"), self.listing.table, len(self.listing.fields)
        joint = table.separator if table.separator in (",", ";") else " "
        return [
            joint.join(row[width - 1 :]) if len(row) > width else note
            for row, note in zip(table.rows, notes, strict=True)
        ]

    def switches(self) -> list[bool]:
        return self.parsed("enabled", _switched_on)


def _switched_on(cell: str) -> bool:
    if cell and plain_word(cell) not in YES | NO:
        raise ValueError(f"“{cell[:40]}” is neither yes nor no. Write one of them.")
    return plain_word(cell) not in NO
