"""Simulated surveys. The readings come from plain trigonometry here, not from the program's own equations."""

import math

import numpy as np

from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, Points, Role
from surveydesk.survey.settings import Settings

ANGULAR = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.ZENITH)


def true_value(kind, station, target=None, backsight=None, lift=0.0):
    """What a perfect instrument reads between positions. A direction is counted from north."""
    if kind >= Kind.EAST:
        return station[kind - Kind.EAST]
    east, north, up = (target[axis] - station[axis] for axis in range(3))
    up += lift
    if kind == Kind.ANGLE:
        return (math.atan2(east, north) - true_value(Kind.AZIMUTH, station, backsight)) % math.tau
    return {
        Kind.DIRECTION: math.atan2(east, north) % math.tau,
        Kind.AZIMUTH: math.atan2(east, north) % math.tau,
        Kind.DISTANCE: math.hypot(east, north),
        Kind.SLOPE_DISTANCE: math.hypot(east, north, up),
        Kind.ZENITH: math.pi / 2 - math.atan2(up, math.hypot(east, north)),
        Kind.HEIGHT_DIFFERENCE: up,
        Kind.VECTOR_EAST: east,
        Kind.VECTOR_NORTH: north,
        Kind.VECTOR_HEIGHT: up,
    }[kind]


class Site:
    """Points with true positions, and the observations made so far."""

    def __init__(self, truth, seed=1, noise=1.0, instrument=None):
        """With an instrument, the rows state no standard deviation of their own."""
        self.truth = {name: np.array([*position, 0.0][:3], float) for name, position in truth.items()}
        self.random, self.noise, self.instrument = np.random.default_rng(seed), noise, instrument
        self.rows = []
        self._sets = dict.fromkeys(truth, 0)

    def _sd(self, kind, value, length):
        if not self.instrument:
            return 1e-5 if kind in ANGULAR else 0.002
        if kind in ANGULAR:
            return getattr(self.instrument, kind.key)
        if kind == Kind.HEIGHT_DIFFERENCE:
            return self.instrument.levelling * math.sqrt(length / 1000)
        return self.instrument.distance + self.instrument.distance_ppm * 1e-6 * value

    def observe(self, kind, station, target="", backsight="", zero=0.0, **cells):
        lift = cells.get("target_height", 0) - cells.get("instrument_height", 0)
        value = true_value(kind, *(self.truth.get(name) for name in (station, target, backsight)), lift)
        sd = cells.pop("sd", None) or self._sd(kind, value, cells.get("length"))
        value += self.noise * self.random.normal(0, sd) - zero
        value = value % math.tau if kind in ANGULAR else value
        sd = math.nan if self.instrument else sd
        ends = {"station": station, "target": target, "backsight": backsight}
        self.rows.append({"kind": kind, **ends, "value": value, "sd": sd, **cells})
        return self

    def each(self, kind, sights, **cells):
        """Sights are like "A-B B-C", or for angles "at-from-to"."""
        for sight in sights.split():
            station, *others = sight.split("-")
            self.observe(kind, station, *reversed(others), **cells)
        return self

    def set_up(self, station, targets, kinds=(Kind.DIRECTION, Kind.DISTANCE), **cells):
        """One set of directions, with the other kinds to the same targets."""
        self._sets[station] += 1
        zero = self.random.uniform(0, math.tau)
        for target in targets:
            for kind in kinds:
                turned = {"zero": zero, "set": self._sets[station]} if kind == Kind.DIRECTION else {}
                self.observe(kind, station, target, **turned, **cells)
        return self

    def job(self, fixed=(), start=None, axes="EN", role=Role.NEW, **settings):
        """The points that are not `fixed` get coordinates that are off by about `start` metres, or none."""
        points = []
        for name, position in self.truth.items():
            error = 0 if name in fixed else math.nan if start is None else self.random.normal(0, start, 3)
            points.append({"name": name})
            for axis, value in zip(AXES, position + error, strict=True):
                if axis[0].upper() in axes:
                    points[-1] |= {axis: value, f"role_{axis}": Role.FIXED if name in fixed else role}
        settings = Settings(instruments=(self.instrument or Instrument(),), **settings)
        return Job(Points.from_rows(points), Observations.from_rows(self.rows), settings)

    def errors(self, result):
        """Adjusted minus true, for the coordinates that were estimated."""
        truth = np.array([self.truth[name] for name in result.job.points.name])
        return (result.coordinates - truth)[result.adjusted]


def mesh(side, seed=1, kinds=(Kind.DIRECTION, Kind.DISTANCE), relief=0.0, **options):
    """A jittered grid of points P0_0 …, each of which sights six neighbours."""
    random = np.random.default_rng(seed)
    cells = [(i, j) for i in range(side) for j in range(side)]
    truth = {
        f"P{i}_{j}": (i * 200 + random.uniform(-50, 50), j * 200 + random.uniform(-50, 50), random.uniform(0, relief))
        for i, j in cells
    }
    site = Site(truth, seed, **options)
    for i, j in cells:
        around = (f"P{i + a}_{j + b}" for a, b in ((1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)))
        site.set_up(f"P{i}_{j}", [name for name in around if name in truth], kinds)
    return site


def corners(side):
    return [f"P{i}_{j}" for i in (0, side - 1) for j in (0, side - 1)]
