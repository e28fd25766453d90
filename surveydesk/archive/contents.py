"""What an archive holds. Released archives must verify for ever: add names, and never change one."""

import msgspec

FORMAT = "SurveyDesk archive"
VERSION = 1

MANIFEST = "manifest.json"
CHECKSUMS = "SHA256SUMS"
README = "README.txt"
JOB = "job.sdjob"
REPORT = "report.pdf"
INPUTS = "inputs"
ADJUSTMENT = "results/adjustment.json"
COORDINATES = "results/coordinates.csv"
OBSERVATIONS = "results/observations.csv"
TRANSFORMATION = "results/transformation.json"
TRANSFORMED = "results/transformed.csv"


class Manifest(msgspec.Struct, frozen=True):
    format: str
    version: int
    program: str
    created: str
    title: str
    files: list[str]
    """All but the manifest and the checksums."""
    planned: bool = False
    """The results are a prediction, whether or not the job has readings."""


def readme(manifest: Manifest) -> str:
    purposes = {
        REPORT: "The report (PDF/A).",
        JOB: "The job, with every setting. It opens in SurveyDesk, and is readable JSON.",
        ADJUSTMENT: "The adjustment's results, in metres and degrees.",
        COORDINATES: "The adjusted coordinates, in the job's units.",
        OBSERVATIONS: "The observations and their residuals, in the job's units.",
        TRANSFORMATION: "The transformation's results, in metres and degrees.",
        TRANSFORMED: "The transformed coordinates, in the job's units.",
        f"{INPUTS}/": "The imported files, byte for byte.",
    }
    rows = [(name, text) for name, text in purposes.items() if any(each.startswith(name) for each in manifest.files)]
    rows += [(MANIFEST, "What wrote this archive, and when."), (CHECKSUMS, "The SHA-256 of every other file.")]
    return "\n".join(
        [
            manifest.title,
            f"Archived by {manifest.program} at {manifest.created}.\n",
            *(f"{name:<30}{text}" for name, text in rows),
            "\nTo check the files and repeat the computation:  surveydesk verify ARCHIVE.zip",
            f"To check only the files, once unpacked:         sha256sum -c {CHECKSUMS}\n",
        ]
    )
