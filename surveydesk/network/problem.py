"""A job made ready to adjust: which observations take part, and which coordinates are unknown."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import count_of, list_names
from surveydesk.survey.faults import blank_observations, require_sound
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Correlation, Job
from surveydesk.survey.kinds import USES_AXIS, Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role


@dataclass(frozen=True, eq=False)
class Problem:
    job: Job
    """With every point listed, and an observed coordinate for each weighted one."""
    used: Bools
    planned: bool = False
    left_out: Mapping[int, str] = field(default_factory=dict)
    undetermined: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    motions: tuple[Floats, ...] = ()

    @cached_property
    def involved(self) -> Bools:
        """The coordinates (points, 3) that some used observation depends on."""
        involved = np.zeros((len(self.job.points) + 1, 3), bool)
        for axis in (EAST, NORTH, HEIGHT):
            involved[self.job.ends[self.used & USES_AXIS[self.job.observations.kind, axis]], axis] = True
        return involved[:-1]

    @cached_property
    def fixed(self) -> Bools:
        points = self.job.points
        fixed: Bools = (points.roles == Role.FIXED) & points.enabled[:, None]
        return fixed

    @cached_property
    def unknown(self) -> Bools:
        return self.involved & ~self.fixed

    @cached_property
    def observed_coordinates(self) -> Floats:
        """(points, 3): the values of observed and weighted coordinates, else NaN."""
        observations, values = self.job.observations, np.full((len(self.job.points), 3), np.nan)
        rows = np.flatnonzero(self.used & (observations.kind >= Kind.EAST))
        values[self.job.ends[rows, STATION], observations.kind[rows] - Kind.EAST] = observations.value[rows]
        return values

    @cached_property
    def control(self) -> Floats:
        """(points, 3): the coordinates that are fixed or observed, else NaN."""
        return np.where(self.fixed, self.job.points.coordinates, self.observed_coordinates)

    def rows_of(self, *kinds: Kind) -> Ints:
        """The used observations of some kinds."""
        wanted = np.zeros(len(Kind), bool)
        wanted[list(kinds)] = True
        return np.flatnonzero(self.used & wanted[self.job.observations.kind])

    def sights(self, axes: Sequence[int] = (EAST, NORTH, HEIGHT)) -> tuple[Ints, Ints, Ints]:
        """The observation row, station and far end of each used sight that bears on these axes. An angle has two."""
        bearing_on = np.asarray(USES_AXIS[:, axes].any(axis=1))
        ends, used = self.job.ends, self.used & bearing_on[self.job.observations.kind]
        fore, back = (np.flatnonzero(used & (ends[:, end] >= 0)) for end in (TARGET, BACKSIGHT))
        rows = np.concatenate([fore, back])
        return rows, ends[rows, STATION], np.concatenate([ends[fore, TARGET], ends[back, BACKSIGHT]])

    @cached_property
    def direction_sets(self) -> tuple[Ints, Ints]:
        """The set of each used direction, in the order of their rows, and the station of each set."""
        rows = self.rows_of(Kind.DIRECTION)
        keys = (self.job.ends[rows, STATION] << 32) + self.job.observations.set[rows].astype(np.uint32)
        distinct, sets = np.unique(keys, return_inverse=True)
        return sets, distinct >> 32

    @cached_property
    def reference_marks(self) -> dict[int, int]:
        """Point row → row of an azimuth or angle, for marks that one station sights only for their bearing.

        Such a mark lends a known bearing, or joins several angles as a nodal line.
        """
        bearings, kinds = self.rows_of(Kind.AZIMUTH, Kind.ANGLE), self.job.observations.kind
        if not len(bearings):
            return {}
        count, ends = len(self.job.points), self.job.ends
        rows, near, far = self.sights((EAST, NORTH))
        pairs = np.unique(np.concatenate([near * count + far, far * count + near]))
        is_mark = (np.bincount(pairs // count, minlength=count) == 1) & np.isnan(self.control[:, :2]).all(axis=1)
        ranged = kinds[rows] > Kind.AZIMUTH
        is_mark[near[ranged]] = is_mark[far[ranged]] = False
        sightings, marks = np.bincount(far, minlength=count), dict[int, int]()
        for row in bearings[np.append(is_mark, False)[ends[bearings]].sum(axis=1) == 1].tolist():
            mark = next(end for end in ends[row].tolist() if is_mark[end])
            if kinds[row] == Kind.AZIMUTH or (sightings[mark] > 1 and mark not in marks):
                marks[mark] = row
        return marks

    def station_of_mark(self, mark: int) -> int:
        station, target, _ = self.job.ends[self.reference_marks[mark]].tolist()
        return int(target if station == mark else station)

    def correlated_groups(self, rows: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Each correlated group, as far as it lies within `rows`: its places among them, and its matrix."""
        if not (groups := self.job.correlations):
            return
        place = np.full(len(self.used) + 1, -1)
        place[rows] = np.arange(len(rows))
        places = place[self.job.observations.rows_of(np.concatenate([group.observation_ids for group in groups]))]
        limits = np.cumsum([len(group.observation_ids) for group in groups])[:-1]
        for group, members in zip(groups, np.split(places, limits), strict=True):
            if (present := members >= 0).sum() > 1:
                yield members[present], group.matrix[present][:, present]

    def without_observations(self, rows: Ints, reasons: list[str]) -> "Problem":
        used = self.used.copy()
        used[rows] = False
        return replace(self, used=used, left_out={**self.left_out, **dict(zip(rows.tolist(), reasons, strict=True))})

    def without_coordinates(self, lost: Bools, state: str) -> "Problem":
        """Leave out what depends on the `lost` coordinates (points, 3). `state` ends "Point X …"."""
        ends = self.job.ends
        rows = np.flatnonzero(self.used & np.append(lost.any(axis=1), False)[ends].any(axis=1))
        needs = USES_AXIS[self.job.observations.kind[rows]]
        hit = (lost[ends[rows]] & needs[:, None, :]).any(axis=2) & (ends[rows] >= 0)
        affected = hit.any(axis=1)
        names = self.job.points.name[ends[rows, hit.argmax(axis=1)][affected]]
        return self.without_observations(rows[affected], [f"Point {name} {state}." for name in names])

    def with_undetermined(self, lost: Bools, reasons: Mapping[int, str]) -> "Problem":
        named = {self.job.points.name[row]: reason for row, reason in reasons.items()}
        problem = self.without_coordinates(lost, "is undetermined")
        return replace(problem, undetermined={**named, **self.undetermined})

    def with_warning(self, warning: str) -> "Problem":
        return replace(self, warnings=(*self.warnings, warning))


