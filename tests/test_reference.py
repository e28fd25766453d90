"""The cases with known results, through the real command."""

import shlex
import subprocess
import sys

import pytest


@pytest.mark.parametrize("folder", ["networks", "awkward", "nodal", "distances", "transformations"])
def test_reference_cases(shared, folder):
    command = shlex.join([sys.executable, "-m", "surveydesk"])
    arguments = [shared / "tools/check_reference.py", shared / "reference" / folder, "--command", command]
    checked = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8")
    assert checked.returncode == 0, checked.stdout + checked.stderr
