"""The editor of known parameters: a row for each, with its accuracy, and then the rows of the pivot."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.gui.models.sheets.sheet_model import Cell, Field, SheetModel
from surveydesk.gui.models.sheets.table_sheet import more_digits
from surveydesk.gui.models.transformation_state import with_setup
from surveydesk.report.document import Column, text_column
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import KnownParameters, Model, dimensions_of
from surveydesk.survey.units import Units, fixed, parse_number
from surveydesk.transform.parameters import PARAMETERS, Parameter


class _Notation(NamedTuple):
    symbol: str
    write: Callable[[float], str]
    read: Callable[[str], float]


def _plain(symbol: str, size: float, decimals: int, most: int, zero: float = 0.0) -> _Notation:
    def write(value: float) -> str:
        return more_digits(fixed((value - zero) / size, decimals), fixed((value - zero) / size, most))

    return _Notation(symbol, write, lambda text: zero + size * parse_number(text))


_CORRELATION = _plain("", 1, 2, 9)


def _notations(parameter: Parameter, model: Model, units: Units) -> tuple[_Notation, _Notation]:
    """Of the value and of its standard deviation. Spatial parameters are published in seconds and ppm."""
    ppm = _plain("ppm", 1e-6, 1, 5)
    if parameter.kind == "length":
        return _plain(units.length_symbol, units.metres, 3, 6), _plain(units.small_symbol(), units.small_size(), 1, 5)
    if model == "similarity3d":
        seconds = _plain("″", ARCSECOND, 3, 7)
        return (seconds, seconds) if parameter.kind == "angle" else (_plain("ppm", 1e-6, 3, 7, zero=1), ppm)
    if parameter.kind != "angle":
        return _plain("", 1, 6, 13), ppm
    angle = _Notation(units.angle_symbol, lambda value: units.format_angle(value, 5), units.parse_angle)
    return angle, _plain(units.small_symbol(True), units.small_size(True), 1, 5)


def _rows(model: Model) -> list[Parameter]:
    axes = ("X", "Y", "Z") if model == "similarity3d" else ("east", "north")
    return [*PARAMETERS[model], *(Parameter("pivot", f"Pivot {axis}", "length") for axis in axes)]


def _numbers(job: Job) -> tuple[Floats, Floats, Floats]:
    """The values followed by the pivot, the standard deviations, and the correlations."""
    model, known = job.transformation.model, job.transformation.known or KnownParameters()
    count = len(PARAMETERS[model])
    values = known.values if len(known.values) == count else [each.neutral for each in PARAMETERS[model]]
    sds = known.sds if len(known.sds) == count else np.zeros(count)
    correlations = known.correlations if [*map(len, known.correlations)] == [count] * count else np.eye(count)
    pivot = (*known.pivot, 0, 0, 0)[: dimensions_of(model)]
    return np.array([*values, *pivot], float), np.array(sds, float), np.array(correlations, float)


class KnownSheet(SheetModel):
    spare_lines, noun = 0, "parameter"

    def fields_of(self, job: Job) -> list[Field]:
        model, (values, sds, correlations) = job.transformation.model, _numbers(job)
        rows, count = _rows(model), len(sds)
        notations, order = [_notations(each, model, job.settings.units) for each in rows], np.arange(len(rows))
        self._cells = {"value": values, "sd": sds} | {str(other): correlations[other] for other in range(count)}

        def correlation(other: int) -> Field:
            def shown(row: int) -> float:
                return correlations.item(row, other) or math.nan if other < row < count else math.nan

            hint = f"The correlation with parameter {other + 1}"
            return Field(
                str(other),
                Column(f"ρ{other + 1}", order, lambda row: fixed(shown(row), 3), hint=hint),
                4,
                exact=lambda row: _CORRELATION.write(shown(row)),
                applies=lambda row: other < row < count,
            )

        value = Column("Value", order, lambda row: notations[row][0].write(values[row]))
        sd = Column("σ", order, lambda row: notations[row][1].write(sds[row]) if row < count and sds[row] else "")
        sd_units = [each.symbol for _, each in notations[:count]] + [""] * (len(rows) - count)
        return [
            Field("title", text_column("Parameter", [each.title for each in rows]), editable=False),
            Field("value", value, 12),
            Field("unit", text_column("Unit", [each.symbol for each, _ in notations]), 2, editable=False),
            Field("sd", sd, 5, applies=lambda row: row < count),
            Field("sd_unit", text_column("σ unit", sd_units), 2, editable=False),
            *map(correlation, range(count - 1)),
        ]

    def fault(self, row: int, key: str) -> str:
        numbers = self._cells.get(key, ())
        if row < len(numbers) and math.isnan(numbers[row]) and (not key.isdigit() or int(key) < row):
            return "What was entered could not be read. Type a number in the unit shown, such as 1234.567."
        return ""

    def remark(self, row: int) -> str:
        is_pivot = row >= len(self._cells["sd"])
        return "The source point about which the rotation and the scale act. Mostly it is the origin, 0." * is_pivot

    def written(self, job: Job, cells: list[Cell]) -> Job:
        setup, (values, sds, correlations) = job.transformation, _numbers(job)
        rows, count = _rows(setup.model), len(sds)
        for row, key, text in cells:
            of_value, of_sd = _notations(rows[row], setup.model, job.settings.units)
            if key == "value":
                values[row] = _read(of_value, text, rows[row].neutral)
            elif key == "sd" and row < count:
                sds[row] = _read(of_sd, text)
            elif key.isdigit() and int(key) < row < count:
                correlations[row, int(key)] = correlations[int(key), row] = _read(_CORRELATION, text)
        known = replace(
            setup.known or KnownParameters(),
            values=tuple(values[:count].tolist()),
            sds=tuple(sds.tolist()),
            correlations=tuple(map(tuple, correlations.tolist())),
            pivot=(*values[count:].tolist(), 0.0)[:3],
        )
        return with_setup(job, replace(setup, known=known))

    def deleted(self, job: Job, rows: Ints) -> Job:
        """A parameter cannot go, but it can be made to change nothing."""
        return self.written(job, [Cell(row, key, "") for row in rows.tolist() for key in self._cells])


def _read(notation: _Notation, text: str, blank: float = 0.0) -> float:
    """NaN for what cannot be read: it is marked, and stops the transformation."""
    try:
        return notation.read(text.strip().removesuffix(notation.symbol)) if text.strip() else blank
    except ValueError:
        return math.nan
