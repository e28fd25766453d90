"""The job file: versioned JSON in metres and radians, with one line for each row of a table."""

import hashlib
import json
import re
from pathlib import Path

import msgspec
import numpy as np

from surveydesk.errors import InputError
from surveydesk.files import replacing
from surveydesk.formats.job_file.rows import Damage, lift_rows
from surveydesk.formats.job_file.values import decoded, encoded_fields
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.version import __version__

SUFFIX = ".sdjob"
VERSION = 1
"""Raise it whenever a saved field is added or changed, and keep a sample of the old version in the tests."""
_FORMAT = "SurveyDesk job"
_SIGNATURE = re.compile(
    rb'(?:\xef\xbb\xbf)?\s*\{\s*"format"\s*:\s*"SurveyDesk job"(?:\s*,\s*"version"\s*:\s*(\d{1,9}))?'
)
_CURE = "Open a backup or an archived copy instead."


def is_job_file(content: bytes) -> bool:
    return _SIGNATURE.match(content) is not None


def _pieces(job: Job, progress: Progress) -> list[bytes]:
    head = {"format": _FORMAT, "version": VERSION, "program": __version__, "stored_in": "metres and radians"}
    lines = "".join(f"\n {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items())
    return [f"{{{lines}".encode(), *encoded_fields(job, 1, progress), b"\n}\n"]


def job_bytes(job: Job, progress: Progress = quiet) -> bytes:
    return b"".join(_pieces(job, progress))


def save_job(job: Job, path: Path, progress: Progress = quiet) -> None:
    """Write the job. If that fails or is cut off, any earlier file is left as it was."""
    pieces = _pieces(job, progress)
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.writelines(pieces)


def read_job(content: bytes, name: str, progress: Progress = quiet) -> Job:
    if (signature := _SIGNATURE.match(content)) and signature[1]:
        # A newer file need not even have this version's structure.
        _check_version(int(signature[1]), name)
    try:
        outline, tables = lift_rows(content, part(progress, 0, 0.8))
        fields = json.loads(outline.decode("utf-8-sig"))
        if not isinstance(fields, dict) or fields.pop("format", None) != _FORMAT:
            raise InputError("This is not a SurveyDesk job. To import it, give it the ending of its own format.", name)
        _check_version(fields.pop("version", None), name)
        for remark in ("program", "stored_in"):
            fields.pop(remark, None)
        if missing := [key for key in ("points", "observations", "settings") if key not in fields]:
            raise Damage(f"it has no {missing[0]}")
        job: Job = decoded(fields, Job, "job", tables)
        _check_references(job)
    except Damage as damage:
        raise InputError(f"The job file is damaged: {damage}. {_CURE}", name) from damage
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise _unreadable(content, name) from error
    return job


def _check_version(version: object, name: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"The job file is damaged: it states no format version. {_CURE}", name)
    if version > VERSION:
        raise InputError(
            f"The job was saved by a newer SurveyDesk (format version {version}; this one reads up to {VERSION}). "
            "Update the program to open it.",
            name,
        )


def _unreadable(content: bytes, name: str) -> InputError:
    if not content.strip():
        return InputError(f"The job file is empty. {_CURE}", name)
    if is_job_file(content) and not content.rstrip().endswith(b"\n}"):
        return InputError(f"The job file is damaged: its end is missing. {_CURE}", name, content.count(b"\n") + 1)
    line = 0
    try:
        json.loads(content.decode("utf-8-sig"))
    except json.JSONDecodeError as error:
        line = error.lineno
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    except (ValueError, RecursionError):
        pass
    return InputError(f"The job file is damaged, or is no SurveyDesk job: it is not valid JSON. {_CURE}", name, line)


def _check_references(job: Job) -> None:
    settings = job.settings
    if not settings.instruments or not 0 < settings.confidence < 1:
        raise Damage("its settings lack an instrument or a confidence level between 0 and 1")
    groups = [(job.observations, group.observation_ids, group.matrix) for group in job.correlations]
    control = [(job.points, group.point_ids, group.matrix) for group in job.control_correlations]
    if any(ids.ndim != 1 or matrix.shape != (len(ids),) * 2 for _, ids, matrix in (*groups, *control)):
        raise Damage("a correlation matrix has the wrong size")
    for listed in (groups, control):
        if listed and (listed[0][0].rows_of(np.concatenate([ids for _, ids, _ in listed])) < 0).any():
            raise Damage("a correlation refers to a row that is not there")
    for group in job.control_correlations:
        if group.axes.shape != group.point_ids.shape or not np.isin(group.axes, (0, 1, 2)).all():
            raise Damage("a correlation of the control names no valid axis")
    for source in job.sources:
        if source.content and hashlib.sha256(source.content).hexdigest() != source.sha256:
            raise Damage(f"its copy of {source.name} does not match its checksum")
