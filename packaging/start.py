"""Set SurveyDesk up in .venv, then open its window, test it or bundle it. Only Python is needed.

python packaging/start.py [ARGUMENTS]     the same as `surveydesk ARGUMENTS`
python packaging/start.py --test          ruff, mypy, the import rules and the tests
python packaging/start.py --bundle        a stand-alone program in dist/
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
ENVIRONMENT = PROJECT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def run(*arguments, folder=PROJECT):
    if code := subprocess.call([str(PYTHON), *arguments], cwd=folder):
        sys.exit(code)


def set_up(extra=""):
    """Install the project, unless that was done since pyproject.toml last changed."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("SurveyDesk needs Python 3.11 or newer. Get it from https://www.python.org/downloads/")
    stamp = ENVIRONMENT / f"installed-{extra or 'program'}"
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Setting up {ENVIRONMENT}. The first time, this downloads about 200 MB.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or subprocess.call([str(PYTHON), "-c", "import pip"], stderr=subprocess.DEVNULL):
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python could not make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".[{extra}]" if extra else ".")
    run("-m", "compileall", "-q", "surveydesk")
    stamp.write_text(wanted, encoding="ascii")


def test(arguments):
    """With arguments, only pytest runs, and gets them."""
    set_up("dev")
    run("-m", "surveydesk.qt_check")
    if not arguments:
        run("-m", "ruff", "check")
        run("-m", "ruff", "format", "--check")
        run("-m", "mypy")
        run("-c", "import sys, importlinter.cli; sys.exit(importlinter.cli.lint_imports())")
    run("-m", "pytest", "--quiet", *(arguments or ["--numprocesses", "logical", "--maxprocesses", "4"]))


def main(arguments):
    if arguments[:1] == ["--test"]:
        test(arguments[1:])
    elif arguments == ["--bundle"]:
        set_up("bundle")
        run("-m", "PyInstaller", "--noconfirm", "packaging/surveydesk.spec")
    else:
        set_up()
        run("-m", "surveydesk", *arguments, folder=None)


if __name__ == "__main__":
    main(sys.argv[1:])
