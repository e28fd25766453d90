"""The editor of the observations."""

import math
from collections.abc import Callable
from dataclasses import replace

from surveydesk.arrays import Ints
from surveydesk.gui.models.sheets.job_sheet import JobSheet
from surveydesk.gui.models.sheets.sheet_model import Cell
from surveydesk.gui.models.sheets.table_sheet import (
    Row,
    TableField,
    enabled_field,
    length_field,
    more_digits,
    text_field,
)
from surveydesk.report.document import Column
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR, KIND_LABELS, POINT_COUNT, Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.units import Units, fixed

_SHORT_KINDS = {
    "d": Kind.DISTANCE,
    "hd": Kind.DISTANCE,
    "horizontal distance": Kind.DISTANCE,
    "sd": Kind.SLOPE_DISTANCE,
    "hz": Kind.DIRECTION,
    "bearing": Kind.AZIMUTH,
    "zenith angle": Kind.ZENITH,
    "dh": Kind.HEIGHT_DIFFERENCE,
}
_SD_HINT = "The standard deviation. Leave it blank to take it from the instrument in Job settings."


def read_kind(text: str, row: Row) -> Row:
    """A kind by its name, the beginning of its name, or its usual short form."""
    word = " ".join(text.lower().replace("_", " ").replace("-", " ").split())
    if not word:
        return {}
    meant = [kind for kind in Kind if kind.label == word] or [kind for kind in Kind if kind.label.startswith(word)]
    if word not in _SHORT_KINDS and not meant:
        raise ValueError(f"“{text}” is not a kind of observation. Choose one of: {', '.join(KIND_LABELS)}.")
    return {"kind": _SHORT_KINDS[word] if word in _SHORT_KINDS else meant[0]}


def _read_set(text: str, row: Row) -> Row:
    if text and not (text.isascii() and text.isdigit() and len(text) < 10):
        raise ValueError(f"“{text}” is not the number of a set. Write a whole number, such as 1 or 2.")
    return {"set": int(text or 1)}


