"""The general adjustment of a job, from start values to statistics."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import ComputationError, list_names
from surveydesk.network.ambiguity import best_of, choose_solution
from surveydesk.network.cautions import moved_datum, run_warnings, weak_points, with_nodal_marks
from surveydesk.network.datum import LoosePoints
from surveydesk.network.iteration import Outcome, iterate
from surveydesk.network.problem import Problem, closing_warnings, prepare
from surveydesk.network.result import Adjustment, Fit
from surveydesk.network.start import Start, computed_start, hints_of, is_gross, starts
from surveydesk.network.underobserved import without_underobserved
from surveydesk.progress import Progress, part, quiet
from surveydesk.solver.least_squares import one_blas_thread
from surveydesk.survey.job import Job
from surveydesk.survey.points import EAST, HEIGHT, Role

_GUESSES = 16
_LARGE_NETWORK = 2_000
_REDUNDANCY_CHECK = 0.01


def adjust_network(
    job: Job, progress: Progress = quiet, *, previous: Adjustment | None = None, planned: bool | None = None
) -> Adjustment:
    """Adjust by least squares. A `previous` result of a similar job only saves time.

    With `planned`, readings are ignored and the accuracies are predicted from the given coordinates.
    """
    progress("Checking the job", 0)
    problem = prepare(job, planned)
    if not problem.used.any():
        raise _nothing_to_adjust(problem)
    outcomes: list[Outcome] = []
    first_start: Start | None = None
    solving = part(progress, 0.1, 0.7)
    with one_blas_thread():
        for start in starts(problem, part(progress, 0, 0.1), _coordinates_from(previous, problem)):
            first_start = first_start or start
            outcomes.append(outcome := _solve(start, solving))
            if _rests_on_a_guess(outcome, start):
                outcomes[-1] = outcome = _after_other_guesses(outcome, start, solving)
            if outcome.converged and not is_gross(outcome.solution.equations, outcome.residuals).any():
                break
        result = _result(best_of(outcomes), part(progress, 0.7, 1))
    if not result.converged and first_start and len(rows := first_start.gross_rows.tolist()):
        # The residuals of such a run point at nothing, but the start values still do.
        told = "; ".join(problem.job.observations.describe(row) for row in rows[:4])
        more = f"; and {len(rows) - 4:,} more" if rows[4:] else ""
        return replace(result, warnings=(*result.warnings, f"Far from fitting the start values: {told}{more}."))
    return result


def _rests_on_a_guess(outcome: Outcome, start: Start) -> bool:
    """How the first part was turned is no guess in a free network: it is the datum."""
    solution = outcome.solution
    return bool(solution.equations.unknown[start.guessed, EAST].any()) or (start.turned and not solution.system.defect)


def _after_other_guesses(first: Outcome, start: Start, progress: Progress) -> Outcome:
    """Another guess may lead to a better solution, or to one as good: then neither can be trusted."""
    outcomes, problem, guessed = [first], start.problem, start.guessed
    for seed in range(1, _GUESSES if len(problem.job.points) < _LARGE_NETWORK else _GUESSES // 4):
        with suppress(ComputationError):
            outcomes.append(_solve(computed_start(problem, seed, progress), progress))
    best, doubtful = choose_solution(outcomes)
    if not best.converged:
        return best
    problem, coordinates = best.solution.equations.problem, best.coordinates.copy()
    coordinates[doubtful, :HEIGHT] = np.nan
    unconfirmed = problem.unknown[:, EAST] & np.isfinite(coordinates[:, EAST]) & np.isnan(hints_of(problem))
    if len(names := problem.job.points.name[guessed][unconfirmed[guessed]]):
        problem = problem.with_warning(
            f"The position of {list_names(names)} was found by trial. No second solution turned up, "
            "but there may be one: look at the plan, or enter rough coordinates."
        )
    return _solve(Start(problem, coordinates, doubtful.tolist()), progress)


def _coordinates_from(previous: Adjustment | None, problem: Problem) -> Floats | None:
    if previous is None or not previous.converged or problem.planned:
        return None
    rows = previous.job.points.find(problem.job.points.name)
    return np.where(rows[:, None] >= 0, previous.coordinates[rows], np.nan)


def _nothing_to_adjust(problem: Problem) -> ComputationError:
    if problem.left_out:
        warnings = closing_warnings(problem)
        return ComputationError(" ".join(["No observation can be used.", *warnings[:-1][:3], warnings[-1]]))
    return ComputationError("There is nothing to adjust: enter or import some observations, or switch some on.")


def _solve(start: Start, progress: Progress) -> Outcome:
    """Iterate, giving up the points that turn out to be undetermined."""
    problem = start.placed_problem
    while True:
        problem = without_underobserved(problem, start.coordinates)
        if not problem.used.any() or (problem.undetermined and not problem.unknown.any()):
            raise _nothing_to_adjust(problem)
        try:
            return iterate(_with_idle_points(problem, start.problem), start.coordinates, progress)
        except LoosePoints as loose:
            problem = problem.with_undetermined(loose.lost, loose.reasons)
            problem = replace(problem, motions=(*problem.motions, *loose.motions))


def _with_idle_points(problem: Problem, original: Problem) -> Problem:
    """Also name the points that were to be found, and that no used observation reaches."""
    points = problem.job.points
    listed = points.enabled & (points.name != "")
    to_find = listed & ~(problem.fixed | (points.roles == Role.UNUSED)).any(axis=1)
    unobserved = to_find & ~problem.involved.any(axis=1)
    reasons = dict.fromkeys(points.name[unobserved], "no observation in use leads there.")
    lost = original.unknown & ~problem.unknown
    for row in np.flatnonzero(lost.any(axis=1)):
        what = "position" if lost[row, :HEIGHT].any() else "height"
        reasons[points.name[row]] = f"the {what} depends on points that are undetermined."
    others = {name: reason for name, reason in reasons.items() if name not in problem.undetermined}
    return replace(problem, undetermined={**problem.undetermined, **others}) if others else problem


def _result(outcome: Outcome, progress: Progress) -> Adjustment:
    solution = outcome.solution
    equations, system, problem = solution.equations, solution.system, solution.equations.problem
    system.inverse_on_pattern(part(progress, 0, 0.7))
    statistics = system.residual_statistics(part(progress, 0.7, 1))
    dof = outcome.dof
    if outcome.converged and abs(statistics.redundancy.sum() - dof) > _REDUNDANCY_CHECK:
        raise ComputationError(
            "The network is too weak to be computed reliably: its redundancy numbers do not add up. "
            "Add control, or look for standard deviations that are far too small or too large."
        )

    def by_row(values: Floats) -> Floats:
        column = np.full(len(problem.used), np.nan)
        column[equations.rows] = values
        return column

    sd, residuals = solution.sd, outcome.residuals * (np.nan if problem.planned else 1)
    alone = equations.correlations.alone
    fit = Fit(
        used=problem.used,
        sd=by_row(sd),
        residual=by_row(residuals),
        redundancy=by_row(np.where(alone, np.clip(statistics.redundancy, 0, 1), statistics.redundancy)),
        reduction=by_row(outcome.reductions),
        residual_sd=by_row(sd * np.sqrt(np.maximum(statistics.variance, 0))),
        weighted_residual=by_row(equations.correlations.weigh(residuals / sd) / sd),
        test_weight=by_row(np.maximum(statistics.test_weight, 0) / sd**2),
    )
    adjusted = equations.unknown.copy()
    adjusted[list(problem.reference_marks), :HEIGHT] = False
    coordinates = np.where(adjusted | problem.fixed, outcome.coordinates, np.nan)
    if problem.planned:
        coordinates[np.isnan(problem.job.points.coordinates)] = np.nan
    cofactors = solution.point_covariances() * (adjusted[:, :, None] & adjusted[:, None, :])
    problem = with_nodal_marks(problem)
    warnings = run_warnings(outcome) + weak_points(problem, coordinates, cofactors)
    if system.defect and outcome.converged:
        warnings += moved_datum(problem, coordinates, cofactors)
    return Adjustment(
        job=problem.job,
        method="rigorous",
        converged=outcome.converged,
        iterations=outcome.iterations,
        dof=dof,
        coordinates=coordinates,
        adjusted=adjusted,
        cofactors=cofactors,
        fit=fit,
        defect=system.defect,
        undetermined=problem.undetermined,
        left_out=problem.left_out,
        warnings=(*warnings, *closing_warnings(problem)),
        motions=problem.motions,
        planned=problem.planned,
        solution=solution,
    )
