"""The part of the ground that a picture shows. Pixels run right and down, 96 to the inch."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from surveydesk.arrays import Bools, Floats
from surveydesk.drawing.places import Bounds


@dataclass(frozen=True)
class Viewport:
    east: float
    north: float
    """The position at the centre of the picture."""
    scale: float
    """Pixels to the metre, along both axes."""
    width: float
    height: float

    @classmethod
    def around(cls, bounds: Bounds | None, width: float, height: float, top: float = 0, bottom: float = 0) -> Self:
        """Fit the bounds between strips at the top and the bottom, with room for labels and ellipses."""
        west, south, east, north = bounds or Bounds(0, 0, 100, 100)
        across, upward = max(width - 110, width / 2), max(height - top - bottom - 76, height / 4)
        metres_a_pixel = max((east - west) / across, (north - south) / upward)
        scale = 1 / metres_a_pixel if metres_a_pixel > 1e-7 else upward / 100
        return cls((west + east) / 2, (south + north) / 2 - (bottom - top) / 2 / scale, scale, width, height)

    @property
    def bounds(self) -> Bounds:
        across, upward = self.width / 2 / self.scale, self.height / 2 / self.scale
        return Bounds(self.east - across, self.north - upward, self.east + across, self.north + upward)

    def to_pixels(self, positions: Floats) -> Floats:
        pixels = np.empty(positions.shape)
        pixels[..., 0] = (positions[..., 0] - self.east) * self.scale + self.width / 2
        pixels[..., 1] = (self.north - positions[..., 1]) * self.scale + self.height / 2
        return pixels

    def to_ground(self, x: float, y: float) -> tuple[float, float]:
        return self.east + (x - self.width / 2) / self.scale, self.north - (y - self.height / 2) / self.scale

    def clipped(self, segments: Floats) -> tuple[Floats, Bools]:
        """Cut segments (n, 2, 2), in pixels, to the picture. Also returns which of them touch it."""
        x, y = segments[..., 0], segments[..., 1]
        outside = (x < 0) | (x > self.width) | (y < 0) | (y > self.height)
        leaving = np.flatnonzero(outside[:, 0] | outside[:, 1])
        start = segments[leaving, 0]
        step = segments[leaving, 1] - start
        step[step == 0] = 1e-12
        crossings = np.stack([-start / step, ((self.width, self.height) - start) / step])
        shares = np.column_stack([crossings.min(axis=0).max(axis=1), crossings.max(axis=0).min(axis=1)]).clip(0, 1)
        cut, touching = segments.copy(), np.ones(len(segments), bool)
        cut[leaving] = start[:, None] + shares[:, :, None] * step[:, None]
        touching[leaving] = shares[:, 0] < shares[:, 1]
        return cut[touching], touching
