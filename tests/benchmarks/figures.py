"""What every benchmark shares: a figure beside its target, simulated networks, and whole-process timing."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).resolve().parents[2]
SHARED = PROJECT.parent / "shared"
SCRATCH = Path(tempfile.gettempdir()) / "surveydesk-benchmarks"


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False

    @property
    def met(self):
        return self.target is None or (self.value >= self.target if self.at_least else self.value <= self.target)


def best_time(work, repeats=3):
    """The shortest of some runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def network_file(shape, points, *flags):
    """A simulated network as Gama XML. It is kept for the next run."""
    path = SCRATCH / f"{shape}{points}{''.join(flags)}.gkf"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        command = [sys.executable, SHARED / "tools" / "make_network.py", shape, str(points), *flags]
        path.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
    return path


_MEASURED = """
import json, sys
from surveydesk.cli import main
code = main(sys.argv[1:])
try:
    with open("/proc/self/status", encoding="ascii") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e6
except OSError:
    peak = float("nan")
print(json.dumps(peak))
sys.exit(code)
"""


def whole_process(*arguments, repeats=3):
    """The shortest time of a `surveydesk` command in seconds, and its peak memory in MB (on Linux)."""
    outputs = []

    def run():
        command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
        outputs.append(subprocess.run(command, capture_output=True, check=True, cwd=PROJECT).stdout)

    return best_time(run, repeats), json.loads(outputs[-1].splitlines()[-1])
