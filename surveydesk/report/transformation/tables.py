"""The tables of a transformation, for the window and the report alike."""

import math

import numpy as np

from surveydesk.arrays import Floats, Texts
from surveydesk.network.ellipses import Ellipses
from surveydesk.report.adjustment.tables import ellipse_columns
from surveydesk.report.document import Column, Table, length_column, number_column, small_column, text_column
from surveydesk.survey.points import AXES, HEIGHT
from surveydesk.survey.transformation import CORRELATION_COLUMNS, MODEL_NAMES, Side
from surveydesk.survey.units import Units
from surveydesk.transform.mapping import correlations_of, sds_of
from surveydesk.transform.result import Fitting, Transformation
from surveydesk.transform.tilt import Tilt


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
    return Table(columns, "A misfit is transformed minus given.", tests.failed, result.source.ids[pairs.source])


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
    caption = "A residual v is adjusted minus given. The redundancy r is the share of an error that shows."
    return Table(columns, caption, point_ids=result.source.ids[used.source])


def _coordinate_columns(
    result: Transformation, names: Texts, coordinates: Floats, sds: Floats, units: Units
) -> list[Column]:
    letters, columns = axis_letters(result, units), [text_column("Point", names)]
    if np.isfinite(coordinates[:, HEIGHT]).any():
        letters.setdefault(HEIGHT, "H")
    for axis, letter in letters.items():
        title = letter if result.horizon.geocentric else AXES[axis].title()
        columns.append(length_column(title, coordinates[:, axis], units))
    return columns + [
        small_column(f"σ{letter}", sds[:, axis], units, hint="The standard deviation (1σ)")
        for axis, letter in letters.items()
        if np.isfinite(sds[:, axis]).any()
    ]


def point_table(result: Transformation, units: Units) -> Table:
    rows, coordinates = np.flatnonzero(result.placed), result.points.coordinates
    columns = _coordinate_columns(result, result.source.names[rows], coordinates[rows], result.sds[rows], units)
    uses = result.uses[rows]
    uses[result.outside[rows]] += ", outside"
    columns.append(text_column("Use", uses, "Outside the common points the transformation is extrapolated"))
    passed_through = result.mapping.dimensions == 2 and bool(np.isfinite(coordinates[rows, HEIGHT]).any())
    caption = "A plane model leaves the heights as they are in the source." * passed_through
    return Table(columns, caption, point_ids=result.source.ids[rows])


def ellipse_table(result: Transformation, units: Units) -> Table:
    rows = np.flatnonzero(result.placed)
    ellipses = Ellipses(*(values[rows] for values in result.ellipses))
    columns = ellipse_columns(ellipses, result.confidence_factor, result.confidence, units)
    caption = "In the local horizon." * result.horizon.geocentric
    return Table(
        [text_column("Point", result.source.names[rows]), *columns], caption, point_ids=result.source.ids[rows]
    )


def share_table(result: Transformation, units: Units) -> Table:
    """Where each point's error comes from."""
    rows, points = np.flatnonzero(result.placed), result.points
    caption = "σ² = (share of the parameters)² + (share of the point's own coordinates)²"
    columns = [
        text_column("Point", result.source.names[rows]),
        *_by_axis("σ{}", result.sds[rows], result, units, "The whole standard deviation (1σ)"),
        *_by_axis("{} param.", sds_of(points.from_parameters[rows]), result, units, "The share of the parameters"),
        *_by_axis("{} own", sds_of(points.from_source[rows]), result, units, "The share of its own coordinates"),
    ]
    if len(points.linked_rows):
        caption += " ± (cross term)², which comes from the point's correlation with the parameters"
        cross = np.diagonal(points.cross_term[rows], axis1=1, axis2=2)
        hint = "The root of the cross term, with the term's sign"
        columns += _by_axis("{} cross", np.sign(cross) * np.sqrt(np.abs(cross)), result, units, hint, signed=True)
    return Table(columns, f"{caption}.", point_ids=result.source.ids[rows])


def given_table(result: Transformation, side: Side, units: Units) -> Table:
    """What went in: every source point, or the target points that have a partner."""
    points = result.source if side == "source" else result.target
    rows = np.flatnonzero(result.placed) if side == "source" else result.pairs.target
    columns = _coordinate_columns(result, points.names[rows], points.coordinates[rows], points.sds[rows], units)
    correlations = correlations_of(points.covariances[rows])
    for name, (first, second) in CORRELATION_COLUMNS.items():
        if correlations[:, first, second].any():
            columns.append(number_column(f"ρ{name[-2:].upper()}", correlations[:, first, second], 3))
    return Table(columns)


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
        ],
        "The same points and weights for each model. A test over its limit means that the added parameters are "
        "significant. The data support the simplest model that no richer one beats.",
    )


def tilt_table(tilt: Tilt, units: Units) -> Table:
    common, fits = tilt.spatial.common, (tilt.plane, tilt.spatial)
    spatial = tilt.spatial.mapping.apply(common.source) - common.target
    in_plan = np.array([tilt.plane.rms, math.sqrt(2 * np.mean(spatial[:, :2] ** 2))])
    in_height = np.sqrt([np.var(common.source[:, HEIGHT] - common.target[:, HEIGHT]), np.mean(spatial[:, HEIGHT] ** 2)])
    verdicts = ["too simple for heights", "supported"] if tilt.value > tilt.limit else ["supported", "not needed"]
    return Table(
        [
            text_column("Model", [MODEL_NAMES[fit.model] for fit in fits]),
            small_column("In plan (rms)", in_plan, units),
            small_column("In height (rms)", in_height, units),
            small_column("Tilt", np.array([math.nan, tilt.angle]), units, True),
            number_column("Test", [math.nan, tilt.value], 2),
            number_column("Limit", [math.nan, tilt.limit], 2),
            text_column("Verdict", verdicts),
        ],
        "The spatial model is needed if the systems are tilted against each other. The plane model leaves heights "
        "as they are: its misfit in height is what one common shift of them would leave.",
    )
