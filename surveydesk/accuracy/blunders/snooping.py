"""Baarda's data snooping on one factorization. Setting a suspect aside is an update of rank one, not a new run."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from surveydesk.accuracy.blunders.linear_model import STAGE, TESTABLE_ABOVE, LinearModel, Tests
from surveydesk.arrays import Bools, Floats, Ints

ROUNDING = 1e-10
"""Two gains that differ by less than this share are equal."""
_MOST_REVIEWS = 20


class Snooping:
    """A set of suspects, grown and revised until no other choice explains the misclosures more cheaply."""

    def __init__(self, model: LinearModel, limit: float, seeds: Iterable[int], eligible: Bools) -> None:
        """It begins with the `seeds` set aside, and chooses only among the `eligible` hypotheses."""
        self._eligible = eligible
        self.model, self.tests = model, model.tests
        self.suspects: dict[int, list[int]] = {}
        """Hypothesis → the places that are set aside for it."""
        self.scales = np.ones(len(model.misclosures) + len(model.positions))
        """Actual over stated standard deviation, for each hypothesis."""
        # A position has two degrees of freedom, and so a higher limit for the same risk.
        self._limits = np.array([np.inf, limit**2, -2 * np.log(special.erfc(limit / np.sqrt(2)))])
        self._basis, self._explained = np.zeros((0, len(model.misclosures))), np.zeros(0)
        """The rows of the basis span the suspects' columns of M, and its square is what they take from M."""
        self._inverse: Floats | None = None
        seeds = list(seeds)
        model.prefetch([place for seed in seeds for place in model.places_of(seed)])
        for seed in seeds:
            self._set_aside(seed)

    @property
    def places(self) -> list[int]:
        return [place for places in self.suspects.values() for place in places]

    def gains(self, tests: Tests) -> Floats:
        """Above zero for a hypothesis that passes its limit."""
        statistics, ranks = self.model.statistics(tests)
        statistics /= self.scales**2
        return statistics - self._prices(statistics, ranks)

    def _prices(self, statistics: Floats, ranks: Ints) -> Floats:
        """The limit, and more for each large value that has to be just right: a blunder may have any size."""
        limits = self._limits[ranks]
        prices: Floats = limits + ranks * np.log(np.maximum(statistics / limits, 1))
        return prices

    def open_gains(self, tests: Tests) -> Floats:
        return np.where(self._eligible, self.gains(tests), -np.inf)

    def biases(self) -> Floats:
        """The estimated error of each place, over its standard deviation; zero where it is not set aside."""
        biases = np.zeros(len(self.model.misclosures))
        biases[self.places] = self._explained @ self._inverse_root()
        return biases

    @property
    def sum_pvv(self) -> float:
        """Of the observations that remain."""
        corrected = self.model.misclosures - self.biases()
        residuals = corrected - self.model.system.design @ self.model.system.solve(corrected)
        return float(residuals @ self.model.system.correlations.weigh(residuals))

    @property
    def dof(self) -> int:
        system = self.model.system
        return int(system.design.shape[0] - system.design.shape[1] + system.defect - len(self.places))

    @property
    def cost(self) -> float:
        """How improbable this explanation is, as -2 log likelihood: the misfit that is left, and each suspect.

        That all standard deviations are too small by one factor is another explanation, at the price of a suspect.
        """
        misfit, dof, limit = self.sum_pvv, self.dof, self._limits[1]
        squares = [
            ((self._own_directions(each) @ self._explained / self.scales[each]) ** 2).sum() for each in self.suspects
        ]
        price = self._prices(np.array(squares), np.array([*map(len, self.suspects.values())], int)).sum()
        if dof == 0 or misfit <= dof:
            return float(misfit + price)
        return float(min(misfit, (dof + len(self.places)) * np.log(misfit / dof) + dof + limit) + price)

    def settle(self, most: int) -> None:
        """Add the worst while any is over its limit. Then take back or exchange those that later ones explain."""
        for _ in range(_MOST_REVIEWS):
            while len(self.suspects) < most and (gains := self.open_gains(self.tests)).max() > 0:
                self.model.progress(STAGE, 1 - 0.7 * 0.95 ** len(self.suspects))
                if not self._set_aside(int(gains.argmax())):
                    break
            if not self._review():
                return

    def _review(self) -> bool:
        changed = False
        for suspect in reversed(list(self.suspects)):
            self.model.progress(STAGE, 1 - 0.7 * 0.95 ** len(self.suspects))
            gains = self.open_gains(self.tests_with(suspect))
            best = int(gains.argmax())
            if max(gains[best], 0) * (1 - ROUNDING) - 1e-3 > gains[suspect]:
                self._take_back(suspect)
                if gains[best] > 0:
                    self._set_aside(best)
                changed = True
        return changed

    def _set_aside(self, hypothesis: int) -> bool:
        taken = []
        for place in sorted(self.model.places_of(hypothesis), key=lambda place: -self.tests.weight[place]):
            column = self.model.column(place) - self._basis[:, place] @ self._basis
            if column[place] > TESTABLE_ABOVE:
                root = np.sqrt(column[place])
                explained = np.array([self.tests.pull[place] / root])
                self.tests = self._updated(column[None] / root, explained, -1)
                self._basis = np.vstack([self._basis, column / root])
                self._explained = np.append(self._explained, explained)
                taken.append(place)
        if taken:
            self.suspects.setdefault(hypothesis, []).extend(taken)
            self._inverse = None
        return bool(taken)

    def _inverse_root(self) -> Floats:
        if self._inverse is None:
            self._inverse = np.linalg.pinv(self._basis[:, self.places].T, rtol=1e-14).astype(float, copy=False)
        return self._inverse

    def _own_directions(self, suspect: int) -> Floats:
        """The combinations of the basis that only this suspect needs, orthonormal."""
        directions: Floats = np.linalg.qr(self._inverse_root()[:, np.isin(self.places, self.suspects[suspect])])[0].T
        return directions

    def tests_with(self, suspect: int) -> Tests:
        """The tests if one suspect is put back, and the others stay aside."""
        directions = self._own_directions(suspect)
        return self._updated(directions @ self._basis, directions @ self._explained, +1)

    def _take_back(self, suspect: int) -> None:
        directions, self.tests = self._own_directions(suspect), self.tests_with(suspect)
        self._basis -= directions.T @ (directions @ self._basis)
        self._explained -= directions.T @ (directions @ self._explained)
        del self.suspects[suspect]
        self._inverse = None

    def _updated(self, columns: Floats, explained: Floats, sign: int) -> Tests:
        (pull, weight, cross), (east, north) = self.tests, self.model.positions.T
        # Where only rounding is left, it must not part suspects that are exactly alike.
        left = weight > 1e-11
        return Tests(
            pull * left + sign * explained @ columns,
            weight * left + sign * (columns**2).sum(axis=0),
            cross + sign * (columns[:, east] * columns[:, north]).sum(axis=0),
        )
