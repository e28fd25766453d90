"""The single wrong angle or leg that best explains a failed closure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.errors import list_names
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET
from surveydesk.survey.units import Units
from surveydesk.traverse.closures import Closures
from surveydesk.traverse.courses import angle_rows, leg_rows
from surveydesk.traverse.differences import best_of
from surveydesk.traverse.framework import east_north
from surveydesk.traverse.measured_angles import MeasuredAngles

AS_LIKELY = 3.84
"""Two errors that leave a χ² closer than this cannot be told apart."""
_LARGEST_SCALE_ERROR = 1.5e-3
"""More than a forgotten grid factor or height reduction makes."""


@dataclass(frozen=True)
class Suspect:
    angular: bool
    station: int
    target: int
    """The far end of a leg; for an angle, the station again."""
    sighted: tuple[int, ...]
    """The far ends of its lines; -1 for north."""
    what: str
    error: float
    """Observed minus true."""


@dataclass(frozen=True)
class Diagnosis:
    suspects: tuple[Suspect, ...]
    """The most likely first, then those that fit about as well."""
    explains_all: bool
    remainder: float
    """The χ² that is left once the first is corrected."""
    significant: bool
    """The closure fails its test, and not only the user's limit."""
    scale_error: float
    """Of all legs together, if that would explain the misclosure; else 0."""

    @property
    def doubt(self) -> tuple[bool, bool, int, float]:
        """Sorts the clearest diagnosis first."""
        return not self.significant, not self.explains_all, len(self.suspects), self.remainder

    def sentence(self, units: Units) -> str:
        best, *others = self.suspects
        amount = units.error_with_unit(abs(best.error), best.angular, signed=False)
        fault = (("short", "long"), ("small", "large"))[best.angular][best.error > 0]
        text = f"Most likely the {best.what} is {amount} too {fault}."
        if others:
            text += f" An error would fit about as well in the {list_names((each.what for each in others), 3)}."
        if not self.significant:
            return f"{text} But the standard deviations allow such a misclosure, so nothing need be wrong."
        if self.scale_error:
            legs = f"all legs {abs(self.scale_error) * 1e6:.0f} ppm too {'long' if self.scale_error > 0 else 'short'}"
            return f"{text} A scale error fits {'too' if self.explains_all else 'better'}: {legs}."
        return text if self.explains_all else f"{text} That alone does not explain it: check the control too."


class Trials(NamedTuple):
    """For each slot: if its angle alone, or its leg alone, were wrong."""

    error: Floats
    weight: Floats
    """One over the variance of `error`."""
    remainder: Floats
    """The χ² that would be left."""


def diagnose(closures: Closures) -> dict[int, Diagnosis]:
    """For each failed closure that can point at anything: one check alone fits every error equally."""
    failed = np.flatnonzero(closures.failed & (closures.dof > 1) & closures.independent).tolist()
    if not failed:
        return {}
    courses, paths = closures.courses, closures.courses.paths
    # At one station a loop turns its own angle and a route that of its orientation: only the sights tell them apart.
    low, high = np.sort(courses.sights, axis=1).T
    own_leg = np.where(paths.is_last, np.roll(courses.leg, 1), courses.leg)
    angle_keys = np.where(low < 0, -2 - own_leg, low * closures.framework.turns.count + high)
    angles, legs = _wrong_angles(closures), _wrong_legs(closures)
    scales, too_long = _wrong_scales(closures), legs.error >= courses.length
    scores = np.column_stack(
        [
            np.where(courses.angle_variance > 0, _with_other_closures(closures, angles, angle_keys), np.inf),
            np.where(paths.is_last | too_long, np.inf, _with_other_closures(closures, legs, courses.leg)),
        ]
    )
    # After a gross error the weights belong to a bent traverse, so a small share may remain.
    allowed = np.maximum(closures.critical, 0.001 * closures.test_value)
    named, diagnoses = _AngleNames(closures, angles, allowed), {}
    for path in failed:
        own = scores[paths.slots(path)].ravel()
        order = np.argsort(own, kind="stable")
        likely = [divmod(each, 2) for each in order[own[order] <= own[order[0]] + AS_LIKELY].tolist()]
        start = int(paths.first[path])
        suspects = tuple(
            suspect
            for place, is_leg in likely
            for suspect in ([_leg(closures, start + place, legs)] if is_leg else named.suspects(start + place))
        )
        left = float(own[order[0]])
        scale = float(scales.error[start])
        fits = scales.remainder[start] <= min(closures.critical[path], left + AS_LIKELY)
        scale *= bool(fits and abs(scale) < _LARGEST_SCALE_ERROR)
        diagnoses[path] = Diagnosis(suspects, bool(left <= allowed[path]), left, bool(closures.improbable[path]), scale)
    return diagnoses


def _trials(closures: Closures, rows: Floats, angular: Floats, misclosure: Array) -> Trials:
    weights = closures.weight[closures.courses.paths.path]
    vector = np.nan_to_num(np.column_stack([angular, east_north(misclosure)]))
    pull, weight = np.einsum("si,sij,sj->s", rows, weights, vector), np.einsum("si,sij,sj->s", rows, weights, rows)
    error = np.divide(pull, weight, out=np.zeros(len(pull)), where=weight > 0)
    rest = vector - rows * error[:, None]
    return Trials(error, weight, np.einsum("si,sij,sj->s", rest, weights, rest))


