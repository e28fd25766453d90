"""The input files of a command, and the flags for all that they do not say."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from surveydesk.commands.output import warn
from surveydesk.commands.overrides import add_override_arguments, with_overrides
from surveydesk.errors import InputError
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.reading import CHOICES, InputFile, read_together
from surveydesk.formats.recognition import FIELD_FORMATS, Format
from surveydesk.survey.job import Job
from surveydesk.survey.names import coded

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "}
_MOST_SUGGESTED = 6


def add_input_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a job, or files to read into one")
    add_reading_arguments(parser)
    group = parser.add_argument_group("what field files leave unsaid")
    group.add_argument(
        "--angles", choices=("gon", "degrees", "packed"), help="what a plain number is; packed: DDD.MMSS"
    )
    group.add_argument(
        "--angle-sd", choices=("seconds", "mgon", "cc", "gon", "degrees"), help="the unit of the angles' accuracies"
    )
    group.add_argument(
        "--role", choices=("fixed", "weighted", "datum", "new"), help="of coordinates whose file gives no roles"
    )
    group.add_argument(
        "--blank-height", choices=("above", "zero"), help="what a blank instrument or target height in a list means"
    )
    group.add_argument("--station", metavar="NAME", help="where the instrument stood, if a GSI file does not say")
    group.add_argument("--dimensions", choices=("2", "3"), help="whether STAR*NET lines hold a vertical value")
    group.add_argument("--conflicts", choices=tuple(CHOICES), help="whose control counts where two files differ")
    group.add_argument(
        "--settings", type=Path, metavar="FILE", help="take instruments and reductions from a job or a STAR*NET listing"
    )
    add_override_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    """The flags that any list of points may need."""
    group = parser.add_argument_group("what lists leave unsaid (what a file states always counts first)")
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1250")
    group.add_argument("--separator", type=_separator, help="comma, semicolon, tab, bar, space or one character")
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    group.add_argument("--columns", type=_columns, default=(), metavar="A,B,…", help="such as name,north,east,-,note")
    group.add_argument(
        "--order", type=str.upper, choices=("EN", "NE"), help="whether X, or the first, is east or north"
    )
    group.add_argument("--units", choices=("m", "ft", "usft"), help="the unit of lengths")
    group.add_argument("--length-sd", choices=("m", "mm"), help="accuracies are in the unit of the lengths, or in mm")
    group.add_argument("--unknown", choices=("skip",), help="go on without records or columns that are not understood")


def _separator(text: str) -> str:
    separator = _SEPARATORS.get(text.lower(), text)
    if len(separator) != 1 or separator in '"\r\n':
        raise ArgumentTypeError("write comma, semicolon, tab, bar, space or one character")
    return separator


def _columns(text: str) -> tuple[str, ...]:
    return tuple(column.strip().lower().replace(" ", "_") for column in text.split(","))


def reading_options(arguments: Namespace) -> ReadOptions:
    given: dict[str, Any] = {
        each.name: value for each in fields(ReadOptions) if (value := getattr(arguments, each.name, None))
    }
    if "epsg" in given:
        given["epsg"] = str(given["epsg"])
    return ReadOptions(**given)


def load_job(arguments: Namespace) -> Job:
    """Read the files, say what the readers remarked, and apply the flags."""
    options = reading_options(arguments)
    if arguments.fix and not options.role:
        options = replace(options, role="new")
    files = [InputFile.at(path, options) for path in arguments.files]
    template = InputFile.at(arguments.settings, options) if arguments.settings else None
    if template and template.format == Format.STARNET_LISTING:
        files, template = [*files, template], None
    job = read_together(files, conflicts=arguments.conflicts)
    if any(file.format != Format.JOB for file in files):
        for source in job.sources:
            for remark in source.remarks:
                warn(f"{source.name}: {remark}")
    if template:
        job = _with_settings_of(job, template)
    job = with_overrides(job, arguments)
    if any(file.format in FIELD_FORMATS for file in files):
        _suggest_merges(job)
    elif any(file.format != Format.JOB for file in files):
        _suggest_spellings(job)
    return job


def _with_settings_of(job: Job, template: InputFile) -> Job:
    if template.format != Format.JOB:
        raise InputError("--settings takes a SurveyDesk job or a STAR*NET listing. This is neither.", template.name)
    settings = read_together([template]).settings
    names = {each.name for each in settings.instruments} | {job.settings.instruments[0].name}
    instruments = (*settings.instruments, *(each for each in job.settings.instruments if each.name not in names))
    own = job.settings
    settings = replace(settings, title=own.title, description=own.description, instruments=instruments)
    return replace(job, settings=settings)


def _suggest_merges(job: Job) -> None:
    from surveydesk.formats.aliases import suggest_aliases
    from surveydesk.network.start import rough_coordinates

    aliases = suggest_aliases(job, rough_coordinates(job))
    for closes, what in ((True, "A loop is likely to close under other names"), (False, "Some shots repeat a point")):
        if pairs := [f"--merge {each.alias}={each.name}" for each in aliases if each.closes == closes]:
            more = f", and {len(pairs) - _MOST_SUGGESTED} more" if pairs[_MOST_SUGGESTED:] else ""
            warn(f"{what}. To join them, add {' '.join(pairs[:_MOST_SUGGESTED])}{more}.")


def _suggest_spellings(job: Job) -> None:
    """An observed name that no list has, but for its letter case."""
    listed = job.points.name[np.isfinite(job.points.coordinates).any(axis=1)].tolist()
    by_case, known = {name.casefold(): name for name in listed}, set(listed)
    observations = job.observations
    columns = observations.station, observations.backsight, observations.target
    named = dict.fromkeys(name for column in columns for name in coded(column).distinct)
    pairs = [f"--merge {n}={by_case[n.casefold()]}" for n in named if n not in known and n.casefold() in by_case]
    if pairs:
        warn(f"Some names differ only in letter case. To join them, add {' '.join(pairs[:_MOST_SUGGESTED])}.")
