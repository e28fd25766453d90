"""The transformed coordinates as CSV or xlsx, in a form that can be read again as a point list."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from surveydesk.arrays import Array
from surveydesk.formats.exports.spreadsheet import Cell, Sheet, write_sheets
from surveydesk.progress import Progress, quiet
from surveydesk.survey.points import AXES, HEIGHT
from surveydesk.survey.transformation import CORRELATION_COLUMNS
from surveydesk.survey.units import Units
from surveydesk.transform.mapping import correlations_of
from surveydesk.transform.result import Transformation

_ROWS_AT_ONCE = 2000


def write_transformed(result: Transformation, units: Units, path: Path, progress: Progress = quiet) -> None:
    coordinates, unit = result.points.coordinates, units.length_symbol
    axes = [*units.plan_axes, *([HEIGHT] if np.isfinite(coordinates[:, HEIGHT]).any() else [])]
    columns: dict[str, Array] = {"name": result.source.names}
    columns |= {f"{AXES[axis]} [{unit}]": np.round(coordinates[:, axis] / units.metres, 5) for axis in axes}
    columns |= {f"sd_{AXES[axis]} [{unit}]": np.round(result.sds[:, axis] / units.metres, 6) for axis in axes}
    correlations = np.round(correlations_of(result.points.covariances), 6)
    for name, (first, second) in CORRELATION_COLUMNS.items():
        if second < result.mapping.dimensions:
            columns[name] = correlations[:, first, second]
    columns["note"] = result.source.notes
    placed = np.flatnonzero(result.placed)

    def rows() -> Iterator[tuple[Cell, ...]]:
        for start in range(0, len(placed), _ROWS_AT_ONCE):
            yield from zip(
                *(each[placed[start : start + _ROWS_AT_ONCE]].tolist() for each in columns.values()), strict=True
            )

    notes = [result.alert] if result.alert else []
    write_sheets([Sheet("Transformed points", list(columns), rows(), len(placed), notes)], path, progress)
