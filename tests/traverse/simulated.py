"""Simulated traverse surveys whose truth is known."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD, Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.settings import Settings

INSTRUMENT = Instrument()


class Survey:
    """Positions are north + i·east. The errors are those of the default instrument, times `noise`."""

    def __init__(self, seed=0, noise=1.0):
        self.random, self.noise = np.random.default_rng(seed), noise
        self.true, self.control, self.rows, self.neighbours = {}, {}, [], {}

    def point(self, name, east, north, known=False):
        self.true[name] = complex(north, east)
        if known:
            self.hold(name)
        return name

    def hold(self, name, sd=None):
        error = complex(*self.random.normal(0, sd or 0, 2))
        position, role = self.true[name] + error, Role.WEIGHTED if sd else Role.FIXED
        self.control[name] = {"east": position.imag, "north": position.real, "role_east": role, "role_north": role}
        self.control[name] |= {"sd_east": sd, "sd_north": sd} if sd else {}

    def beside(self, name, station, distance, known=False):
        position = self.true[station] + distance * np.exp(1j * self.random.uniform(0, math.tau))
        return self.point(name, position.imag, position.real, known)

    def between(self, start, end, names, wander=0.25):
        """Place stations along a crooked line, and give the whole path."""
        step = (self.true[end] - self.true[start]) / (len(names) + 1)
        for number, name in enumerate(names, 1):
            self.true[name] = self.true[start] + step * (number + complex(*self.random.uniform(-wander, wander, 2)))
        return [start, *names, end]

    def bearing(self, station, target):
        return float(np.angle(self.true[target] - self.true[station])) % math.tau

    def _observe(self, kind, station, target, true, error, **cells):
        value = true + self.noise * self.random.normal(0, error)
        value = value if kind == Kind.DISTANCE else value % math.tau
        self.rows.append({"kind": kind, "station": station, "target": target, "value": value, **cells})

    def distance(self, station, target):
        length = abs(self.true[target] - self.true[station])
        self._observe(Kind.DISTANCE, station, target, length, INSTRUMENT.distance + 2e-6 * length)

    def angle(self, station, back, fore):
        turned = self.bearing(station, fore) - self.bearing(station, back)
        self._observe(Kind.ANGLE, station, fore, turned, INSTRUMENT.angle, backsight=back)

    def directions(self, station, targets, number=1):
        zero = self.random.uniform(0, math.tau)
        for target in targets:
            reading = self.bearing(station, target) - zero
            self._observe(Kind.DIRECTION, station, target, reading, INSTRUMENT.direction, set=number)

    def azimuth(self, station, target, held=False):
        sd = HELD_ANGLE_SD if held else 5 * ARCSECOND
        self._observe(Kind.AZIMUTH, station, target, self.bearing(station, target), 0 if held else sd, sd=sd)

    def legs(self, path):
        for station, target in pairwise(path):
            self.distance(station, target)
            self.neighbours.setdefault(station, []).append(target)
            self.neighbours.setdefault(target, []).append(station)

    def traverse(self, path, backsight="", closing_sight=""):
        """As it is booked: an angle at each station that has two sights, and the leg onward."""
        sights = [backsight, *path, closing_sight]
        for back, station, fore, leads_on in zip(sights, path, sights[2:], [*path[1:], ""], strict=False):
            if back and fore:
                self.angle(station, back, fore)
            if leads_on:
                self.distance(station, leads_on)

    def job(self, **settings):
        named = {row[end] for row in self.rows for end in ("station", "target", "backsight") if end in row}
        points = [{"name": name, **self.control.get(name, {})} for name in self.true if name in named]
        return Job(Points.from_rows(points), Observations.from_rows(self.rows), Settings(**settings))


def link(seed=0, start=True, end=True, stations=4, noise=1.0):
    """From A to B, with or without the backsight RA and the closing sight RB."""
    survey = Survey(seed, noise)
    for name, east, north in (("RA", 900, 2600), ("A", 1000, 2000), ("B", 2000, 2300), ("RB", 2500, 1900)):
        survey.point(name, east, north, known=True)
    path = survey.between("A", "B", [str(number + 1) for number in range(stations)])
    survey.traverse(path, "RA" * start, "RB" * end)
    return survey


def one_node(seed=0, noise=1.0):
    """Traverses from A, B and C meet at N. The nodal line is the last leg of the first."""
    survey = Survey(seed, noise)
    survey.point("N", 5000, 5000)
    for name, east, north in (("A", 4300, 5400), ("B", 5800, 5300), ("C", 5050, 4150)):
        survey.point(name, east, north, known=True)
        path = survey.between(name, "N", [f"{name.lower()}{number}" for number in (1, 2, 3)])
        survey.traverse(path, survey.beside(f"R{name}", name, 900, known=True), "" if name == "A" else "a3")
    return survey


def network(seed, sets, side=3, extras=False):
    """A grid of nodes, known at its corners. With `extras` it has all that a real job adds to the textbook's."""
    survey = Survey(seed)
    random, corners = survey.random, [f"N{i}_{j}" for i, j in product((0, side - 1), repeat=2)]

    def sometimes(chance=0.15):
        return extras and random.random() < chance

    for i, j in product(range(side), repeat=2):
        survey.point(
            f"N{i}_{j}", *(np.array([500_000, 5_000_000]) + 700 * np.array([i, j]) + random.uniform(-90, 90, 2))
        )
    for i, j, (a, b) in product(range(side), range(side), ((1, 0), (0, 1))):
        if i + a < side and j + b < side:
            names = [f"T{i}_{j}_{a}_{k}" for k in range(random.integers(0 if extras and side > 2 else 1, 6))]
            survey.legs(survey.between(f"N{i}_{j}", f"N{i + a}_{j + b}", names))
    for corner in corners:
        survey.hold(corner, 0.01 if sometimes(0.3) else None)
        if random.random() < 0.7:
            survey.neighbours[corner].insert(0, survey.beside(f"R{corner}", corner, 1500, known=True))
            if sometimes(0.5):
                survey.distance(corner, f"R{corner}")
    for station in list(survey.neighbours):
        if sometimes():
            survey.distance(survey.neighbours[station][-1], station)
        if sometimes():
            survey.legs([station, survey.beside(f"S{station}", station, 40)])
        if sometimes(0.1):
            survey.legs(
                [station, survey.beside(f"O{station}", station, 90), survey.beside(f"P{station}", station, 200)]
            )
        if sometimes(0.05):
            survey.azimuth(station, survey.neighbours[station][-1], held=sometimes(0.5))
        if sometimes(0.05):
            survey.neighbours[station].append(survey.beside(f"M{station}", station, 1000))
            survey.azimuth(*[station, f"M{station}"][:: random.choice([1, -1])], held=sometimes(0.5))
    for station, targets in survey.neighbours.items():
        for number in range(1, 2 + sometimes()):
            if sets and len(targets) > 1:
                survey.directions(station, targets, number)
                continue
            pairs = pairwise([*targets, targets[0]]) if sometimes() else product(targets[:1], targets[1:])
            for back, fore in pairs if len(targets) > 1 else ():
                survey.angle(station, *((fore, back) if sometimes() else (back, fore)))
    return survey


def by_method(job, method):
    return replace(job, settings=replace(job.settings, method=method))


def with_error(job, row, error):
    return job.with_table(job.observations.edited([row], value=job.observations.value[row] + error))
