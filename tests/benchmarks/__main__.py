"""Print each benchmark's figures beside their targets: python -m tests.benchmarks [AREA ...] [--quick]"""

import argparse
import importlib
import os
from pathlib import Path

AREAS = sorted({path.stem for path in Path(__file__).parent.glob("[a-z]*.py")} - {"figures"})


def main():
    parser = argparse.ArgumentParser("python -m tests.benchmarks")
    parser.add_argument("areas", nargs="*", metavar="AREA", help=f"any of {', '.join(AREAS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="leave out the largest jobs")
    options = parser.parse_args()
    if unknown := set(options.areas) - set(AREAS):
        parser.error(f"There is no benchmark called {', '.join(unknown)}.")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    for area in options.areas or AREAS:
        print(f"\n{area}")
        for figure in importlib.import_module(f"tests.benchmarks.{area}").measure(options.quick):
            bound = "at least" if figure.at_least else "at most"
            target = "" if figure.target is None else f"{bound} {figure.target:.4g}{'' if figure.met else '  MISSED'}"
            print(f"  {figure.name:<66}{figure.value:>9.4g} {figure.unit:<3} {target}", flush=True)


if __name__ == "__main__":
    main()
