"""From the ground to the flat grid: earth curvature, refraction, scale and arc-to-chord."""

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.network.geometry import by_kind, sights_of
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT

_TURNED = (Kind.DIRECTION, Kind.ANGLE)
_RANGED = (Kind.DISTANCE, Kind.SLOPE_DISTANCE, Kind.ZENITH)


def reductions_of(job: Job, rows: Ints, coordinates: Floats) -> Floats:
    """What to add to each observed value so that it fits the flat grid.

    Azimuths and vectors are taken as grid values already, and levelled differences need nothing.
    """
    settings, reductions = job.settings.reductions, np.zeros(len(rows))
    if settings.flat:
        return reductions
    grid = None
    if settings.epsg is not None:
        from surveydesk.network.projection import Grid

        grid = Grid(settings.epsg, coordinates, job.ends[rows])
    for kind, places in by_kind(job, rows):
        ends = job.ends[rows[places]]
        if kind in _TURNED and grid:
            reductions[places] = grid.arc_to_chord(ends[:, STATION], ends[:, TARGET])
            if kind == Kind.ANGLE:
                reductions[places] -= grid.arc_to_chord(ends[:, STATION], ends[:, BACKSIGHT])
        elif kind in _RANGED:
            on_ellipsoid = grid.geodesic_lengths(ends[:, STATION], ends[:, TARGET]) if grid else None
            reductions[places] = _range_reductions(job, kind, rows[places], coordinates, on_ellipsoid)
    return reductions


def _range_reductions(job: Job, kind: Kind, rows: Ints, coordinates: Floats, on_ellipsoid: Floats | None) -> Floats:
    settings, observations = job.settings.reductions, job.observations
    sights = sights_of(job, kind, rows, coordinates)
    heights = np.nan_to_num(coordinates[job.ends[rows, :2], HEIGHT], nan=settings.mean_height)
    heights += np.column_stack([observations.instrument_height[rows], observations.target_height[rows]])
    radii = settings.earth_radius + settings.geoid_height + heights
    if on_ellipsoid is None:
        ground = sights.horizontal / settings.scale_factor
    else:
        ground = on_ellipsoid * radii.mean(axis=1) / settings.earth_radius
    if kind == Kind.DISTANCE:
        return sights.horizontal - ground

    # The sight in the station's own horizon.
    across, rise, bend = ground, sights.fore[:, HEIGHT], np.zeros(len(rows))
    if settings.curvature:
        central_angle = ground / radii.mean(axis=1)
        across = radii[:, TARGET] * np.sin(central_angle)
        rise = rise - 2 * radii[:, TARGET] * np.sin(central_angle / 2) ** 2
        bend = settings.refraction * central_angle / 2
    if kind == Kind.SLOPE_DISTANCE:
        return sights.slope - np.hypot(across, rise)
    reduction = np.arctan2(sights.horizontal, sights.fore[:, HEIGHT]) - (np.arctan2(across, rise) - bend)
    return np.where(observations.value[rows] > np.pi, -reduction, reduction)
