"""A job's points and observations as CSV or xlsx, written so that they can be edited and read again."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from surveydesk.arrays import Array, Bools
from surveydesk.errors import list_names
from surveydesk.formats.exports.spreadsheet import Cell, Sheet, rows_of, write_sheets
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import DEGREE, GON
from surveydesk.survey.faults import blank_observations
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR, KIND_LABELS, POINT_COUNT, Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, EAST, HEIGHT, NORTH, Points, Role
from surveydesk.survey.units import Units

_ROLES = np.array([role.label for role in Role], object)
_CHANGED_BY_SPREADSHEETS = re.compile(r"0\d+|\d+[.,]\d*0|\d+[eE]\d+|\d{16,}")


def write_job_lists(job: Job, path: Path, progress: Progress = quiet) -> list[str]:
    """Rows that are switched off stay so."""
    sheets = [sheet for sheet in (_point_list(job), _observation_list(job)) if sheet.count]
    write_sheets(sheets or [_point_list(job)], path, progress)
    lost = "its instruments, its settings"
    lost += ", the correlations" if job.correlations or job.control_correlations else ""
    return [f"The lists do not hold {lost} or the other tabs. Save the job to keep those.", *name_notes(job, path)]


def name_notes(job: Job, path: Path) -> list[str]:
    names = [name for name in job.points.name.tolist() if _CHANGED_BY_SPREADSHEETS.fullmatch(name)]
    if not names or path.suffix.lower() == ".xlsx":
        return []
    return [
        f"A spreadsheet that opens this CSV may take names such as {list_names(names, 3)} for numbers. Use xlsx for it."
    ]


def small_unit(units: Units, angular: bool) -> str:
    if angular:
        return "mgon" if units.angle == "gon" else "seconds"
    return "mm" if units.length == "m" else units.length_symbol


def _value_cell(value: float, angular: bool, units: Units) -> Cell:
    if not angular or math.isnan(value):
        return round(value / units.metres, 7)
    if units.angle == "dms":
        return units.format_angle(value, 3)
    return round(value / (GON if units.angle == "gon" else DEGREE), 8)


def role_cells(points: Points, axes: Sequence[int]) -> dict[str, Array]:
    """One column, and more only for the axes that differ from it."""
    roles = points.roles
    main = EAST if EAST in axes else HEIGHT
    columns = {"Role": _ROLES[roles[:, main]]}
    for axis in {NORTH, HEIGHT} & {*axes}:
        if (roles[:, axis] != roles[:, main]).any():
            columns[f"Role {AXES[axis]}"] = _ROLES[roles[:, axis]]
    return columns


def _switches(enabled: Array) -> Array:
    return np.where(enabled, "yes", "no")


def _point_list(job: Job) -> Sheet:
    points, units = job.points.take(job.points.name != ""), job.settings.units
    axes, coordinates, sds = (*units.plan_axes, HEIGHT), points.coordinates, points.sds
    columns = {"Name": points.name}
    columns |= {
        f"{AXES[a].title()} [{units.length_symbol}]": np.round(coordinates[:, a] / units.metres, 7) for a in axes
    }
    columns |= role_cells(points, axes)
    if np.isfinite(sds).any():
        columns |= {
            f"SD {AXES[a]} [{small_unit(units, False)}]": np.round(sds[:, a] / units.small_size(), 9) for a in axes
        }
    columns |= {"Use": _switches(points.enabled), "Description": points.note}
    return Sheet("Points", list(columns), rows_of(list(columns.values())), len(points))


def _observation_list(job: Job) -> Sheet:
    observations, units = job.observations.take(~blank_observations(job.observations)), job.settings.units
    kinds, angular = observations.kind, IS_ANGULAR[observations.kind]
    columns = {
        "SD": np.round(observations.sd / np.where(angular, units.small_size(True), units.small_size()), 9),
        "SD unit": small_units(units, angular),
        "Set": np.where(kinds == Kind.DIRECTION, observations.set.astype(object), ""),
    }
    for name in ("instrument_height", "target_height", "length"):
        if (np.abs(lengths := getattr(observations, name)) > 0).any():
            heading = f"{name.replace('_', ' ').capitalize()} [{units.length_symbol}]"
            columns[heading] = np.round(lengths / units.metres, 7)
    columns |= {
        "Instrument": observations.instrument,
        "Use": _switches(observations.enabled),
        "Note": observations.note,
    }
    return observation_sheet("Observations", observations, units, "Value", columns)


def small_units(units: Units, angular: Bools) -> Array:
    return np.where(angular, small_unit(units, True), small_unit(units, False))


def observation_sheet(
    title: str, observations: Observations, units: Units, value: str, more: dict[str, Array]
) -> Sheet:
    """Kind, points and value, the last under the heading `value`, and then `more` columns."""
    kinds = observations.kind
    names = [
        KIND_LABELS[kinds],
        observations.station,
        np.where(POINT_COUNT[kinds] > 2, observations.backsight, ""),
        np.where(POINT_COUNT[kinds] > 1, observations.target, ""),
    ]
    rows = (
        [*row[:4], _value_cell(number, angular, units), units.angle if angular else units.length_symbol, *row[4:]]
        for angular, number, *row in rows_of([IS_ANGULAR[kinds], observations.value, *names, *more.values()])
    )
    return Sheet(title, ["Kind", "Station", "Backsight", "Target", value, "Unit", *more], rows, len(observations))
