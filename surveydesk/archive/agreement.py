"""Whether archived results agree with recomputed ones.

Another machine or release rounds differently and may stop iterating elsewhere, so numbers are compared within
tolerances. A key that only the recomputed results have is passed over: a later release may have added it.
"""

import csv
import io
import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import msgspec

from surveydesk.archive.json_rows import KEY, read_in_parts
from surveydesk.progress import Progress
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.points import AXES
from surveydesk.survey.units import Units

LENGTH_TOLERANCE = 0.00005
"""Metres: half of the last digit that a report prints."""
ANGLE_TOLERANCE = 0.05 / 3600
FACTOR_TOLERANCE = 1e-8
STATISTIC_TOLERANCE = 0.005
SHARE_TOLERANCE = 0.001
"""Of the value itself, on top of the tolerance of a standard deviation, a residual or a statistic."""

_NOT_COMPARED = {"program", "iterations", "warnings", "reason", "proj"}
_REQUIRED = {"dof", "sum_pvv", "converged", "points", "residual", *AXES}
_BY_NAME = {"points", "residuals", "check_points"}
_POSITIONS = {*AXES, "x", "y", "z", "observed", "pivot"}
_IN_OBSERVED_UNIT = {"observed", "sd", "residual"}
_LENGTHS = {"a", "b", "sd", "residual", "rms", "covariance", "cross_term"}
_FACTORS = {"scale", "confidence", "east_by_east", "east_by_north", "north_by_east", "north_by_north"}
_ANGULAR_KINDS = {kind.key for kind in Kind if IS_ANGULAR[kind]}
_LEAST_REDUNDANCY = 0.001
_MOST_LISTED = 20
_Place = tuple[str | int, ...]


class Agreement:
    """Gathers the differences."""

    def __init__(self) -> None:
        self.compared = self.differing = 0
        self.differences: list[str] = []
        """The first few, as sentences."""
        self.largest_shift = 0.0
        """Of a point's coordinate, in metres."""

    def compare_json(self, name: str, archived: bytes, fresh: dict[str, Any], progress: Progress) -> None:
        try:
            parts, observations = read_in_parts(archived)
            if KEY in fresh:
                self._compare_observations((name, KEY), observations, fresh.pop(KEY), progress)
            self._require((name,), parts, fresh)
            for key, raw in parts.items():
                if key == "points":
                    self._compare_points((name, key), raw, fresh[key], progress)
                elif key not in _NOT_COMPARED:
                    self._compare((name, key), msgspec.json.decode(raw), fresh.get(key))
        except (msgspec.DecodeError, ValueError, RecursionError, OverflowError):
            self._differ((name,), "it does not hold readable results")

    def _compare_points(self, place: _Place, raw: msgspec.Raw, fresh: dict[str, Any], progress: Progress) -> None:
        points = msgspec.json.decode(raw, type=dict[str, msgspec.Raw])
        self._require(place, points, fresh)
        for name, point in points.items():
            progress("Comparing the points", 1)
            self._compare((*place, name), msgspec.json.decode(point), fresh.pop(name, None))

    def _compare_observations(self, place: _Place, rows: Iterator[Any], fresh: list[Any], progress: Progress) -> None:
        """Recomputed rows are let go one by one, since freeing all at once would hold up the window."""
        count, total = 0, len(fresh)
        fresh.reverse()
        for count, row in enumerate(rows, 1):
            if fresh:
                progress("Comparing the observations", count / total)
                self._compare((*place, count - 1), row, fresh.pop())
        if count != total:
            self._differ(place, f"{count:,} are archived, {total:,} recomputed")

    def _require(self, place: _Place, archived: dict[str, Any], fresh: dict[str, Any]) -> None:
        for key in sorted(fresh.keys() - archived.keys()):
            if key in _REQUIRED or _lists_names(place):
                self._differ((*place, key), "it is recomputed, but not archived")

    def _compare(self, place: _Place, archived: Any, fresh: Any, angular: bool = False) -> None:
        if hasattr(fresh, "tolist"):
            fresh = fresh.tolist()
        if isinstance(fresh, float) and not math.isfinite(fresh):
            fresh = None
        if type(archived) is float and isinstance(fresh, float | int):
            self._compare_numbers(place, archived, fresh, angular)
        elif isinstance(archived, dict) and isinstance(fresh, dict):
            self._compare_objects(place, archived, fresh)
        elif isinstance(archived, list) and isinstance(fresh, list | tuple) and len(archived) == len(fresh):
            for index, pair in enumerate(zip(archived, fresh, strict=True)):
                self._compare((*place, index), *pair)
        elif archived != fresh:
            self._differ(place, f"archived {_shown(archived)}, recomputed {_shown(fresh)}")

    def _compare_objects(self, place: _Place, archived: dict[str, Any], fresh: dict[str, Any]) -> None:
        self._require(place, archived, fresh)
        skipped = set() if _lists_names(place) else _NOT_COMPARED
        if isinstance(share := fresh.get("redundancy"), float) and share < _LEAST_REDUNDANCY:
            # With next to no redundancy, these are rounding noise over rounding noise.
            skipped = skipped | {"normalized", "studentized"}
        if place[-1] == "ellipse" and _same_outline(archived.get("bearing_deg"), fresh):
            skipped = skipped | {"bearing_deg"}
        angular = isinstance(kind := fresh.get("kind"), str) and kind in _ANGULAR_KINDS
        for key, value in archived.items():
            if key not in skipped:
                self._compare((*place, key), value, fresh.get(key), angular and key in _IN_OBSERVED_UNIT)

    def _compare_numbers(self, place: _Place, archived: float, fresh: float, angular: bool) -> None:
        self.compared += 1
        if archived == fresh:
            return
        key = next(each for each in reversed(place) if isinstance(each, str))
        if key in AXES and len(place) == 4 and place[1] == "points":
            self.largest_shift = max(self.largest_shift, abs(archived - fresh))
        if abs(archived - fresh) > _tolerance(key, angular, fresh):
            self._differ(place, f"archived {archived:.12g}, recomputed {fresh:.12g}")

    def compare_coordinate_lists(self, name: str, archived: bytes, fresh: bytes, units: Units) -> None:
        """People set out from the CSV, so its names and coordinates are checked too."""
        try:
            ended = ("", dict[str, float]())
            pairs = zip_longest(_coordinate_rows(archived), _coordinate_rows(fresh), fillvalue=ended)
            for (point, old), (new_point, new) in pairs:
                if point != new_point or old.keys() != new.keys():
                    return self._differ((name, point or new_point), "its points are not those recomputed")
                for axis, value in old.items():
                    # Rounding can turn the least difference into one of the last printed digit.
                    if not abs(value - new[axis]) <= 0.000101 + LENGTH_TOLERANCE / units.metres:
                        self._differ((name, point, axis), f"archived {value:.12g}, recomputed {new[axis]:.12g}")
        except (ValueError, csv.Error):
            self._differ((name,), "it is not a readable list of coordinates")

    def _differ(self, place: _Place, how: str) -> None:
        self.differing += 1
        if len(self.differences) < _MOST_LISTED:
            steps = [f"row {step + 1}" if isinstance(step, int) else step[:60] for step in place]
            self.differences.append(f"{', '.join(steps)}: {how}.")


