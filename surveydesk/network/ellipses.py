"""Error ellipses of 2×2 covariances."""

from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Floats


class Ellipses(NamedTuple):
    a: Floats
    b: Floats
    bearing: Floats
    """Of the major axis, clockwise from north, 0 to π."""


def ellipses_of(covariances: Floats) -> Ellipses:
    """The 1-sigma ellipses of covariances (..., k, k) whose first two axes are east and north."""
    east, north, cross = covariances[..., 0, 0], covariances[..., 1, 1], covariances[..., 0, 1]
    mean, spread = (east + north) / 2, np.hypot((north - east) / 2, cross)
    bearing = np.arctan2(2 * cross, north - east) / 2 % np.pi
    return Ellipses(np.sqrt(np.maximum(mean + spread, 0)), np.sqrt(np.maximum(mean - spread, 0)), bearing)
