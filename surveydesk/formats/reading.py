"""Any files that SurveyDesk knows, read into one job."""

from collections.abc import Sequence
from pathlib import Path

from surveydesk.formats.gama import read_gama
from surveydesk.formats.options import NO_OPTIONS, ReadOptions
from surveydesk.formats.text import read_bytes
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import Job


def read_files(paths: Sequence[Path], options: ReadOptions = NO_OPTIONS, progress: Progress = quiet) -> Job:
    path = paths[0]
    if path.suffix == ".sdjob":
        from surveydesk.formats.job_file import read_job

        return read_job(read_bytes(path), path.name, progress)
    return read_gama(read_bytes(path), path.name, progress, options.encoding)
