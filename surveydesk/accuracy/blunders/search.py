"""The search for blunders, from start values to findings."""

import numpy as np

from surveydesk.accuracy.blunders.choosing import AT_STATED_ACCURACY, choose_suspects
from surveydesk.accuracy.blunders.findings import BlunderSearch
from surveydesk.accuracy.blunders.linear_model import LinearModel
from surveydesk.accuracy.blunders.loosened import LooseNetwork, loosened_problem
from surveydesk.accuracy.blunders.naming import Run, name_findings
from surveydesk.accuracy.blunders.robust import estimate_robustly
from surveydesk.accuracy.blunders.starts import promising_starts, stands_on_control
from surveydesk.accuracy.reliability import search_limit
from surveydesk.arrays import Ints
from surveydesk.errors import ComputationError
from surveydesk.network.datum import DatumError, LoosePoints
from surveydesk.network.result import UNCHECKED_BELOW
from surveydesk.network.start import Start
from surveydesk.network.underobserved import without_underobserved
from surveydesk.progress import Progress, part, quiet
from surveydesk.solver.least_squares import one_blas_thread
from surveydesk.survey.job import Job

_LARGE = 20_000
"""With more observations than this, fewer start values are tried."""
_MOST_ROUNDS = 15
_NUMBERS_KEPT = 25_000_000


def find_blunders(job: Job, progress: Progress = quiet) -> BlunderSearch:
    """Needs no adjustment to have converged. Raises `ComputationError` where nothing can be tested."""
    progress("Checking the job", 0)
    problem, own_rows = loosened_problem(job), len(job.observations)
    if not problem.used[:own_rows].any():
        raise ComputationError("There is nothing to search: no observation that is switched on has a reading.")
    forests, attempts = (3, 2) if own_rows > _LARGE else (9, 5)
    runs: list[Run] = []
    with one_blas_thread():
        found = promising_starts(problem, own_rows, forests, part(progress, 0, 0.2))
        # A huge error on a short sight can drag even the convex loss away from a good start, so that is tried too.
        plans = [*((start, True) for start in found[:2]), (found[0], False), *((start, True) for start in found[2:])]
        for number, (start, convex_first) in enumerate(plans[:attempts]):
            share = part(progress, 0.9 - 0.7 * 0.4**number, 0.9 - 0.7 * 0.4 ** (number + 1))
            runs = sorted([*runs, _run(start, own_rows, share, convex_first=convex_first)], key=_rank)
            agreed = len(runs) > 1 and abs(runs[0].cost - runs[1].cost) < 1
            if runs[0].converged and (agreed or start.gross_misclosures <= min(len(runs[0].snooping.suspects), 1)):
                break
        if runs[0].network.is_control[runs[0].snooping.places].any():
            # Once a control point has been carried far off, no linear test sees that one reading would do as well.
            runs.append(_run(next(filter(stands_on_control, found)), own_rows, part(progress, 0.9, 1), trusting=True))
            runs.sort(key=_rank)
        return name_findings(job, runs)


def _rank(run: Run) -> tuple[int, bool, float, bool]:
    return -len(run.network.sd), not run.converged, round(run.cost, 1), not run.network.trusting


def _run(start: Start, own_rows: int, progress: Progress, *, convex_first: bool = True, trusting: bool = False) -> Run:
    problem = start.placed_problem
    while True:
        problem = without_underobserved(problem, start.coordinates)
        if not problem.used[:own_rows].any():
            raise ComputationError("There is nothing to search: the observations determine no point.")
        network = LooseNetwork(problem, start.coordinates, own_rows, trusting)
        limit = search_limit(problem.job.settings.confidence, int(problem.used[:own_rows].sum()))
        try:
            rejected = estimate_robustly(network, limit, convex_first, part(progress, 0, 0.6))
            return _snoop(network, rejected, part(progress, 0.6, 1))
        except LoosePoints as loose:
            problem = problem.with_undetermined(loose.lost, loose.reasons)


def _snoop(network: LooseNetwork, rejected: Ints, progress: Progress) -> Run:
    """Snoop in the linear model, move to the estimate without the suspects, and repeat until the model holds."""
    count, positions = len(network.sd), network.positions()
    most = min(max(_NUMBERS_KEPT // count, 2 * AT_STATED_ACCURACY), 300)
    hypotheses = np.arange(count)
    hypotheses[positions] = count + np.arange(len(positions))[:, None]
    rejected, waiting = np.split(rejected, [most - AT_STATED_ACCURACY])
    seeds, run = list(dict.fromkeys(hypotheses[rejected].tolist())), None
    for number in range(_MOST_ROUNDS):
        share = part(progress, 1 - 0.5**number, 1 - 0.5 ** (number + 1))
        sd, misclosures = network.sd.copy(), network.misclosures
        # Those that must wait for the next search must not disturb this one.
        sd[waiting] = np.maximum(sd[waiting], 100 * np.abs(misclosures[waiting]))
        try:
            system = network.factorize(sd, lambda *_, share=share: share("Testing the observations", 0))
        except (LoosePoints, DatumError):
            if run is None:
                raise
            break
        model = LinearModel(system, misclosures / sd, positions, share)
        checked = (model.tests.weight >= UNCHECKED_BELOW) & ~network.is_control
        limit = search_limit(network.job.settings.confidence, int(checked.sum()))
        snooping, scales = choose_suspects(model, network, limit, seeds, most)
        step = system.solve(model.misclosures - snooping.biases())
        network.move(step)
        unforeseen = np.delete(network.misclosures / sd - model.misclosures + system.design @ step, snooping.places)
        network.refresh()
        complete = not len(waiting) and len(snooping.suspects) < most
        converged = bool(np.abs(unforeseen).max(initial=0) < 0.05)
        run = Run(network, snooping, sd, limit, checked, scales, snooping.cost, converged, complete)
        if converged or not np.abs(step).max(initial=0) < 1e7:
            break
        seeds = list(snooping.suspects)
    assert run is not None
    return run
