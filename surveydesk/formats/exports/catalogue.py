"""The exports of an adjustment, for the window and the command line alike."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from surveydesk.formats.exports.result_lists import write_coordinates, write_residuals
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress

TABLE_TYPES = {".csv": "CSV", ".xlsx": "Excel workbook"}


class Export(NamedTuple):
    title: str
    types: dict[str, str]
    """The endings that its name may have, and what each is called."""
    write: Callable[[Adjustment, Path, Progress], list[str]]
    """Returns sentences on what the file cannot hold."""


# Their libraries are slow to load, so each is imported when it is used.


def _write_dxf(result: Adjustment, path: Path, progress: Progress) -> list[str]:
    from surveydesk.formats.exports.dxf import write_dxf

    return write_dxf(result, path, progress)


def _write_geojson(result: Adjustment, path: Path, progress: Progress) -> list[str]:
    from surveydesk.formats.exports.geojson import write_geojson

    return write_geojson(result, path, progress)


def _write_gama(result: Adjustment, path: Path, progress: Progress) -> list[str]:
    from surveydesk.formats.gama.writer import write_gama

    return write_gama(result, path, progress)


EXPORTS = {
    "coordinates": Export("Coordinates", TABLE_TYPES, write_coordinates),
    "residuals": Export("Residuals", TABLE_TYPES, write_residuals),
    "dxf": Export("DXF drawing", {".dxf": "DXF"}, _write_dxf),
    "geojson": Export("GeoJSON", {".geojson": "GeoJSON", ".json": "JSON"}, _write_geojson),
    "gama": Export("Gama XML", {".gkf": "Gama local XML", ".xml": "XML"}, _write_gama),
}
