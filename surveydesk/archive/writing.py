"""Writing an archive."""

import hashlib
import io
import re
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

import msgspec

from surveydesk.archive import contents
from surveydesk.archive.json_rows import json_pieces
from surveydesk.archive.results import results_of
from surveydesk.errors import SurveyDeskError
from surveydesk.files import replacing
from surveydesk.formats.job_file.document import job_bytes
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.report.compose import compose_report
from surveydesk.report.front_matter import PROGRAM
from surveydesk.report.pdf.writer import write_pdf
from surveydesk.survey.job import Job, Source
from surveydesk.transform.compute import transform_job
from surveydesk.transform.result import Transformation

_PIECE_BYTES = 1 << 20
_UNSAFE_IN_NAMES = re.compile(r'[<>:"|?*\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]')
_DEVICE_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def write_archive(job: Job, result: Adjustment | None, path: Path, progress: Progress = quiet) -> None:
    """`result` is the adjustment of `job`; None for a job that has only a transformation."""
    result = result and result.presented_as(job)
    results = results_of(result, _transformation(job, result, part(progress, 0, 0.02)), job.settings.units)
    document = compose_report(job, result, part(progress, 0.02, 0.05))
    inputs = _input_files(job.sources)
    manifest = contents.Manifest(
        contents.FORMAT,
        contents.VERSION,
        PROGRAM,
        datetime.now().astimezone().isoformat(timespec="seconds"),
        document.title,
        [contents.README, contents.REPORT, contents.JOB, *results.json, *results.csv, *inputs],
        bool(result and result.planned),
    )
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive, tempfile.TemporaryDirectory() as folder:
        packer = _Packer(archive)
        packer.add(contents.MANIFEST, [msgspec.json.format(msgspec.json.encode(manifest)), b"\n"])
        packer.add(contents.README, [contents.readme(manifest).encode("utf-8")])
        write_pdf(document, report := io.BytesIO(), step := part(progress, 0.05, 0.7))
        packer.add(contents.REPORT, [report.getvalue()], step)
        packer.add(contents.JOB, [job_bytes(job, step := part(progress, 0.7, 0.75))], step)
        for name, make in results.json.items():
            packer.add(name, json_pieces(make(), part(progress, 0.75, 0.8)))
        for place, (name, write) in enumerate(results.csv.items()):
            step = part(progress, *(0.8 + 0.2 * share / len(results.csv) for share in (place, place + 1)))
            write(table := Path(folder, "table.csv"), step)
            packer.add(name, [table.read_bytes()], step)
        for name, content in inputs.items():
            packer.add(name, [content], progress)
        packer.add(contents.CHECKSUMS, ["".join(packer.checksums).encode("utf-8")])


def _transformation(job: Job, result: Adjustment | None, progress: Progress) -> Transformation | None:
    if job.transformation.empty and result:
        return None
    try:
        return transform_job(job, result, progress)
    except SurveyDeskError:
        # An unfinished transformation does not keep an adjustment from being filed. The report says why it failed.
        if result is None:
            raise
        return None


def _input_files(sources: Sequence[Source]) -> dict[str, bytes]:
    """Under names that unpack safely on any system. Namesakes go into numbered folders."""
    files: dict[str, bytes] = {}
    taken = set[str]()
    for number, source in enumerate(sources, 1):
        name = _UNSAFE_IN_NAMES.sub("_", re.split(r"[/\\]", source.name)[-1])[-120:].strip(" .") or "input"
        name = f"_{name}" if _DEVICE_ON_WINDOWS.match(name) else name
        if source.content:
            folder = f"{number}/" if name.casefold() in taken or name.isdecimal() else ""
            files[f"{contents.INPUTS}/{folder}{name}"] = source.content
            taken.add(name.casefold())
    return files


class _Packer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.checksums: list[str] = []
        """Lines as `sha256sum` writes them."""

    def add(self, name: str, pieces: Iterable[bytes], progress: Progress = quiet) -> None:
        entry = zipfile.ZipInfo(name, datetime.now().timetuple()[:6])
        entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
        digest = hashlib.sha256()
        with self._archive.open(entry, "w") as packed:
            for piece in pieces:
                for start in range(0, len(piece), _PIECE_BYTES):
                    progress(f"Packing {name}", 1)
                    digest.update(chunk := piece[start : start + _PIECE_BYTES])
                    packed.write(chunk)
        self.checksums.append(f"{digest.hexdigest()}  {name}\n")