def prepare(job: Job, planned: bool | None = None) -> Problem:
    """Check a job and complete it. It is `planned`, unless that is given, if no observation has a reading."""
    require_sound(job)
    observations = job.observations
    wanted = observations.enabled & ~blank_observations(observations)
    unread = wanted & np.isnan(observations.value)
    if planned is None:
        planned = bool(wanted.any() and (unread == wanted).all())
    whole = _with_weighted_control(job.with_listed_points())
    problem = Problem(whole, np.append(wanted, np.ones(len(whole.observations) - len(wanted), bool)), planned)
    added = whole.points.name[len(job.points) :][problem.involved[len(job.points) :].any(axis=1)]
    if len(added):
        problem = problem.with_warning(f"Not in the point list, and so taken as new: {list_names(added)}.")
    if not planned and unread.any():
        problem = problem.without_observations(np.flatnonzero(unread), ["It has no reading."] * int(unread.sum()))
    points = whole.points
    if not points.enabled.all():
        problem = problem.without_coordinates(np.repeat(~points.enabled[:, None], 3, axis=1), "is switched off")
    if (unused := points.roles == Role.UNUSED).any():
        problem = problem.without_coordinates(unused & unused.all(axis=1)[:, None], "is neither fixed nor adjusted")
        for what, axes in (("position", [True, True, False]), ("height", [False, False, True])):
            problem = problem.without_coordinates(unused & axes, f"has a {what} that is neither fixed nor adjusted")
    return _without_sights_of_no_length(problem)


def _without_sights_of_no_length(problem: Problem) -> Problem:
    """Between two points that are held on one spot there is no bearing, and any that was computed would be wrong."""
    job, rows = problem.job, problem.rows_of(Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)
    spots = np.where(problem.fixed[:, :HEIGHT].all(axis=1), job.points.east + 1j * job.points.north, np.nan)
    rows = rows[np.isfinite(spots)[job.ends[rows, STATION]]]
    ends = np.append(spots, np.nan)[job.ends[rows]]
    if not len(rows := rows[(ends[:, [TARGET, BACKSIGHT]] == ends[:, [STATION]]).any(axis=1)]):
        return problem
    return problem.without_observations(rows, ["Both ends of its sight are fixed at the same position."] * len(rows))


def _with_weighted_control(job: Job) -> Job:
    points = job.points
    rows, axes = np.nonzero((points.roles == Role.WEIGHTED) & (points.enabled & (points.name != ""))[:, None])
    if not len(rows):
        return job
    added = Observations.of(
        kind=Kind.EAST + axes,
        station=points.name[rows],
        value=points.coordinates[rows, axes],
        sd=points.sds[rows, axes],
        source=points.source[rows],
        line=points.line[rows],
        note="weighted control",
    )
    ids = np.full((len(points) + 1, 3), -1)
    ids[rows, axes] = job.observations.next_id + np.arange(len(rows))
    groups = [Correlation(ids[points.rows_of(g.point_ids), g.axes], g.matrix) for g in job.control_correlations]
    return replace(job, observations=job.observations.joined(added), correlations=(*job.correlations, *groups))


def closing_warnings(problem: Problem) -> tuple[str, ...]:
    """The problem's warnings, and a sentence on all that was undetermined or left out."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in problem.undetermined.items():
        by_reason.setdefault(reason, []).append(name)
    warnings = [f"{list_names(names)} cannot be determined: {reason}" for reason, names in by_reason.items()]
    if len(warnings) > 20:
        warnings[19:] = [f"In all, {len(problem.undetermined):,} points cannot be determined."]
    if rows := sorted(problem.left_out):
        told = [f"{problem.job.observations.describe(row)} ({problem.left_out[row][:-1]})" for row in rows[:4]]
        more = f"; and {len(rows) - 4:,} more" if rows[4:] else ""
        warnings.append(f"{count_of(len(rows), 'observation')} left out: {'; '.join(told)}{more}.")
    return (*problem.warnings, *warnings)
