"""Each kind of observation, defined once: its fields, its unit, its equation and its default variance."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.points import EAST, HEIGHT, NORTH


class Kind(IntEnum):
    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    DISTANCE = 3
    SLOPE_DISTANCE = 4
    ZENITH = 5
    HEIGHT_DIFFERENCE = 6
    VECTOR_EAST = 7
    VECTOR_NORTH = 8
    VECTOR_HEIGHT = 9
    EAST = 10
    NORTH = 11
    HEIGHT = 12

    @property
    def key(self) -> str:
        """The name in JSON and in the job file."""
        return self.name.lower()

    @property
    def label(self) -> str:
        return self.key.replace("_", " ")


class Sights(NamedTuple):
    """The geometry of some observations of one kind, as east, north and height components."""

    fore: Floats
    """From the instrument to the target; for an observed coordinate, the station's position."""
    back: Floats
    """From the instrument to the backsight, for an angle."""
    length: Floats
    """The levelled length, or NaN."""

    @property
    def horizontal(self) -> Floats:
        return _plan_length(self.fore)

    @property
    def slope(self) -> Floats:
        return np.hypot(self.horizontal, self.fore[:, HEIGHT])


Linearized = tuple[Floats, list[Floats]]
"""The computed values, and their derivatives by `fore` and, for an angle, by `back`."""


@dataclass(frozen=True)
class Definition:
    angular: bool
    points: int
    """1: the station. 2: also a target. 3: also a backsight."""
    axes: tuple[int, ...]
    """The coordinates of those points that the value depends on."""
    equation: Callable[[Sights], Linearized]
    variance: Callable[[Sights, Instrument], Floats]


def _plan_length(sight: Floats) -> Floats:
    # Never zero, so that coincident start values give a poor step instead of NaN.
    return np.maximum(np.sqrt(sight[:, EAST] ** 2 + sight[:, NORTH] ** 2), 1e-9)


def _bearing(sight: Floats) -> tuple[Floats, Floats]:
    square = _plan_length(sight) ** 2
    gradient = np.column_stack([sight[:, NORTH] / square, -sight[:, EAST] / square, np.zeros(len(sight))])
    return np.arctan2(sight[:, EAST], sight[:, NORTH]), gradient


def _azimuth(sights: Sights) -> Linearized:
    bearing, gradient = _bearing(sights.fore)
    return bearing, [gradient]


def _angle(sights: Sights) -> Linearized:
    (fore, by_fore), (back, by_back) = _bearing(sights.fore), _bearing(sights.back)
    return fore - back, [by_fore, -by_back]


def _distance(sights: Sights) -> Linearized:
    horizontal = sights.horizontal
    return horizontal, [sights.fore * [1, 1, 0] / horizontal[:, None]]


def _slope_distance(sights: Sights) -> Linearized:
    slope = sights.slope
    return slope, [sights.fore / slope[:, None]]


def _zenith(sights: Sights) -> Linearized:
    horizontal, rise = sights.horizontal, sights.fore[:, HEIGHT]
    gradient = sights.fore * (rise / horizontal)[:, None]
    gradient[:, HEIGHT] = -horizontal
    return np.arctan2(horizontal, rise), [gradient / (sights.slope**2)[:, None]]


def _component(axis: int, sights: Sights) -> Linearized:
    gradient = np.zeros_like(sights.fore)
    gradient[:, axis] = 1
    return sights.fore[:, axis], [gradient]


def _centring(instrument: Instrument) -> float:
    return instrument.centring**2 + instrument.target_centring**2


def _direction_variance(sights: Sights, instrument: Instrument) -> Floats:
    return instrument.direction**2 + _centring(instrument) / sights.horizontal**2


def _azimuth_variance(sights: Sights, instrument: Instrument) -> Floats:
    return instrument.azimuth**2 + _centring(instrument) / sights.horizontal**2


def _angle_variance(sights: Sights, instrument: Instrument) -> Floats:
    fore, back, across = sights.horizontal**2, _plan_length(sights.back) ** 2, _plan_length(sights.fore - sights.back)
    centring = (instrument.centring * across) ** 2 + instrument.target_centring**2 * (fore + back)
    return instrument.angle**2 + centring / (fore * back)


def _distance_variance(sights: Sights, instrument: Instrument) -> Floats:
    return (instrument.distance + instrument.distance_ppm * 1e-6 * sights.horizontal) ** 2 + _centring(instrument)


def _slope_variance(sights: Sights, instrument: Instrument) -> Floats:
    level = (sights.horizontal / sights.slope) ** 2
    centring = level * _centring(instrument) + 2 * (1 - level) * instrument.vertical_centring**2
    return (instrument.distance + instrument.distance_ppm * 1e-6 * sights.slope) ** 2 + centring


def _zenith_variance(sights: Sights, instrument: Instrument) -> Floats:
    level = (sights.horizontal / sights.slope) ** 2
    centring = (1 - level) * _centring(instrument) + 2 * level * instrument.vertical_centring**2
    return instrument.zenith**2 + centring / sights.slope**2


def _levelling_variance(sights: Sights, instrument: Instrument) -> Floats:
    unlevelled = instrument.height_difference + instrument.height_difference_ppm * 1e-6 * sights.horizontal
    return np.where(sights.length > 0, instrument.levelling**2 * sights.length / 1000, unlevelled**2)


def _coordinate_variance(sights: Sights, instrument: Instrument) -> Floats:
    return np.full(len(sights.fore), instrument.coordinate**2)


def _linear(points: int, axis: int) -> Definition:
    return Definition(False, points, (axis,), partial(_component, axis), _coordinate_variance)


_PLAN, _SPACE = (EAST, NORTH), (EAST, NORTH, HEIGHT)

DEFINITIONS = {
    Kind.DIRECTION: Definition(True, 2, _PLAN, _azimuth, _direction_variance),
    Kind.ANGLE: Definition(True, 3, _PLAN, _angle, _angle_variance),
    Kind.AZIMUTH: Definition(True, 2, _PLAN, _azimuth, _azimuth_variance),
    Kind.DISTANCE: Definition(False, 2, _PLAN, _distance, _distance_variance),
    Kind.SLOPE_DISTANCE: Definition(False, 2, _SPACE, _slope_distance, _slope_variance),
    Kind.ZENITH: Definition(True, 2, _SPACE, _zenith, _zenith_variance),
    Kind.HEIGHT_DIFFERENCE: Definition(False, 2, (HEIGHT,), partial(_component, HEIGHT), _levelling_variance),
    Kind.VECTOR_EAST: _linear(2, EAST),
    Kind.VECTOR_NORTH: _linear(2, NORTH),
    Kind.VECTOR_HEIGHT: _linear(2, HEIGHT),
    Kind.EAST: _linear(1, EAST),
    Kind.NORTH: _linear(1, NORTH),
    Kind.HEIGHT: _linear(1, HEIGHT),
}

# Look-up tables, to be indexed by a column of kinds.
IS_ANGULAR = np.array([DEFINITIONS[kind].angular for kind in Kind])
POINT_COUNT = np.array([DEFINITIONS[kind].points for kind in Kind])
USES_AXIS = np.array([[axis in DEFINITIONS[kind].axes for axis in _SPACE] for kind in Kind])
KIND_LABELS = np.array([kind.label for kind in Kind], object)
