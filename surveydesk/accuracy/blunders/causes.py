"""The usual slips of a field book. One is named only if it gives just the error that was found."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from surveydesk.accuracy.blunders.findings import Suspect
from surveydesk.arrays import Floats
from surveydesk.survey.angles import wrap
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Job
from surveydesk.survey.kinds import DEFINITIONS, IS_ANGULAR, Kind, Sights
from surveydesk.survey.points import AXES

_GROSS = 100
"""A smaller error, in its own standard deviations, would fit some slip by chance."""
_FITS = 3.5
_NEIGHBOURS = 60


def likely_cause(job: Job, suspect: Suspect, sd: float, coordinates: Floats, located: bool) -> str:
    """`sd` is that of the estimated error. Other targets are tried only if the `coordinates` are surely `located`."""
    if not max(map(abs, suspect.errors)) > _GROSS * sd:
        return ""
    slips = _control_slips(job, suspect, sd) if suspect.axes else _reading_slips(job, suspect, sd)
    cause = next(slips, "")
    return _other_target(job, suspect, sd, coordinates) if located and not cause and not suspect.axes else cause


def _reading_slips(job: Job, suspect: Suspect, sd: float) -> Iterator[str]:
    kind, value = job.observations.kind[suspect.row], job.observations.value.item(suspect.row)
    units, error = job.settings.units, suspect.errors[0]
    if not IS_ANGULAR[kind]:
        if abs(2 * value - error) < _FITS * sd:
            yield "It fits with the other sign."
        yield from _digit_slips(units.format_length(value), units.parse_length, value - error, sd)
        return
    quarters = round(error / (math.pi / 2))
    if quarters and abs(error - quarters * math.pi / 2) < _FITS * sd:
        half = quarters % 2 == 0
        yield "It is off by half a circle: the other face?" if half else "It is off by a right angle."
    if kind == Kind.ANGLE and abs(math.remainder(2 * value - error, math.tau)) < _FITS * sd:
        yield "It fits with backsight and target exchanged."
    yield from _digit_slips(units.format_angle(value), units.parse_angle, (value - error) % math.tau, sd)


def _control_slips(job: Job, suspect: Suspect, sd: float) -> Iterator[str]:
    units, given = job.settings.units, job.points.coordinates[suspect.row, list(suspect.axes)]
    errors = np.array(suspect.errors)
    if len(given) == 2 and np.abs(given - errors - given[::-1]).max() < _FITS * sd:
        yield "It fits with east and north exchanged."
    wrong = int(np.abs(errors).argmax())
    if (np.abs(errors) > _FITS * sd).sum() == 1:
        true = given[wrong] - errors[wrong]
        for slip in _digit_slips(units.format_length(given[wrong]), units.parse_length, true, sd):
            yield slip.replace("It", f"Its {AXES[suspect.axes[wrong]]}", 1)


def _digit_slips(text: str, parse: Callable[[str], float], true: float, sd: float) -> Iterator[str]:
    digits = [place for place, letter in enumerate(text) if letter.isdigit()]
    swapped = [text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :] for a, b in pairwise(digits)]
    changed = [text[:place] + digit + text[place + 1 :] for place in digits for digit in "0123456789"]
    # There are nine other digits for each place, so one of them fits by chance unless the error is huge.
    changed = changed if abs(parse(text) - true) > 10 * _GROSS * sd else []
    for readings, slip in ((swapped, "two digits swapped"), (changed, "one wrong digit")):
        for reading in readings:
            try:
                value = parse(reading)
            except ValueError:
                continue
            if abs(value - true) < _FITS * sd:
                yield f"It fits as {reading}: {slip}?"


def _other_target(job: Job, suspect: Suspect, sd: float, coordinates: Floats) -> str:
    """The reading is compared with what every other point would give, if none but one comes close."""
    job = job.with_listed_points()
    kind, ends = job.observations.kind[suspect.row], job.ends[suspect.row]
    if kind > Kind.HEIGHT_DIFFERENCE:
        return ""
    offsets = coordinates - coordinates[ends[STATION]]
    offsets[:, 2] += job.observations.target_height[suspect.row] - job.observations.instrument_height[suspect.row]
    if kind == Kind.ANGLE or kind == Kind.DIRECTION:
        kind = Kind.AZIMUTH
    values = DEFINITIONS[Kind(kind)].equation(Sights(offsets, offsets, offsets[:, 0]))[0]
    lengths = np.nan_to_num(np.hypot(offsets[:, 0], offsets[:, 1]))
    # Among thousands of points, some far one fits any reading.
    near = np.argsort(lengths, kind="stable")[:_NEIGHBOURS]
    near = near[near != ends[STATION]]
    for end, role, sign in ((TARGET, "target", 1), (BACKSIGHT, "backsight", -1)):
        if ends[end] >= 0:
            misses = sign * (values[near] - values[ends[end]]) - suspect.errors[0]
            fitting = near[np.abs(wrap(misses) if IS_ANGULAR[kind] else misses) < 2 * _FITS * sd]
            if len(fitting) == 1:
                return f"It fits {job.points.name[fitting[0]]} as its {role}: a wrong name?"
    return ""