def _lists_names(place: _Place) -> bool:
    return len(place) == 2 and place[1] in _BY_NAME


def _tolerance(key: str, angular: bool, value: float) -> float:
    exact = key in _POSITIONS or key in _FACTORS or key.startswith("shift_") or key.endswith("_deg")
    if angular or key.endswith("_deg"):
        tolerance = ANGLE_TOLERANCE
    elif key in _FACTORS:
        tolerance = FACTOR_TOLERANCE
    elif exact or key in _LENGTHS or key.startswith("sd_"):
        tolerance = LENGTH_TOLERANCE
    else:
        tolerance = STATISTIC_TOLERANCE
    return tolerance if exact else tolerance + SHARE_TOLERANCE * abs(value)


def _same_outline(bearing: object, fresh: dict[str, float]) -> bool:
    """The bearing of a nearly round ellipse means nothing, and 0° is 180°."""
    if not isinstance(bearing, float):
        return False
    turn = abs(math.sin(math.radians(bearing - fresh["bearing_deg"])))
    return turn * (fresh["a"] - fresh["b"]) <= _tolerance("a", False, fresh["a"])


def _shown(value: object) -> str:
    if isinstance(value, dict | list | tuple):
        return f"a list of {len(value):,}"
    return "nothing" if value is None else str(value)[:60]


def _coordinate_rows(content: bytes) -> list[tuple[str, dict[str, float]]]:
    """Each point's name, and its coordinates by axis."""
    lines = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    headings = next((row for row in lines if len(row) > 1), [])
    axes = {place: word for place, head in enumerate(headings) if (word := head.partition(" ")[0].lower()) in AXES}
    return [
        (row[0], {axis: float(row[place]) for place, axis in axes.items() if place < len(row) and row[place]})
        for row in lines
        if row
    ]
