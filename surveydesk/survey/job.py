"""The job: one immutable value that holds all that the user entered."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.survey.checks import AccuracyChecks
from surveydesk.survey.kinds import POINT_COUNT
from surveydesk.survey.names import coded
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points
from surveydesk.survey.rounds import Rounds
from surveydesk.survey.settings import Settings
from surveydesk.survey.table import Rows, Table
from surveydesk.survey.transformation import TransformationSetup
from surveydesk.survey.traverses import TraverseBook

TableName = Literal["points", "observations"]
STATION, TARGET, BACKSIGHT = 0, 1, 2
END_COLUMNS = ("station", "target", "backsight")


@dataclass(frozen=True)
class Source:
    """An imported file, kept whole so that an archive can hold the original."""

    name: str
    sha256: str
    content: bytes = field(repr=False)
    remarks: tuple[str, ...] = ()
    """What the reader assumed, was told, or passed over, as sentences."""
    rounds: Rounds = field(default_factory=Rounds.of, repr=False, compare=False)
    """How well the faces and rounds agreed that the reader meaned."""


@dataclass(frozen=True, eq=False)
class Correlation:
    """Observations that are correlated. Their standard deviations stay in their rows."""

    observation_ids: Ints
    matrix: Floats


@dataclass(frozen=True, eq=False)
class ControlCorrelation:
    """Correlations between fixed or weighted coordinates. Their standard deviations stay in their rows."""

    point_ids: Ints
    axes: Ints
    matrix: Floats


@dataclass(frozen=True)
class UnreadCell:
    """Typed text that could not be read. It is kept, and stops the adjustment until it is mended."""

    table: TableName
    row_id: int
    column: str
    text: str
    reason: str


@dataclass(frozen=True, eq=False)
class Job:
    points: Points = field(default_factory=Points.of)
    observations: Observations = field(default_factory=Observations.of)
    settings: Settings = field(default_factory=Settings)
    correlations: tuple[Correlation, ...] = ()
    control_correlations: tuple[ControlCorrelation, ...] = ()
    traverses: TraverseBook = field(default_factory=TraverseBook)
    transformation: TransformationSetup = field(default_factory=TransformationSetup)
    checks: AccuracyChecks = field(default_factory=AccuracyChecks)
    sources: tuple[Source, ...] = ()
    unread: tuple[UnreadCell, ...] = ()

    @cached_property
    def ends(self) -> Ints:
        """The point rows of each observation's station, target and backsight; -1 where there is none."""
        ends = np.full((len(self.observations), 3), -1)
        for end, column in enumerate(END_COLUMNS):
            if (needed := POINT_COUNT[self.observations.kind] > end).any():
                names, codes = coded(getattr(self.observations, column))
                ends[:, end] = np.where(needed, self.points.find(names)[codes], -1)
        ends.flags.writeable = False
        return ends

    @property
    def unlisted_ends(self) -> Bools:
        """Where an observation needs a point that the point list lacks."""
        return (self.ends < 0) & (POINT_COUNT[self.observations.kind][:, None] > np.arange(3))

    def table(self, name: TableName) -> Table:
        return self.points if name == "points" else self.observations

    def with_table(self, table: Table) -> Self:
        if isinstance(table, Points):
            return replace(self, points=table)
        assert isinstance(table, Observations)
        return replace(self, observations=table)

    def origin(self, table: Table, row: int) -> tuple[str, int]:
        """The file and line that a row came from; blank for a typed row."""
        source = int(table.source[row])
        return (self.sources[source].name, int(table.line[row])) if 0 <= source < len(self.sources) else ("", 0)

    def with_listed_points(self) -> Self:
        """Append, as new points, those that only the observations name."""
        rows, ends = np.nonzero(self.unlisted_ends)
        if not len(rows):
            return self
        names = np.column_stack([getattr(self.observations, column) for column in END_COLUMNS])[rows, ends]
        added = [name for name in dict.fromkeys(names.tolist()) if name]
        return replace(self, points=self.points.joined(Points.of(name=added))) if added else self

    def renamed(self, old: str, new: str) -> Self:
        """Rename a point wherever it is named."""
        observations = self.observations
        for column in END_COLUMNS:
            if (named := coded(getattr(observations, column)).equals(old)).any():
                observations = observations.edited(named, **{column: new})
        return replace(
            self,
            points=self.points.edited(self.points.name == old, name=new),
            observations=observations,
            traverses=self.traverses.renamed(old, new),
            transformation=self.transformation.renamed(old, new),
            checks=self.checks.renamed(old, new),
        )

    def without_rows(self, name: TableName, rows: Rows) -> Self:
        """Delete rows, with all that refers to their ids: a later row may get the same id."""
        gone = set(self.table(name).id[rows].tolist())
        job = replace(
            self.with_table(self.table(name).without(rows)),
            unread=tuple(cell for cell in self.unread if cell.table != name or cell.row_id not in gone),
        )

        def kept(ids: Ints) -> list[int]:
            return [place for place, each in enumerate(ids.tolist()) if each not in gone]

        if name == "points":
            control = [
                ControlCorrelation(group.point_ids[keep], group.axes[keep], group.matrix[np.ix_(keep, keep)])
                for group in self.control_correlations
                if len(keep := kept(group.point_ids)) > 1
            ]
            return replace(job, control_correlations=tuple(control))
        groups = [
            Correlation(group.observation_ids[keep], group.matrix[np.ix_(keep, keep)])
            for group in self.correlations
            if len(keep := kept(group.observation_ids)) > 1
        ]
        return replace(job, correlations=tuple(groups))

    def adjusts_like(self, other: "Job") -> bool:
        """Whether an adjustment of one serves the other. A new title or unit, say, makes no result stale."""

        def inputs(job: Job) -> tuple[object, ...]:
            settings = job.settings
            traverses = job.traverses.rule if settings.method == "classical" else None
            model = (settings.instruments, settings.confidence, settings.sigma, settings.method, settings.reductions)
            return (job.points, job.observations, job.correlations, job.control_correlations, traverses, model)

        return self.unread == other.unread and inputs(self) == inputs(other)
