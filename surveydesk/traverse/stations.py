"""The station adjustment: all that was turned at a station, reduced to one direction for each sight."""

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.survey.angles import wrap
from surveydesk.traverse.differences import Means, at


class StationAdjustment:
    """Its variables are directions: of sights, of the zeros of sets, and of north at each station.

    The edges are the measured differences between them. Connected variables form a bundle, within which any angle
    can be given, with its covariance. The variable -1 stands for one that does not exist.
    """

    def __init__(self, edges: Means) -> None:
        self.edges = edges
        self.bundle = edges.components()
        self.degrees = edges.degrees()
        self.direction = edges.carried(edges.value, edges.anchored(np.full(edges.count, np.nan)))

        # A direction that hangs on one edge needs no adjustment. So a thousand sideshots need no large matrix.
        second_hangs = self.degrees[edges.second] == 1
        hangs = second_hangs | (self.degrees[edges.first] == 1)
        leaves = np.where(second_hangs, edges.second, edges.first)[hangs]
        self._stem = np.arange(edges.count)
        self._stem[leaves] = np.where(second_hangs, edges.first, edges.second)[hangs]
        self._own_variance = np.zeros(edges.count)
        self._own_variance[leaves] = edges.variance[hangs]
        self.direction += self._adjust_stems(np.flatnonzero(~hangs))[self._stem]

    def angle(self, back: Ints, fore: Ints) -> Floats:
        """Clockwise; NaN between different bundles."""
        joined = (back >= 0) & (fore >= 0) & (at(self.bundle, back, -1) == at(self.bundle, fore, -1))
        return np.where(joined, (at(self.direction, fore) - at(self.direction, back)) % (2 * np.pi), np.nan)

    def variance(self, back: Ints, fore: Ints) -> Floats:
        """Of the angle; NaN where there is none."""
        variance = np.full(len(back), np.nan)
        joined = np.isfinite(self.angle(back, fore))
        variance[joined] = np.maximum(self.covariance(back[joined], fore[joined], back[joined], fore[joined]), 0)
        return variance

    def covariance(self, back: Ints, fore: Ints, other_back: Ints, other_fore: Ints) -> Floats:
        """Between two angles of one bundle."""
        between = self._between
        alike = between(fore, other_fore) + between(back, other_back)
        return alike - between(fore, other_back) - between(back, other_fore)

    def _between(self, one: Ints, other: Ints) -> Floats:
        bundle, row, column = self.bundle[one], self._place[self._stem[one]], self._place[self._stem[other]]
        shared: Floats = self._inverses[self._offset[bundle] + row * self._size[bundle] + column]
        return shared + np.where(one == other, self._own_variance[one], 0)

    def _adjust_stems(self, inner: Ints) -> Floats:
        """Invert the normal equations of each bundle, those of one size together. Return the corrections."""
        edges, stems = self.edges, np.flatnonzero(self._stem == np.arange(self.edges.count))
        stems = stems[np.argsort(self.bundle[stems], kind="stable")]
        size = self._size = np.bincount(self.bundle[stems])
        starts, self._offset = np.cumsum(size) - size, np.cumsum(size**2) - size**2
        place = self._place = np.zeros(edges.count, np.int64)
        place[stems] = np.arange(len(stems)) - starts[self.bundle[stems]]

        first, second, weight = edges.first[inner], edges.second[inner], 1 / edges.variance[inner]
        misfit = wrap(edges.value[inner] - (self.direction[second] - self.direction[first]))
        bundle, matrices, load = self.bundle[first], np.zeros(int((size**2).sum())), np.zeros(edges.count)
        for row, column, sign in ((first, first, 1), (second, second, 1), (first, second, -1), (second, first, -1)):
            np.add.at(matrices, self._offset[bundle] + place[row] * size[bundle] + place[column], sign * weight)
        np.add.at(load, second, weight * misfit)
        np.add.at(load, first, -weight * misfit)

        corrections = np.zeros(edges.count)
        for count in np.unique(size[size > 1]).tolist():
            alike = np.flatnonzero(size == count)
            cells = (self._offset[alike, None] + np.arange(count**2)).reshape(-1, count, count)
            members = stems[starts[alike, None] + np.arange(count)]
            inverse = np.zeros(cells.shape)  # The last direction of each bundle is held.
            inverse[:, :-1, :-1] = np.linalg.inv(matrices[cells][:, :-1, :-1])
            matrices[cells] = inverse
            corrections[members] = np.matmul(inverse, load[members][..., None])[..., 0]
        self._inverses = matrices
        return corrections
