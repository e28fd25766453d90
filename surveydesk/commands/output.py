"""What the commands print."""

import sys
from collections.abc import Iterable
from pathlib import Path

from surveydesk.errors import InputError
from surveydesk.files import replacing
from surveydesk.formats.json_results.adjustment import json_bytes


def write_json(data: object, destination: str | Path) -> None:
    """Write to a file, or with "-" to standard output."""
    if str(destination) == "-":
        sys.stdout.write(json_bytes(data).decode("utf-8"))
        return
    with replacing(Path(destination)) as scratch:
        scratch.write_bytes(json_bytes(data))


def protect_inputs(inputs: Iterable[Path], *outputs: str | Path | None) -> None:
    for output in map(Path, filter(None, outputs)):
        if output.is_file() and any(each.is_file() and output.samefile(each) for each in inputs):
            raise InputError("This is one of the input files, and would be overwritten. Choose another name.", output)


def warn(sentence: str) -> None:
    print(f"Warning: {sentence}", file=sys.stderr)
