"""The command line. Each command is imported only when it is run, which keeps start-up short."""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from surveydesk.errors import InputError, SurveyDeskError
from surveydesk.version import __version__

COMMANDS = {
    "adjust": "adjust a network, and write its results, report or archive",
    "distance": "give the distance between two points, with its accuracy",
    "transform": "fit one point list onto another",
    "export": "write a job or its results in another format",
    "verify": "check an archive and repeat its computation",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0: computed. 1: cannot be computed. 2: bad input or usage."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # The solver's small blocks are quicker on one thread, and so is loading the library.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        return _run_command(words[0], words[1:]) if words and words[0] in COMMANDS else _open_window(words)
    except SurveyDeskError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python must not try to flush the rest on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run_command(name: str, words: list[str]) -> int:
    # A command is short and makes no cycles worth finding, but searching for them would take a tenth of its time.
    gc.disable()
    # So would the last search, while Python exits.
    atexit.register(gc.freeze)
    try:
        return _parse_and_run(name, words)
    finally:
        gc.enable()


def _parse_and_run(name: str, words: list[str]) -> int:
    command = importlib.import_module(f"surveydesk.commands.{name}")
    parser = argparse.ArgumentParser(f"surveydesk {name}", description=f"{COMMANDS[name].capitalize()}.")
    command.add_arguments(parser)
    return int(command.run(parser.parse_intermixed_args(words)))


def _open_window(words: list[str]) -> int:
    commands = "\n".join(f"  {name:<10} {purpose}" for name, purpose in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "surveydesk",
        usage="surveydesk [FILE ...]\n       surveydesk COMMAND ...",
        description="Least-squares adjustment of surveys. Without a command, the window opens.",
        epilog=f"commands (each has its own --help):\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a job, or files to import")
    parser.add_argument("--version", action="version", version=f"SurveyDesk {__version__}")
    files = parser.parse_args(words).files
    for file in files:
        if not file.exists():
            parser.error(f"“{file}” is neither a file nor one of the commands: {', '.join(COMMANDS)}.")
    from surveydesk.qt_check import require_qt

    require_qt(window=True)
    from surveydesk.gui.application import run

    return run(files)
