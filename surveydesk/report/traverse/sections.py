"""The report's sections on traverses and levelling."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surveydesk.drawing.traverse_layers import comparison_plan, sketch_of, vector_mean_plan
from surveydesk.errors import ComputationError
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.report.document import Block, Figure, Heading, Paragraph, Section, Table
from surveydesk.report.traverse.methods import comparison_table, comparison_verdict, nodal_blocks
from surveydesk.report.traverse.tables import closure_facts, closure_table, level_table, limit_facts, sheet_table
from surveydesk.report.traverse.verdicts import overall_verdict, remark_on, status_of
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.traverse.comparison import compare_methods
from surveydesk.traverse.review import Review, review_of
from surveydesk.traverse.sheets import Sheets
from surveydesk.traverse.vector_mean import vector_mean_of

MOST_SHEETS = 100
"""In the report of an adjustment. The traverse sheets that are exported on their own have no such limit."""
_MOST_REMARKS = 30
_AGAINST_LIMITS = ("Closure", "Kind", "Length", "Angles", "Angular", "Allowed", "E", "N", "Linear", "Limit", "1:N")
_AGAINST_COVARIANCE = ("Closure", "Angular", "σ angular", "Along", "σ along", "Across", "σ across", "χ²", "χ² limit")


def traverse_sections(job: Job, result: Adjustment, progress: Progress = quiet) -> list[Section]:
    """Nothing for a network that is not made of traverses or level lines."""
    kinds = job.observations.kind[job.observations.enabled]
    if result.planned or not np.isin(kinds, (Kind.DISTANCE, Kind.SLOPE_DISTANCE, Kind.HEIGHT_DIFFERENCE)).any():
        return []
    review = review_of(job, part(progress, 0, 0.3))
    paths = review.closures.courses.paths
    has_stations = (review.closures.courses.complete & (paths.last - paths.first > 1))[: len(review.traverses)].any()
    if has_stations or job.traverses.routes or result.method != "rigorous":
        return sheet_sections(review, result, part(progress, 0.3, 1), MOST_SHEETS)
    return [_closure_section(review, plane=False)] if review.levels.names else []


def sheet_sections(
    review: Review, result: Adjustment | None, progress: Progress, most: int | None = None
) -> list[Section]:
    """Without a result, the sheets are those of the classical computation."""
    plane = bool(review.traverses)
    sections = [_closure_section(review, plane)]
    if not plane:
        return sections
    sketch = Figure(sketch_of(review), "The traverses. Arrows on the legs show the direction of computation.")
    sections.append(Section("traverse_sketch", "Sketch of the traverses", [sketch]))
    sections.append(
        Section("traverse_sheets", "Traverse sheets", _sheets(review, result, part(progress, 0, 0.3), most))
    )
    if most is None or len(review.traverses) <= most or (result and result.method != "rigorous"):
        sections += _method_sections(review, result, part(progress, 0.3, 1))
    return sections


def _chosen(table: Table, titles: Sequence[str], caption: str) -> Table:
    verdict = next(column for column in table.columns if column.title == "Verdict")
    return replace(table, columns=[*(each for each in table.columns if each.title in titles), verdict], caption=caption)


def _closure_section(review: Review, plane: bool) -> Section:
    job, closures = review.job, review.closures
    limits = limit_facts(job.traverses.limits, job.settings.units, plane, bool(review.levels.names))
    blocks: list[Block] = [overall_verdict(review, plane), limits]
    blocks += [Paragraph(warning, "warning") for warning in closures.framework.measurements.warnings]
    if plane:
        tested = np.flatnonzero(closures.independent)
        table, worst = closure_table(review), np.argsort(-review.severity, kind="stable")
        blocks.append(
            _chosen(table, _AGAINST_LIMITS, "Misclosures before adjustment, computed minus known, and limits.")
        )
        blocks.append(
            _chosen(closure_table(review, tested), _AGAINST_COVARIANCE, "The test against their own covariance.")
        )
        for row in worst[(closures.failed & closures.independent)[worst]][:_MOST_REMARKS].tolist():
            blocks.append(Paragraph(f"{review.names[row]}: {remark_on(review, row)}"))
    blocks.append(replace(level_table(review), caption="Levelling misclosures before adjustment."))
    return Section("closures", "Closures", blocks)


def sheet_blocks(sheets: Sheets, row: int) -> tuple[Table, list[Block]]:
    """The computation of one traverse, and its closure."""
    review = sheets.review
    table = sheet_table(sheets.sheet(row), review.traverses[row].side, review.job.settings.units)
    against = " against the classical nodal values" * bool(review.closures.courses.on_nodes[row])
    verdict = f"{status_of(review, row)}{against * bool(review.closures.dof[row])}. {remark_on(review, row)}".strip()
    facts = closure_facts(review, row)
    return table, [replace(facts, rows=[*facts.rows, ("Verdict", verdict)])]


def method_text(sheets: Sheets) -> str:
    if sheets.method == "classical":
        return f"Classical computation: equal angle corrections, then the {sheets.review.job.traverses.rule} rule."
    return (
        f"The corrections are those of the least-squares adjustment ({sheets.method} method). "
        "The misclosures are classical, so the sums can differ from them."
    )


def _sheets(review: Review, result: Adjustment | None, progress: Progress, most: int | None) -> list[Block]:
    sheets, count = Sheets.of(review, result), len(review.traverses)
    rows = np.sort(np.argsort(-review.severity[:count], kind="stable")[:most]).tolist()
    blocks: list[Block] = [Paragraph(f"{method_text(sheets)} A bearing or a leg leads from its row to the next.")]
    if len(rows) < count:
        text = (
            f"These are the {len(rows)} that close worst. “Export traverse sheets” in the window gives all {count:,}."
        )
        blocks.append(Paragraph(text))
    for done, row in enumerate(rows):
        progress("Filling in the traverse sheets", done / len(rows))
        table, closure = sheet_blocks(sheets, row)
        blocks += [Heading(review.names[row]), table, *closure]
    return blocks


def _method_sections(review: Review, result: Adjustment | None, progress: Progress) -> list[Section]:
    try:
        comparison = compare_methods(review.job, progress, result)
    except ComputationError:
        return []
    sections, nodal = [], comparison.nodal
    if len(review.layout.nodes) or nodal is result:
        mean = vector_mean_of(review, nodal)
        blocks = nodal_blocks(review, nodal, mean)
        if mean and nodal.converged:
            blocks.insert(1, Figure(vector_mean_plan(mean), f"The vector mean at {mean.node}, with 1σ ellipses."))
        sections.append(Section("nodal_sheet", "Nodal-point sheet", blocks))
    figure = Figure(comparison_plan(review, comparison), "From the rigorous to the classical positions, magnified.")
    blocks = [comparison_verdict(comparison), figure, comparison_table(comparison)]
    return [*sections, Section("method_comparison", "The three methods compared", blocks)]
