"""The report of a job: its sections, in their order."""

from collections.abc import Sequence

from surveydesk.formats.exports.result_lists import alerts
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.report.accuracy.sections import accuracy_sections
from surveydesk.report.adjustment.field_sections import field_sections
from surveydesk.report.adjustment.plan_sections import plan_sections
from surveydesk.report.adjustment.record_sections import settings_section, source_section, unused_section
from surveydesk.report.adjustment.sections import observation_sections, point_sections, summary_section
from surveydesk.report.document import Document, Section
from surveydesk.report.transformation.sections import transformation_sections
from surveydesk.report.traverse.sections import traverse_sections
from surveydesk.survey.job import Job


def compose_report(job: Job, result: Adjustment | None, progress: Progress = quiet) -> Document:
    """Every section that has something to say. The writers leave out those that the job's options omit.

    A section that is omitted may have no blocks, to save computing them.
    """
    progress("Composing the report", 0)
    sections: list[Section] = []
    if result:
        result = result.presented_as(job)
        sections += [summary_section(result), *plan_sections(result, part(progress, 0, 0.2)), *point_sections(result)]
        sections += traverse_sections(job, result, part(progress, 0.2, 0.5))
        sections += accuracy_sections(result, part(progress, 0.5, 0.8))
    sections += transformation_sections(job, result, part(progress, 0.8, 1))
    if result:
        sections += [*observation_sections(result), *field_sections(job), unused_section(result)]
    return document_of(job, result, [*sections, settings_section(job, result), source_section(job)])


def document_of(job: Job, result: Adjustment | None, sections: Sequence[Section]) -> Document:
    """Sections under the job's title, with its report options."""
    settings, subtitle, alert = job.settings, "Transformation report", ""
    if result:
        subtitle = "Network design report" if result.planned else "Adjustment report"
        alert = " ".join(alerts(result))
    title = settings.title.strip() or (job.sources[0].name if job.sources else "Untitled job")
    return Document(title, subtitle, settings.author.strip(), sections, settings.units, settings.report, alert)
