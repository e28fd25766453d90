"""Reading and writing a simulated mesh in each format."""

import math

from surveydesk.formats.exports.catalogue import EXPORTS
from surveydesk.formats.exports.job_lists import write_job_lists
from surveydesk.formats.reading import read_files
from surveydesk.methods import adjust
from surveydesk.progress import quiet
from surveydesk.survey.angles import format_dms
from surveydesk.survey.kinds import Kind
from tests.benchmarks.figures import SCRATCH, Figure, best_time, network_file


def write_starnet(job, path):
    points, sights = job.points, job.observations
    lines = [".2D", ".ORDER EN", ".UNITS Meters"]
    lines += [
        f"C {n} {e:.4f} {north:.4f} {'!!' * role}"
        for n, e, north, role in zip(points.name, points.east, points.north, points.role_east, strict=True)
    ]
    station = None
    for kind, at, target, value in zip(sights.kind, sights.station, sights.target, sights.value, strict=True):
        if at != station:
            lines += ["DE", f"DB {(station := at)}"]
        is_direction = kind == Kind.DIRECTION
        lines.append(
            f"DN {target} {format_dms(value % math.tau, 2, ('-', '-', ''))}"
            if is_direction
            else f"D {at}-{target} {value}"
        )
    path.write_text("\n".join(lines), "utf-8")


def measure(quick):
    for points in (10_000,) if quick else (10_000, 100_000):
        gama, lists, starnet = network_file("mesh", points), SCRATCH / "mesh.csv", SCRATCH / "mesh.dat"
        job, repeats = read_files([gama]), 3 if points == 10_000 else 1
        write_job_lists(job, lists)
        write_starnet(job, starnet)
        for title, path in (("Gama XML", gama), ("CSV lists", lists), ("STAR*NET", starnet)):
            seconds = best_time(lambda path=path: read_files([path]), repeats)
            yield Figure(f"read {len(job.observations):,} observations, {title}", seconds, "s")
    result = adjust(read_files([network_file("mesh", 10_000)]))
    for key, ending in (("coordinates", ".xlsx"), ("residuals", ".csv"), ("dxf", ".dxf"), ("gama", ".gkf")):
        seconds = best_time(lambda key=key, path=SCRATCH / f"out{ending}": EXPORTS[key].write(result, path, quiet), 1)
        yield Figure(f"export mesh 10000: {key}, {ending}", seconds, "s")
