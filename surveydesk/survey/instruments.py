"""Instruments give an observation its standard deviation where none is stated."""

import math
from dataclasses import dataclass

ARCSECOND = math.pi / 648_000


@dataclass(frozen=True)
class Instrument:
    """Standard deviations, in radians and metres."""

    name: str = "Default"
    direction: float = 3 * ARCSECOND
    angle: float = 3 * ARCSECOND * math.sqrt(2)
    azimuth: float = 5 * ARCSECOND
    zenith: float = 5 * ARCSECOND
    distance: float = 0.002
    distance_ppm: float = 2.0
    centring: float = 0.0
    target_centring: float = 0.0
    vertical_centring: float = 0.0
    levelling: float = 0.002
    """Of one kilometre of levelling; it grows with the root of the length."""
    height_difference: float = 0.003
    """Of a height difference whose length is not stated."""
    height_difference_ppm: float = 0.0
    coordinate: float = 0.01
    """Of one component of a vector, or one observed coordinate."""
