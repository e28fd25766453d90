"""`surveydesk transform`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import get_args

from surveydesk.commands.inputs import add_reading_arguments, reading_options
from surveydesk.commands.output import protect_inputs, warn, write_json
from surveydesk.errors import InputError, list_names
from surveydesk.formats.exports.transformed_points import write_transformed
from surveydesk.formats.json_results.transformation import transformation_json, with_saved_parameters
from surveydesk.formats.lists.transformation_lists import read_points, with_list
from surveydesk.formats.reading import InputFile
from surveydesk.formats.recognition import Format
from surveydesk.formats.text import read_bytes
from surveydesk.methods import adjust
from surveydesk.network.result import Adjustment
from surveydesk.report.compose import compose_report
from surveydesk.report.transformation.summary import summary_text
from surveydesk.report.writing import check_report_path, write_report
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Sigma
from surveydesk.survey.transformation import SIDES, Errors, Model, Pairing, Side, TransformationSetup
from surveydesk.survey.units import parse_number
from surveydesk.transform.compute import transform_job
from surveydesk.transform.proj import read_proj_string


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help="a point list; a network to adjust; or, alone, a job")
    add("target", type=Path, metavar="TARGET", nargs="?", help="the common points in the target system")
    add("--model", choices=get_args(Model))
    add(
        "--errors",
        choices=get_args(Errors),
        help="whose errors take part. Default: target; for a network, carried: the source's reach only the accuracies",
    )
    add("--sigma", choices=get_args(Sigma), help="default: aposteriori; for a network, apriori")
    add("--scale", type=parse_number, metavar="FACTOR", help="the known scale of the rigid model")
    add("--check", action="append", default=[], metavar="A,B,…", help="keep these target points out, as checks")
    add("--apply", metavar="PARAMETERS", help="known parameters: a JSON result, or a PROJ string in quotes")
    add("--inverse", action="store_true", help="apply the known parameters backwards")
    add("--json", metavar="OUT", help="write the results as JSON; - is standard output")
    add("--report", type=Path, metavar="OUT", help="write a report: OUT.pdf or OUT.html")
    add("--coordinates", type=Path, metavar="OUT", help="write the transformed points: OUT.csv or OUT.xlsx")
    add_reading_arguments(parser)


def run(arguments: Namespace) -> int:
    protect_inputs(
        filter(None, (arguments.source, arguments.target)), arguments.json, arguments.report, arguments.coordinates
    )
    if arguments.report:
        check_report_path(arguments.report)
    job = _read(arguments)
    job = replace(job, transformation=_with_flags(job.transformation, arguments))
    adjustment = adjust(job) if job.transformation.network else None
    result = transform_job(_with_checks(job, adjustment, arguments.check), adjustment)
    for warning in (*(adjustment.warnings if adjustment else ()), *result.warnings):
        warn(warning)
    if arguments.json:
        write_json(transformation_json(result), arguments.json)
    else:
        print(summary_text(result, job.settings.units))
    if arguments.coordinates:
        write_transformed(result, job.settings.units, arguments.coordinates)
    if arguments.report:
        write_report(compose_report(replace(job, transformation=result.setup), adjustment), arguments.report)
    return 1 if adjustment and not adjustment.converged else 0


def _read(arguments: Namespace) -> Job:
    paths = filter(None, (arguments.source, arguments.target))
    files = [InputFile.at(path, reading_options(arguments)) for path in paths]
    jobs: dict[Side, Job] = dict(zip(SIDES, map(read_points, files), strict=False))
    for file, read in zip(files, jobs.values(), strict=True):
        for source in read.sources if file.format != Format.JOB else ():
            for remark in source.remarks:
                warn(f"{source.name}: {remark}")
    if not arguments.target and not jobs["source"].transformation.empty:
        return jobs["source"]
    if not arguments.apply and not (arguments.target and arguments.model):
        raise InputError("Give a TARGET list and a --model to fit, or known parameters with --apply.")
    networks = [side for side, read in jobs.items() if len(read.observations)]
    if len(networks) > 1:
        raise InputError("Both files are networks. Export the adjusted coordinates of one, and give that list.")
    if networks:
        setup = (
            TransformationSetup().for_network() if networks[0] == "source" else TransformationSetup(network="target")
        )
        job = replace(jobs.pop(networks[0]), transformation=setup)
    else:
        job = Job(settings=[*jobs.values()][-1].settings)
    for side, read in jobs.items():
        job = with_list(job, side, read)
    return job


def _with_flags(setup: TransformationSetup, arguments: Namespace) -> TransformationSetup:
    if arguments.apply and "proj=" in arguments.apply:
        model, known = read_proj_string(arguments.apply)
        setup = replace(setup, model=model, known=known)
    elif arguments.apply:
        setup = with_saved_parameters(setup, read_bytes(Path(arguments.apply)), Path(arguments.apply).name)
    if setup.known and arguments.model not in (None, setup.model):
        raise InputError(f"The known parameters are those of the model {setup.model}. Leave out --model.")
    chosen = {name: getattr(arguments, name) for name in ("model", "errors", "sigma", "scale")}
    setup = replace(setup, **{name: value for name, value in chosen.items() if value is not None})
    if arguments.scale is not None and setup.model != "rigid":
        raise InputError("--scale is the known scale of the rigid model. The other models have a scale of their own.")
    if arguments.inverse and setup.known is None:
        raise InputError("--inverse needs known parameters (--apply). To fit the other way, exchange the two lists.")
    if arguments.inverse and setup.known:
        setup = replace(setup, known=replace(setup.known, inverse=not setup.known.inverse))
    return setup


def _with_checks(job: Job, adjustment: Adjustment | None, lists: list[str]) -> Job:
    setup, names = job.transformation, [name.strip() for each in lists for name in each.split(",")]
    target = adjustment.job.points if adjustment and setup.network == "target" else setup.target
    if unknown := [name for name in names if name not in target.row_by_name]:
        raise InputError(f"The target has no point called {list_names(unknown)}. Correct --check.")
    partners = {each.target: each.source for each in setup.pairings}
    return replace(
        job, transformation=setup.paired(*(Pairing(name, partners.get(name, name), False) for name in names))
    )
