"""A transformation in a few lines, for a terminal or a tool tip."""

import numpy as np

from surveydesk.report.document import Facts, Paragraph
from surveydesk.report.plain_text import blocks_text
from surveydesk.report.transformation.parameters import quoted, sd_text, value_text
from surveydesk.report.transformation.tables import axis_letters
from surveydesk.report.transformation.verdict import transformation_figures, transformation_verdict
from surveydesk.survey.transformation import CONVENTION_NAMES
from surveydesk.survey.units import Units
from surveydesk.transform.proj import proj_string
from surveydesk.transform.result import Transformation


def summary_text(result: Transformation, units: Units) -> str:
    about, parameters = result.parameter_sets[0]
    convention = f" ({CONVENTION_NAMES[parameters.convention].lower()})" if len(parameters.pivot) == 3 else ""
    values = []
    for parameter, value, sd in quoted(parameters):
        accuracy = sd_text(parameter, value, sd, units)
        values.append((parameter.title, value_text(parameter, value, units) + (accuracy and f" ± {accuracy}")))
    return blocks_text(
        [
            *transformation_verdict(result, units),
            Facts(transformation_figures(result, units)),
            Facts([("Parameters", f"at the {about}{convention}"), *values]),
            Paragraph(proj_string(result.mapping)),
        ]
    )


def point_text(result: Transformation, point_id: int, units: Units) -> str:
    lines = []
    for row in np.flatnonzero(result.source.ids == point_id).tolist():
        lines.append(f"{result.source.names[row]} ({result.uses[row]} point)")
        for axis, letter in axis_letters(result, units).items():
            sd = units.small_with_unit(result.sds[row, axis])
            lines.append(f"{letter} {units.format_length(result.points.coordinates[row, axis])}" + (sd and f"  ± {sd}"))
        for misfit in result.misfits[result.pairs.source == row]:
            lines.append(f"Misfit: {units.small_with_unit(float(np.linalg.norm(misfit)))}")
        lines += ["Outside the outline of the common points"] * bool(result.outside[row]) + [result.source.notes[row]]
    return "\n".join(filter(None, lines))
