"""A simulated free network for a bridge, and the national control onto which it is fitted."""

import math

import numpy as np

from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.settings import Settings
from surveydesk.survey.transformation import Pairing, PointList, TransformationSetup

LOCAL = {
    "501": (1012.4, 4931.8, "west bank pillar"),
    "502": (1046.9, 5263.5, "west bank pillar"),
    "503": (1588.2, 5291.3, "east bank pillar"),
    "504": (1621.7, 4902.6, "east bank pillar"),
    "505": (1309.5, 5352.0, "bolt on the weir"),
    "A1": (1120.0, 5100.0, "west abutment"),
    "P1": (1250.0, 5100.0, "pier"),
    "P2": (1380.0, 5100.0, "pier"),
    "A2": (1510.0, 5100.0, "east abutment"),
    "R1": (1795.3, 5068.4, "approach road"),
}
CONTROL = ("501", "502", "503", "504", "505")
CONTROL_SD = 0.006
SIGHTS = {
    "501": "502 505 503 504 A1 P1 P2",
    "502": "505 503 504 501 A1 P1 A2",
    "503": "R1 504 501 502 505 A2 P2",
    "504": "501 502 505 503 R1 A2 P2 P1 A1",
}
INSTRUMENT = Instrument("Total station", direction=ARCSECOND, distance=0.001, distance_ppm=1.5)


def national(local):
    turn = 37.4182 * math.pi / 200
    rotation = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    return (np.asarray(local) - (1000, 5000)) @ rotation.T + (462_310.0, 5_101_840.0)


def exact_observations():
    """Without errors, and with their standard deviations."""
    rows = []
    for station, targets in SIGHTS.items():
        offsets = {target: np.subtract(LOCAL[target][:2], LOCAL[station][:2]) for target in targets.split()}
        zero = math.atan2(*next(iter(offsets.values()))) - 0.002
        for target, offset in offsets.items():
            sight, length = {"station": station, "target": target}, math.hypot(*offset)
            reading = (math.atan2(*offset) - zero) % math.tau
            rows.append(sight | {"kind": Kind.DIRECTION, "value": reading, "sd": INSTRUMENT.direction})
            sd = INSTRUMENT.distance + INSTRUMENT.distance_ppm * 1e-6 * length
            rows.append(sight | {"kind": Kind.DISTANCE, "value": length, "sd": sd})
    return Observations.from_rows(rows)


def fit_example():
    random, exact = np.random.default_rng(4), exact_observations()
    steps = np.where(exact.kind == Kind.DIRECTION, 1e-5 * math.pi / 200, 1e-4)
    values = np.round(random.normal(exact.value, exact.sd) / steps) * steps
    east, north, notes = map(list, zip(*LOCAL.values(), strict=True))
    points = Points.of(
        name=list(LOCAL), east=east, north=north, note=notes, role_east=Role.DATUM, role_north=Role.DATUM
    )
    given = np.round(random.normal(national([LOCAL[name][:2] for name in CONTROL]), CONTROL_SD), 3)
    control = PointList.of(name=CONTROL, east=given[:, 0], north=given[:, 1], sd_east=CONTROL_SD, sd_north=CONTROL_SD)
    description = (
        "Simulated. A precise free network for a bridge, in local coordinates. Adjust it, then open the "
        "Transformation tab to see it fitted onto four national control points, with a fifth as a check."
    )
    return Job(
        points,
        exact.edited(slice(None), value=values, sd=np.nan),
        Settings("Bridge network fitted onto control", description=description, instruments=(INSTRUMENT,)),
        transformation=TransformationSetup(target=control, pairings=(Pairing("505", "505", False),)).for_network(),
    )
