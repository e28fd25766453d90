"""`surveydesk verify`."""

import argparse
from pathlib import Path

from surveydesk.archive.verifying import verify_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="ARCHIVE", help="a zip from Export archive or from --archive")
    parser.epilog = "Exit 0: whole, and the results agree. 1: changed, or they differ. 2: not a readable archive."


def run(arguments: argparse.Namespace) -> int:
    verification = verify_archive(arguments.archive)
    lines = [finding.text for finding in verification.findings]
    for line in (*lines, "", *(f"{label:<31}{value}" for label, value in verification.facts)):
        # The names come from the archive, and must not steer the terminal.
        print("".join(letter if letter.isprintable() else "\ufffd" for letter in line))
    return 0 if verification.verified else 1
