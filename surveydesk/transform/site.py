"""The site as seen from above: its horizon, the outline of the common points, and lines of equal error."""

import math
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Floats
from surveydesk.transform.mapping import Mapping, turned

POLAR_RATIO = 0.99330562
"""1 − e² of the earth's ellipsoid."""


class Horizon(NamedTuple):
    """Plan axes in the target system. For geocentric coordinates they are east and north at the site."""

    origin: Floats
    axes: Floats
    geocentric: bool = False

    def positions(self, points: Floats) -> Floats:
        return self.offsets(points[:, : len(self.origin)] - self.origin)

    def offsets(self, vectors: Floats) -> Floats:
        return vectors @ self.axes.T

    def covariances(self, covariances: Floats) -> Floats:
        return turned(covariances, self.axes)


def is_geocentric(points: Floats) -> Bools:
    # A grid northing can be as large as the earth's radius, but no height is as large as a geocentric Z.
    return np.asarray((np.abs(np.linalg.norm(points, axis=-1) - 6.35e6) < 5e4) & (np.abs(points[..., 2]) > 1e4))


def horizon_at(place: Floats) -> Horizon:
    if len(place) == 2 or not is_geocentric(place):
        return Horizon(np.zeros(len(place)), np.eye(len(place))[:2])
    up, longitude = place / [1, 1, POLAR_RATIO], math.atan2(place[1], place[0])
    east = np.array([-math.sin(longitude), math.cos(longitude), 0])
    return Horizon(place, np.array([east, np.cross(up / np.linalg.norm(up), east)]), True)


def outline_of(positions: Floats) -> Floats:
    """The corners of the convex hull, anticlockwise; two for points on a line."""
    from scipy.spatial import ConvexHull, QhullError

    centred = positions - positions.mean(axis=0)
    try:
        return positions[ConvexHull(centred).vertices]
    except QhullError:
        along = centred @ centred[np.argmax(np.sum(centred**2, axis=1))]
        return positions[[int(along.argmin()), int(along.argmax())]]


def outside_of(outline: Floats, positions: Floats) -> Bools:
    """Beyond the side of the outline that each point faces, by more than a thousandth of the outline's size."""
    centre = outline.mean(axis=0)
    corners, points = outline - centre, positions - centre
    slack = 1e-3 * np.abs(corners).max()
    if len(corners) == 2:
        reach = np.clip(points @ corners[0] / max(float(corners[0] @ corners[0]), 1e-30), -1, 1)
        return np.asarray(np.linalg.norm(points - reach[:, None] * corners[0], axis=1) > slack)
    angles = np.arctan2(corners[:, 1], corners[:, 0])
    corners = corners[np.argsort(angles)]
    sides = corners - np.roll(corners, 1, axis=0)
    normals = sides[:, ::-1] * [1, -1] / np.linalg.norm(sides, axis=1)[:, None]
    faced = np.searchsorted(np.sort(angles), np.arctan2(points[:, 1], points[:, 0])) % len(corners)
    return np.asarray(np.sum((points - corners[faced]) * normals[faced], axis=1) > slack)


class ErrorMap(NamedTuple):
    """The point error √(σE² + σN²) that the parameters cause. Its square is a paraboloid over the plan."""

    centre: Floats
    least: float
    curvature: Floats

    def at(self, positions: Floats) -> Floats:
        offsets = positions - self.centre
        return np.asarray(np.sqrt(self.least**2 + np.sum(offsets @ self.curvature * offsets, axis=1)))

    def contour(self, error: float, corners: int = 240) -> Floats:
        """The closed line on which the error has this size."""
        angles = np.linspace(0, math.tau, corners + 1)
        directions = np.column_stack([np.sin(angles), np.cos(angles)])
        growth = np.sum(directions @ self.curvature * directions, axis=1)
        radii = np.sqrt((error**2 - self.least**2) / np.where(growth > 0, growth, np.nan))
        return np.asarray(self.centre + directions * radii[:, None])


def error_map(mapping: Mapping, horizon: Horizon) -> ErrorMap | None:
    """In space, on the horizontal plane through the pivot. None where the error is unknown or the same everywhere."""
    levers = np.zeros((mapping.dimensions + 1, 3))
    levers[0, 0], levers[1:, 1:] = 1, np.linalg.solve(mapping.matrix, horizon.axes.T)
    form = levers.T @ np.einsum("mnab,ka,kb->mn", mapping.error_form, horizon.axes, horizon.axes) @ levers
    if not np.isfinite(form).all() or np.trace(form[1:, 1:]) < 1e-24:
        return None
    offset = -np.linalg.pinv(form[1:, 1:]) @ form[0, 1:]
    least = math.sqrt(max(form[0, 0] + form[0, 1:] @ offset, 0))
    return ErrorMap(horizon.positions(mapping.image[None])[0] + offset, least, form[1:, 1:])
