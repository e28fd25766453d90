"""The tables of an adjustment, for the window and the reports alike."""

import math
from typing import TYPE_CHECKING

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.drawing.roles import acting_roles
from surveydesk.network.ellipses import Ellipses
from surveydesk.report.document import Column, Table, length_column, number_column, small_column, text_column
from surveydesk.survey.kinds import IS_ANGULAR, KIND_LABELS, POINT_COUNT
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, HEIGHT, Role
from surveydesk.survey.units import Units, fixed

if TYPE_CHECKING:
    from surveydesk.network.result import Adjustment

Chosen = Ints | slice
_STATUSES = ("", "unchecked", "switched off", "left out", "suspect")
_FINE, _UNCHECKED, _SWITCHED_OFF, _LEFT_OUT, _SUSPECT = range(len(_STATUSES))


def coordinate_table(result: "Adjustment") -> Table:
    points, units = result.job.points, result.job.settings.units
    axes = [axis for axis in (*units.plan_axes, HEIGHT) if np.isfinite(result.coordinates[:, axis]).any()]
    estimated = [axis for axis in axes if np.isfinite(result.sds[:, axis]).any()]
    undetermined = np.zeros(len(points), bool)
    undetermined[points.find(list(result.undetermined))] = True
    roles = acting_roles(result.job)

    def role(row: int) -> str:
        if not points.enabled[row]:
            return "switched off"
        if undetermined[row]:
            return "undetermined"
        known = [axis for axis in axes if math.isfinite(result.coordinates[row, axis])]
        return role_text({axis: Role(roles[row, axis]) for axis in known}, result.adjusted[row])

    columns = [text_column("Point", points.name)]
    columns += [length_column(AXES[axis].title(), result.coordinates[:, axis], units) for axis in axes]
    for axis in estimated:
        hint = f"The standard deviation of the {AXES[axis]} coordinate (1σ)"
        columns.append(small_column(f"σ{AXES[axis][0].upper()}", result.sds[:, axis], units, hint=hint))
    order = np.where(undetermined, -1, roles[:, axes or [0]].max(axis=1))
    columns.append(Column("Role", order, role, numeric=False))
    return Table(columns, flagged=undetermined, point_ids=points.id)


def role_text(roles: dict[int, Role], adjusted: Bools) -> str:
    """One word, or one for each group of axes where they differ: "fixed EN, new H"."""
    groups: dict[str, str] = {}
    for axis, role in sorted(roles.items()):
        word = "not adjusted" if role in (Role.NEW, Role.DATUM) and not adjusted[axis] else role.label
        groups[word] = groups.get(word, "") + AXES[axis][0].upper()
    if len(groups) > 1:
        return ", ".join(f"{word} {letters}" for word, letters in groups.items())
    return next(iter(groups), "no coordinates")


def ellipse_table(result: "Adjustment") -> Table:
    points, settings = result.job.points, result.job.settings
    rows = np.flatnonzero(np.isfinite(result.ellipses.a))
    ellipses = Ellipses(*(values[rows] for values in result.ellipses))
    columns = ellipse_columns(ellipses, result.confidence_factor(), settings.confidence, settings.units)
    return Table([text_column("Point", points.name[rows]), *columns], point_ids=points.id[rows])


def ellipse_columns(ellipses: Ellipses, factor: float, confidence: float, units: Units) -> list[Column]:
    """`factor` leads from 1σ to the confidence level."""
    (a, b, bearing), level = ellipses, f"{confidence * 100:g} %"
    size, half_turn, symbol = (math.pi / 200, 200, "gon") if units.angle == "gon" else (math.pi / 180, 180, "°")
    bearings = np.round(bearing / size, 1) % half_turn
    return [
        small_column("a", a, units, hint="The semi-major axis of the standard ellipse (1σ)"),
        small_column("b", b, units, hint="The semi-minor axis of the standard ellipse (1σ)"),
        number_column("Bearing", bearings, 1, symbol, "Of the major axis, clockwise from north"),
        small_column("Point error", np.hypot(a, b), units, hint="The root of σE² + σN²"),
        small_column(f"a {level}", a * factor, units, hint="The semi-major axis of the confidence ellipse"),
        small_column(f"b {level}", b * factor, units, hint="The semi-minor axis of the confidence ellipse"),
    ]


def observation_columns(observations: Observations, rows: Chosen, units: Units) -> list[Column]:
    """What names an observation: its kind, its points, and its value."""
    kinds = observations.kind[rows]

    def point_column(title: str, names: Array, needs: int) -> Column:
        return Column(title, names, lambda row: names[row] if POINT_COUNT[kinds[row]] >= needs else "", numeric=False)

    has_angles = POINT_COUNT[np.flatnonzero(np.bincount(kinds))].max(initial=0) == 3
    return [
        Column("Kind", kinds, lambda row: KIND_LABELS[kinds[row]], numeric=False),
        point_column("Station", observations.station[rows], 1),
        *([point_column("Backsight", observations.backsight[rows], 3)] if has_angles else []),
        point_column("Target", observations.target[rows], 2),
        _value_column("Observed", observations.value[rows], kinds, units),
    ]


