"""What the commands print."""

import sys
from pathlib import Path

from surveydesk.files import replacing
from surveydesk.formats.result_json import json_bytes


def write_json(data: object, destination: str | Path) -> None:
    """Write to a file, or with "-" to standard output."""
    if str(destination) == "-":
        sys.stdout.write(json_bytes(data).decode("utf-8"))
        return
    with replacing(Path(destination)) as scratch:
        scratch.write_bytes(json_bytes(data))


def warn(sentence: str) -> None:
    print(f"Warning: {sentence}", file=sys.stderr)
