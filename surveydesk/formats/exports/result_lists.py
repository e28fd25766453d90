"""An adjustment's coordinates, residuals and covariances as CSV or xlsx, in the job's units.

Like every export, each writer returns sentences on what its file cannot hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from surveydesk.errors import InputError, list_names
from surveydesk.formats import limits
from surveydesk.formats.exports.job_lists import name_notes, observation_sheet, role_cells, small_unit, small_units
from surveydesk.formats.exports.spreadsheet import Cell, Sheet, rows_of, write_sheets
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import DEGREE, GON
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.points import AXES, HEIGHT

NOT_CONVERGED = "NOT CONVERGED: do not use these coordinates."
PREDICTION = "PREDICTION from planned sights: nothing here was measured."


def alerts(result: Adjustment) -> list[str]:
    """What every export must say of a result."""
    return [NOT_CONVERGED] if not result.converged else [PREDICTION] if result.planned else []


def write_coordinates(result: Adjustment, path: Path, progress: Progress = quiet) -> list[str]:
    write_sheets([coordinate_sheet(result)], path, progress)
    missing = result.job.points.name[np.isnan(result.coordinates).all(axis=1) & (result.job.points.name != "")]
    unplaced = [f"Without coordinates, and so not in the list: {list_names(missing)}."] if len(missing) else []
    return [*alerts(result), *unplaced, *name_notes(result.job, path)]


def write_residuals(result: Adjustment, path: Path, progress: Progress = quiet) -> list[str]:
    write_sheets([residual_sheet(result)], path, progress)
    return [*alerts(result), *name_notes(result.job, path)]


def coordinate_sheet(result: Adjustment) -> Sheet:
    """It can be read again as a list of points."""
    units = result.job.settings.units
    rows = np.flatnonzero(np.isfinite(result.coordinates).any(axis=1))
    points, coordinates, sds = result.job.points.take(rows), result.coordinates[rows], result.sds[rows]
    axes = [axis for axis in (*units.plan_axes, HEIGHT) if np.isfinite(coordinates[:, axis]).any()]
    small, size, decimals = small_unit(units, False), units.small_size(), 2 if units.length == "m" else 5
    columns = {"Name": points.name}
    columns |= {
        f"{AXES[a].title()} [{units.length_symbol}]": np.round(coordinates[:, a] / units.metres, 5) for a in axes
    }
    columns |= {f"SD {AXES[axis]} [{small}]": np.round(sds[:, axis] / size, decimals) for axis in axes}
    a, b, bearing = (values[rows] for values in result.ellipses)
    if np.isfinite(a).any():
        angle_size, angle_unit = (GON, "gon") if units.angle == "gon" else (DEGREE, "degrees")
        columns[f"Ellipse a [{small}]"], columns[f"Ellipse b [{small}]"] = np.round([a / size, b / size], decimals)
        columns[f"Ellipse bearing [{angle_unit}]"] = np.round(bearing / angle_size, 2)
    columns |= role_cells(points, axes) | {"Description": points.note}
    return Sheet("Coordinates", list(columns), rows_of(list(columns.values())), len(rows), alerts(result))


def residual_sheet(result: Adjustment) -> Sheet:
    observations, fit, units = result.job.observations, result.fit, result.job.settings.units
    angular = IS_ANGULAR[observations.kind]
    size = np.where(angular, units.small_size(True), units.small_size())
    decimals = 3 if units.length == "m" else 5
    status = np.where(fit.checked | np.isnan(fit.test_weight), "", "unchecked").astype(object)
    status[result.suspects] = "suspect"
    status[~fit.used] = "left out"
    status[~observations.enabled] = "switched off"
    notes = observations.note.copy()
    notes[list(result.left_out)] = list(result.left_out.values())
    columns = {
        "Residual": np.round(fit.residual / size, decimals),
        "SD": np.round(fit.sd / size, decimals),
        "Reduction": np.round(fit.reduction / size, decimals),
        "SD unit": small_units(units, angular),
        "Redundancy": np.round(fit.redundancy, 4),
        "Normalized": np.round(fit.normalized, 3),
        "Studentized": np.round(result.studentized, 3),
        "Status": status,
        "Note": notes,
    }
    return replace(observation_sheet("Residuals", observations, units, "Observed", columns), notes=alerts(result))


def write_covariance(result: Adjustment, names: Sequence[str], path: Path, progress: Progress = quiet) -> list[str]:
    """The full matrix of some points, scaled like their standard deviations, in the square of the length unit."""
    points, units = result.job.points, result.job.settings.units
    if result.solution is None:
        raise InputError(f"The {result.method} method gives no covariances between points. Use the rigorous method.")
    names = list(dict.fromkeys(names))
    rows = points.find(names)
    if (rows < 0).any():
        raise InputError(f"There is no point {list_names(np.array(names)[rows < 0])}. Check the spelling.")
    if len(rows) > limits.COVARIANCE_POINTS:
        raise InputError(f"A matrix is written for at most {limits.COVARIANCE_POINTS:,} points. Choose fewer.")
    chosen = [
        (place, axis)
        for place, row in enumerate(rows)
        for axis in (*units.plan_axes, HEIGHT)
        if result.adjusted[row, axis]
    ]
    if not chosen:
        raise InputError("None of these points was adjusted, so they have no covariance. Choose new points.")
    progress("Computing the covariances", 0)
    index = [3 * place + axis for place, axis in chosen]
    matrix = result.solution.covariance(rows)[np.ix_(index, index)] * result.variance_scale / units.metres**2
    labels = [f"{names[place]} {AXES[axis]}" for place, axis in chosen]
    scale = "a posteriori" if result.aposteriori else "a priori"
    heading = [*alerts(result), f"Covariances in {units.length_symbol}², {scale}"]
    lines: Iterator[list[Cell]] = (
        [label, *(float(f"{value:.12g}") for value in row)] for label, row in zip(labels, matrix, strict=True)
    )
    write_sheets([Sheet("Covariance", ["Coordinate", *labels], lines, len(labels), heading)], path, progress)
    held = [name for name, row in zip(names, rows, strict=True) if not result.adjusted[row].any()]
    return [*alerts(result), *([f"Not adjusted, and so not in the matrix: {list_names(held)}."] if held else [])]
