"""Where a reader gathers points, observations and remarks until they become a job."""

import hashlib
import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from surveydesk.errors import InputError, count_of, list_names
from surveydesk.formats import limits
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.survey.job import Correlation, Job, Source
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, Points, Role
from surveydesk.survey.rounds import FREE, Rounds
from surveydesk.survey.settings import Settings
from surveydesk.survey.table import Table

NAN = math.nan
_BLANKS = Observations.blanks() | {"source": 0}


@dataclass(slots=True)
class PointDraft:
    line: int
    source: int = 0
    coordinates: list[float] = field(default_factory=lambda: [NAN] * 3)
    roles: list[int] = field(default_factory=lambda: [Role.NEW] * 3)
    sds: Sequence[float] = (NAN, NAN, NAN)
    note: str = ""
    enabled: bool = True


def source_of(name: str, data: bytes, remarks: Sequence[str] = ()) -> Source:
    return Source(name, hashlib.sha256(data).hexdigest(), data, tuple(filter(None, remarks)))


class JobBuilder:
    """Columns that most rows use are packed arrays. The rare ones, in `cells`, hold only the rows that have them."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.data = name, data
        self.points: dict[str, PointDraft] = {}
        self.kinds, self.lines, self.sets = array("b"), array("i"), array("i")
        self.values, self.sds = array("d"), array("d")
        self.stations: list[str] = []
        self.targets: list[str] = []
        self.cells: dict[str, dict[int, Any]] = defaultdict(dict)
        self.correlations: list[Correlation] = []
        self.rounds: list[dict[str, object]] = []
        self.included: list[Source] = []
        self.source = 0
        """Which file is being read: 0, or one more than its place in `included`."""
        self._remarks: dict[tuple[int, str], list[int]] = {}
        self._doubts: dict[tuple[int, str], list[int]] = {}
        self._names: dict[str, str] = {}
        self._set_counts: dict[str, int] = defaultdict(int)

    def __len__(self) -> int:
        return len(self.kinds)

    def point(self, name: str, line: int) -> PointDraft:
        """The point of that name, listed now if it is new."""
        if name not in self.points:
            self.points[self._names.setdefault(name, name)] = PointDraft(line, self.source)
        return self.points[name]

    def new_set(self, station: str) -> int:
        self._set_counts[station] += 1
        return self._set_counts[station]

    def observe(
        self, kind: int, station: str, target: str, value: float, line: int, sd: float = NAN, set_number: int = 1
    ) -> None:
        self.kinds.append(kind)
        self.stations.append(self._names.setdefault(station, station))
        self.targets.append(self._names.setdefault(target, target))
        self.values.append(value)
        self.lines.append(line)
        self.sds.append(sd)
        self.sets.append(set_number)

    def add(
        self, kind: Kind, station: str, target: str, value: float, line: int, sd: float | None = None, **cells: Any
    ) -> None:
        """An observation with any of its cells. One that is `FREE`, or a level loop in one line, is switched off."""
        if sd == FREE:
            sd, cells = None, cells | {"enabled": False, "note": "The file marks it as free."}
        if kind == Kind.HEIGHT_DIFFERENCE and station == target != "":
            misclosure = f"The level loop from {station} back to {station} has a misclosure of {value * 1000:+z.1f} mm."
            cells |= {"enabled": False, "note": misclosure}
            self.remark(f"{misclosure} It names no other point, so it changes no height.", line)
        self.observe(kind, station, target, value, line, NAN if sd is None else sd, cells.pop("set", 1))
        cells["source"] = self.source
        for column, cell in cells.items():
            if cell != _BLANKS[column]:
                self.cells[column][len(self.kinds) - 1] = cell

    def amend(self, **cells: Any) -> None:
        """Give the latest observation some of its rarer cells."""
        for column, value in cells.items():
            self.cells[column][len(self.kinds) - 1] = value

    def remark(self, sentence: str, line: int = 0) -> None:
        """Tell the user something once, with all the lines that it concerns."""
        if sentence:
            self._remarks.setdefault((self.source if line else 0, sentence), []).extend([line] if line else [])

    def doubt(self, sentence: str, line: int) -> None:
        """Note a record that is not understood, and that may change the result."""
        self._doubts.setdefault((self.source, sentence), []).append(line)

    def settle_doubts(self, options: ReadOptions) -> None:
        """Only the user may decide to go on without such records."""
        doubts = self._sentences(self._doubts)
        if doubts and not options.unknown and (self.points or self.kinds):
            question = f"Some records are not understood, and may change the result. {' '.join(doubts[:12])}"
            raise Question(question, "unknown", {"skip": "go on without them"}, self.name)
        if doubts and not (self.points or self.kinds):
            raise InputError(f"Nothing in it is understood. {' '.join(doubts[:3])} Check its format.", self.name)
        for (source, sentence), lines in self._doubts.items():
            self._remarks[source, f"{sentence} Passed over, as you chose."] = lines

    def _sentences(self, told: dict[tuple[int, str], list[int]]) -> list[str]:
        sentences = []
        for (source, text), lines in islice(told.items(), limits.REMARKS):
            file = f" of {self.included[source - 1].name}" if source else ""
            sentences.append(f"{_line_list(lines)}{file}: {text}" if lines else text)
        if len(told) > limits.REMARKS:
            sentences.append(f"There are {len(told) - limits.REMARKS:,} more remarks.")
        return sentences

    def job(self, settings: Settings) -> Job:
        if not self.points and not self.kinds:
            raise InputError("It holds no point and no observation. Check that this is the right file.", self.name)
        source = source_of(self.name, self.data, self._sentences(self._remarks))
        sources = (replace(source, rounds=Rounds.from_rows(self.rounds)), *self.included)
        job = Job(self._point_table(), self._observation_table(), settings, tuple(self.correlations), sources=sources)
        _check_sizes(job, job.points, (*AXES, "sd_east", "sd_north", "sd_height"))
        _check_sizes(job, job.observations, ("value", "sd", "instrument_height", "target_height", "length"))
        if max(map(len, self._names)) > limits.NAME_CHARACTERS:
            name = max(self._names, key=len)[:30]
            raise InputError(f"The name “{name}…” is over {limits.NAME_CHARACTERS} letters. Shorten it.", self.name)
        return job

    def _point_table(self) -> Points:
        drafts = list(self.points.values())
        columns: dict[str, Any] = {
            name: [getattr(draft, name) for draft in drafts] for name in ("line", "source", "note", "enabled")
        }
        for prefix, attribute in (("", "coordinates"), ("role_", "roles"), ("sd_", "sds")):
            values = np.array([getattr(draft, attribute) for draft in drafts]).reshape(-1, 3)
            columns |= {prefix + axis: values[:, place] for place, axis in enumerate(AXES)}
        return Points.of(len(drafts), name=list(self.points), **columns)

    def _observation_table(self) -> Observations:
        packed = {"kind": self.kinds, "value": self.values, "sd": self.sds, "line": self.lines, "set": self.sets}
        table = Observations.of(len(self), station=self.stations, target=self.targets, source=0, **packed)
        for column, cells in self.cells.items():
            table = table.edited(list(cells), **{column: list(cells.values())})
        return table


def _line_list(lines: list[int]) -> str:
    distinct = list(dict.fromkeys(lines))
    if len(distinct) > 40:
        return f"{count_of(len(distinct), 'line')} ({list_names(distinct, 40)})"
    return f"Line{'s' if len(distinct) > 1 else ''} {list_names(distinct, 40)}"


def _check_sizes(job: Job, table: Table, columns: Sequence[str]) -> None:
    for column in columns:
        if len(rows := np.flatnonzero(np.abs(getattr(table, column)) > limits.LARGEST_NUMBER)):
            message = f"The {column.replace('_', ' ')} is too large for a survey on the earth. Correct it."
            raise InputError(message, *job.origin(table, int(rows[0])))
