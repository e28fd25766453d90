"""`surveydesk export`."""

import argparse
from pathlib import Path

from surveydesk.commands.inputs import add_input_arguments, load_job
from surveydesk.commands.output import protect_inputs, warn
from surveydesk.drawing.network_plan import network_plan
from surveydesk.errors import InputError
from surveydesk.formats.exports.catalogue import EXPORTS, TABLE_TYPES
from surveydesk.formats.exports.job_lists import write_job_lists
from surveydesk.formats.exports.result_lists import write_covariance
from surveydesk.formats.job_file.document import SUFFIX, save_job
from surveydesk.methods import adjust
from surveydesk.network.result import Adjustment
from surveydesk.progress import quiet
from surveydesk.qt_check import require_qt
from surveydesk.report.plan_image import write_plan

_OF_THE_JOB = {
    "job": ("The job, to open in the window", [SUFFIX]),
    "lists": ("Points and observations", [*TABLE_TYPES]),
}
_OF_THE_RESULT = {key: (export.title, [*export.types]) for key, export in EXPORTS.items()} | {
    "covariance": ("The covariance matrix of --points", [*TABLE_TYPES]),
    "plan": ("The plan", [".png", ".svg"]),
}
_OUTPUTS = _OF_THE_RESULT | _OF_THE_JOB


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to write (any number of them)")
    for key, (title, endings) in _OUTPUTS.items():
        group.add_argument(f"--{key}", type=Path, metavar="OUT", help=f"{title}: {' or '.join(endings)}")
    group.add_argument("--points", metavar="A,B,…", help="for --covariance; default: all that were adjusted")
    add_input_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    paths: dict[str, Path] = {key: path for key in _OUTPUTS if (path := getattr(arguments, key))}
    _check(paths, arguments.files)
    job = load_job(arguments)
    if "job" in paths:
        save_job(job, paths["job"])
    if "lists" in paths:
        _tell(paths["lists"], write_job_lists(job, paths["lists"]))
    if not paths.keys() & _OF_THE_RESULT:
        return 0
    result = adjust(job)
    for warning in result.warnings:
        warn(warning)
    for key, path in paths.items():
        if key in EXPORTS:
            _tell(path, EXPORTS[key].write(result, path, quiet))
        elif key == "covariance":
            _tell(path, write_covariance(result, _chosen(result, arguments.points), path))
        elif key == "plan":
            write_plan(network_plan(job, result), job.settings.units, path)
    return 0 if result.converged else 1


def _check(paths: dict[str, Path], inputs: list[Path]) -> None:
    if not paths:
        raise InputError(f"Say what to write, with one or more of --{', --'.join(_OUTPUTS)}.")
    protect_inputs(inputs, *paths.values())
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise InputError("Two outputs have the same name, and one would replace the other. Give each its own.")
    for key, path in paths.items():
        if path.suffix.lower() not in _OUTPUTS[key][1]:
            raise InputError(f"The name after --{key} must end in {' or '.join(_OUTPUTS[key][1])}.", path)
    if "plan" in paths and paths["plan"].suffix.lower() == ".png":
        require_qt(window=False)


def _chosen(result: Adjustment, names: str | None) -> list[str]:
    if names is None:
        return list(result.job.points.name[result.adjusted.any(axis=1)])
    return [name.strip() for name in names.split(",")]


def _tell(path: Path, notes: list[str]) -> None:
    for note in notes:
        warn(f"{path.name}: {note}")
