"""Transforming points together with their covariance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.progress import Progress, quiet
from surveydesk.transform.mapping import Mapping, turned
from surveydesk.transform.point_sets import PointSet

BATCH = 20_000


@dataclass(frozen=True, eq=False)
class Transformed:
    """A row for each source point; NaN where it lacks a coordinate that the model needs."""

    mapping: Mapping
    source: PointSet
    coordinates: Floats
    """East, north and height. The plane models leave the height as it is."""
    from_parameters: Floats
    from_source: Floats
    linked_rows: Ints
    """The points that are correlated with the parameters."""
    links: Floats
    """The covariance (points, 3, parameters) of their source coordinates with the parameters."""

    @cached_property
    def _linked_terms(self) -> Floats:
        size = self.mapping.dimensions
        design = self.mapping.design(self.source.coordinates[self.linked_rows, :size])
        half = design @ (self.mapping.matrix @ self.links[:, :size]).mT
        return half + half.mT

    @cached_property
    def cross_term(self) -> Floats:
        """What the correlation between a point and the parameters adds to its covariance. Mostly it takes away."""
        term = np.zeros(self.from_source.shape)
        term[self.linked_rows] = self._linked_terms
        return term

    @cached_property
    def covariances(self) -> Floats:
        total = self.from_parameters + self.from_source
        total[self.linked_rows] += self._linked_terms
        return total

    @property
    def _spatial_matrix(self) -> Floats:
        matrix, size = np.eye(3), self.mapping.dimensions
        matrix[:size, :size] = self.mapping.matrix
        return matrix

    def covariance_among(self, rows: Ints) -> Floats:
        """The whole covariance of some transformed points, with three rows a point."""
        size, count, matrix = self.mapping.dimensions, len(rows), self._spatial_matrix
        design = np.zeros((count, 3, len(self.mapping.covariance)))
        design[:, :size] = np.nan_to_num(self.mapping.design(self.source.coordinates[rows, :size]))
        links = np.zeros((len(self.source), *design.shape[1:]))
        links[self.linked_rows] = self.links
        flat = design.reshape(3 * count, -1)
        half = flat @ (matrix @ links[rows]).reshape(flat.shape).T
        own = self.source.covariance_among(rows, 3).reshape(count, 3, count, 3)
        own = np.einsum("ab,ibjc,dc->iajd", matrix, own, matrix, optimize=True).reshape(half.shape)
        return np.asarray(flat @ self.mapping.covariance @ flat.T + own + half + half.T)


def transform_points(
    mapping: Mapping, source: PointSet, links: tuple[Ints, Floats] | None = None, progress: Progress = quiet
) -> Transformed:
    size, count = mapping.dimensions, len(source)
    coordinates = source.coordinates.copy()
    from_parameters, from_source = np.empty((2, count, size, size))
    for start in range(0, count, BATCH):
        progress("Transforming the points", start / count)
        rows = slice(start, start + BATCH)
        from_parameters[rows] = mapping.covariances_at(coordinates[rows, :size])
        from_source[rows] = turned(source.covariances[rows, :size, :size], mapping.matrix)
        coordinates[rows, :size] = mapping.apply(coordinates[rows, :size])
    from_source[np.isnan(coordinates[:, 0])] = np.nan
    links = links or (np.zeros(0, int), np.zeros((0, 3, len(mapping.covariance))))
    return Transformed(mapping, source, coordinates, from_parameters, from_source, *links)
