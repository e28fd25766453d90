"""The sections that give an adjustment's results."""

from dataclasses import replace

import numpy as np

from surveydesk.errors import count_of
from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment import tables
from surveydesk.report.adjustment.input_tables import control_table, set_up_columns
from surveydesk.report.adjustment.verdict import key_figures, verdict_of
from surveydesk.report.document import Block, Facts, Heading, Paragraph, Section, Table, text_column

_WORST = 10
_MOST_SUSPECTS = 100


def summary_section(result: Adjustment) -> Section:
    blocks: list[Block] = [*verdict_of(result), Facts(key_figures(result))]
    if description := result.job.settings.description.strip():
        blocks += [Heading("The job"), Paragraph(description)]
    if result.warnings:
        blocks += [Heading("Warnings"), *(Paragraph(warning, "warning") for warning in result.warnings)]
    if len(result.worst):
        rows = result.worst[: min(max(len(result.suspects), _WORST), _MOST_SUSPECTS)]
        limit = (
            f"r is the redundancy number and w the normalized residual. |w| over {result.outlier_limit:.2f} is suspect."
        )
        if len(result.suspects) > len(rows):
            limit += f" These are the worst of {count_of(len(result.suspects), 'suspect')}."
        worst = _for_paper(tables.residual_table(result, rows), "Studentized")
        blocks += [Heading("The observations that fit worst"), replace(worst, caption=limit)]
    if result.global_test:
        blocks += [Heading("Variance factor by kind of observation"), tables.variance_table(result)]
    return Section("summary", "Summary", blocks)


def _for_paper(table: Table, *dropped: str) -> Table:
    """The tests are headed by their symbols, since their names are three times as wide as their numbers."""
    symbols = {"Redundancy": "r", "Normalized": "w", "Studentized": "τ"}
    columns = [
        replace(each, title=symbols.get(each.title, each.title)) for each in table.columns if each.title not in dropped
    ]
    return replace(table, columns=columns)


def point_sections(result: Adjustment) -> list[Section]:
    scaling = f"scaled by σ₀ = {result.sigma0:.3f}" if result.aposteriori else "a priori"
    datum = " They hold in the minimum-norm datum of the free network." if result.defect else ""
    blocks: list[Block] = []
    if np.isfinite(result.sds).any():
        blocks.append(Paragraph(f"Standard deviations are 1σ, {scaling}.{datum}"))
    blocks.append(tables.coordinate_table(result))
    if result.undetermined:
        reasons = [text_column("Point", [*result.undetermined]), text_column("Reason", [*result.undetermined.values()])]
        blocks += [Heading("Points that were not determined"), Table(reasons)]
    if len(control := control_table(result)):
        blocks += [Heading("Control and datum points as given"), control]
    sections = [Section("coordinates", "Coordinates", blocks)]
    if len(ellipses := tables.ellipse_table(result)):
        text = (
            f"a and b are the semi-axes of the standard ellipse (1σ), {scaling}. The bearing is that of a, clockwise "
            f"from north. The {result.job.settings.confidence * 100:g} % ellipse is "
            f"{result.confidence_factor():.3f} times as large."
        )
        sections.append(Section("ellipses", "Error ellipses", [Paragraph(text), ellipses]))
    return sections


def observation_sections(result: Adjustment) -> list[Section]:
    key = "σ is the a-priori standard deviation. r is the redundancy number: the share of an error that would show."
    if not result.planned:
        key += (
            " A residual is adjusted minus observed. w is the residual over its a-priori standard deviation, "
            "and τ over its a-posteriori one."
        )
    table, set_ups = _for_paper(tables.residual_table(result), "Est. error"), set_up_columns(result.job)
    place = [column.title for column in table.columns].index("Observed")
    table = replace(table, columns=[*table.columns[:place], *set_ups, *table.columns[place:]])
    key = " ".join([key, *(column.hint for column in set_ups)])
    sections = [Section("observations", "Observations", [Paragraph(key), table])]
    if len(reductions := tables.reduction_table(result)):
        text = "Each reduction is added to the observed value to bring it onto the flat grid of the coordinates."
        sections.append(Section("reductions", "Reductions", [Paragraph(text), reductions]))
    return sections
