"""The sections that let someone else repeat the computation: what was not used, the settings and the input files."""

import numpy as np

from surveydesk.errors import count_of
from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment.input_tables import instrument_table, origin_columns
from surveydesk.report.adjustment.tables import observation_columns
from surveydesk.report.document import Block, Facts, Heading, Paragraph, Section, Table, text_column
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Reductions
from surveydesk.survey.units import ANGLE_NAMES, LENGTH_NAMES, ORDER_NAMES, Units

_NO_REASON = "No reason was given."
_METHODS = {
    "rigorous": "rigorous least squares of all observations together",
    "nodal": "nodal: least squares of traverses condensed between their nodal points",
    "classical": "classical: nodal bearings, then east and north separately, then each traverse",
}


def unused_section(result: Adjustment) -> Section:
    job, blocks = result.job, list[Block]()
    observations, points = job.observations, job.points
    switched_off = np.flatnonzero(~observations.enabled)
    left_out = np.flatnonzero(observations.enabled & ~result.fit.used)
    for title, rows, reasons in (
        ("switched off by the user", switched_off, [note or _NO_REASON for note in observations.note[switched_off]]),
        ("left out by the program", left_out, [result.left_out.get(row, "") for row in left_out.tolist()]),
    ):
        if len(rows):
            columns = [*observation_columns(observations, rows, job.settings.units), text_column("Reason", reasons)]
            table = Table([*columns, *origin_columns(job, observations, rows)])
            blocks += [Heading(f"{count_of(len(rows), 'observation')} {title}"), table]
    if not blocks:
        blocks.append(Paragraph("Every observation of the job was used: none was switched off, and none was left out."))
    if len(rows := np.flatnonzero(~points.enabled)):
        reasons = [note or _NO_REASON for note in points.note[rows]]
        columns = [text_column("Point", points.name[rows]), text_column("Reason", reasons)]
        table = Table([*columns, *origin_columns(job, points, rows)])
        blocks += [Heading(f"{count_of(len(rows), 'point')} switched off by the user"), table]
    if any(source.remarks for source in job.sources):
        blocks.append(Paragraph("Whatever was passed over on import is among the remarks under “Input files”."))
    return Section("unused", "What was not used", blocks)


def settings_section(job: Job, result: Adjustment | None) -> Section:
    settings, units = job.settings, job.settings.units
    rows = [
        ("Lengths", LENGTH_NAMES[units.length]),
        ("Angles", f"{ANGLE_NAMES[units.angle]}, clockwise"),
        ("Coordinate order", ORDER_NAMES[units.order]),
        ("Confidence level", f"{settings.confidence * 100:g} %"),
    ]
    if result is None:
        return Section("settings", "Settings", [Facts(rows)])
    scaling = "a posteriori, scaled by σ₀" if settings.sigma == "aposteriori" else "a priori"
    if settings.sigma == "aposteriori" and not result.aposteriori:
        scaling = "a posteriori was chosen, but there is no σ₀, so they are a priori"
    rows = [
        ("Method", _METHODS[result.method]),
        ("Iterations", f"{result.iterations}, {'converged' if result.converged else 'NOT converged'}"),
        ("Standard deviations", scaling),
        *rows,
    ]
    if result.method == "classical":
        rows.insert(1, ("Misclosures shared by", f"the {job.traverses.rule} rule"))
    for label, groups in (("observations", job.correlations), ("control", job.control_correlations)):
        if groups:
            values = count_of(sum(len(group.matrix) for group in groups), "value")
            rows.append((f"Correlated {label}", f"{values} in {count_of(len(groups), 'group')}, kept in the job file"))
    stated = int((np.isfinite(job.observations.sd) & job.observations.enabled).sum())
    weights = (
        f"Observations that state their own standard deviation: {stated:,} of {job.observations.enabled.sum():,}. "
        "Any other takes it from its instrument, or from the first if it names none."
    )
    blocks: list[Block] = [Facts(rows), Heading("Reductions"), Facts(_reduction_facts(settings.reductions, units))]
    blocks += [Heading("Instruments"), Paragraph(weights), instrument_table(settings.instruments, units)]
    return Section("settings", "Settings", blocks)


def _reduction_facts(reductions: Reductions, units: Units) -> list[tuple[str, str]]:
    def length(metres: float) -> str:
        return f"{units.format_length(metres, 3)} {units.length_symbol}"

    projected = reductions.epsg is not None
    curved = "" if reductions.curvature else " (not used)"
    spherical = "" if projected else curved
    local = "a flat local frame: nothing is reduced" if reductions.flat else "local"
    return [
        ("Coordinate system", f"EPSG:{reductions.epsg}" if projected else local),
        ("Scale factor", f"{reductions.scale_factor:.12g}" + (" (not used: the projection gives it)" * projected)),
        ("Curvature and refraction", "allowed for" if reductions.curvature else "not allowed for"),
        ("Refraction coefficient", f"{reductions.refraction:.6g}{curved}"),
        ("Earth radius", length(reductions.earth_radius) + spherical),
        ("Mean height", length(reductions.mean_height) + spherical),
        ("Geoid height", length(reductions.geoid_height) + spherical),
    ]


def source_section(job: Job) -> Section:
    blocks: list[Block] = []
    for source in job.sources:
        rows = [("Size", count_of(len(source.content), "byte")), ("SHA-256", source.sha256)]
        rows += [("" if place else "Remarks", remark) for place, remark in enumerate(source.remarks)]
        blocks += [Heading(source.name), Facts(rows)]
    if not blocks:
        return Section("sources", "Input files", [Paragraph("No file was imported: the job was entered directly.")])
    text = "These are the files as they were imported. The computation used the job, with any edits made since."
    return Section("sources", "Input files", [*blocks, Paragraph(text)])
