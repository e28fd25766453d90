"""The search for blunders, from start values to findings."""

import math

import numpy as np

from surveydesk.accuracy.blunders.findings import BlunderSearch
from surveydesk.accuracy.blunders.linear_model import LinearModel
from surveydesk.accuracy.blunders.loosened import LooseNetwork, loosened_problem
from surveydesk.accuracy.blunders.naming import Run, name_findings
from surveydesk.accuracy.blunders.robust import MEDIAN_TO_SD, estimate_robustly
from surveydesk.accuracy.blunders.snooping import Snooping
from surveydesk.accuracy.blunders.starts import promising_starts
from surveydesk.accuracy.reliability import search_limit
from surveydesk.arrays import Floats, Ints
from surveydesk.errors import ComputationError
from surveydesk.network.datum import DatumError, LoosePoints
from surveydesk.network.result import UNCHECKED_BELOW
from surveydesk.network.start import Start
from surveydesk.network.statistics import sigma0_limits
from surveydesk.network.underobserved import without_underobserved
from surveydesk.progress import Progress, part, quiet
from surveydesk.solver.least_squares import one_blas_thread
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind

_LARGE = 20_000
"""With more observations than this, fewer start values are tried."""
_MOST_ROUNDS = 15
_BEFORE_DOUBTING_WEIGHTS = 20
"""This many suspects are taken at the stated accuracy, before that itself is looked at."""
_NUMBERS_KEPT = 25_000_000


def find_blunders(job: Job, progress: Progress = quiet) -> BlunderSearch:
    """Needs no adjustment to have converged. Raises `ComputationError` where nothing can be tested."""
    progress("Checking the job", 0)
    problem, own_rows = loosened_problem(job), len(job.observations)
    if not problem.used[:own_rows].any():
        raise ComputationError("There is nothing to search: no observation that is switched on has a reading.")
    forests, attempts = (3, 2) if own_rows > _LARGE else (9, 4)
    runs: list[Run] = []
    with one_blas_thread():
        for number, start in enumerate(promising_starts(problem, own_rows, forests, part(progress, 0, 0.2))[:attempts]):
            runs.append(_run(start, own_rows, part(progress, 1 - 0.8 * 0.4**number, 1 - 0.8 * 0.4 ** (number + 1))))
            runs.sort(key=_rank)
            agreed = len(runs) > 1 and abs(runs[0].cost - runs[1].cost) < 1
            if runs[0].converged and (agreed or start.gross_misclosures <= len(runs[0].snooping.suspects)):
                break
        return name_findings(job, runs[0])


def _rank(run: Run) -> tuple[int, bool, float]:
    return -len(run.network.sd), not run.converged, run.cost


def _run(start: Start, own_rows: int, progress: Progress) -> Run:
    problem = start.placed_problem
    while True:
        problem = without_underobserved(problem, start.coordinates)
        if not problem.used[:own_rows].any():
            raise ComputationError("There is nothing to search: the observations determine no point.")
        network = LooseNetwork(problem, start.coordinates, own_rows)
        limit = search_limit(problem.job.settings.confidence, int(problem.used[:own_rows].sum()))
        try:
            return _snoop(network, estimate_robustly(network, limit, part(progress, 0, 0.6)), part(progress, 0.6, 1))
        except LoosePoints as loose:
            problem = problem.with_undetermined(loose.lost, loose.reasons)


def _snoop(network: LooseNetwork, rejected: Ints, progress: Progress) -> Run:
    """Snoop in the linear model, move to the estimate without the suspects, and repeat until the model holds."""
    count, positions = len(network.sd), network.positions()
    most = min(max(_NUMBERS_KEPT // count, 2 * _BEFORE_DOUBTING_WEIGHTS), 300)
    hypotheses = np.arange(count)
    hypotheses[positions] = count + np.arange(len(positions))[:, None]
    rejected, waiting = np.split(rejected, [most - _BEFORE_DOUBTING_WEIGHTS])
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
        snooping, scales = _choose(model, network, limit, seeds, most)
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


def _choose(
    model: LinearModel, network: LooseNetwork, limit: float, seeds: list[int], most: int
) -> tuple[Snooping, dict[Kind, float]]:
    """Blunders can mask each other from plain snooping, and the robust estimate can be led astray: try both."""
    tries = [Snooping(model, limit, each) for each in ([seeds, []] if 0 < len(seeds) <= 20 else [seeds])]
    for snooping in tries:
        snooping.settle(len(seeds) + _BEFORE_DOUBTING_WEIGHTS)
    snooping = min(tries, key=lambda each: each.cost)
    kinds = np.append(np.where(network.is_control, len(Kind), network.kinds), np.full(len(model.positions), len(Kind)))
    scales = np.ones(len(Kind) + 1)
    for number in range(_MOST_ROUNDS):
        # A slight excess is followed up, since the suspects that were taken out hide most of a real one.
        before, scales = scales, _scatter(snooping, kinds, 0.9 if number < 3 else 0.999)
        if number >= 3 or scales.max() == 1:
            if np.allclose(scales, before, rtol=0.02) and snooping.gains(snooping.tests).max() <= 0:
                break
        snooping.scales = scales[kinds]
        snooping.settle(most)
    return snooping, {Kind(kind): scale for kind, scale in enumerate(scales[:-1].tolist()) if scale > 1}


def _scatter(snooping: Snooping, kinds: Ints, confidence: float) -> Floats:
    """For each kind, and last for the control: actual over stated standard deviation, where that is surely above 1."""
    pull, weight, _ = snooping.tests
    scales, kinds = np.ones(len(Kind) + 1), np.where(weight >= UNCHECKED_BELOW, kinds[: len(weight)], len(Kind))
    for kind in np.unique(kinds[kinds < len(Kind)]):
        members = kinds == kind
        sizes, dof = np.abs(pull[members]) / np.sqrt(weight[members]), int(np.minimum(weight[members], 1).sum())
        scale = min(math.sqrt(np.mean(sizes**2)), 1.25 * MEDIAN_TO_SD * float(np.median(sizes)))
        if dof and scale > sigma0_limits(confidence, dof)[1]:
            scales[kind] = scale
    # The control is judged by the observations, and no more finely than the worst of them allow.
    scales[-1] = scales.max()
    return scales
