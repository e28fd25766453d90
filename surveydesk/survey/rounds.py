"""Reducing the pointings of a set-up, in both faces and several rounds, to one value of each kind for each target."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.survey.angles import mean_angle
from surveydesk.survey.table import Table, column

NAN = math.nan
SAME_READING = math.radians(0.1)
"""Two readings to one target that differ by more were not taken on the same circle, or not to the same target."""
SAME_DISTANCE = 0.1
FREE = math.inf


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
class Weights:
    """The standard deviations of a pointing: None for the instrument's, `FREE` for a value that is not to count."""

    direction: float | None = None
    distance: float | None = None
    vertical: float | None = None
    instrument: str = ""


@dataclass(frozen=True, slots=True)
class Pointing:
    """What was read at one aiming of the telescope; NaN for what was not."""

    target: str
    line: int
    direction: float = NAN
    zenith: float = NAN
    slope_distance: float = NAN
    distance: float = NAN
    height_difference: float = NAN
    instrument_height: float = 0.0
    target_height: float = 0.0
    face_two: bool = False
    """As the file states it. A zenith angle, or an earlier reading half a circle away, tells it too."""
    weights: Weights = field(default_factory=Weights)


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


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def has_face_two(pointings: Sequence[Pointing]) -> bool:
    return any(pointing.face_two for circle in _by_circle(pointings) for pointing in circle)


def _in_face_two(pointing: Pointing) -> bool:
    return pointing.face_two or pointing.zenith > math.pi


def _plunges_on_one_reading(pointings: Sequence[Pointing]) -> list[int]:
    """The places at which the face changes, and a target reads the same as it did in the other face."""
    latest: dict[tuple[str, bool], float] = {}
    places = []
    for place, each in enumerate(pointings):
        face = _in_face_two(each)
        gap = _apart(each.direction, latest.get((each.target, not face), NAN))
        if abs(gap) < SAME_READING and face != _in_face_two(pointings[place - 1]):
            places.append(place)
        latest[each.target, face] = each.direction
    return places


def _written_as_face_one(pointings: Sequence[Pointing]) -> bool:
    """Some books give face two less its half circle. A circle that is set again explains that on one target only."""
    return len({pointings[place].target for place in _plunges_on_one_reading(pointings)}) > 1


def of_doubtful_face(pointings: Sequence[Pointing]) -> list[Pointing]:
    """First sights to a target that may be half a circle out, as the book can be read in two ways."""
    if not any(map(_in_face_two, pointings)):
        turned = [each for circle in _by_circle(pointings) for each in circle]
        places = [place for place in range(1, len(turned)) if turned[place - 1].face_two]
    elif (plunges := _plunges_on_one_reading(pointings)) and not _written_as_face_one(pointings):
        places = list(range(plunges[0], len(pointings)))
    else:
        return []
    firsts = {each.target: each for each in reversed(pointings)}
    return [each for place in places if (each := pointings[place]) is firsts[each.target] and each.direction >= 0]


def _by_circle(pointings: Sequence[Pointing]) -> list[list[Pointing]]:
    """Turn every pointing into face one, and start a new group where a target's reading jumps."""
    circles: list[list[Pointing]] = [[]]
    firsts: dict[str, Pointing] = {}
    half_circle = 0.0 if _written_as_face_one(pointings) else math.pi
    for pointing in pointings:
        first = firsts.get(pointing.target)
        opposite = first is not None and abs(_apart(pointing.direction + math.pi, first.direction)) < SAME_READING
        if _in_face_two(pointing) or opposite:
            zenith = math.tau - pointing.zenith if pointing.zenith > math.pi else pointing.zenith
            direction = (pointing.direction + (math.pi if opposite else half_circle)) % math.tau
            pointing = replace(pointing, direction=direction, zenith=zenith, face_two=True)
        # Where the distance jumps as well, the name is wrong, and the circle has not moved.
        if (
            first
            and abs(_apart(pointing.direction, first.direction)) > SAME_READING
            and not _ranges_differ(first, pointing)
        ):
            circles.append([])
            firsts = {}
        if not math.isnan(pointing.direction):
            firsts.setdefault(pointing.target, pointing)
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
    return mean_angle(np.array(turns))


def _face_mean(pointings: Sequence[Pointing], reading: str) -> tuple[float, float, float]:
    """The mean in which both faces weigh alike, face one less face two, and the spread of the rounds."""
    read = [(each.face_two, value) for each in pointings if not math.isnan(value := getattr(each, reading))]
    if not read:
        return NAN, NAN, NAN
    angular, base = reading in ("direction", "zenith"), read[0][1]
    offsets = [(second, _apart(value, base) if angular else value - base) for second, value in read]
    one, two = ([offset for second, offset in offsets if second == face] for face in (False, True))
    if one and two:
        mean, difference = (_mean(one) + _mean(two)) / 2, _mean(one) - _mean(two)
        rounds = one + two
        if angular:
            # A pointing that lacks its other face is brought to the mean of the faces that have theirs.
            pairs = list(zip(one, two, strict=False))
            half = _mean([a - b for a, b in pairs]) / 2
            rounds = [(a + b) / 2 for a, b in pairs]
            rounds += [a - half for a in one[len(pairs) :]] + [b + half for b in two[len(pairs) :]]
    else:
        mean, difference, rounds = _mean(one + two), NAN, one + two
    spread = max(rounds) - min(rounds) if len(rounds) > 1 else NAN
    return mean_angle(np.array([base + mean])) if angular else base + mean, difference, spread


def _agrees(first: Pointing, other: Pointing) -> bool:
    """A gross error is not meaned away: it stays a row of its own, for the adjustment to flag."""
    return not (
        abs(_apart(first.direction, other.direction)) > SAME_READING
        or abs(first.zenith - other.zenith) > SAME_READING
        or abs(first.height_difference - other.height_difference) > SAME_DISTANCE
        or _ranges_differ(first, other)
    )


def _ranges_differ(first: Pointing, other: Pointing) -> bool:
    return any(
        abs(gap) > SAME_DISTANCE
        for gap in (first.slope_distance - other.slope_distance, first.distance - other.distance)
    )


def _reduce_set(pointings: Sequence[Pointing]) -> ReducedSet:
    groups: list[list[Pointing]] = []
    alike: dict[object, list[list[Pointing]]] = defaultdict(list)
    for pointing in pointings:
        candidates = alike[pointing.target, pointing.instrument_height, pointing.target_height, pointing.weights]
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
    in_face_two = sum(pointing.face_two for pointing in group)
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
    mean = replace(mean, height_difference=_face_mean(group, "height_difference")[0])
    return mean, agreement
