"""The tables of closures, and the traverse computation sheet, for the window and the reports alike."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.report.document import (
    Column,
    Facts,
    Table,
    angle_column,
    length_column,
    number_column,
    small_column,
    text_column,
)
from surveydesk.report.traverse.verdicts import judgement, ratio_text, remark_on, routes_text, status_of
from surveydesk.survey.traverses import ClosureLimits
from surveydesk.survey.units import Units, fixed
from surveydesk.traverse.framework import east_north
from surveydesk.traverse.review import Review
from surveydesk.traverse.sheets import Sheet

_SIGN = "Computed minus known"
_AFTER = f"{_SIGN}, after the angles have been corrected equally"


def plan_columns(
    titles: tuple[str, str], values: Floats, units: Units, small: bool = False, hint: str = ""
) -> list[Column]:
    """East and north, in the job's order."""
    make = partial(small_column, signed=True) if small else length_column
    return [make(titles[axis], values[:, axis], units, hint=hint) for axis in units.plan_axes]


def _route_length(metres: Floats, units: Units) -> Column:
    return number_column("Length", metres / units.metres, 1, units.length_symbol)


def closure_table(review: Review, rows: Ints | None = None) -> Table:
    """Every closure, or the given ones."""
    closures, units, count = review.closures, review.job.settings.units, len(review.names)
    kinds = np.where(closures.courses.on_nodes & (closures.dof > 0), "to node", np.array(review.kinds, object))
    kind_hint = "A traverse “to node” closes on classical nodal values. Its routes and loops give its χ² test."
    test_hint = "The misclosures weighed by their own propagated covariance"
    columns = [
        text_column("Closure", review.names),
        text_column("Kind", kinds, kind_hint),
        Column("Verdict", -review.severity, partial(status_of, review), numeric=False),
        _route_length(closures.length, units),
        number_column(
            "Angles",
            np.where(np.isnan(closures.angular), np.nan, closures.angles),
            0,
            hint="The number of angles that share the angular misclosure",
        ),
        small_column("Angular", closures.angular, units, True, True, _SIGN),
        small_column("Allowed", closures.angular_limit, units, True, hint="The limit of the angular misclosure"),
        *plan_columns(("E", "N"), closures.misclosure, units, True, _AFTER),
        small_column("Linear", closures.linear, units),
        small_column("Limit", closures.linear_limit, units, hint="The limit of the linear misclosure"),
        number_column("1:N", closures.ratio, ratio_text),
        small_column(
            "Along", closures.along, units, signed=True, hint="Along the line from the first station to the last"
        ),
        small_column("Across", closures.across, units, signed=True, hint="To the right of that line"),
        small_column("σ angular", closures.sds[:, 0], units, True),
        small_column("σ along", closures.sds[:, 1], units),
        small_column("σ across", closures.sds[:, 2], units),
        number_column("χ²", closures.test_value, 1, hint=test_hint),
        number_column("χ² limit", closures.critical, 1, hint="No closure of a clean survey should exceed it"),
        Column("Remark", np.arange(count), partial(remark_on, review), numeric=False),
    ]
    if rows is None:
        return Table(columns, flagged=review.at_fault)
    return Table([_taken(column, rows) for column in columns], flagged=review.at_fault[rows])


def _taken(column: Column, rows: Ints) -> Column:
    return replace(column, values=column.values[rows], text=lambda row: column.text(rows.item(row)))


def level_table(review: Review) -> Table:
    levels, units = review.levels, review.job.settings.units
    hint = f"{_SIGN}; for a repeated section, its highest run minus its lowest"
    columns = [
        text_column("Levelling", levels.names),
        text_column("Kind", levels.kinds),
        _route_length(levels.length, units),
        small_column("Misclosure", levels.misclosure, units, signed=True, hint=hint),
        small_column("Limit", levels.limit, units, hint="It needs the length of every section"),
        small_column("σ", levels.sd, units),
        number_column("In σ", np.abs(levels.misclosure) / levels.sd, 1),
        Column("Verdict", ~levels.failed, partial(judgement, levels), numeric=False),
    ]
    return Table(columns, flagged=levels.failed)


def limit_facts(limits: ClosureLimits, units: Units, plane: bool, levelling: bool) -> Facts:
    small = units.small_with_unit
    formula = f"{small(limits.constant)} + {small(limits.per_root_km)} × √L + {small(limits.per_km)} × L, L in km"
    rows = [
        ("Angular limit", f"{small(limits.angle, True)} × √n, for n angles"),
        ("Linear limit", f"1:{limits.ratio:,.0f}" if limits.position_form == "ratio" else formula),
    ]
    return Facts(rows * plane + [("Levelling limit", f"{small(limits.levelling)} × √L, L in km")] * levelling)


def sheet_table(sheet: Sheet, side: str, units: Units) -> Table:
    """Its last row holds the sums."""

    def summed(values: Array) -> Array:
        return np.concatenate([values, np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))[None]])

    def plain(values: Array) -> Array:
        return np.concatenate([values, np.full_like(values[:1], np.nan)])

    def pair(values: Array) -> Floats:
        return np.where(np.isnan(values)[:, None], np.nan, east_north(values))

    columns = [
        text_column("Point", [*sheet.names, "Sum"]),
        angle_column(f"{side.title()} angle", summed(sheet.angle), units),
        small_column("Corr.", summed(sheet.angle_correction), units, True, True, "The correction of the angle"),
        angle_column("Bearing", plain(sheet.bearing), units, "From this point to the next, with corrected angles"),
        length_column("Leg", summed(sheet.length), units, "Horizontal, and reduced to the grid"),
        *plan_columns(("ΔE", "ΔN"), summed(pair(sheet.step)), units),
        *plan_columns(("vE", "vN"), summed(pair(sheet.step_correction)), units, True, "The correction of ΔE or ΔN"),
        *plan_columns(("East", "North"), plain(pair(sheet.position)), units),
    ]
    return Table(columns)


def closure_facts(review: Review, row: int) -> Facts:
    """Below a sheet."""
    closures, units = review.closures, review.job.settings.units
    small, signed, rows = units.small_with_unit, units.error_with_unit, []
    if math.isfinite(angular := closures.angular[row]):
        limit, sd = small(closures.angular_limit[row], True), small(closures.sds[row, 0], True)
        rows.append(
            ("Angular", f"misclosure {signed(angular, True)} in {closures.angles[row]} angles; limit {limit}; σ {sd}")
        )
    if math.isfinite(linear := closures.linear[row]):
        parts = [f"{'EN'[axis]} {signed(closures.misclosure[row, axis])}" for axis in units.plan_axes]
        track = zip(
            ("along", "across"), (closures.along[row], closures.across[row]), closures.sds[row, 1:], strict=True
        )
        in_track = [f"{word} {signed(value)} (σ {small(sd)})" for word, value, sd in track if math.isfinite(value)]
        size = f"{signed(linear).lstrip('+')}, {ratio_text(closures.ratio[row])}"
        rows.append(("Position", f"{', '.join(parts)}; {', '.join(in_track)}"))
        rows.append(("Linear", f"{size}; limit {small(closures.linear_limit[row])}"))
    if closures.independent[row]:
        rows.append(("Test", f"χ² {fixed(closures.test_value[row], 1)}; limit {fixed(closures.critical[row], 1)}"))
    elif closures.dof[row]:
        rows.append(("Test", routes_text(review, row)))
    return Facts(rows)