def _wrong_legs(closures: Closures) -> Trials:
    path = closures.courses.paths.path
    return _trials(closures, leg_rows(closures.courses.bearing), closures.angular[path], closures.raw[path])


def _wrong_scales(closures: Closures) -> Trials:
    paths = closures.courses.paths
    chord = np.nan_to_num(paths.total(closures.courses.steps))[paths.path]
    rows = np.column_stack([np.zeros(len(chord)), east_north(chord)])
    return _trials(closures, rows, closures.angular[paths.path], closures.raw[paths.path])


def _wrong_angles(closures: Closures) -> Trials:
    """The arm is first swung back exactly, since a wrong angle can be of any size."""
    courses, path = closures.courses, closures.courses.paths.path
    angular, raw = closures.angular[path], np.nan_to_num(closures.raw[path])
    sense = np.where(courses.backward[path], -1, 1)
    by_position = sense * np.angle(courses.arm * (courses.arm - sense * raw).conj())
    swing = np.nan_to_num(np.where(courses.turning, angular, by_position))
    arm = courses.arm * np.exp(-1j * sense * swing)
    rest = _trials(closures, angle_rows(courses.turning, arm), angular - swing, raw + sense * (arm - courses.arm))
    return rest._replace(error=rest.error + swing, weight=rest.weight * (courses.angle_variance > 0))


def _with_other_closures(closures: Closures, trials: Trials, keys: Ints) -> Floats:
    """Add the χ² by which the error would contradict the sharpest closure that holds the same value and passed."""
    distinct, value = np.unique(keys, return_inverse=True)
    passed = ~closures.failed & closures.independent
    weight = np.where(passed[closures.courses.paths.path], trials.weight, 0)
    witness = best_of(value, weight, len(distinct))[value]
    excess: Floats = np.maximum(np.abs(trials.error) - np.abs(trials.error[witness]), 0)
    return trials.remainder + excess**2 * weight[witness]


def _sights(closures: Closures) -> tuple[Ints, Ints]:
    """The backsight and the foresight of each slot's angle; -1 for an orientation."""
    framework, paths = closures.framework, closures.courses.paths
    on_ring = (closures.courses.angle_variance[paths.first] == 0) & paths.closed
    fore = np.where(paths.is_last & on_ring[paths.path], paths.ahead[paths.first][paths.path], paths.ahead)
    back = np.where(closures.courses.is_bearing, -1, paths.behind)
    reference = np.append(framework.reference, -1)[framework.sight(paths.station, np.maximum(back, fore))]
    known = np.where(np.append(framework.orienting, False)[reference], framework.sights.second[reference], -1)
    return np.where((back < 0) & (known != fore), known, back), np.where((fore < 0) & (known != back), known, fore)


class _AngleNames:
    """An angle is named as it was booked, even where that is against the direction of the path."""

    def __init__(self, closures: Closures, trials: Trials, allowed: Floats) -> None:
        framework, paths = closures.framework, closures.courses.paths
        self._names, self._stations, self._errors = framework.names, paths.station, trials.error
        self._backs, self._fores = _sights(closures)
        ends = framework.job.ends[framework.turn_rows][:, [STATION, BACKSIGHT, TARGET]]
        self._booked = set(map(tuple, ends[ends[:, 1] >= 0].tolist()))
        # A closure that some other error has spoilt says nothing about this station.
        trusted = closures.independent[paths.path] & (trials.remainder <= allowed[paths.path])
        self._measured = MeasuredAngles(closures, trials.error, trials.weight, trusted)

    def suspects(self, slot: int) -> list[Suspect]:
        station = int(self._stations[slot])
        measured = self._measured.at(slot)
        likely = [each for each in measured if each.support >= measured[0].support - AS_LIKELY]
        if len(likely) == 1 and likely[0].fore < 0:
            target, error = likely[0].back, -likely[0].error
            what = f"direction {self._names[station]}→{self._names[target]}"
            return [Suspect(True, station, station, (target,), what, error)]
        if likely and all(each.fore >= 0 for each in likely):
            return [self._suspect(station, each.back, each.fore, each.error) for each in likely]
        return [self._suspect(station, int(self._backs[slot]), int(self._fores[slot]), float(self._errors[slot]))]

    def _suspect(self, station: int, back: int, fore: int, error: float) -> Suspect:
        names = self._names
        if (station, fore, back) in self._booked or fore < 0:
            back, fore, error = fore, back, -error
        what = (
            f"bearing {names[station]}→{names[fore]}"
            if back < 0
            else f"angle at {names[station]} ({names[back]}→{names[fore]})"
        )
        return Suspect(True, station, station, (back, fore), what, error)


def _leg(closures: Closures, slot: int, trials: Trials) -> Suspect:
    names, (station, target) = closures.framework.names, closures.courses.paths.station[slot : slot + 2].tolist()
    return Suspect(
        False, station, target, (target,), f"leg {names[station]}–{names[target]}", float(trials.error[slot])
    )
