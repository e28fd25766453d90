"""Any files that SurveyDesk knows, read into one job. Each reader is imported only when it is needed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from surveydesk.errors import InputError, list_names
from surveydesk.formats.local_datum import without_spare_bearings
from surveydesk.formats.options import NO_OPTIONS, Question, ReadOptions
from surveydesk.formats.recognition import Format, recognize
from surveydesk.formats.text import read_bytes
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.merging import Choice, Conflict, find_conflicts, merge_jobs
from surveydesk.survey.units import LengthUnit

if TYPE_CHECKING:
    from surveydesk.formats.starnet.project import StarNetProject

Reader = Callable[["InputFile", Progress], Job]
CHOICES: dict[Choice, str] = {"first": "keep the earlier", "last": "take the later", "both": "keep both, renaming one"}


@dataclass(frozen=True, eq=False)
class InputFile:
    name: str
    data: bytes = field(repr=False)
    options: ReadOptions = NO_OPTIONS
    path: Path | None = None
    """None for pasted text."""
    reader: Reader | None = None
    """Reads it in place of the reader of its format."""

    @classmethod
    def at(cls, path: Path, options: ReadOptions = NO_OPTIONS) -> Self:
        return cls(path.name, read_bytes(path), options, path)

    @cached_property
    def format(self) -> Format:
        return recognize(self.data, self.name)


def read_files(
    paths: Sequence[Path],
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = quiet,
    conflicts: Choice | None = None,
) -> Job:
    """Read files of any known format into one job. Raises `Question` where an option must decide."""
    return read_together([InputFile.at(path, options) for path in paths], progress, conflicts)


def read_together(files: Sequence[InputFile], progress: Progress = quiet, conflicts: Choice | None = None) -> Job:
    jobs = []
    for outcome in read_each(files, progress):
        if isinstance(outcome, InputError):
            raise outcome
        jobs.append(outcome)
    job, found = combine(jobs, {}, conflicts)
    if conflicts is None and (undecided := [conflict for conflict in found if conflict.in_control]):
        first = undecided[0]
        question = (
            f"{list_names(each.name for each in undecided)}: the control differs from that in {first.first_file} "
            f"({first.name} by {np.nanmax(np.abs(first.difference)):.4f} m). Which counts?"
        )
        raise Question(question, "conflicts", CHOICES, first.last_file)
    return job


def read_each(files: Sequence[InputFile], progress: Progress = quiet, unit: LengthUnit = "m") -> list[Job | InputError]:
    """The job of each file, or why there is none. A list that states no unit takes that of the others, else `unit`."""
    outcomes: list[Job | InputError] = []
    for place, file in enumerate(files):
        outcomes.append(_outcome(file, files, part(progress, place / len(files), (place + 1) / len(files))))
    units = [unit, *(job.settings.units.length for job in outcomes if isinstance(job, Job))]
    if feet := next((unit for unit in units if unit != "m"), None):
        for place, (file, job) in enumerate(zip(files, outcomes, strict=True)):
            in_metres = isinstance(job, Job) and job.settings.units.length == "m"
            unsaid = in_metres or (isinstance(job, Question) and job.option == "units")
            if unsaid and not file.options.units and file.format in (Format.LIST, Format.STARNET):
                outcomes[place] = _outcome(replace(file, options=replace(file.options, units=feet)), files, progress)
    return outcomes


def _outcome(file: InputFile, files: Sequence[InputFile], progress: Progress) -> Job | InputError:
    try:
        return _read(file, files, progress)
    except InputError as error:
        return error


def _read(file: InputFile, files: Sequence[InputFile], progress: Progress) -> Job:
    data, name, options = file.data, file.name, file.options
    if file.reader:
        return file.reader(replace(file, reader=None), progress)
    match file.format:
        case Format.JOB:
            from surveydesk.formats.job_file.document import read_job

            return read_job(data, name, progress)
        case Format.GAMA:
            from surveydesk.formats.gama.reader import read_gama

            return read_gama(data, name, progress, options.encoding)
        case Format.STARNET:
            from surveydesk.formats.starnet.reader import read_starnet

            return read_starnet(data, name, options, progress, _project(files), file.path)
        case Format.STARNET_LISTING:
            project = _project([file])
            if not any(_is(other, Format.STARNET) for other in files):
                raise InputError("This STAR*NET listing gives only settings. Add the data files (.dat) to it.", name)
            return Job(sources=(project.source,) if project.source else ())
        case Format.LANDXML:
            from surveydesk.formats.landxml import read_landxml as read
        case Format.GSI:
            from surveydesk.formats.instruments.gsi import read_gsi as read
        case Format.RW5:
            from surveydesk.formats.instruments.rw5 import read_rw5 as read
        case Format.SDR:
            from surveydesk.formats.instruments.sdr import read_sdr as read
        case Format.LIST:
            from surveydesk.formats.lists.reader import read_lists as read
    return read(data, name, options, progress)


def _is(file: InputFile, wanted: Format) -> bool:
    try:
        return file.format == wanted
    except InputError:
        return False


def _project(files: Sequence[InputFile]) -> "StarNetProject":
    from surveydesk.formats.starnet.project import StarNetProject, read_listing

    listing = next((file for file in files if _is(file, Format.STARNET_LISTING)), None)
    return read_listing(listing.data, listing.name, listing.options) if listing else StarNetProject()


def combine(
    jobs: Sequence[Job], choices: Mapping[str, Choice], otherwise: Choice | None = None
) -> tuple[Job, list[Conflict]]:
    """Join jobs in their order. `choices` settles conflicts by the point's name, and `otherwise` those in control."""
    job, *others = jobs
    conflicts = []
    for other in others:
        _require_new(job, other)
        found = find_conflicts(job, other)
        chosen = {
            each.name: choice
            for each in found
            if (choice := choices.get(each.name, otherwise if each.in_control else None))
        }
        job = merge_jobs(job, _with_conflicts_told(other, found, chosen), chosen)
        conflicts += found
    return (without_spare_bearings(job) if others else job), conflicts


def _require_new(job: Job, other: Job) -> None:
    """The same observations twice would pass for independent checks."""
    in_use = {job.sources[source].sha256 for source in np.unique(job.observations.source).tolist() if source >= 0}
    for source in np.unique(other.observations.source).tolist():
        if source >= 0 and other.sources[source].sha256 in in_use:
            message = "Its observations are in the job already, and would count twice. Leave the file out."
            raise InputError(message, other.sources[source].name)


def _with_conflicts_told(job: Job, conflicts: Sequence[Conflict], chosen: Mapping[str, Choice]) -> Job:
    outcomes = {
        "first": "The earlier coordinates count.",
        "last": "The coordinates of this file count.",
        "both": "They are kept as separate points, with a number after the name.",
        "": "Control counts before start values. Check that each name is one point.",
    }
    names: dict[str, list[str]] = {}
    for conflict in conflicts:
        names.setdefault(outcomes[chosen.get(conflict.name, "")], []).append(conflict.name)
    remarks = [f"Other coordinates are given earlier for {list_names(own, 40)}. {told}" for told, own in names.items()]
    if not remarks or not job.sources:
        return job
    first, *rest = job.sources
    return replace(job, sources=(replace(first, remarks=(*first.remarks, *remarks)), *rest))