def _value_column(title: str, values: Floats, kinds: Ints, units: Units) -> Column:
    angle_symbol = {"gon": " gon", "dms": "", "degrees": "°"}[units.angle]

    def text(row: int) -> str:
        if math.isnan(value := values.item(row)):
            return "planned"
        if IS_ANGULAR[kinds[row]]:
            return units.format_angle(value) + angle_symbol
        return f"{units.format_length(value)} {units.length_symbol}"

    return Column(title, values, text)


def residual_table(result: "Adjustment", rows: Ints | None = None) -> Table:
    """Every observation in the job's order, or the given rows. The test columns sort by size, whatever the sign."""
    chosen: Chosen = slice(None) if rows is None else rows
    observations, units, fit = result.job.observations, result.job.settings.units, result.fit
    angular, errors = IS_ANGULAR[observations.kind[chosen]], fit.estimated_error[chosen]
    status = _status_column(result, chosen)
    sd = small_column("σ", fit.sd[chosen], units, angular, hint="The a-priori standard deviation, as weighted")
    redundancy = number_column(
        "Redundancy", fit.redundancy[chosen], 2, hint="The share of an error that shows in the residual, 0 to 1"
    )
    residual = small_column("Residual", fit.residual[chosen], units, angular, True, "Adjusted minus observed")
    tests = [
        _test_column("Normalized", fit.normalized[chosen], "The residual over its a-priori standard deviation (w)"),
        _test_column("Studentized", result.studentized[chosen], "The same, with the a-posteriori one (Pope's τ)"),
        Column(
            "Est. error",
            np.abs(errors),
            lambda row: units.error_with_unit(errors.item(row), angular[row]),
            hint="Observed minus true, if this observation alone is wrong",
        ),
    ]
    if result.job.correlations or result.job.control_correlations:
        tests.insert(1, _test_column("Test value", fit.test_value[chosen], "Baarda's w with correlations allowed for"))
    figures = [sd, redundancy] if result.planned else [sd, residual, redundancy, *tests]
    return Table(
        [*observation_columns(observations, chosen, units), *figures, status],
        flagged=status.values == _SUSPECT,
        observation_ids=observations.id[chosen],
    )


def _test_column(title: str, values: Floats, hint: str) -> Column:
    return Column(title, np.abs(values), lambda row: fixed(values.item(row), 2, signed=True), hint=hint)


def _status_column(result: "Adjustment", chosen: Chosen) -> Column:
    observations, fit = result.job.observations, result.fit
    codes = np.full(len(observations), _FINE, np.int8)
    # A method that gives no redundancy numbers cannot say what is checked.
    codes[~fit.checked & np.isfinite(fit.test_weight)] = _UNCHECKED
    codes[fit.checked & (np.abs(fit.test_value) > result.outlier_limit)] = _SUSPECT
    codes[~fit.used] = _LEFT_OUT
    codes[~observations.enabled] = _SWITCHED_OFF
    job_rows = np.arange(len(observations))[chosen]

    def status(row: int) -> str:
        job_row = int(job_rows[row])
        code = codes[job_row]
        reason = observations.note[job_row] if code == _SWITCHED_OFF else result.left_out.get(job_row, "")
        return f"{_STATUSES[code]}: {reason}" if reason else str(_STATUSES[code])

    return Column("Status", codes[chosen], status, numeric=False, hint="Blank for one that is used and passes its test")


def variance_table(result: "Adjustment") -> Table:
    factors = list(result.variance_factors.values())
    variances = np.array([each.factor for each in factors])
    return Table(
        [
            text_column("Kind", [kind.label for kind in result.variance_factors]),
            number_column("Observations", [each.observations for each in factors], 0),
            number_column("Redundancy", [each.redundancy for each in factors], 2),
            number_column("Σpvv", [each.sum_pvv for each in factors], 3, hint="The weighted sum of squared residuals"),
            number_column("Variance factor", variances, 3, hint="Near 1 if the standard deviations are realistic"),
            number_column("σ₀", np.sqrt(np.maximum(variances, 0)), 2, hint="Actual over stated standard deviation"),
        ]
    )


def reduction_table(result: "Adjustment") -> Table:
    """The observations that were reduced to the grid. It is empty for a flat local job."""
    observations, units = result.job.observations, result.job.settings.units
    reduced = np.abs(result.fit.reduction) > 0
    rows: Chosen = slice(None) if reduced.all() else np.flatnonzero(reduced)
    angular, reductions = IS_ANGULAR[observations.kind[rows]], result.fit.reduction[rows]
    values = observations.value[rows] + reductions
    columns = [
        *observation_columns(observations, rows, units),
        small_column("Reduction", reductions, units, angular, True, "Added to the observed value"),
        _value_column("Reduced", values, observations.kind[rows], units),
    ]
    return Table(columns, observation_ids=observations.id[rows])
