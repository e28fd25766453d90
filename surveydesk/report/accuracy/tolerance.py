"""A tolerance check, in words and in a table."""

import numpy as np

from surveydesk.accuracy.tolerance import Outcome, ToleranceCheck
from surveydesk.drawing.accuracy_layers import percent
from surveydesk.errors import count_of
from surveydesk.network.result import Adjustment
from surveydesk.report.accuracy.pairs import end_columns, pair_ids
from surveydesk.report.document import (
    Column,
    Paragraph,
    Table,
    length_column,
    number_column,
    small_column,
)
from surveydesk.survey.checks import Tolerance
from surveydesk.survey.units import Units

_OUTCOMES = ("FAIL", "not checked: no position", "pass", "both held fixed")


def tolerance_name(tolerance: Tolerance, units: Units) -> str:
    constant = f"{tolerance.constant / units.small_size():.6g} {units.small_symbol()}"
    limit = f"{constant} + {tolerance.ppm:g} ppm at {percent(tolerance.confidence)}"
    return f"ALTA/NSPS, {limit}" if tolerance.is_alta(units) else limit


def tolerance_verdict(check: ToleranceCheck, units: Units) -> Paragraph:
    failed, passed, missing = (check.count(each) for each in (Outcome.FAIL, Outcome.PASS, Outcome.NO_POSITION))
    name, tested = tolerance_name(check.tolerance, units), count_of(failed + passed, "pair")
    lacking = f" {count_of(missing, 'pair')} could not be checked: a point is unknown or has no position." * (
        missing > 0
    )
    if not failed + passed:
        cures = {
            "connected": "no observation joins two positions, unless both are fixed",
            "pairs": "keep some point pairs that are not both fixed",
            "chain": "name two or more corners that are not all fixed",
        }
        return Paragraph(
            f"Nothing was checked{'.' + lacking if missing else f': {cures[check.tolerance.scope]}.'}", "warning"
        )
    worst = int(np.nanargmax(check.used_share))
    figures = (
        f"{units.small_with_unit(check.ellipses.a[worst])} of {units.small_with_unit(check.allowed[worst])} allowed"
    )
    detail = f"The worst is {'–'.join(check.names[worst])}, with {figures}.{lacking}"
    if failed:
        return Paragraph(f"FAILED ({name}): {failed:,} of {tested} out of tolerance. {detail}", "bad")
    headline = "Passed" if check.passed else "Incomplete"
    return Paragraph(f"{headline} ({name}): {tested} within tolerance. {detail}", "good" if check.passed else "warning")


def tolerance_table(check: ToleranceCheck, result: Adjustment, most: int | None = None) -> Table:
    """A chain or list stays in its order; connected pairs come worst first. `most` never cuts off a failure."""
    units, order = result.job.settings.units, np.arange(len(check.names))
    if check.tolerance.scope == "connected":
        order = np.lexsort((-check.used_share, check.outcomes))
        order = order[: most and max(most, int((check.outcomes < Outcome.PASS).sum()))]
    outcomes, level = check.outcomes[order], percent(check.tolerance.confidence)
    columns = [
        *end_columns(check.names[order]),
        length_column("Distance", check.distance[order], units),
        small_column(f"a {level}", check.ellipses.a[order], units, hint="The semi-major axis of the relative ellipse"),
        small_column("Allowed", check.allowed[order], units),
        number_column("Used", 100 * check.used_share[order], 0, "%", "Of what is allowed"),
        Column("Result", outcomes, lambda row: _OUTCOMES[outcomes[row]], numeric=False),
    ]
    caption = f"The worst {len(order):,} of {len(check.names):,} pairs." * (len(order) < len(check.names))
    return Table(columns, caption, flagged=outcomes < Outcome.PASS, point_ids=pair_ids(result, check.rows[order]))
