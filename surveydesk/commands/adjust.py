"""`surveydesk adjust`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from surveydesk.commands.checking import Checks, add_checking_arguments
from surveydesk.commands.inputs import add_input_arguments, load_job
from surveydesk.commands.output import protect_inputs, warn, write_json
from surveydesk.formats.json_results.adjustment import adjustment_json
from surveydesk.methods import adjust
from surveydesk.network.result import Adjustment
from surveydesk.progress import quiet
from surveydesk.qt_check import require_qt
from surveydesk.report.adjustment.verdict import summary_text, verdict_of
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Method
from surveydesk.survey.traverses import Rule


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--method", choices=get_args(Method), help="default: the job's, else rigorous")
    parser.add_argument("--rule", choices=get_args(Rule), help="for classical; default: the job's, else compass")
    parser.add_argument("--closures", action="store_true", help="also give the closures of traverses and levelling")
    parser.add_argument("--json", metavar="OUT", help="write the results as JSON; - is standard output")
    parser.add_argument("--report", type=Path, metavar="OUT", help="write a report: OUT.pdf or OUT.html")
    parser.add_argument("--archive", type=Path, metavar="OUT.zip", help="write an archive that can be verified")
    add_checking_arguments(parser)


def _closures(job: Job, as_json: bool) -> dict[str, Any]:
    """Their part of the JSON. As text they are printed at once: they hold even if the adjustment then fails."""
    from surveydesk.formats.json_results.closures import closures_json
    from surveydesk.report.traverse.verdicts import closures_text
    from surveydesk.traverse.review import review_of

    if as_json:
        return {"closures": closures_json(review_of(job))}
    print(closures_text(review_of(job)), end="\n\n")
    return {}


def _warn_of_misfit(result: Adjustment) -> None:
    """The JSON takes the summary's place, and a blunder must not pass without a word."""
    if result.converged:
        for paragraph in verdict_of(result):
            if paragraph.tone == "bad":
                warn(paragraph.text)


def run(arguments: argparse.Namespace) -> int:
    protect_inputs(arguments.files + arguments.control_from, arguments.json, arguments.report, arguments.archive)
    if arguments.report:
        from surveydesk.report.writing import check_report_path

        check_report_path(arguments.report)
    if arguments.archive:
        require_qt(window=False)
    job = load_job(arguments)
    if arguments.method:
        job = replace(job, settings=replace(job.settings, method=arguments.method))
    if arguments.rule:
        job = replace(job, traverses=replace(job.traverses, rule=arguments.rule))
    checks = Checks(arguments)
    job = checks.before(job)
    closures = _closures(job, as_json=bool(arguments.json)) if arguments.closures else {}
    result = adjust(job)
    for warning in result.warnings:
        warn(warning)
    if arguments.json:
        _warn_of_misfit(result)
        checks.after(result)
        write_json(adjustment_json(result) | closures | checks.json, arguments.json)
    else:
        print(summary_text(result))
        checks.after(result)
    if arguments.report:
        from surveydesk.report.compose import compose_report
        from surveydesk.report.writing import write_report

        write_report(compose_report(job, result, quiet), arguments.report, quiet)
    if arguments.archive:
        from surveydesk.archive.writing import write_archive

        write_archive(job, result, arguments.archive, quiet)
    return 0 if result.converged else 1
