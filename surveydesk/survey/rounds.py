"""Reducing the pointings of a set-up, in both faces and several rounds, to one value of each kind for each target."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.survey.table import Table, column

NAN = math.nan
SAME_READING = math.radians(0.1)
"""Two readings to one target that differ by more were not taken on the same circle, or not to the same target."""
SAME_DISTANCE = 0.1


@dataclass(frozen=True, eq=False)
class Rounds(Table):
    """How well the pointings agreed: a row for each target that a set-up sighted more than once."""

    station: Texts = column(object, "")
    target: Texts = column(object, "")
    face_one: Ints = column(np.int32, 0)
    """The number of pointings in that face."""
    face_two: Ints = column(np.int32, 0)
    face_difference: Floats = column(float, np.nan)
    """The direction in face one, less that in face two turned by half a circle."""
    collimation: Floats = column(float, np.nan)
    """Half the face difference, times the sine of the zenith angle."""
    index_error: Floats = column(float, np.nan)
    """Half of what the two zenith readings exceed a full circle by."""
    direction_spread: Floats = column(float, np.nan)
    """The largest round less the smallest."""
    zenith_spread: Floats = column(float, np.nan)
    distance_spread: Floats = column(float, np.nan)


@dataclass(frozen=True, slots=True)
class Pointing:
    """What was read at one aiming of the telescope; NaN for what was not."""

    target: str
    line: int
    direction: float = NAN
    zenith: float = NAN
    slope_distance: float = NAN
    distance: float = NAN
    instrument_height: float = 0.0
    target_height: float = 0.0
    face: int = 0
    """1 or 2. With 0, the zenith angle or the other pointings tell."""
    terms: object = None
    """Whatever else the reader knows. Only pointings with equal terms are meaned."""


@dataclass(frozen=True)
class ReducedSet:
    """Mean pointings, as in face one, whose directions share one orientation."""

    means: list[Pointing]
    agreement: list[dict[str, object]]
    """Rows of `Rounds`, without the station."""


def reduce_setup(pointings: Sequence[Pointing]) -> list[ReducedSet]:
    """The circle may have been turned between rounds. Rounds that cannot be fitted together stay separate sets."""
    sets: list[list[Pointing]] = []
    for circle in _by_circle(pointings):
        turn = _turn_between(sets[-1], circle) if sets else None
        if turn is None:
            sets.append(circle)
        else:
            sets[-1] += [replace(each, direction=(each.direction + turn) % math.tau) for each in circle]
    return [_reduce_set(each) for each in sets]


def _apart(first: float, second: float) -> float:
    return math.remainder(first - second, math.tau)


def _mean_angle(angles: Sequence[float]) -> float:
    mean = (angles[0] + fmean(_apart(angle, angles[0]) for angle in angles)) % math.tau
    return 0.0 if math.tau - mean < 1e-12 else mean


def _by_circle(pointings: Sequence[Pointing]) -> list[list[Pointing]]:
    """Turn every pointing into face one, and start a new group where a target's reading jumps."""
    circles: list[list[Pointing]] = [[]]
    readings: dict[str, float] = {}
    face = 1
    for pointing in pointings:
        earlier = readings.get(pointing.target, NAN)
        if pointing.face or not math.isnan(pointing.zenith):
            face = 2 if pointing.zenith > math.pi else pointing.face or 1
        elif abs(_apart(pointing.direction + math.pi, earlier)) < SAME_READING:
            face = 2
        elif not math.isnan(earlier):
            face = 1
        if face == 2:
            zenith = math.tau - pointing.zenith if pointing.zenith > math.pi else pointing.zenith
            pointing = replace(pointing, direction=(pointing.direction + math.pi) % math.tau, zenith=zenith, face=2)
        if abs(_apart(pointing.direction, earlier)) > SAME_READING:
            circles.append([])
            readings = {}
        if not math.isnan(pointing.direction):
            readings.setdefault(pointing.target, pointing.direction)
        circles[-1].append(pointing)
    return circles


