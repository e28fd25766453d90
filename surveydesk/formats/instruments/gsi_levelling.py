"""The staff readings of a Leica digital level, as height differences."""

import math
from collections import defaultdict
from typing import NamedTuple

from surveydesk.errors import list_names
from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.survey.kinds import Kind

_ALONE, _BACK, _FORE, _INTERMEDIATE = (330,), (331, 335), (332, 336), (333, 334)
STAFF_WORDS = {*_ALONE, *_BACK, *_FORE, *_INTERMEDIATE}


class _Reading(NamedTuple):
    point: str
    staff: float
    distance: float
    line: int


class LevelLine:
    """Each set-up gives one height difference, in whichever order it was read: BF, BFFB or alternating."""

    def __init__(self, built: JobBuilder) -> None:
        self._built = built
        self._readings: dict[int, _Reading] = {}
        self._intermediates: list[_Reading] = []
        self._foresights: list[str] = []
        self._turning_points: dict[str, int] = defaultdict(int)

    def read(self, word: int, point: str, staff: float, distance: float, line: int) -> None:
        if word in _ALONE:
            raise ValueError("A staff reading outside a levelling line is neither a backsight nor a foresight.")
        if math.isnan(staff) or not point:
            raise ValueError("The staff reading, or the name of its point, is missing.")
        if word in self._readings:
            self._close_setup()
        self._built.point(point, line)
        if word in _INTERMEDIATE:
            self._intermediates.append(_Reading(point, staff, distance, line))
        else:
            self._readings[word] = _Reading(point, staff, distance, line)

    def start_line(self) -> None:
        self._close_setup()
        for name in self._foresights[:-1]:
            self._turning_points[name] += 1
        self._foresights = []

    def finish(self) -> None:
        self.start_line()
        if repeated := [name for name, count in self._turning_points.items() if count > 1 and name.isdigit()]:
            self._built.remark(
                f"The turning points {list_names(repeated)} occur more than once, and each is taken as one point. "
                "If the level only started to count again, rename them."
            )

    def _mean(self, words: tuple[int, ...]) -> _Reading | None:
        readings = [self._readings[word] for word in words if word in self._readings]
        if not readings:
            return None
        if readings[0].point != readings[-1].point:
            self._built.doubt("The two readings of one staff name different points.", readings[-1].line)
            return readings[0]
        first, last = readings[0], readings[-1]
        return first._replace(staff=(first.staff + last.staff) / 2, distance=(first.distance + last.distance) / 2)

    def _close_setup(self) -> None:
        back, fore = self._mean(_BACK), self._mean(_FORE)
        sights = [*filter(None, [fore]), *self._intermediates]
        if back is None and sights:
            self._built.doubt("A staff reading has no backsight.", sights[0].line)
        elif back and not sights:
            self._built.remark("A backsight has no foresight, and is left out.", back.line)
        elif back:
            for sight in sights:
                rise, length = back.staff - sight.staff, back.distance + sight.distance or NAN
                if sight.point == back.point:
                    self._built.doubt("The foresight has the name of the backsight.", sight.line)
                else:
                    self._built.add(Kind.HEIGHT_DIFFERENCE, back.point, sight.point, rise, sight.line, length=length)
            self._foresights += [fore.point] if fore else []
        self._readings, self._intermediates = {}, []
