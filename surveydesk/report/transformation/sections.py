"""The transformation's part of the report."""

from surveydesk.drawing.transformation_plan import transformation_plan
from surveydesk.errors import SurveyDeskError
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, quiet
from surveydesk.report.document import Block, Facts, Figure, Heading, Paragraph, Section
from surveydesk.report.transformation.parameters import parameter_blocks
from surveydesk.report.transformation.tables import (
    ellipse_table,
    given_table,
    model_table,
    pair_table,
    point_table,
    residual_table,
    share_table,
    tilt_table,
)
from surveydesk.report.transformation.verdict import transformation_figures, transformation_verdict
from surveydesk.survey.job import Job
from surveydesk.survey.units import Units
from surveydesk.transform.compute import transform_job
from surveydesk.transform.result import Transformation
from surveydesk.transform.tilt import tilt_of

_KEY, _TITLE = "transformation", "Transformation"


def transformation_sections(job: Job, adjustment: Adjustment | None, progress: Progress = quiet) -> list[Section]:
    if job.transformation.empty:
        return []
    try:
        result = transform_job(job, adjustment, progress)
    except SurveyDeskError as error:
        return [Section(_KEY, _TITLE, [Paragraph(f"The transformation could not be computed. {error}", "bad")])]
    units = job.settings.units
    caption = "The transformed points, the misfits, and lines of equal point error from the parameters."
    summary, *others = transformation_pages(result, units).items()
    blocks = [*summary[1], Figure(transformation_plan(result, units), caption)]
    for title, page in others:
        blocks += page if isinstance(page[0], Heading) else [Heading(title), *page]
    blocks += [Heading("Given in the source system"), given_table(result, "source", units)]
    if len(result.pairs.common):
        blocks += [Heading("Given in the target system"), given_table(result, "target", units)]
    return [Section(_KEY, _TITLE, blocks)]


def transformation_pages(result: Transformation, units: Units) -> dict[str, list[Block]]:
    """The parts of the result by their titles: tabs in the window, and headings in the report."""
    fitting, warnings = result.fitting, [Paragraph(text, "warning") for text in result.warnings]
    pages: dict[str, list[Block]] = {
        "Summary": [*transformation_verdict(result, units), *warnings, Facts(transformation_figures(result, units))],
        "Parameters": parameter_blocks(result, units),
    }
    compared: list[Block] = [model_table(fitting, units)] if fitting and fitting.candidates else []
    if tilt := tilt_of(result):
        compared.append(tilt_table(tilt, units))
    if compared:
        pages["Models compared"] = compared
    if len(result.pairs.common):
        pages["Point tests"] = [pair_table(result, units)]
    if fitting:
        pages["Residuals"] = [residual_table(result, fitting, units)]
    pages["Transformed points"] = [point_table(result, units)]
    pages["Ellipses"] = [ellipse_table(result, units)]
    pages["Shares of the error"] = [share_table(result, units)]
    return pages
