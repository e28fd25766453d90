"""Against sights computed in earth-centred coordinates, which share no formula with the reductions."""

import math
from itertools import permutations

import numpy as np
import pyproj
import pytest

from surveydesk.errors import InputError
from surveydesk.methods import adjust
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.settings import Reductions, Settings

OFFSETS = np.array([[0, 0, 400], [3000, 200, 650], [2500, 2800, 900], [-300, 2200, 520.0]])


def sights_on_the_ellipsoid(epsg, grid, reductions):
    project, geod = pyproj.Proj(f"EPSG:{epsg}", preserve_units=False), pyproj.CRS(epsg).get_geod()
    longitude, latitude = project(grid[:, 0], grid[:, 1], inverse=True)
    centred = pyproj.Transformer.from_pipeline(f"+proj=cart +a={geod.a} +b={geod.b}")
    xyz = np.column_stack(centred.transform(longitude, latitude, grid[:, 2] + reductions.geoid_height))
    for station, target in permutations(range(len(grid)), 2):
        lon, lat = math.radians(longitude[station]), math.radians(latitude[station])
        east = np.array([-math.sin(lon), math.cos(lon), 0])
        up = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
        sight = xyz[target] - xyz[station]
        across = math.hypot(sight @ east, sight @ np.cross(up, east))
        zenith = math.atan2(across, sight @ up) - reductions.refraction * across / (2 * reductions.earth_radius)
        values = (math.atan2(sight @ east, sight @ np.cross(up, east)) % math.tau, np.linalg.norm(sight), zenith)
        for kind, value in zip((Kind.DIRECTION, Kind.SLOPE_DISTANCE, Kind.ZENITH), values, strict=True):
            yield {"kind": kind, "station": str(station), "target": str(target), "value": value}


def job_of(grid, rows, reductions):
    roles = [Role.FIXED, Role.FIXED, *[Role.NEW] * (len(grid) - 2)]
    east, north, height = grid.T
    points = Points.of(
        name=[str(row) for row in range(len(grid))],
        east=east,
        north=north,
        height=height,
        role_east=roles,
        role_north=roles,
        role_height=roles,
    )
    return Job(points, Observations.from_rows(rows), Settings(reductions=reductions))


@pytest.mark.parametrize(
    ("epsg", "origin"),
    [
        (25833, (720_000, 5_300_000)),
        (2154, (900_000, 6_300_000)),
        (2953, (2_400_000, 7_400_000)),
        (2277, (950_000, 3_070_000)),
    ],
    ids=["transverse Mercator", "Lambert", "stereographic", "in feet"],
)
def test_sights_on_the_earth_fit_the_grid(epsg, origin):
    grid, reductions = OFFSETS + np.array([*origin, 0]), Reductions(curvature=True, epsg=epsg, geoid_height=45)
    rows = list(sights_on_the_ellipsoid(epsg, grid, reductions))
    result = adjust(job_of(grid, rows, reductions))
    np.testing.assert_allclose(result.coordinates[:, :2], grid[:, :2], rtol=0, atol=0.001)
    np.testing.assert_allclose(result.coordinates[:, 2], grid[:, 2], rtol=0, atol=0.001)
    assert result.sigma0 < 0.05
    assert adjust(job_of(grid, rows, Reductions())).sigma0 > 5


def test_arc_to_chord_is_the_textbook_value():
    grid = np.array([[700_000, 5_300_000, 0], [700_000, 5_305_000, 0.0]])
    rows = [{"kind": Kind.DIRECTION, "station": "0", "target": "1", "value": 0.0}]
    reduction = adjust(job_of(grid, rows, Reductions(epsg=25833))).fit.reduction[0]
    assert reduction == pytest.approx(-5000 * 200_000 / (2 * (0.9996 * 6_380_000) ** 2), rel=0.002)


def test_a_scale_factor_and_curvature_by_hand():
    grid = np.array([[0, 0, 0], [999.6, 0, 0.0]])
    rows = [
        {"kind": kind, "station": "0", "target": "1", "value": value}
        for kind, value in ((Kind.DISTANCE, 1000), (Kind.ZENITH, math.pi / 2))
    ]
    fit = adjust(job_of(grid, rows, Reductions(curvature=True, scale_factor=0.9996))).fit
    assert fit.reduction == pytest.approx([-0.4, -(1 - 0.13) * 1000 / (2 * 6_371_000)], rel=1e-5)
    assert not adjust(job_of(grid, rows, Reductions())).fit.reduction.any()


@pytest.mark.parametrize(("epsg", "words"), [(4326, "not a map grid"), (1, "not a known"), (25833, "outside the area")])
def test_a_system_that_cannot_serve_is_refused(epsg, words):
    rows = [{"kind": Kind.DISTANCE, "station": "0", "target": "1", "value": 3000.0}]
    with pytest.raises(InputError, match=words):
        adjust(job_of(OFFSETS[:2], rows, Reductions(epsg=epsg)))
