"""The input files of a command, and the flags for all that they do not say."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from surveydesk.formats.reading import read_files
from surveydesk.survey.job import Job


def add_input_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")


def load_job(arguments: Namespace) -> Job:
    return read_files(arguments.files)
