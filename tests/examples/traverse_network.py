"""A simulated town control survey: nine traverses that meet at four nodal points."""

import math
from dataclasses import replace

from surveydesk.survey.traverses import ClosureLimits, Traverse, TraverseBook
from tests.traverse.simulated import Survey

_CONTROL = {
    "T1": (7_412_180.412, 4_956_905.237),
    "T2": (7_414_420.870, 4_957_090.655),
    "T3": (7_414_515.093, 4_955_160.348),
    "T4": (7_412_065.526, 4_955_235.781),
    "Church": (7_410_950.304, 4_957_860.119),
    "Mast": (7_416_020.647, 4_956_215.902),
}
_NODES = {
    "N1": (7_412_840, 4_956_520),
    "N2": (7_413_760, 4_956_610),
    "N3": (7_413_830, 4_955_700),
    "N4": (7_412_760, 4_955_640),
}
_RUNS = (
    ("T1", "N1", 3, "Church"),
    ("T2", "N2", 4, "Mast"),
    ("T3", "N3", 3, "Mast"),
    ("T4", "N4", 3, "Church"),
    ("N1", "N2", 4, ""),
    ("N2", "N3", 3, ""),
    ("N3", "N4", 5, ""),
    ("N4", "N1", 3, ""),
    ("T4", "T3", 8, "Church"),
)


def nodal_example():
    survey, nodal_lines, routes = Survey(seed=12), {"T3": "Mast"}, []
    for name, position in (_CONTROL | _NODES).items():
        survey.point(name, *position, known=name in _CONTROL)
    for number, (start, end, count, backsight) in enumerate(_RUNS, 1):
        path = survey.between(start, end, [f"{number}{station:02}" for station in range(1, count + 1)])
        # The first traverse to reach a node gives it its nodal line: its own last leg.
        closing_sight = nodal_lines.get(end, "")
        nodal_lines.setdefault(end, path[-2])
        routes.append(Traverse(f"Traverse {number}", tuple(path), backsight or nodal_lines[start], closing_sight))
        survey.traverse(path, routes[-1].backsight, closing_sight)
    job = survey.job(
        title="Town traverses with four nodal points",
        description="Simulated. Nine traverses between four control points, adjusted by the nodal-point method. "
        "Open the Traverses tab for the field books, and Closures for the sheets and the comparison of methods.",
        method="nodal",
    )
    table = job.observations
    per_radian = 200 / math.pi
    readings = [
        round(v * per_radian, 4) / per_radian if back else round(v, 3)
        for v, back in zip(table.value, table.backsight, strict=True)
    ]
    job = job.with_table(table.edited(slice(None), value=readings))
    return replace(job, traverses=TraverseBook(tuple(routes), ClosureLimits(angle=0.005 / per_radian, ratio=20_000)))
