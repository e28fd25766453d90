"""The report of a job: its sections, in their order."""

from dataclasses import replace

from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.report import adjustment_sections, record_sections
from surveydesk.report.document import Document, Section
from surveydesk.report.plan_sections import plan_sections
from surveydesk.survey.job import Job

NOT_CONVERGED = "NOT CONVERGED: do not use these coordinates"
PREDICTION = "PREDICTION from planned sights: nothing here was measured"


def compose_report(job: Job, result: Adjustment | None, progress: Progress = quiet) -> Document:
    """Every section that has something to say. The writers leave out those that the job's options omit."""
    progress("Composing the report", 0)
    sections: list[Section] = []
    if result:
        # A new title or unit makes no result stale, so the job's settings may be newer than the result's.
        if result.job.settings != job.settings:
            result = replace(result, job=replace(result.job, settings=job.settings))
        sections += [adjustment_sections.summary_section(result), *plan_sections(result, part(progress, 0, 0.3))]
        sections += adjustment_sections.point_sections(result)
    if result:
        sections += [*adjustment_sections.observation_sections(result), record_sections.unused_section(result)]
    sections += [record_sections.settings_section(job, result), record_sections.source_section(job)]
    settings = job.settings
    return Document(
        settings.title.strip() or (job.sources[0].name if job.sources else "Untitled job"),
        _subtitle(result),
        settings.author.strip(),
        sections,
        settings.units,
        settings.report,
        NOT_CONVERGED if result and not result.converged else PREDICTION if result and result.planned else "",
    )


def _subtitle(result: Adjustment | None) -> str:
    if result is None:
        return "Transformation report"
    return "Network design report" if result.planned else "Adjustment report"
