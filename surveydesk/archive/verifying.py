"""Verifying an archive: its files are as they were written, and its job still gives its results."""

import hashlib
import tempfile
from dataclasses import dataclass
from pathlib import Path

from surveydesk.archive import contents
from surveydesk.archive.agreement import ANGLE_TOLERANCE, LENGTH_TOLERANCE, Agreement
from surveydesk.archive.reading import Archive, open_archive
from surveydesk.archive.results import adjust_afresh, results_of
from surveydesk.errors import SurveyDeskError, count_of
from surveydesk.formats.job_file.document import read_job
from surveydesk.progress import Progress, part, quiet
from surveydesk.report.document import Paragraph
from surveydesk.report.front_matter import PROGRAM
from surveydesk.survey.job import Job
from surveydesk.transform.compute import transform_job

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Verification:
    verified: bool
    findings: list[Paragraph]
    """The verdict first."""
    facts: list[tuple[str, str]]


def verify_archive(path: Path, progress: Progress = quiet) -> Verification:
    """Raises `InputError` for a file that cannot be opened as an archive."""
    with open_archive(path) as archive:
        manifest, checksums = archive.manifest, archive.actual_checksums(part(progress, 0, 0.1))
        with path.open("rb") as file:
            fingerprint = hashlib.file_digest(file, "sha256").hexdigest()
        facts = [("Job", manifest.title), ("Written", f"{manifest.created} by {manifest.program}")]
        facts += [("Verified by", PROGRAM), ("SHA-256 of the zip", fingerprint)]
        if faults := _file_faults(archive, checksums):
            return _failed("The archive is not as it was written. Its results were not recomputed.", faults, facts)
        job = read_job(archive.read(contents.JOB), f"{path}: {contents.JOB}", part(progress, 0.1, 0.2))
        originals = {checksum for name, checksum in checksums.items() if name.startswith(f"{contents.INPUTS}/")}
        if lacking := [each.name for each in job.sources if each.content and each.sha256 not in originals]:
            faults = [f"{name} is not the file that the job imported." for name in lacking]
            return _failed("The archive's input files are not those of its job.", faults, facts)
        facts.append(("Checksums", f"all {len(checksums) - 1:,} files match"))
        try:
            agreement, converged = _recompute(archive, job, part(progress, 0.2, 1))
        except SurveyDeskError as error:
            return _failed("The files are whole, but the job cannot be recomputed.", [str(error)], facts)
    facts.append(("Numbers compared", f"{agreement.compared:,}"))
    facts.append(("Largest coordinate difference", f"{agreement.largest_shift * 1000:.4f} mm"))
    facts.append(("Tolerances", f"{LENGTH_TOLERANCE * 1000:g} mm and {ANGLE_TOLERANCE * 3600:g}″"))
    if agreement.differing:
        verdict = f"The recomputed results differ from the archived ones in {count_of(agreement.differing, 'place')}."
        return _failed(verdict, agreement.differences, facts)
    findings = [Paragraph("Verified: the archive is whole, and the recomputed results agree.", "good")]
    if not converged:
        findings.append(Paragraph("The archived adjustment did not converge. Do not use its coordinates.", "bad"))
    return Verification(True, findings, facts)


def _failed(verdict: str, faults: list[str], facts: list[tuple[str, str]]) -> Verification:
    more = [f"And {len(faults) - _MOST_FAULTS:,} more."] if len(faults) > _MOST_FAULTS else []
    details = [Paragraph(fault) for fault in (*faults[:_MOST_FAULTS], *more)]
    return Verification(False, [Paragraph(f"NOT verified. {verdict}", "bad"), *details], facts)


def _file_faults(archive: Archive, actual: dict[str, str]) -> list[str]:
    if (stated := archive.stated_checksums()) is None:
        return [f"{contents.CHECKSUMS} is missing or garbled."]
    expected = {contents.MANIFEST, contents.JOB, contents.REPORT, *archive.manifest.files, *stated}
    if expected & {contents.TRANSFORMATION, contents.TRANSFORMED}:
        expected |= {contents.TRANSFORMATION, contents.TRANSFORMED}
    if expected & {contents.ADJUSTMENT, contents.COORDINATES} or contents.TRANSFORMATION not in expected:
        expected |= {contents.ADJUSTMENT, contents.COORDINATES, contents.OBSERVATIONS}
    faults = [f"{name} is in the zip {count} times." for name, count in archive.names.items() if count > 1]
    for name in sorted((expected | actual.keys()) - {contents.CHECKSUMS}):
        if name not in actual:
            faults.append(f"{name} is missing.")
        elif name not in stated:
            faults.append(f"{name} has no checksum: it was added later.")
        elif not actual[name]:
            faults.append(f"{name} is damaged and cannot be unpacked.")
        elif actual[name] != stated[name]:
            faults.append(f"{name} was changed: it does not match its checksum.")
    return faults


def _recompute(archive: Archive, job: Job, progress: Progress) -> tuple[Agreement, bool]:
    """Also returns whether the adjustment converged."""
    adjusted, transformed = contents.ADJUSTMENT in archive.names, contents.TRANSFORMATION in archive.names
    adjustment = adjust_afresh(job, archive.manifest.planned, part(progress, 0, 0.6)) if adjusted else None
    transformation = transform_job(job, adjustment, part(progress, 0.6, 0.65)) if transformed else None
    results, agreement = results_of(adjustment, transformation, job.settings.units), Agreement()
    for name, make in results.json.items():
        agreement.compare_json(name, archive.read(name), make(), part(progress, 0.65, 0.95))
    with tempfile.TemporaryDirectory() as folder:
        for name in (contents.COORDINATES, contents.TRANSFORMED):
            if write := results.csv.get(name):
                write(table := Path(folder, "table.csv"), part(progress, 0.95, 1))
                agreement.compare_coordinate_lists(name, archive.read(name), table.read_bytes(), job.settings.units)
    return agreement, adjustment is None or adjustment.converged
