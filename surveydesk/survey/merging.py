"""Joining two jobs into one, and two names into one point."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints, Texts
from surveydesk.errors import InputError
from surveydesk.survey.job import END_COLUMNS, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.merged_settings import merged_settings
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import AXES, Points, Role

Choice = Literal["first", "last", "both"]
"""Whose coordinates count where two lists disagree. With "both", the later point gets another name."""

_SAME_CONTROL = 0.000_05
_SAME_ROUGH = 2.0
"""Start values that differ by more may belong to different points."""


class Conflict(NamedTuple):
    """One name with two sets of coordinates."""

    name: str
    first_file: str
    last_file: str
    difference: Floats
    """The later less the earlier: east, north and height."""
    in_control: bool
    """Both are control, so the user must choose. Otherwise control wins over start values."""


def _is_control(points: Points) -> Bools:
    return np.isin(points.roles, (Role.FIXED, Role.WEIGHTED))


def find_conflicts(first: Job, last: Job) -> list[Conflict]:
    rows = first.points.find(last.points.name)
    common = np.flatnonzero(rows >= 0)
    old, new = first.points.take(rows[common]), last.points.take(common)
    difference = new.coordinates - old.coordinates
    in_control = (_is_control(old) & _is_control(new) & (np.abs(difference) > _SAME_CONTROL)).sum(axis=1) > 0
    # The origin of a local system is no statement about where the point lies.
    placed = (old.roles != Role.DATUM) & (new.roles != Role.DATUM)
    differs = in_control | (placed & (np.abs(difference) > _SAME_ROUGH)).any(axis=1)
    return [
        Conflict(
            new.name[row],
            first.origin(old, row)[0] or "the job",
            last.origin(new, row)[0] or "the job",
            difference[row],
            bool(in_control[row]),
        )
        for row in np.flatnonzero(differs).tolist()
    ]


def merge_jobs(first: Job, last: Job, choices: Mapping[str, Choice]) -> Job:
    """Points with one name become one. A conflict that has no choice goes to control, and else to the first."""
    for name in (name for name, choice in choices.items() if choice == "both" and name in last.points.row_by_name):
        last = last.renamed(name, _unused_name(name, first, last))
    settings, instrument_names, remarks = merged_settings(first, last)
    sources = last.sources
    if sources and remarks:
        sources = (replace(sources[0], remarks=(*sources[0].remarks, *remarks)), *sources[1:])

    incoming = replace(last.points, source=_shifted(last.points.source, len(first.sources)))
    rows = first.points.find(incoming.name)
    common = np.flatnonzero(rows >= 0)
    chosen = np.array([choices.get(name, "") for name in incoming.name[common]], object)
    points = _combined(first.points, rows[common], incoming.take(common), chosen).joined(incoming.take(rows < 0))
    rows[rows < 0] = np.arange(len(first.points), len(points))

    observations = last.observations
    instruments = observations.instrument.copy()
    for old, new in instrument_names.items():
        instruments[observations.instrument == old] = new
    observations = replace(
        observations,
        source=_shifted(observations.source, len(first.sources)),
        instrument=instruments,
        set=_sets_after(first.observations, observations),
    )

    def observation_ids(ids: Ints) -> Ints:
        return first.observations.next_id + last.observations.rows_of(ids)

    def point_ids(ids: Ints) -> Ints:
        return points.id[rows[last.points.rows_of(ids)]]

    new_ids = {"points": point_ids, "observations": observation_ids}
    unread = [replace(cell, row_id=int(new_ids[cell.table](np.array([cell.row_id]))[0])) for cell in last.unread]
    groups = [replace(group, observation_ids=observation_ids(group.observation_ids)) for group in last.correlations]
    control = [replace(group, point_ids=point_ids(group.point_ids)) for group in last.control_correlations]
    return replace(
        first,
        points=points,
        observations=first.observations.joined(observations),
        settings=settings,
        correlations=(*first.correlations, *groups),
        control_correlations=(*first.control_correlations, *control),
        traverses=first.traverses.joined(last.traverses),
        sources=(*first.sources, *sources),
        unread=(*first.unread, *unread),
    )


def _unused_name(name: str, *jobs: Job) -> str:
    number = 2
    while any(f"{name} ({number})" in job.points.row_by_name for job in jobs):
        number += 1
    return f"{name} ({number})"


def _shifted(sources: Ints, count: int) -> Ints:
    return np.where(sources < 0, sources, sources + count)


def _sets_after(earlier: Observations, later: Observations) -> Ints:
    """Set numbers that no earlier set at the same station has: each set keeps its own orientation."""
    directions = earlier.kind == Kind.DIRECTION
    order = np.argsort(earlier.set[directions], kind="stable")
    highest = dict(
        zip(earlier.station[directions][order].tolist(), earlier.set[directions][order].tolist(), strict=True)
    )
    sets = later.set.copy()
    if highest and len(rows := np.flatnonzero(later.kind == Kind.DIRECTION)):
        lowest = min(int(sets[rows].min()), 1)
        sets[rows] += np.array([highest.get(station, lowest - 1) + 1 - lowest for station in later.station[rows]])
    return sets


def _combined(points: Points, rows: Ints, other: Points, choices: Texts) -> Points:
    """Give some rows what their namesakes know better: control before start values, and those before nothing."""
    if not len(rows):
        return points
    own = points.take(rows)

    def rank(each: Points) -> Ints:
        given = np.where(_is_control(each), 3, np.where(each.roles == Role.DATUM, 2, 1))
        ranks: Ints = np.where(np.isnan(each.coordinates), 0, given)
        return ranks

    own_rank, other_rank = rank(own), rank(other)
    taken = np.where((choices == "first")[:, None], own_rank == 0, other_rank > own_rank)
    taken |= (choices == "last")[:, None] & (other_rank > 0)
    for axis, name in enumerate(AXES):
        cells = {column: getattr(other, column)[taken[:, axis]] for column in (name, f"role_{name}", f"sd_{name}")}
        points = points.edited(rows[taken[:, axis]], **cells)
    moved = taken[:, 0] | (taken.any(axis=1) & (own_rank == 0).all(axis=1))
    points = points.edited(rows[moved], source=other.source[moved], line=other.line[moved])
    return points.edited(rows, note=np.where(own.note == "", other.note, own.note))


def merge_points(job: Job, alias: str, name: str) -> Job:
    """Make `alias` another name for `name`, which takes over its observations."""
    job = job.with_listed_points()
    for each in (alias, name):
        if each not in job.points.row_by_name:
            raise InputError(f"There is no point “{each}”. Check its spelling and letter case.")
    observations = job.observations
    named = [sum(getattr(observations, column) == each for column in END_COLUMNS) > 0 for each in (alias, name)]
    if alias == name or len(between := np.flatnonzero(named[0] & named[1] & observations.enabled)):
        joined = f": the {observations.describe(int(between[0]))} joins them" if alias != name else ""
        raise InputError(f"{alias} and {name} cannot be merged{joined}. Choose two names of one point.")
    at_alias = observations.station == alias
    sets = _sets_after(observations.take(observations.station == name), _moved(observations.take(at_alias), name))
    gone, kept = job.points.row_by_name[alias], job.points.row_by_name[name]
    points = _combined(job.points, np.array([kept]), job.points.take([gone]), np.array([""]))
    note = f"{points.note[kept]} (also {alias})".lstrip()
    job = replace(job, points=points.edited([kept], note=note), observations=observations.edited(at_alias, set=sets))
    return job.without_rows("points", [gone]).renamed(alias, name)


def _moved(observations: Observations, station: str) -> Observations:
    return observations.edited(slice(None), station=station)
