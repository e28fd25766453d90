"""A small simulated site without noise, from which the tests write each format. Its truth is known exactly."""

import math

import numpy as np

from surveydesk.formats.options import ReadOptions
from surveydesk.formats.reading import InputFile, read_together
from surveydesk.methods import adjust

TRUTH = {
    "A": (1000.0, 2000.0, 100.0),
    "B": (1120.0, 2010.0, 103.5),
    "C": (1090.0, 2095.0, 98.25),
    "D": (985.0, 2080.0, 101.75),
}
HI, HT = 1.55, 1.3
PLAN = slice(2)


def bearing(station, target):
    (e0, n0, _), (e1, n1, _) = TRUTH[station], TRUTH[target]
    return math.degrees(math.atan2(e1 - e0, n1 - n0)) % 360


def angle(station, backsight, target):
    return (bearing(station, target) - bearing(station, backsight)) % 360


def distance(station, target):
    return math.dist(TRUTH[station][:2], TRUTH[target][:2])


def rise(station, target):
    return TRUTH[target][2] - TRUTH[station][2]


def slope(station, target):
    return math.hypot(distance(station, target), rise(station, target) + HT - HI)


def zenith(station, target):
    return math.degrees(math.atan2(distance(station, target), rise(station, target) + HT - HI))


def dms(degrees, pattern="{}-{:02d}-{:05.2f}"):
    minutes, hundredths = divmod(round(degrees % 360 * 360_000), 6000)
    return pattern.format(*divmod(minutes, 60), hundredths / 100)


def gon(degrees):
    return f"{degrees % 360 / 0.9:.6f}"


def packed(degrees):
    whole, _, rest = dms(degrees).partition("-")
    return f"{whole}.{rest.replace('-', '').replace('.', '')}"


def read(*contents, names=(), conflicts=None, **options):
    """One job from the texts or bytes of some files."""
    names = [*names, *(f"file{number}.txt" for number in range(len(names), len(contents)))]
    files = [
        InputFile(name, content.encode() if isinstance(content, str) else content, ReadOptions(**options))
        for name, content in zip(names, contents, strict=True)
    ]
    return read_together(files, conflicts=conflicts)


def adjusted(job, name):
    result = adjust(job)
    return result.coordinates[result.job.points.row_by_name[name]]


def assert_true_to(job, names="CD", axes=slice(3), tolerance=2e-4):
    for name in names:
        np.testing.assert_allclose(adjusted(job, name)[axes], TRUTH[name][axes], rtol=0, atol=tolerance)


def remarks(job):
    return " ".join(remark for source in job.sources for remark in source.remarks)
