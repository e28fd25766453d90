"""The report's tables, as the window's tabs combine them."""

from dataclasses import replace

import numpy as np

from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment.tables import (
    coordinate_table,
    ellipse_table,
    reduction_table,
    residual_table,
    variance_table,
)
from surveydesk.report.adjustment.verdict import key_figures, verdict_of
from surveydesk.report.document import Block, Column, Facts, Heading, Paragraph, Table

_WORST_SHOWN = 25


def _beside(whole: Table, part: Table, by_points: bool) -> Table:
    """Add the columns of a table that has only some of the rows. The last column stays last."""
    ids, part_ids = (table.point_ids if by_points else table.observation_ids for table in (whole, part))
    if ids is None or part_ids is None or not len(part):
        return whole
    rows = np.full(ids.max() + 1, -1)
    rows[part_ids] = np.arange(len(part))
    rows = rows[ids]

    def spread(column: Column) -> Column:
        values = np.where(rows >= 0, column.values[rows], np.nan)
        return replace(column, values=values, text=lambda row: column.text(rows.item(row)) if rows[row] >= 0 else "")

    titles = {column.title for column in whole.columns}
    added = [spread(column) for column in part.columns if column.numeric and column.title not in titles]
    return replace(whole, columns=[*whole.columns[:-1], *added, whole.columns[-1]])


def coordinates_of(result: Adjustment) -> Table:
    return _beside(coordinate_table(result), ellipse_table(result), by_points=True)


def residuals_of(result: Adjustment) -> Table:
    table = residual_table(result)
    return table if result.job.settings.reductions.flat else _beside(table, reduction_table(result), by_points=False)


def worst_of(result: Adjustment) -> Table:
    """Where nothing can be tested, the largest residuals against their standard deviations."""
    rows = result.worst
    if not len(rows):
        rows = np.flatnonzero(result.fit.used)
        rows = rows[np.argsort(-np.abs(result.fit.residual[rows] / result.fit.sd[rows]), kind="stable")]
    table = residual_table(result, rows[:_WORST_SHOWN])
    first = replace(table.columns[0], title="Observation" if result.planned else "Worst first")
    return replace(table, columns=[first, *(each for each in table.columns[1:] if each.title != "Studentized")])


def summary_of(result: Adjustment) -> list[Block]:
    remarks = [Paragraph(part.text) for part in verdict_of(result)[1:] if part.tone == "plain"]
    blocks: list[Block] = [Facts(key_figures(result)), *remarks]
    if result.global_test and result.method != "classical":
        factors = variance_table(result)
        shown = [column for column in factors.columns if column.title not in ("Σpvv", "Observations")]
        blocks += [Heading("By kind of observation"), replace(factors, columns=shown)]
    return blocks
