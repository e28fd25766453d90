"""From the places that snooping set aside to findings: who is named, with whom, and how far off each is."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surveydesk.accuracy.blunders.causes import likely_cause
from surveydesk.accuracy.blunders.findings import BlunderSearch, ControlCheck, Finding, Suspect
from surveydesk.accuracy.blunders.linear_model import TESTABLE_ABOVE, Tests
from surveydesk.accuracy.blunders.loosened import LooseNetwork
from surveydesk.accuracy.blunders.snooping import ROUNDING, Snooping
from surveydesk.arrays import Bools, Floats
from surveydesk.network.result import GlobalTest
from surveydesk.network.statistics import outlier_limit, sigma0_limits
from surveydesk.survey.job import STATION, Job
from surveydesk.survey.kinds import Kind

_INSEPARABLE_WITHIN = 6.63
"""A rival that leaves Σpvv no more than this above the best cannot be ruled out: χ² with one degree, at 99 %."""
_CLEAR_LEAD = 2.0
"""The lead in Σpvv from which the first of a group is proposed: odds of about three to one."""


@dataclass(frozen=True, eq=False)
class Run:
    """The search from one set of start values."""

    network: LooseNetwork
    snooping: Snooping
    sd: Floats
    limit: float
    checked: Bools
    scales: dict[Kind, float]
    cost: float
    converged: bool
    complete: bool


def name_findings(job: Job, runs: list[Run]) -> BlunderSearch:
    """The best run comes first."""
    run = runs[0]
    network, snooping, dof = run.network, run.snooping, run.snooping.dof
    findings = _findings(job, run)
    for other in runs[1:]:
        if other.converged and len(other.sd) == len(run.sd) and other.cost < run.cost + _INSEPARABLE_WITHIN:
            findings = _with_rivals(findings, _findings(job, other), other.cost - run.cost)
    findings.sort(key=lambda finding: -finding.suspects[0].test_value)
    tested, confidence = int(run.checked.sum()), job.settings.confidence
    closest = _suspect(run, int(snooping.gains(snooping.tests).argmax()), snooping.tests)
    marked = not closest.axes and outlier_limit(confidence, tested) < closest.test_value <= run.limit
    return BlunderSearch(
        job,
        tuple(findings),
        _control_check(run, findings),
        run.limit,
        tested,
        int((~run.checked & ~network.is_control).sum()),
        GlobalTest(math.sqrt(max(snooping.sum_pvv, 0) / dof), *sigma0_limits(confidence, dof)) if dof > 0 else None,
        closest if marked else None,
        run.scales,
        run.converged,
        run.complete,
        tuple(network.equations.problem.undetermined),
    )


def _findings(job: Job, run: Run) -> list[Finding]:
    return [_finding(job, run, hypothesis) for hypothesis in run.snooping.suspects]


def _with_rivals(findings: list[Finding], others: list[Finding], lead: float) -> list[Finding]:
    """Another figure of the network fits nearly as well. If it blames one other suspect, that one joins the group."""

    def unmatched(these: list[Finding], those: list[Finding]) -> list[Finding]:
        blamed = {finding.suspects[0].key for finding in those}
        return [finding for finding in these if finding.suspects[0].key not in blamed]

    ours, theirs = unmatched(findings, others), unmatched(others, findings)
    if not len(ours) == len(theirs) == 1:
        return findings
    named = {suspect.key for suspect in ours[0].suspects}
    added = tuple(suspect for suspect in theirs[0].suspects if suspect.key not in named)
    joined = Finding(ours[0].suspects + added, ours[0].proposed and lead > _CLEAR_LEAD)
    return [joined if finding is ours[0] else finding for finding in findings]


def _finding(job: Job, run: Run, hypothesis: int) -> Finding:
    snooping = run.snooping
    tests = snooping.tests_with(hypothesis)
    gains = snooping.gains(tests)
    # An unrelated observation that is large by chance stays as large when this suspect is set aside.
    related = snooping.model.statistics(snooping.tests)[0] < snooping.model.statistics(tests)[0] / 2
    margin = _INSEPARABLE_WITHIN + ROUNDING * abs(gains[hypothesis])
    rivals = np.flatnonzero(related & (gains > gains[hypothesis] - margin))
    rivals = rivals[rivals != hypothesis]
    members = [hypothesis, *rivals[np.argsort(-gains[rivals], kind="stable")].tolist()]
    suspects = [_suspect(run, member, tests) for member in members]
    precisions = [_error_sd(run, member, tests) for member in members]
    suspects = [
        replace(suspect, cause=likely_cause(job, suspect, sd, run.network.coordinates, len(members) == 1))
        for suspect, sd in zip(suspects, precisions, strict=True)
    ]
    clear = len(members) == 1 or gains[hypothesis] - gains[members[1]] > _CLEAR_LEAD + ROUNDING * abs(gains[hypothesis])
    return Finding(tuple(suspects), bool(clear and run.converged))


def _error_sd(run: Run, hypothesis: int, tests: Tests) -> float:
    places = run.snooping.model.places_of(hypothesis)
    return float(
        (run.sd[places] / np.sqrt(np.maximum(tests.weight[places], TESTABLE_ABOVE))).max()
        * run.snooping.scales[hypothesis]
    )


def _suspect(run: Run, hypothesis: int, tests: Tests) -> Suspect:
    network, model = run.network, run.snooping.model
    places = model.places_of(hypothesis)
    weights = np.diag(tests.weight[places])
    if len(places) == 2:
        weights[0, 1] = weights[1, 0] = tests.cross[hypothesis - len(run.sd)]
    values, vectors = np.linalg.eigh(weights)
    seen = values > TESTABLE_ABOVE / 2
    biases = vectors[:, seen] @ (vectors[:, seen].T @ tests.pull[places] / values[seen])
    square = float(biases @ tests.pull[places]) / run.snooping.scales[hypothesis] ** 2
    # exp(-T/2) is the tail of χ² with two degrees of freedom.
    size = -special.ndtri_exp(-square / 2 - math.log(2)) if seen.sum() == 2 else math.sqrt(max(square, 0))
    errors = tuple((biases * run.sd[places]).tolist()) if seen.any() else (math.nan,) * len(places)
    row, size = int(network.equations.rows[places[0]]), float(size) if seen.any() else math.nan
    if not network.is_control[places[0]]:
        return Suspect(row, errors, size)
    return Suspect(
        int(network.job.ends[row, STATION]), errors, size, tuple((network.kinds[places] - Kind.EAST).tolist())
    )


def _control_check(run: Run, findings: list[Finding]) -> ControlCheck:
    snooping, positions = run.snooping, run.snooping.model.positions
    singles = np.setdiff1d(np.flatnonzero(run.network.is_control), positions)
    hypotheses = [*singles.tolist(), *range(len(run.sd), len(run.sd) + len(positions))]
    checks = [_suspect(run, each, snooping.tests) for each in hypotheses if each not in snooping.suspects]
    named = [suspect for finding in findings for suspect in finding.suspects if suspect.axes]
    rows = np.unique(np.array([check.row for check in checks + named], int))
    misfits, sizes = np.full((2, len(rows), 3), np.nan)
    for check in checks + named:
        cells = np.searchsorted(rows, check.row), list(check.axes)
        misfits[cells], sizes[cells] = check.errors, check.test_value
    return ControlCheck(rows, misfits, np.fmax.reduce(sizes, axis=1), np.isin(rows, [each.row for each in named]))
