"""The points, observations and remarks of an import, as tables to look over."""

import numpy as np

from surveydesk.report.adjustment.tables import observation_columns, role_text
from surveydesk.report.document import Column, Table, length_column, number_column, small_column, text_column
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.points import AXES, HEIGHT, Role


def point_table(job: Job) -> Table:
    points, units = job.points, job.settings.units
    coordinates, roles = points.coordinates, points.roles
    axes = [axis for axis in (*units.plan_axes, HEIGHT) if np.isfinite(coordinates[:, axis]).any()]

    def role(row: int) -> str:
        given = {axis: Role(roles[row, axis]) for axis in axes if np.isfinite(coordinates[row, axis])}
        return role_text(given, np.ones(3, bool)) if given else "new"

    columns = [text_column("Point", points.name)]
    columns += [length_column(AXES[axis].title(), coordinates[:, axis], units) for axis in axes]
    return Table([*columns, Column("Role", roles[:, 0], role, numeric=False), text_column("Description", points.note)])


def observation_table(job: Job) -> Table:
    observations, units = job.observations, job.settings.units
    columns = observation_columns(observations, slice(None), units)
    if np.isfinite(observations.sd).any():
        columns.append(small_column("σ", observations.sd, units, IS_ANGULAR[observations.kind]))
    for title, heights in (("HI", observations.instrument_height), ("HT", observations.target_height)):
        columns += [length_column(title, np.where(heights == 0, np.nan, heights), units)] if heights.any() else []

    def note(row: int) -> str:
        return str(observations.note[row] if observations.enabled[row] else f"Switched off. {observations.note[row]}")

    return Table(
        [
            *columns,
            number_column("Line", observations.line, 0),
            Column("Note", observations.enabled, note, numeric=False),
        ]
    )
