"""The observation equations of a problem: misclosures and the sparse design matrix."""

from functools import cached_property

import numpy as np
from scipy import sparse

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import InputError
from surveydesk.network.geometry import by_kind, sights_of
from surveydesk.network.problem import Problem
from surveydesk.solver.correlations import Correlations
from surveydesk.solver.dissection import components
from surveydesk.solver.structure import Structure
from surveydesk.survey.angles import wrap
from surveydesk.survey.kinds import DEFINITIONS, IS_ANGULAR, Kind
from surveydesk.survey.points import EAST, HEIGHT, NORTH

_SETS_KEPT_WITH_STATION = 4


class Equations:
    """One equation for each of `rows`. The unknowns are the coordinates in `columns`, then the orientations."""

    def __init__(self, problem: Problem, start: Floats) -> None:
        self.problem, job = problem, problem.job
        used = np.flatnonzero(problem.used)
        # Sorted by kind, so that each kind fills one stretch of the design matrix. Directions come first.
        self.rows: Ints = used[np.argsort(job.observations.kind[used], kind="stable")]
        self._kinds = [(kind, self.rows[places]) for kind, places in by_kind(job, self.rows)]
        self.angular: Bools = IS_ANGULAR[job.observations.kind[self.rows]]
        self._sets, self._set_stations = problem.direction_sets

        self.unknown: Bools = problem.unknown.copy()
        for mark in problem.reference_marks:
            # Only its bearing can be known, so the coordinate that lies more along the sight is held.
            sight = start[mark, :2] - start[problem.station_of_mark(mark), :2]
            self.unknown[mark, np.abs(sight).argmax()] = False
        self.coordinate_count = int(self.unknown.sum())
        self.count = self.coordinate_count + len(self._set_stations)
        self.columns: Ints = np.full(self.unknown.shape, -1, np.int32)
        """The unknown of each coordinate (points, 3), or -1."""
        self.columns[self.unknown] = np.arange(self.coordinate_count)

    @cached_property
    def correlations(self) -> Correlations:
        try:
            return Correlations(len(self.rows), self.problem.correlated_groups(self.rows))
        except np.linalg.LinAlgError:
            members, _ = min(self.problem.correlated_groups(self.rows), key=lambda g: np.linalg.eigvalsh(g[1])[0])
            job, row = self.problem.job, int(self.rows[members[0]])
            raise InputError(
                f"The covariance of the group with the {job.observations.describe(row)} is not positive definite. "
                "Correct it, or, for control from a free network, hold the points fixed instead of weighting them.",
                *job.origin(job.observations, row),
            ) from None

    def evaluate(self, coordinates: Floats) -> tuple[Floats, list[Floats]]:
        """The computed values, with bearings for directions, and for each kind the derivatives (rows, ends, axes)."""
        job, values, derivatives = self.problem.job, [np.zeros(0)], []
        for kind, rows in self._kinds:
            definition = DEFINITIONS[kind]
            computed, by_sight = definition.equation(sights_of(job, kind, rows, coordinates))
            axes = slice(definition.axes[0], definition.axes[-1] + 1)
            by_end = [gradient[:, axes] for gradient in by_sight]
            if definition.points > 1:
                by_end.insert(0, -np.sum(by_end, axis=0))
            derivative = np.stack(by_end, axis=1)
            if kind == Kind.ZENITH:
                face_two = job.observations.value[rows] > np.pi
                computed[face_two] = 2 * np.pi - computed[face_two]
                derivative[face_two] *= -1
            values.append(computed)
            derivatives.append(derivative)
        return np.concatenate(values), derivatives

    def orientations(self, computed: Floats, observed: Floats) -> Floats:
        """A start value for the bearing of each set's zero: the median, which one wrong reading does not move."""
        sets = self._sets
        zeros = (computed - observed)[: len(sets)]
        rough = np.arctan2(np.bincount(sets, np.sin(zeros)), np.bincount(sets, np.cos(zeros)))
        offsets, sizes = wrap(zeros - rough[sets]), np.bincount(sets)
        median: Floats = rough + offsets[np.argsort(sets * 8 + offsets)][np.cumsum(sizes) - (sizes + 1) // 2]
        return median

    def misclosures(self, computed: Floats, observed: Floats, orientations: Floats) -> Floats:
        """Observed minus computed."""
        misclosures = observed - computed
        misclosures[: len(self._sets)] += orientations[self._sets]
        return np.where(self.angular, wrap(misclosures), misclosures)

    def design(self, derivatives: list[Floats], sd: Floats, columns: Ints | None = None) -> sparse.csr_array:
        """The design matrix, each row divided by its `sd`. Give `columns` for the derivatives by other coordinates."""
        own = columns is None
        columns = self.columns if columns is None else columns
        indices, values, lengths = [np.zeros(0, np.int32)], [np.zeros(0)], [np.zeros(1, np.int64)]
        for (kind, rows), derivative in zip(self._kinds, derivatives, strict=True):
            definition = DEFINITIONS[kind]
            ends = self.problem.job.ends[rows, : definition.points]
            index = columns[:, definition.axes].take(ends, axis=0).reshape(len(rows), -1)
            value = derivative.reshape(len(rows), -1)
            if kind == Kind.DIRECTION and own:
                index = np.column_stack([index, self.coordinate_count + self._sets])
                value = np.column_stack([value, np.full(len(rows), -1.0)])
            present = index >= 0
            indices.append(index[present].astype(np.int32))
            values.append(value[present])
            lengths.append(np.count_nonzero(present, axis=1))
        counts = np.concatenate(lengths)
        data = np.concatenate(values) / np.repeat(sd, counts[1:])
        shape = (len(self.rows), self.count if own else int(columns.max(initial=-1)) + 1)
        return sparse.csr_array((data, np.concatenate(indices), np.cumsum(counts).astype(np.int32)), shape)

    def structure(self, design: sparse.csr_array, coordinates: Floats) -> Structure:
        stations, points = self._set_stations, len(coordinates)
        # A station with many sets would make one huge block, so such sets are ordered on their own.
        apart = np.bincount(stations, minlength=points)[stations] > _SETS_KEPT_WITH_STATION
        set_groups = np.where(apart, points + np.arange(len(stations)), stations)
        group = np.concatenate([np.nonzero(self.unknown)[0], set_groups])
        positions = np.concatenate([coordinates[:, :2], coordinates[stations, :2]])
        return Structure(self.correlations.normal_pattern(design), group, positions)

    def anchors(self, coordinates: Floats) -> Bools:
        """Far-apart unknowns of each part of the network that has too little control to be surely held."""
        anchors = np.zeros(self.count + 1, bool)
        problem, points = self.problem, len(coordinates)
        for axes, enough in (([EAST, NORTH], 2), ([HEIGHT], 3)):
            _, near, far = problem.sights(axes)
            part = components(near, far, points)
            held = np.bincount(part, problem.fixed[:, axes].all(axis=1))
            # In a small part, rounding cannot hide a zero pivot.
            for number in np.flatnonzero((held < enough) & (np.bincount(part) > 20)):
                members = np.flatnonzero(part == number)
                spots = np.nan_to_num(coordinates[members, :2])
                extremes = members[[*spots.argmin(axis=0), *spots.argmax(axis=0)]]
                anchors[self.columns[extremes][:, axes]] = True
        return anchors[:-1]

    def spread(self, unknowns: Floats) -> Floats:
        """From a row for each unknown to (points, 3, …), with zeros for what is not unknown."""
        spread = np.zeros(self.unknown.shape + unknowns.shape[1:])
        spread[self.unknown] = unknowns[: self.coordinate_count]
        return spread

    def gather(self, coordinates: Floats) -> Floats:
        """From (points, 3, …) to a row for each unknown, with zeros for the orientations."""
        gathered = np.zeros((self.count, *coordinates.shape[2:]))
        gathered[: self.coordinate_count] = coordinates[self.unknown]
        return gathered