def _directions(pointings: Sequence[Pointing]) -> dict[str, float]:
    by_target = defaultdict(list)
    for pointing in pointings:
        if not math.isnan(pointing.direction):
            by_target[pointing.target].append(pointing)
    return {target: _face_mean(own, "direction")[0] for target, own in by_target.items()}


def _turn_between(first: Sequence[Pointing], second: Sequence[Pointing]) -> float | None:
    """What to add to the second group's directions, if two or more common targets agree on it."""
    here = _directions(second)
    there = _directions([pointing for pointing in first[-10_000:] if pointing.target in here])
    turns = [there[target] - here[target] for target in there]
    if len(turns) < 2 or any(abs(_apart(turn, turns[0])) > SAME_READING for turn in turns):
        return None
    return _mean_angle(turns)


def _face_mean(pointings: Sequence[Pointing], reading: str) -> tuple[float, float, float]:
    """The mean in which both faces weigh alike, face one less face two, and the spread of the rounds."""
    read = [(each.face == 2, value) for each in pointings if not math.isnan(value := getattr(each, reading))]
    if not read:
        return NAN, NAN, NAN
    angular, base = reading in ("direction", "zenith"), read[0][1]
    offsets = [(second, _apart(value, base) if angular else value - base) for second, value in read]
    one, two = ([offset for second, offset in offsets if second == face] for face in (False, True))
    if one and two:
        mean, difference = (fmean(one) + fmean(two)) / 2, fmean(one) - fmean(two)
        rounds = [(a + b) / 2 for a, b in zip(one, two, strict=False)] if angular else one + two
    else:
        mean, difference, rounds = fmean(one + two), NAN, one + two
    spread = max(rounds) - min(rounds) if len(rounds) > 1 else NAN
    return _mean_angle([base + mean]) if angular else base + mean, difference, spread


def _agrees(first: Pointing, other: Pointing) -> bool:
    """A gross error is not meaned away: it stays a row of its own, for the adjustment to flag."""
    return not (
        abs(first.zenith - other.zenith) > SAME_READING
        or abs(first.slope_distance - other.slope_distance) > SAME_DISTANCE
        or abs(first.distance - other.distance) > SAME_DISTANCE
    )


def _reduce_set(pointings: Sequence[Pointing]) -> ReducedSet:
    groups: list[list[Pointing]] = []
    alike: dict[object, list[list[Pointing]]] = defaultdict(list)
    for pointing in pointings:
        candidates = alike[pointing.target, pointing.instrument_height, pointing.target_height, pointing.terms]
        group = next((group for group in candidates[-10:] if _agrees(group[0], pointing)), None)
        if group is None:
            candidates.append(group := [])
            groups.append(group)
        group.append(pointing)
    reduced = ReducedSet([], [])
    for group in groups:
        mean = group[0]
        if len(group) > 1:
            mean, agreement = _mean_pointing(group)
            reduced.agreement.append(agreement)
        reduced.means.append(mean)
    return reduced


def _mean_pointing(group: Sequence[Pointing]) -> tuple[Pointing, dict[str, object]]:
    direction, face_difference, direction_spread = _face_mean(group, "direction")
    zenith, zenith_difference, zenith_spread = _face_mean(group, "zenith")
    slope_distance, _, slope_spread = _face_mean(group, "slope_distance")
    distance, _, distance_spread = _face_mean(group, "distance")
    in_face_two = sum(pointing.face == 2 for pointing in group)
    agreement = {
        "target": group[0].target,
        "line": group[0].line,
        "face_one": len(group) - in_face_two,
        "face_two": in_face_two,
        "face_difference": face_difference,
        "collimation": face_difference / 2 * (1 if math.isnan(zenith) else math.sin(zenith)),
        "index_error": zenith_difference / 2,
        "direction_spread": direction_spread,
        "zenith_spread": zenith_spread,
        "distance_spread": distance_spread if math.isnan(slope_spread) else slope_spread,
    }
    mean = replace(group[0], direction=direction, zenith=zenith, slope_distance=slope_distance, distance=distance)
    return mean, agreement
