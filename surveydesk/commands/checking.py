"""The flags for blunders, weights, tolerances, stages and planning. Their code is loaded only when one is used."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ArgumentGroup
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surveydesk.commands.output import warn
from surveydesk.errors import ComputationError, InputError
from surveydesk.network.result import Adjustment
from surveydesk.survey.checks import Tolerance, parse_corners
from surveydesk.survey.job import Job
from surveydesk.survey.points import Role
from surveydesk.survey.units import parse_number

if TYPE_CHECKING:
    from surveydesk.report.document import Block

_MOST_PRINTED = 20


def add_checking_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("blunders and accuracy")
    group.add_argument("--find-blunders", action="store_true", help="list wrong observations and moved control")
    group.add_argument("--accept-blunders", action="store_true", help="list them, and adjust without those proposed")
    group.add_argument("--reweight", action="store_true", help="scale the weights by their variance components")
    group.add_argument("--reliability", action="store_true", help="give each observation's detectable error")
    limit = "check relative precision: alta, or mm (in a feet job, ft) + ppm, such as 10+20"
    group.add_argument("--tolerance", type=_limit, metavar="LIMIT", help=limit)
    corners = "check each of these and the next; default: all connected pairs"
    group.add_argument("--corners", type=parse_corners, metavar="A,B,…", help=corners)
    add_design_arguments(group)


def add_design_arguments(group: _ArgumentGroup) -> None:
    group.add_argument("--plan", action="store_true", help="ignore the readings, and predict the accuracies")
    stage = "fix the adjusted points of an earlier stage, with their full covariance; repeat it for a series"
    group.add_argument("--control-from", type=Path, action="append", default=[], metavar="FILE", help=stage)


def positive_number(text: str) -> float:
    try:
        if (number := parse_number(text)) > 0:
            return number
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    raise ArgumentTypeError("it must be above zero")


def _limit(text: str) -> tuple[float, ...]:
    """Empty for the ALTA/NSPS preset."""
    if text.lower() == "alta":
        return ()
    try:
        constant, ppm = map(parse_number, text.split("+") if "+" in text else (text, "0"))
    except ValueError:
        constant = ppm = -1
    if min(constant, ppm) < 0 or not constant + ppm:
        raise ArgumentTypeError("write alta, or a constant and ppm such as 10+20")
    return constant, ppm


def designed(job: Job, arguments: Namespace) -> Job:
    """The job with the control of earlier stages, and without readings if it is only to be planned."""
    if arguments.control_from:
        job = _after_stages(job, arguments.control_from)
    if arguments.plan:
        from surveydesk.accuracy.planning import as_planned

        job = as_planned(job)
    return job


def _after_stages(job: Job, paths: list[Path]) -> Job:
    from surveydesk.accuracy.covariances import Covariances
    from surveydesk.accuracy.stages import with_control_from
    from surveydesk.formats.reading import read_files
    from surveydesk.network.adjust import adjust_network
    from surveydesk.report.accuracy.pairs import stage_warnings

    stages = [*(read_files([path]) for path in paths), job]
    job = stages[0]
    for path, later in zip(paths, stages[1:], strict=True):
        try:
            earlier = Covariances(adjust_network(job))
        except ComputationError as error:
            raise ComputationError(f"The earlier stage {path.name} cannot be adjusted. {error}") from None
        for warning in stage_warnings(earlier):
            warn(f"{path.name}: {warning}")
        job = with_control_from(later, earlier)
    return job


@dataclass
class Checks:
    """What the flags add to an adjustment's output: keys for the JSON, or else text that is printed at once."""

    arguments: Namespace
    json: dict[str, Any] = field(default_factory=dict)

    def before(self, job: Job) -> Job:
        """The job to adjust."""
        arguments = self.arguments
        if arguments.plan and (arguments.find_blunders or arguments.accept_blunders or arguments.reweight):
            raise InputError("--plan ignores the readings, so it cannot go with a search for blunders or --reweight.")
        job = self._with_tolerance(designed(job, arguments))
        if arguments.find_blunders or arguments.accept_blunders:
            job = self._searched(job)
        return self._reweighted(job) if arguments.reweight else job

    def after(self, result: Adjustment) -> None:
        job = result.job
        stated = ((job.points.roles == Role.FIXED) & (job.points.sds > 0)).any()
        if result.converged and (self.arguments.reliability or job.checks.tolerance or stated):
            self._assess(result)

    def _say(self, *blocks: "Block", before: str = "\n", after: str = "\n") -> None:
        if not self.arguments.json:
            from surveydesk.report.plain_text import blocks_text

            print(before + blocks_text(blocks), end=after)

    def _with_tolerance(self, job: Job) -> Job:
        limit, corners, settings = self.arguments.tolerance, self.arguments.corners, job.settings
        if limit is None and corners is None:
            return job
        tolerance = job.checks.tolerance or Tolerance().as_alta(settings.units)
        if limit:
            constant = limit[0] * settings.units.small_size()
            tolerance = replace(tolerance, constant=constant, ppm=limit[1], confidence=settings.confidence)
        elif limit is not None:
            tolerance = tolerance.as_alta(settings.units)
        if corners is not None:
            tolerance = replace(tolerance, scope="chain", corners=corners)
        return replace(job, checks=replace(job.checks, tolerance=tolerance))

    def _searched(self, job: Job) -> Job:
        from surveydesk.accuracy.blunders.search import find_blunders
        from surveydesk.formats.json_results.accuracy import blunders_json
        from surveydesk.report.accuracy.blunders import control_verdict, search_verdict, suspect_table

        search = find_blunders(job)
        self.json["blunders"] = blunders_json(search)
        self._say(search_verdict(search), suspect_table(search), control_verdict(search), before="", after="\n\n")
        if not self.arguments.accept_blunders:
            return job
        for suspect in search.proposal:
            done = "released" if suspect.axes else "switched off"
            warn(f"The {suspect.name(job)} was {done}: it is off by {suspect.error_text(job)}.")
        return search.accepted(job, search.proposal)

    def _reweighted(self, job: Job) -> Job:
        from surveydesk.accuracy.variance_components import reweighted
        from surveydesk.formats.json_results.accuracy import reweighting_json
        from surveydesk.report.accuracy.tables import reweighting_text

        reweighting = reweighted(job)
        self.json["reweighted"] = reweighting_json(reweighting)
        warn(reweighting_text(reweighting))
        return reweighting.job

    def _assess(self, result: Adjustment) -> None:
        from surveydesk.accuracy.covariances import Covariances
        from surveydesk.accuracy.reliability import reliability_of
        from surveydesk.accuracy.tolerance import check_tolerance
        from surveydesk.formats.json_results.accuracy import control_share_json, reliability_json, tolerance_json
        from surveydesk.report.accuracy.pairs import caveats
        from surveydesk.report.accuracy.tables import reliability_table, reliability_verdict, share_verdict
        from surveydesk.report.accuracy.tolerance import tolerance_table, tolerance_verdict

        covariances = Covariances(result)
        result = covariances.result
        for caveat in caveats(covariances):
            warn(caveat.text)
        if covariances.control:
            self.json |= {"from_control": control_share_json(covariances)} if self.arguments.json else {}
            self._say(share_verdict(covariances))
        if self.arguments.reliability:
            reliability = reliability_of(covariances)
            self.json["reliability"] = reliability_json(reliability, result)
            self._say(reliability_verdict(reliability, result), reliability_table(reliability, result, _MOST_PRINTED))
        if result.job.checks.tolerance:
            check = check_tolerance(covariances, result.job.checks)
            self.json["tolerance"] = tolerance_json(check)
            self._say(
                tolerance_verdict(check, result.job.settings.units), tolerance_table(check, result, _MOST_PRINTED)
            )
