"""The adjusted network as GeoJSON (RFC 7946): longitude and latitude on WGS 84."""

from collections.abc import Iterator
from pathlib import Path

import msgspec
import numpy as np
import pyproj

from surveydesk.arrays import Floats
from surveydesk.drawing.sight_layers import Sightlines
from surveydesk.errors import InputError, count_of
from surveydesk.files import replacing
from surveydesk.formats.exports.result_lists import alerts
from surveydesk.network.projection import projected_system
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, quiet
from surveydesk.survey.points import AXES


def write_geojson(result: Adjustment, path: Path, progress: Progress = quiet) -> list[str]:
    """The exact grid coordinates, in metres, stay with each point as its properties."""
    epsg = result.job.settings.reductions.epsg
    if epsg is None:
        raise InputError("GeoJSON needs a known coordinate system. Give the job its EPSG code.", path)
    system = projected_system(epsg)
    east, north = (result.coordinates[:, :2] / system.axis_info[0].unit_conversion_factor).T
    transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    positions = np.round(np.column_stack(transformer.transform(east, north)), 9)
    placed = np.isfinite(positions).all(axis=1)
    if not placed.any():
        raise InputError("No point has a position in plan. Export a list instead.", path)
    head = {"type": "FeatureCollection", "name": result.job.settings.title, "grid": f"EPSG:{epsg}"}
    head |= {"warning": " ".join(alerts(result))} if alerts(result) else {}
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(msgspec.json.encode(head)[:-1] + b',"features":[')
        for number, feature in enumerate(_features(result, positions)):
            if number % 1000 == 0:
                progress("Writing GeoJSON", min(number / (4 * len(positions)), 1))
            file.write((b",\n" if number else b"\n") + msgspec.json.encode(feature))
        file.write(b"\n]}\n")
    missing = int((~placed & (result.job.points.name != "")).sum())
    return [
        *alerts(result),
        "The change of datum to WGS 84 may be off by metres. The exact grid coordinates are each point's properties.",
        *([f"Left out: {count_of(missing, 'point')} with no position."] if missing else []),
    ]


def _features(result: Adjustment, positions: Floats) -> Iterator[dict[str, object]]:
    points, placed = result.job.points, np.isfinite(positions.sum(axis=1))
    coordinates, sds = np.round(result.coordinates, 5), np.round(result.sds, 6)

    def feature(kind: str, rows: object, properties: dict[str, object]) -> dict[str, object]:
        geometry = {"type": kind, "coordinates": rows}
        return {"type": "Feature", "geometry": geometry, "properties": properties | {"converged": result.converged}}

    for row in np.flatnonzero(placed).tolist():
        properties: dict[str, object] = {"name": points.name[row], "fixed": not result.adjusted[row, :2].any()}
        properties |= dict(zip(AXES, coordinates[row].tolist(), strict=True))
        properties |= {f"sd_{axis}": sd for axis, sd in zip(AXES, sds[row].tolist(), strict=True)}
        yield feature("Point", positions[row].tolist(), properties | {"description": points.note[row]})
    sights = Sightlines.of(result.job)
    for (start, end), used in zip(sights.pairs.tolist(), sights.carrying(result.fit.used).tolist(), strict=True):
        if start != end and placed[start] and placed[end]:
            properties = {"from": points.name[start], "to": points.name[end], "used": used}
            yield feature("LineString", positions[[start, end]].tolist(), properties)
