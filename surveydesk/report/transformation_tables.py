"""The tables of a transformation, for the window and the report alike."""

import math

import numpy as np

from surveydesk.arrays import Floats, Texts
from surveydesk.report.document import Column, Table, length_column, number_column, small_column, text_column
from surveydesk.survey.points import AXES, HEIGHT
from surveydesk.survey.transformation import MODEL_NAMES
from surveydesk.survey.units import Units
from surveydesk.transform.mapping import sds_of
from surveydesk.transform.result import Fitting, Transformation


def axis_letters(result: Transformation, units: Units) -> dict[int, str]:
    """The axes that the model transforms, in the order in which they are shown."""
    if result.horizon.geocentric:
        return dict(enumerate("XYZ"))
    return {axis: "ENH"[axis] for axis in (*units.plan_axes, HEIGHT)[: result.mapping.dimensions]}


def _by_axis(
    title: str, values: Floats, result: Transformation, units: Units, hint: str, signed: bool = False
) -> list[Column]:
    return [
        small_column(title.format(letter), values[:, axis], units, signed=signed, hint=hint)
        for axis, letter in axis_letters(result, units).items()
    ]


def pair_statuses(result: Transformation) -> Texts:
    common, tests = result.pairs.common, result.tests
    statuses = np.where(common, "common", "check").astype(object)
    statuses[np.isnan(tests.value)] += ", not tested"
    statuses[tests.failed] += ", suspect"
    return statuses


def pair_table(result: Transformation, units: Units) -> Table:
    """The misfit and the test of every common point and check point."""
    pairs, tests = result.pairs, result.tests
    names, partners = result.target.names[pairs.target], result.source.names[pairs.source]
    columns = [text_column("Point", names), *([text_column("Source", partners)] if (names != partners).any() else [])]
    columns += _by_axis("Δ{}", result.misfits, result, units, "The misfit: transformed minus given", signed=True)
    columns += [
        small_column("Misfit", np.linalg.norm(result.misfits, axis=1), units, hint="The length of the misfit"),
        number_column("Test", tests.value, 2, hint="About 1 for a good point"),
        number_column("Limit", tests.limit, 2, hint="No good point exceeds it, at the job's confidence level"),
        small_column(
            "Est. error", np.linalg.norm(tests.error, axis=1), units, hint="Its distance from where the others put it"
        ),
        text_column("Status", pair_statuses(result)),
    ]
    return Table(columns, flagged=tests.failed, point_ids=result.source.ids[pairs.source])


def residual_table(result: Transformation, fitting: Fitting, units: Units) -> Table:
    fit, used = fitting.estimate, result.pairs.take(result.pairs.common)
    hint = "Adjusted minus given, in the {} system"
    columns = [text_column("Point", result.target.names[used.target])]
    columns += _by_axis("v{} target", fit.target_residuals, result, units, hint.format("target"), signed=True)
    if fit.common.errors == "both":
        columns += _by_axis("v{} source", fit.source_residuals, result, units, hint.format("source"), signed=True)
    redundancy = fit.solved.redundancy
    columns += [
        number_column(f"r{letter}", redundancy[:, axis], 2, hint="Redundancy: the share of an error that shows")
        for axis, letter in axis_letters(result, units).items()
    ]
    return Table(columns, point_ids=result.source.ids[used.source])


def point_table(result: Transformation, units: Units) -> Table:
    rows, letters = np.flatnonzero(result.placed), axis_letters(result, units)
    coordinates, sds, uses, outside = (
        result.points.coordinates[rows],
        result.sds[rows],
        result.uses[rows],
        result.outside[rows],
    )
    if np.isfinite(coordinates[:, HEIGHT]).any():
        letters.setdefault(HEIGHT, "H")
    columns = [text_column("Point", result.source.names[rows])]
    for axis, letter in letters.items():
        title = letter if result.horizon.geocentric else AXES[axis].title()
        hint = "Unchanged by a plane model" if axis >= result.mapping.dimensions else ""
        columns.append(length_column(title, coordinates[:, axis], units, hint))
    columns += [
        small_column(f"σ{letter}", sds[:, axis], units, hint="The whole standard deviation (1σ)")
        for axis, letter in letters.items()
        if np.isfinite(sds[:, axis]).any()
    ]
    uses[outside] += ", outside"
    columns.append(text_column("Use", uses, "Outside the common points the transformation is extrapolated"))
    return Table(columns, point_ids=result.source.ids[rows])


def accuracy_table(result: Transformation, units: Units) -> Table:
    """Each point's ellipse, and the shares of its point error."""
    rows, points = np.flatnonzero(result.placed), result.points
    a, b, bearing = (values[rows] for values in result.ellipses)
    size, half_turn, symbol = (math.pi / 200, 200, "gon") if units.angle == "gon" else (math.pi / 180, 180, "°")
    level = f"{result.confidence * 100:g} %"
    columns = [
        text_column("Point", result.source.names[rows]),
        small_column("a", a, units, hint="The semi-major axis of the standard ellipse (1σ)"),
        small_column("b", b, units, hint="The semi-minor axis of the standard ellipse (1σ)"),
        number_column("Bearing", np.round(bearing / size, 1) % half_turn, 1, symbol, "Of the major axis"),
        small_column(f"a {level}", a * result.confidence_factor, units, hint="Of the confidence ellipse"),
        *_by_axis("σ{} param.", sds_of(points.from_parameters[rows]), result, units, "The share of the parameters"),
        *_by_axis("σ{} own", sds_of(points.from_source[rows]), result, units, "The share of its own coordinates"),
    ]
    if len(points.linked_rows):
        cross = np.diagonal(points.cross_term[rows], axis1=1, axis2=2)
        hint = "The root of the cross term, with its sign: σ² = param.² + own² ± cross²"
        columns += _by_axis("{} cross", np.sign(cross) * np.sqrt(np.abs(cross)), result, units, hint, signed=True)
    return Table(columns, point_ids=result.source.ids[rows])


def model_table(fitting: Fitting, units: Units) -> Table:
    fits = [each.fit for each in fitting.candidates]
    sigmas = np.array([math.sqrt(fit.sum_pvv / fit.dof) if fit.dof else math.nan for fit in fits])
    best = next((place for place, each in enumerate(fitting.candidates) if each.supported), 0)
    richer = ["not tested" if math.isnan(each.gain) else "not needed" for each in fitting.candidates[best + 1 :]]
    verdicts = ["too simple"] * best + ["supported", *richer]
    hint = "Whether the parameters that it adds to the model above improve the fit"
    return Table(
        [
            text_column("Model", [MODEL_NAMES[fit.model] for fit in fits]),
            number_column("Redundancy", [fit.dof for fit in fits], 0),
            small_column("σ₀", sigmas, units) if fitting.basis == "equal" else number_column("σ₀", sigmas, 2),
            small_column("Misfit (rms)", np.array([fit.rms for fit in fits]), units),
            number_column("Test", [each.gain for each in fitting.candidates], 2, hint=hint),
            number_column("Limit", [each.limit for each in fitting.candidates], 2),
            text_column("Verdict", verdicts),
        ]
    )
