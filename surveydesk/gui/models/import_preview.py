"""What an import would give, worked out away from the window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from surveydesk.drawing.network_plan import network_plan
from surveydesk.drawing.shapes import Plan
from surveydesk.errors import InputError
from surveydesk.formats.aliases import Alias, suggest_aliases
from surveydesk.formats.excerpt import Excerpt, excerpt_of
from surveydesk.formats.local_datum import without_spare_bearings
from surveydesk.formats.options import Question
from surveydesk.formats.reading import InputFile, combine, read_each
from surveydesk.formats.recognition import Format
from surveydesk.network.start import rough_coordinates
from surveydesk.progress import Progress, part
from surveydesk.survey.job import Job
from surveydesk.survey.merging import Choice, Conflict, merge_points


@dataclass(frozen=True, eq=False)
class Preview:
    files: Sequence[InputFile]
    base: Job | None
    """The job that the files are to join."""
    outcomes: Sequence[Job | InputError]
    job: Job | None = None
    """All together; None while there is a problem."""
    problem: InputError | None = None
    conflicts: Sequence[Conflict] = ()
    aliases: Sequence[Alias] = ()
    excerpts: Sequence[Excerpt] = ()
    plan: Plan = field(default_factory=Plan)

    @property
    def jobs(self) -> list[Job]:
        return [job for job in self.outcomes if isinstance(job, Job)]

    @property
    def hopeless(self) -> bool:
        """One file, with a fault that no option can mend."""
        mendable = isinstance(self.problem, Question) or len(self.files) > 1 or self.job is not None
        return not mendable and self.excerpts[0].format in (None, Format.GAMA, Format.LANDXML, Format.JOB)

    @property
    def needs_no_look(self) -> bool:
        """Nothing was guessed, and there is nothing to ask or to remark."""
        if self.job is None or self.conflicts:
            return False
        if all(file.reader for file in self.files):
            return True
        plain = all(file.format in (Format.GAMA, Format.JOB) for file in self.files)
        added = self.job.sources[len(self.base.sources) if self.base else 0 :]
        return plain and not any(source.remarks for source in added)


def preview_of(files: Sequence[InputFile], base: Job | None, progress: Progress, always: bool = False) -> Preview:
    """Unless `always`, an import that needs no look gets no pictures."""
    outcomes = read_each(files, part(progress, 0, 0.8), base.settings.units.length if base else "m")
    preview = Preview(files, base, outcomes, problem=next((e for e in outcomes if isinstance(e, InputError)), None))
    if preview.problem is None:
        try:
            job, conflicts = combine([base, *preview.jobs] if base else preview.jobs, {})
            preview = replace(preview, job=job, conflicts=conflicts)
        except InputError as error:
            preview = replace(preview, problem=error)
    if preview.needs_no_look and not always:
        return preview
    lines = [outcome.line if isinstance(outcome, InputError) else 0 for outcome in outcomes]
    preview = replace(
        preview, excerpts=[excerpt_of(file, line, progress) for file, line in zip(files, lines, strict=True)]
    )
    if preview.job is None:
        return preview
    positions = rough_coordinates(preview.job, part(progress, 0.8, 1))
    plan = network_plan(preview.job, None, positions)
    return replace(preview, aliases=suggest_aliases(preview.job, positions), plan=plan)


def imported_job(
    preview: Preview, choices: Mapping[str, Choice], merges: Sequence[tuple[str, str]], progress: Progress
) -> Job:
    assert preview.job is not None
    job = (
        combine([preview.base, *preview.jobs] if preview.base else preview.jobs, choices)[0] if choices else preview.job
    )
    return with_merged_points(job, merges, progress)


def with_merged_points(job: Job, merges: Sequence[tuple[str, str]], progress: Progress) -> Job:
    for number, (alias, name) in enumerate(merges):
        progress("Merging points", number / len(merges))
        job = merge_points(job, alias, name)
    return without_spare_bearings(job)
