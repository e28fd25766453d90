"""The Python API: read, adjust, and write the results. It is small, because it must work in every later release."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from surveydesk import methods
from surveydesk.arrays import Floats
from surveydesk.errors import InputError, list_names
from surveydesk.formats.job_file.document import save_job
from surveydesk.formats.json_results.adjustment import adjustment_json, json_bytes
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.reading import read_files
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import quiet
from surveydesk.report.adjustment.verdict import summary_text
from surveydesk.survey import job as survey
from surveydesk.survey.settings import Method

FileName = str | PathLike[str]


class Job:
    """Points, observations and settings. `read` makes one."""

    def __init__(self, content: survey.Job) -> None:
        self._content = content

    @property
    def remarks(self) -> list[str]:
        """What the readers of its files assumed or passed over."""
        return [f"{source.name}: {remark}" for source in self._content.sources for remark in source.remarks]

    def save(self, path: FileName) -> None:
        """Write a job file, which the window opens."""
        save_job(self._content, Path(path))


class Result:
    """An adjustment. `adjust` makes one."""

    def __init__(self, job: survey.Job, adjustment: Adjustment) -> None:
        self._job, self._adjustment = job, adjustment

    def __str__(self) -> str:
        return summary_text(self._adjustment)

    @property
    def converged(self) -> bool:
        return self._adjustment.converged

    def as_dict(self) -> dict[str, Any]:
        """What `surveydesk adjust --json` writes."""
        return dict(json.loads(json_bytes(adjustment_json(self._adjustment))))

    def covariance(self, names: Sequence[str]) -> Floats:
        """Of the east, north and height of each point in turn, in m², by the rigorous method; zero where fixed."""
        result = self._adjustment if self._adjustment.solution else adjust_network(self._job)
        rows = result.job.points.find(list(names))
        if unknown := [name for name, row in zip(names, rows, strict=True) if row < 0 or name in result.undetermined]:
            raise InputError(f"The result has no point {list_names(unknown)}. Check the names.")
        assert result.solution
        return result.solution.covariance(rows) * result.variance_scale

    def write_report(self, path: FileName) -> None:
        """The name ends in .pdf or .html."""
        from surveydesk.report.compose import compose_report
        from surveydesk.report.writing import check_report_path, write_report

        check_report_path(Path(path))
        write_report(compose_report(self._job, self._adjustment, quiet), Path(path), quiet)

    def write_archive(self, path: FileName) -> None:
        from surveydesk.archive.writing import write_archive
        from surveydesk.qt_check import require_qt

        require_qt(window=False)
        write_archive(self._job, self._adjustment, Path(path), quiet)


def read(*paths: FileName, **options: Any) -> Job:
    """Read a job, or merge other files into one. The options are named like the flags: `angles="packed"`."""
    if unknown := options.keys() - {each.name for each in fields(ReadOptions)}:
        raise TypeError(f"read() has no option {list_names(sorted(unknown))}")
    if not paths:
        raise TypeError("read() needs at least one file")
    given: dict[str, Any] = {
        key: tuple(value) if key == "columns" else str(value) for key, value in options.items() if value
    }
    return Job(read_files([Path(path) for path in paths], ReadOptions(**given)))


def adjust(job: Job, method: Method | None = None) -> Result:
    """Adjust by the job's own method, or by "rigorous", "nodal" or "classical"."""
    if method not in (None, *get_args(Method)):
        raise ValueError(f"The method must be one of: {', '.join(get_args(Method))}.")
    content = job._content
    content = replace(content, settings=replace(content.settings, method=method or content.settings.method))
    return Result(content, methods.adjust(content))
