"""Lines between grid points, as they lie on the ellipsoid of an EPSG system."""

import numpy as np
import pyproj

from surveydesk.arrays import Floats, Ints
from surveydesk.errors import InputError
from surveydesk.survey.angles import wrap

_STEP = 10.0
_MARGIN_DEGREES = 3.0


def projected_system(epsg: int) -> pyproj.CRS:
    try:
        system = pyproj.CRS.from_epsg(epsg)
    except pyproj.exceptions.CRSError:
        raise InputError(f"EPSG:{epsg} is not a known coordinate system. Check the code.") from None
    if not system.is_projected:
        raise InputError(f"EPSG:{epsg} ({system.name}) is not a map grid. Give the code of a projected system.")
    if {axis.direction for axis in system.axis_info} & {"west"}:
        raise InputError(
            f"EPSG:{epsg} ({system.name}) counts westward. Give the code of its east-north form, or a scale factor."
        )
    return system


class Grid:
    """Geodesics are computed, not approximated by series, so any projection serves."""

    def __init__(self, epsg: int, coordinates: Floats, needed: Ints) -> None:
        system = projected_system(epsg)
        geod = system.get_geod()
        assert geod is not None
        self._geod, self._coordinates = geod, coordinates
        project = pyproj.Proj(system, preserve_units=False)
        self._longitude, self._latitude = project(coordinates[:, 0], coordinates[:, 1], inverse=True)
        placed = np.unique(needed[needed >= 0])
        self._require_inside(system, placed[np.isfinite(coordinates[placed, :2]).all(axis=1)])
        zeros = np.zeros(len(coordinates))
        ahead, behind = (
            np.array(project(*geod.fwd(self._longitude, self._latitude, zeros, zeros + step)[:2]))
            for step in (_STEP, -_STEP)
        )
        with np.errstate(invalid="ignore"):
            self._true_north: Floats = np.arctan2(*(ahead - behind))

    def _require_inside(self, system: pyproj.CRS, rows: Ints) -> None:
        longitude, latitude, area = self._longitude[rows], self._latitude[rows], system.area_of_use
        inside = np.isfinite(longitude).all()
        if inside and area and len(rows):
            span = (area.east - area.west) % 360 or 360
            inside = (
                ((longitude - area.west + _MARGIN_DEGREES) % 360 <= span + 2 * _MARGIN_DEGREES)
                & (latitude >= area.south - _MARGIN_DEGREES)
                & (latitude <= area.north + _MARGIN_DEGREES)
            ).all()
        if not inside:
            raise InputError(
                f"The points lie outside the area of EPSG:{system.to_epsg()} ({system.name}). "
                "Check the code, the length unit, and that east and north are not swapped."
            )

    def _geodesics(self, start: Ints, end: Ints) -> tuple[Floats, Floats]:
        azimuth, _, length = self._geod.inv(
            self._longitude[start], self._latitude[start], self._longitude[end], self._latitude[end]
        )
        return np.radians(azimuth), length

    def geodesic_lengths(self, start: Ints, end: Ints) -> Floats:
        return self._geodesics(start, end)[1]

    def arc_to_chord(self, start: Ints, end: Ints) -> Floats:
        """The chord's grid bearing less that of the sight as it leaves the station."""
        chord = self._coordinates[end] - self._coordinates[start]
        return wrap(np.arctan2(chord[:, 0], chord[:, 1]) - self._geodesics(start, end)[0] - self._true_north[start])
