"""Gauss-Newton iteration to convergence."""

from dataclasses import dataclass

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.network.datum import DatumError, LoosePoints, settle_datum
from surveydesk.network.equations import Equations
from surveydesk.network.problem import Problem
from surveydesk.network.reductions import reductions_of
from surveydesk.network.solution import Solution
from surveydesk.network.weights import standard_deviations
from surveydesk.progress import Progress
from surveydesk.solver.least_squares import LeastSquares
from surveydesk.survey.points import Role

MOST_ITERATIONS = 50
CONVERGED_BELOW = 1e-6
"""The largest correction to a coordinate, in metres."""
_REFACTOR_ABOVE = 1e-5
"""While no derivative has changed by more than this share, the factorization and its covariances still hold."""
_MOST_HALVINGS = 12


@dataclass(frozen=True, eq=False)
class Outcome:
    solution: Solution
    coordinates: Floats
    residuals: Floats
    reductions: Floats
    iterations: int
    converged: bool

    @property
    def dof(self) -> int:
        return len(self.residuals) - self.solution.equations.count + self.solution.system.defect

    @property
    def sum_pvv(self) -> float:
        scaled = self.residuals / self.solution.sd
        return float(scaled @ self.solution.system.correlations.weigh(scaled))


class _Iteration:
    def __init__(self, problem: Problem, start: Floats) -> None:
        self.job, self.equations = problem.job, Equations(problem, start)
        self.coordinates = start
        self.computed, self.derivatives = self.equations.evaluate(start)
        self.readings = self.computed if problem.planned else self.job.observations.value[self.equations.rows]
        self.reductions = np.zeros(len(self.readings))
        self.orientations = self.equations.orientations(self.computed, self.readings)
        self.anchors = self.equations.anchors(start)
        self.structure = self.equations.structure(self.equations.design(self.derivatives, self.reductions + 1), start)
        given, is_datum = self.job.points.coordinates, self.job.points.roles == Role.DATUM
        self.datum_values = np.where(is_datum & np.isfinite(given), given, start)

    def factorize(self, progress: Progress) -> Solution:
        equations = self.equations
        sd = standard_deviations(self.job, equations.rows, self.coordinates)
        if not equations.problem.planned:
            self.reductions = reductions_of(self.job, equations.rows, self.coordinates)
        design = equations.design(self.derivatives, sd)
        system = LeastSquares(self.structure, design, equations.correlations, self.anchors, progress)
        settle_datum(equations, system, self.coordinates)
        return Solution(equations, system, self.coordinates, sd)

    @property
    def misclosures(self) -> Floats:
        return self.equations.misclosures(self.computed, self.readings + self.reductions, self.orientations)

    def step(self, solution: Solution, exact: bool) -> float:
        """Move toward the minimum. Returns the largest full correction to a coordinate."""
        equations, system = self.equations, solution.system
        scaled = self.misclosures / solution.sd
        weighted = equations.correlations.weigh(scaled)
        # The gradient is always the present one, so an older factorization still leads to the exact minimum.
        design = system.design if exact else equations.design(self.derivatives, solution.sd)
        correction = system.multiply(design.T @ weighted)
        offset = equations.gather(self.coordinates - self.datum_values)
        correction += system.into_datum(offset) - offset
        shift = equations.spread(correction)
        largest = float(np.abs(shift).max(initial=0))

        coordinates, orientations, before = self.coordinates, self.orientations, float(scaled @ weighted)
        lengths = np.abs(self.computed[~equations.angular])
        # A small step is always safe, and a held bearing would veto it for its second-order effect.
        safe = largest < 0.01 * (float(np.median(lengths)) if len(lengths) else 100.0)
        for halvings in range(_MOST_HALVINGS):
            self.coordinates = coordinates + shift / 2**halvings
            self.orientations = orientations + correction[equations.coordinate_count :] / 2**halvings
            self.computed, self.derivatives = equations.evaluate(self.coordinates)
            scaled = self.misclosures / solution.sd
            if (
                safe
                or halvings == _MOST_HALVINGS - 1
                or scaled @ equations.correlations.weigh(scaled) <= 2 * before + 1
            ):
                break
        return largest


def _drift(old: list[Floats], new: list[Floats]) -> float:
    """The largest relative change of any equation's derivatives."""
    changes = [
        np.einsum("ijk,ijk->i", b - a, b - a) / (np.einsum("ijk,ijk->i", a, a) + 1e-30)
        for a, b in zip(old, new, strict=True)
    ]
    return float(np.sqrt(max(change.max() for change in changes)))


def iterate(problem: Problem, start: Floats, progress: Progress) -> Outcome:
    """Raises `LoosePoints` or `DatumError` if the equations are singular at the start values."""
    state = _Iteration(problem, start)
    solution, factored, converged, iterations = None, state.derivatives, False, 0
    while not converged and iterations < MOST_ITERATIONS:
        iterations += 1

        def report(stage: str, share: float, number: int = iterations) -> None:
            progress(f"{stage}, iteration {number}", 1 - 0.6 ** (number - 1 + share))

        report("Solving", 0)
        exact = solution is None or _drift(factored, state.derivatives) > _REFACTOR_ABOVE
        if solution is None or exact:
            try:
                solution, factored = state.factorize(report), state.derivatives
            except (LoosePoints, DatumError):
                # A run that has wandered into a singular figure tells nothing about the network itself.
                if solution is None:
                    raise
                break
        largest = state.step(solution, exact)
        converged = largest < CONVERGED_BELOW
        if not largest < 1e9:
            break
    assert solution is not None
    return Outcome(solution, state.coordinates, -state.misclosures, state.reductions, iterations, converged)
