"""The test of every observation and control point, in one linearization of the network.

A hypothesis is a number: the place of one observation, or after those, the position of a control point.
"""

from typing import NamedTuple

import numpy as np

from surveydesk.accuracy.batches import batches
from surveydesk.arrays import Floats, Ints
from surveydesk.progress import Progress
from surveydesk.solver.least_squares import LeastSquares

TESTABLE_ABOVE = 1e-8
STAGE = "Testing the observations"


class Tests(NamedTuple):
    """With M = R⁻¹ Qvv R⁻¹ for the observations that are not set aside, and l the scaled misclosures."""

    pull: Floats
    """M l"""
    weight: Floats
    """The diagonal of M."""
    cross: Floats
    """Its entry between the east and north of each control point."""


class LinearModel:
    """The tests of one linearization, before any suspect is set aside."""

    def __init__(self, system: LeastSquares, misclosures: Floats, positions: Ints, progress: Progress) -> None:
        self.system, self.misclosures, self.positions, self.progress = system, misclosures, positions, progress
        self._columns: dict[int, Floats] = {}
        system.inverse_on_pattern(lambda *_: progress(STAGE, 0))
        weight = system.residual_statistics(lambda *_: progress(STAGE, 0.2)).test_weight
        pull = self.times_m(misclosures)
        # Once more, since a misclosure of a million sigmas leaves rounding of the size of the real residuals.
        pull -= system.correlations.weigh(system.design @ system.multiply(system.design.T @ pull))
        self.tests = Tests(pull, weight, self._crosses())

    def times_m(self, values: Floats) -> Floats:
        return self.system.correlations.weigh(values - self.system.design @ self.system.solve(values))

    def _crosses(self) -> Floats:
        design, crosses = self.system.design, np.zeros(len(self.positions))
        alone = self.system.correlations.alone[self.positions].all(axis=1)
        entries = design.indptr[self.positions[alone]]
        blocks = self.system.covariance_blocks(design.indices[entries])
        crosses[alone] = -blocks[:, 0, 1] * design.data[entries].prod(axis=1)
        for some in batches(np.flatnonzero(~alone), len(self.misclosures), STAGE, self.progress):
            crosses[some] = self._solved(self.positions[some, 0])[self.positions[some, 1], np.arange(len(some))]
        return crosses

    def _solved(self, places: Ints) -> Floats:
        units = np.zeros((len(self.misclosures), len(places)))
        units[places, np.arange(len(places))] = 1
        return self.times_m(units)

    def prefetch(self, places: list[int]) -> None:
        """Many columns are solved for much sooner together than one by one."""
        missing = np.array([place for place in places if place not in self._columns], int)
        for some in batches(missing, len(self.misclosures), STAGE, self.progress):
            self._columns.update(zip(some.tolist(), self._solved(some).T.copy(), strict=True))

    def column(self, place: int) -> Floats:
        self.prefetch([place])
        return self._columns[place]

    def places_of(self, hypothesis: int) -> list[int]:
        count = len(self.misclosures)
        return [hypothesis] if hypothesis < count else self.positions[hypothesis - count].tolist()

    def statistics(self, tests: Tests) -> tuple[Floats, Ints]:
        """For each hypothesis: what setting it aside takes from Σpvv, which is w² for one value, and its rank."""
        pull, weight, cross = tests
        testable = weight > TESTABLE_ABOVE
        squares = np.divide(pull**2, weight, out=np.zeros(len(pull)), where=testable)
        east, north = self.positions.T
        first, second = np.where(weight[east] >= weight[north], [east, north], [north, east])
        slope = cross / np.maximum(weight[first], TESTABLE_ABOVE)
        left = weight[second] - slope * cross
        full = left > TESTABLE_ABOVE
        both = squares[first] + full * (pull[second] - slope * pull[first]) ** 2 / np.maximum(left, TESTABLE_ABOVE)
        ranks: Ints = np.concatenate([testable.astype(int), testable[first].astype(int) + full])
        ranks[self.positions] = squares[self.positions] = 0
        return np.concatenate([squares, both]), ranks
