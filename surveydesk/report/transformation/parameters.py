"""The parameters of a transformation, as they are quoted in the window and the report."""

import math
from collections.abc import Sequence

import numpy as np

from surveydesk.report.document import Block, Column, Facts, Heading, Paragraph, Table, number_column, text_column
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.transformation import CONVENTION_NAMES
from surveydesk.survey.units import Units, fixed
from surveydesk.transform.parameters import PARAMETERS, Parameter, ParameterSet, affine_figures
from surveydesk.transform.proj import proj_string
from surveydesk.transform.result import Transformation

Quoted = tuple[Parameter, float, float]
"""A parameter with its value and standard deviation."""

_SENSES = {
    "position_vector": "a positive angle turns the points anticlockwise, seen from the positive end of its axis",
    "coordinate_frame": "a positive angle turns the axes anticlockwise, seen from the positive end of its axis",
}


def quoted(parameters: ParameterSet) -> list[Quoted]:
    return list(zip(PARAMETERS[parameters.model], parameters.values.tolist(), parameters.sds.tolist(), strict=True))


def value_text(parameter: Parameter, value: float, units: Units) -> str:
    """With enough digits for a tenth of a millimetre at the far side of the earth."""
    if parameter.kind == "length":
        return f"{units.format_length(value)} {units.length_symbol}"
    if parameter.kind == "scale":
        return f"{fixed(value, 11)} ({fixed((value - 1) * 1e6, 5, signed=True)} ppm)"
    if parameter.kind == "factor":
        return fixed(value, 12)
    if parameter.key[-2:] in ("_x", "_y", "_z") and abs(value) < 1000 * ARCSECOND:
        return f"{fixed(value / ARCSECOND, 6)}″"
    return units.format_angle(value, 5) + {"gon": " gon", "dms": "", "degrees": "°"}[units.angle]


def sd_text(parameter: Parameter, value: float, sd: float, units: Units) -> str:
    if not sd > 0:
        return ""
    if parameter.kind == "length":
        return units.small_with_unit(sd)
    if parameter.kind != "angle":
        return f"{fixed(sd * 1e6, 3)} ppm"
    if units.angle != "gon" or value_text(parameter, value, units).endswith("″"):
        return f"{fixed(sd / ARCSECOND, 3)}″"
    return f"{fixed(sd / units.small_size(True), 3)} mgon"


def _value_table(rows: Sequence[Quoted], units: Units, correlations: Sequence[Column] = ()) -> Table:
    order = np.arange(len(rows))
    return Table(
        [
            text_column(
                "Parameter", [f"{n}  {row[0].title}" if correlations else row[0].title for n, row in enumerate(rows, 1)]
            ),
            Column("Value", order, lambda row: value_text(*rows[row][:2], units)),
            Column("σ", order, lambda row: sd_text(*rows[row], units), hint="The standard deviation (1σ)"),
            *correlations,
        ]
    )


def _parameter_table(parameters: ParameterSet, units: Units) -> Table:
    matrix = parameters.correlations if (parameters.sds > 0).any() else np.zeros((0, 0))
    correlations = [
        number_column(f"ρ{number}", values, 3, hint=f"The correlation with parameter {number}")
        for number, values in enumerate(matrix, 1)
    ]
    return _value_table(quoted(parameters), units, correlations)


def _formula(parameters: ParameterSet, about: str, units: Units) -> str:
    if about == "origin":
        return "target = shift + M · source."
    names = "XYZ" if len(parameters.pivot) == 3 else "EN"
    axes = range(3) if len(names) == 3 else units.plan_axes
    pivot = ", ".join(f"{names[axis]} {units.format_length(parameters.pivot[axis])}" for axis in axes)
    return f"target = P + shift + M · (source − P), with P at {pivot} {units.length_symbol} in the source system."


def _sense(parameters: ParameterSet) -> str:
    if parameters.model == "affine":
        return "“East by north” is what one unit of source north adds to the target's east."
    if parameters.model != "similarity3d":
        return "A clockwise rotation adds to every bearing."
    order = "Z, then Y, then X" if parameters.convention == "position_vector" else "X, then Y, then Z"
    form = f"Exact rotations about {order}" if parameters.exact else "Small-angle rotations"
    return f"{form}: {_SENSES[parameters.convention]}. X, Y and Z are the columns east, north and height."


def parameter_blocks(result: Transformation, units: Units) -> list[Block]:
    blocks: list[Block] = []
    if result.setup.known and result.setup.known.inverse:
        blocks.append(Paragraph("The parameters are shown as they were entered. Their inverse was applied."))
    for about, parameters in result.parameter_sets:
        convention = f", {CONVENTION_NAMES[parameters.convention].lower()}" if len(parameters.pivot) == 3 else ""
        blocks += [
            Heading(f"Parameters at the {about}{convention}"),
            Paragraph(f"{_formula(parameters, about, units)} {_sense(parameters)}"),
            _parameter_table(parameters, units),
        ]
    if result.setup.model == "affine":
        blocks += [Heading("Scales and rotations"), _value_table(affine_figures(result.parameters()), units)]
    if result.fitting and result.setup.model == "rigid":
        blocks += [Heading("Check by Molnar's closed form"), *_molnar_check(result, units)]
    return [*blocks, Heading("PROJ string (metres, east before north)"), Paragraph(proj_string(result.mapping))]


def _molnar_check(result: Transformation, units: Units) -> list[Block]:
    if math.isnan(result.molnar_rotation):
        return [Paragraph("The half-angle formula breaks down near half a turn, so it gives no check here.")]
    rotation, fitted, _ = quoted(result.parameters())[2]
    difference = math.remainder(result.molnar_rotation - fitted, math.tau)
    facts = [
        (rotation.title, value_text(rotation, result.molnar_rotation, units)),
        ("Minus least squares", units.small_with_unit(difference, angular=True, signed=True)),
    ]
    equal = result.fitting and result.fitting.basis == "equal"
    return [
        Facts(facts),
        *([] if equal else [Paragraph("The closed form weights all points equally; the fit does not.")]),
    ]
