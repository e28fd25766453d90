"""Whole-process times of `surveydesk adjust FILE --json OUT`, with every ellipse and redundancy number."""

import re

import numpy as np

from tests.benchmarks.figures import SCRATCH, SHARED, Figure, network_file, whole_process

TARGETS = [
    ("mesh", 2_500, 1, 250),
    ("mesh", 10_000, 3, 500),
    ("traverses", 100_000, 15, 1500),
    ("mesh", 100_000, 40, 3000),
]


def free_file(shape, points):
    """The same network, with every point a datum point."""
    text = network_file(shape, points).read_text(encoding="utf-8")
    path = SCRATCH / f"{shape}{points}-free.gkf"
    path.write_text(re.sub(r'(fix|adj)="xy"', 'adj="XY"', text), encoding="utf-8")
    return path


def hub_file(points):
    """Five stations, each of which sights every point: as many observations as a mesh of that size has."""
    random = np.random.default_rng(1)
    spots = random.uniform(0, 2000, (points, 2))
    lines = ['<gama-local><network><points-observations direction-stdev="5" distance-stdev="2">']
    for number, (x, y) in enumerate(spots):
        lines.append(f'<point id="P{number}" x="{x:.4f}" y="{y:.4f}" {"fix" if 3 <= number < 9 else "adj"}="xy"/>')
    for station in range(5):
        lines.append(f'<obs from="P{station}">')
        for target, (x, y) in enumerate(spots - spots[station]):
            if target != station:
                direction = (np.arctan2(y, x) * 200 / np.pi + random.normal(0, 5e-4)) % 400
                lines.append(f'<direction to="P{target}" val="{direction:.5f}"/>')
                lines.append(f'<distance to="P{target}" val="{np.hypot(x, y) + random.normal(0, 0.002):.4f}"/>')
        lines.append("</obs>")
    path = SCRATCH / f"hubs{points}.gkf"
    path.write_text("\n".join([*lines, "</points-observations></network></gama-local>"]), encoding="utf-8")
    return path


def adjusted(path, points):
    return whole_process("adjust", path, "--json", SCRATCH / "result.json", repeats=3 if points <= 10_000 else 1)


def measure(quick):
    SCRATCH.mkdir(exist_ok=True)
    yield Figure("railway-survey", adjusted(SHARED / "reference/networks/railway-survey.gkf", 833)[0], "s", 2)
    for shape, points, most_time, most_memory in TARGETS[: 2 if quick else None]:
        time, memory = adjusted(network_file(shape, points), points)
        yield Figure(f"{shape} {points}", time, "s", most_time)
        yield Figure(f"{shape} {points}, memory", memory, "MB", most_memory)
        if points >= 10_000:
            variants = {"free": free_file(shape, points), "no start coordinates": network_file(shape, points, "--bare")}
            variants |= {"five stations sight all": hub_file(points)} if shape == "mesh" else {}
            for name, path in variants.items():
                other_time, other_memory = adjusted(path, points)
                yield Figure(f"{shape} {points}, {name}: time against fixed", other_time / time, "×", 2)
                yield Figure(f"{shape} {points}, {name}: memory against fixed", other_memory / memory, "×", 2)
