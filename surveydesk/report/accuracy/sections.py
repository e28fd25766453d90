"""The report's sections on accuracy and reliability."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from surveydesk.accuracy.blunders.findings import RELEASED
from surveydesk.accuracy.control_share import stated_control
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.reliability import POWER, reliability_of
from surveydesk.accuracy.tolerance import check_tolerance
from surveydesk.accuracy.variance_components import variance_components
from surveydesk.drawing.accuracy_layers import percent, tolerance_layers
from surveydesk.drawing.network_plan import network_plan
from surveydesk.errors import SurveyDeskError
from surveydesk.network.result import Adjustment
from surveydesk.network.statistics import region_factor
from surveydesk.progress import Progress, part, quiet
from surveydesk.report.accuracy import pairs, tables
from surveydesk.report.accuracy.tolerance import tolerance_table, tolerance_verdict
from surveydesk.report.document import Block, Figure, Heading, Paragraph, Section, Table, text_column

_MOST_ROWS = 1000
_MOST_IN_FULL = 12


def accuracy_sections(result: Adjustment, progress: Progress = quiet) -> list[Section]:
    """A section that the job's report options omit is named, but not computed."""
    job, sections = result.job, _released_control(result)
    if not result.converged:
        return sections
    covariances = cache(lambda: Covariances(result, part(progress, 0, 0.2)))
    several = not result.planned and result.method != "classical" and len(set(job.observations.instrument)) > 1
    candidates: list[tuple[str, str, object, Callable[[Covariances, Progress], list[Block]]]] = [
        ("tolerance", "Tolerance check", job.checks.tolerance, _tolerance),
        ("pairs", "Accuracy between points", job.checks.pairs, _pairs),
        ("control_share", "The control's share of the errors", stated_control(job).any(), _control_share),
        ("reliability", "Reliability", result.dof and result.method != "classical", _reliability),
        ("variance_components", "Accuracy of each instrument", several, _components),
    ]
    for number, (key, title, wanted, compose) in enumerate(candidates, 1):
        if wanted and key in job.settings.report.omitted_sections:
            sections.append(Section(key, title, []))
        elif wanted:
            try:
                blocks = compose(covariances(), part(progress, number / 6, (number + 1) / 6))
            except SurveyDeskError as error:
                blocks = [Paragraph(f"This could not be computed. {error}", "bad")]
            sections.append(Section(key, title, blocks))
    return sections


def _released_control(result: Adjustment) -> list[Section]:
    points = result.job.points
    noted = np.array([note.startswith(RELEASED) for note in points.note.tolist()], bool)
    rows = np.flatnonzero(noted & result.adjusted.any(axis=1))
    reasons = [note.removeprefix(RELEASED).strip() for note in points.note[rows]]
    table = Table([text_column("Point", points.name[rows]), text_column("Reason", reasons)])
    text = Paragraph("These were given as control, did not fit the network, and were adjusted as new points.")
    return [Section("released_control", "Control that was released", [text, table])] if len(rows) else []


def _tolerance(covariances: Covariances, progress: Progress) -> list[Block]:
    result = covariances.result
    check = check_tolerance(covariances, result.job.checks, progress)
    table, confidence = tolerance_table(check, result, _MOST_ROWS), check.tolerance.confidence
    method = (
        f"Each pair is judged by the semi-major axis of its {percent(confidence)} relative ellipse "
        f"({region_factor(confidence, 2):.4f} σ), from the full covariance of its two points"
        f"{', the stated accuracy of the control included' if covariances.control else ''}."
    )
    blocks: list[Block] = [tolerance_verdict(check, result.job.settings.units), *pairs.caveats(covariances)]
    blocks += [Paragraph(method), table] if len(table) else []
    if layers := tolerance_layers(result, check):
        plan = network_plan(result.job, result)
        marks = (layer for layer in plan.layers if layer.key in ("points", "labels"))
        blocks.append(Figure(replace(plan, layers=(*layers, *marks)), "The pairs that were checked."))
    return blocks


def _pairs(covariances: Covariances, progress: Progress) -> list[Block]:
    result = covariances.result
    listed = pairs.listed_pairs(covariances, result.job.checks.pairs, progress)
    blocks: list[Block] = [*pairs.caveats(covariances), pairs.pair_list_table(listed, result)]
    for pair, line in listed if len(listed) <= _MOST_IN_FULL else ():
        if not isinstance(line, str):
            blocks += [Heading(f"{pair.start} to {pair.end}"), *pairs.pair_blocks(line, covariances)]
    return blocks


def _control_share(covariances: Covariances, progress: Progress) -> list[Block]:
    note = Paragraph("The tables of coordinates and ellipses give the share of the measurements only.")
    table = tables.share_table(covariances.of_points(progress), covariances.result)
    return [tables.share_verdict(covariances), note, *pairs.caveats(covariances), table]


def _reliability(covariances: Covariances, progress: Progress) -> list[Block]:
    result, reliability = covariances.result, reliability_of(covariances, progress)
    table = tables.reliability_table(reliability, result, _MOST_ROWS)
    method = (
        f"An error of the detectable size is found {percent(POWER)} of the time (δ₀ = {reliability.factor:.2f}). "
        "The shift is the most that it would move a point if it were not."
    )
    return [tables.reliability_verdict(reliability, result), Paragraph(method), table]


def _components(covariances: Covariances, progress: Progress) -> list[Block]:
    return [tables.component_table(variance_components(covariances.result), covariances.result)]