def _only_for(field: TableField, observations: Observations, kinds: Callable[[Kind], bool]) -> TableField:
    """A field that some kinds of observation lack. Text that is pasted there is marked, not passed over."""
    has_it = [kinds(kind) for kind in Kind]

    def applies(row: int) -> bool:
        return has_it[observations.kind.item(row)]

    def read(text: str, row: Row) -> Row:
        if text and not has_it[row["kind"]]:
            raise ValueError(f"This kind ({KIND_LABELS[row['kind']]}) has no “{field.column.title}”. Clear the cell.")
        return field.read(text, row)

    def shown(text: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: text(row) if applies(row) else ""

    column, exact = replace(field.column, text=shown(field.column.text)), shown(field.whole_text)
    return replace(field, column=column, applies=applies, read=read, exact=exact)


def _value_field(observations: Observations, units: Units) -> TableField:
    values, kinds = observations.value, observations.kind

    def text(row: int) -> str:
        return units.format_value(values.item(row), IS_ANGULAR[kinds[row]])

    def exact(row: int) -> str:
        value, shown = values.item(row), text(row)
        longer = units.format_angle(value, 3) if IS_ANGULAR[kinds[row]] else units.format_length(value, 7)
        if not longer.endswith("″"):
            return more_digits(shown, longer)
        return more_digits(shown[:-1], longer[:-1]).translate(str.maketrans("°′", "--"))

    def read(text: str, row: Row) -> Row:
        parse = units.parse_angle if IS_ANGULAR[row["kind"]] else units.parse_length
        return {"value": parse(text) if text else math.nan}

    angles = "D-M-S" if units.angle == "dms" else units.angle_symbol
    hint = "Angles run clockwise. Leave it blank for a sight that is only planned."
    column = Column("Value", values, text, f"{units.length_symbol}, {angles}", hint=hint)
    return TableField("value", column, 12, read=read, exact=exact)


def _sd_field(observations: Observations, units: Units) -> TableField:
    sds, kinds = observations.sd, observations.kind

    def text(row: int) -> str:
        shown = units.format_small(sds.item(row), IS_ANGULAR[kinds[row]])
        return shown if shown.strip("0.") else exact(row)

    def exact(row: int) -> str:
        sd, angular = sds.item(row), IS_ANGULAR[kinds[row]]
        return more_digits(units.format_small(sd, angular), fixed(sd / units.small_size(angular), 6))

    def read(text: str, row: Row) -> Row:
        return {"sd": units.parse_small(text, IS_ANGULAR[row["kind"]]) if text else math.nan}

    column = Column("σ", sds, text, f"{units.small_symbol()}, {units.small_symbol(True)}", hint=_SD_HINT)
    return TableField("sd", column, 6, read=read, exact=exact)


class ObservationSheet(JobSheet[Observations]):
    name, noun = "observations", "observation"

    def table_of(self, job: Job) -> Observations:
        return job.observations

    def linked_ids(self, job: Job) -> tuple[None, Ints]:
        return None, job.observations.id

    def new_row(self, above: Row) -> Row:
        return {"kind": above["kind"], "set": above["set"]}

    def table_fields(self, job: Job) -> list[TableField]:
        rows, units = job.observations, job.settings.units
        kind = Column("Kind", rows.kind, lambda row: KIND_LABELS[rows.kind[row]], numeric=False)
        set_hint = "Directions with the same station and set share one orientation. Give each set-up its own number."
        sets = Column("Set", rows.set, lambda row: str(rows.set[row]), hint=set_hint)
        length_hint = "The length of the levelled section, which gives its weight"

        def point(key: str, count: int) -> TableField:
            field = text_field(key, key.title(), getattr(rows, key), width=7)
            return _only_for(field, rows, lambda kind: POINT_COUNT[kind] >= count)

        def height(key: str, title: str) -> TableField:
            hint = f"The {key.replace('_', ' ')} above the mark"
            field = length_field(key, title, getattr(rows, key), units, hint, blank=0.0, width=6)
            shown = replace(field.column, text=lambda row: field.column.text(row) if field.column.values[row] else "")
            return replace(field, column=shown)

        length = length_field("length", "Length", rows.length, units, length_hint)
        instruments = [instrument.name for instrument in job.settings.instruments]
        return [
            enabled_field(rows),
            TableField("kind", kind, 9, choices=KIND_LABELS.tolist(), read=read_kind),
            point("station", 1),
            point("backsight", 3),
            point("target", 2),
            _value_field(rows, units),
            _sd_field(rows, units),
            _only_for(TableField("set", sets, 3, read=_read_set), rows, lambda kind: kind == Kind.DIRECTION),
            height("instrument_height", "HI"),
            height("target_height", "HT"),
            _only_for(length, rows, lambda kind: kind == Kind.HEIGHT_DIFFERENCE),
            text_field("instrument", "Instrument", rows.instrument, "Blank for the job's first", choices=instruments),
            text_field("note", "Note", rows.note, "A description, or why the row is switched off", width=16),
        ]

    def written(self, job: Job, cells: list[Cell]) -> Job:
        edited = super().written(job, cells)
        # Where an angle becomes a length, or a length an angle, the digits stay and are read anew.
        before, after = job.observations.kind, edited.observations.kind
        retyped = [row for row, key, _ in cells if key == "kind" and row < len(before)]
        if not (retyped := [row for row in retyped if IS_ANGULAR[before[row]] != IS_ANGULAR[after[row]]]):
            return edited
        given, unread, ids = {cell[:2] for cell in cells}, self.unread_of(job), job.observations.id
        again = [
            Cell(row, field.key, unread.get((ids.item(row), field.key), (field.exact(row),))[0])
            for field in self.table_fields(job)
            for row in retyped
            if field.key in ("value", "sd") and field.exact and (row, field.key) not in given
        ]
        return super().written(edited, again) if again else edited
