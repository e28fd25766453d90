"""A datum for field data that brings none. It gives way by itself when control joins the job."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from surveydesk.formats.builder import JobBuilder
from surveydesk.survey.job import STATION, Job
from surveydesk.survey.kinds import USES_AXIS, Kind
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role

STATED_BEARING = "The bearing that was set on the backsight."
ASSUMED_BEARING = "The circle reading, taken as a bearing for want of control."
_RANGES = (Kind.DISTANCE, Kind.SLOPE_DISTANCE)
_CONTROL = (Role.FIXED, Role.WEIGHTED)


def _observed(built: JobBuilder, axis: int) -> list[str]:
    """The points whose coordinate some observation depends on, in the order of the file."""
    uses, switches = USES_AXIS[:, axis].tolist(), built.cells["enabled"]
    sights = zip(built.kinds, built.stations, built.targets, strict=True)
    ends = (name for row, (kind, *ends) in enumerate(sights) if uses[kind] and row not in switches for name in ends)
    return [name for name in dict.fromkeys(ends) if name]


def _control(built: JobBuilder, names: list[str], axis: int) -> list[str]:
    return [name for name in names if name in built.points and built.points[name].roles[axis] in _CONTROL]


def supply_plan_datum(built: JobBuilder, oriented: bool) -> None:
    """`oriented`: the file has no backsight records, as the instrument turned its own circle to north."""
    names = _observed(built, EAST)
    control = _control(built, names, EAST)
    if names and not control:
        point = built.point(names[0], 0)
        for axis in (EAST, NORTH):
            point.coordinates[axis], point.roles[axis] = float(np.nan_to_num(point.coordinates[axis])), Role.DATUM
        built.remark(f"It has no control in plan. Until the job has some, {names[0]} is the origin of a local system.")
    sets = _direction_sets(built)
    first = list(sets)[:1] if len(control) < 2 and Kind.AZIMUTH not in built.kinds else []
    # A set has only its circle to orient it, unless it sights a known point, or two that other sets sight.
    sightings = Counter(name for rows in sets.values() for name in {built.targets[row] for row in rows})
    known, shared = {*control, *built.stations}, {name for name, count in sightings.items() if count > 1}
    targets = {key: {built.targets[row] for row in rows} for key, rows in sets.items() if oriented}
    loose = [key for key, own in targets.items() if not own & known and len(own & shared) < 2]
    for key in dict.fromkeys([*first, *loose]):
        row = sets[key][0]
        station, target, line = built.stations[row], built.targets[row], built.lines[row]
        built.add(Kind.AZIMUTH, station, target, built.values[row], line, HELD_ANGLE_SD, note=ASSUMED_BEARING)
        built.remark(
            "No control orients this set-up, so the zero of its circle is taken as north, by a held azimuth. "
            "Importing control switches that off; if you type control in, switch it off yourself.",
            line,
        )


def _direction_sets(built: JobBuilder) -> dict[tuple[str, int], list[int]]:
    """The rows of each set. A target with no distance may stay undetermined, so those come last."""
    sights = list(zip(built.kinds, built.stations, built.targets, strict=True))
    ranged = {(station, target) for kind, station, target in sights if kind in _RANGES}
    sets = defaultdict(list)
    for row in sorted(range(len(sights)), key=lambda row: sights[row][1:] not in ranged):
        if sights[row][0] == Kind.DIRECTION:
            sets[built.stations[row], built.sets[row]].append(row)
    return sets


def supply_height_datum(built: JobBuilder) -> None:
    names = _observed(built, HEIGHT)
    if names and not _control(built, names, HEIGHT):
        given = (
            name for name in names if name in built.points and not math.isnan(built.points[name].coordinates[HEIGHT])
        )
        name = next(given, names[0])
        point = built.point(name, 0)
        point.coordinates[HEIGHT], point.roles[HEIGHT] = float(np.nan_to_num(point.coordinates[HEIGHT])), Role.DATUM
        built.remark(f"No observed point has a fixed height. Until one has, the heights count from that of {name}.")


def without_spare_bearings(job: Job) -> Job:
    """Switch off the bearings that only stood in for control which the job has now."""
    observations = job.observations
    azimuths = np.flatnonzero((observations.kind == Kind.AZIMUTH) & observations.enabled)
    assumed, stated = (observations.note[azimuths] == note for note in (ASSUMED_BEARING, STATED_BEARING))
    if not (assumed | stated).any():
        return job
    is_control = np.append(np.isin(job.points.role_east, _CONTROL) & job.points.enabled, False)
    ends = job.ends[USES_AXIS[observations.kind, EAST] & observations.enabled & (job.ends[:, STATION] >= 0)]
    oriented = is_control[np.unique(ends)].sum() > 1 or not assumed.all()
    stations, targets = np.unique(ends[:, :2], axis=0).T
    known = is_control | (np.bincount(np.append(stations, targets[targets >= 0]), minlength=len(is_control)) > 1)
    tied = np.isin(job.ends[azimuths, STATION], stations[known[targets]])
    spare = azimuths[(assumed & tied & oriented) | (stated & is_control[job.ends[azimuths, :2]].all(axis=1))]
    note = "The control gives the orientation."
    return replace(job, observations=observations.edited(spare, enabled=False, note=note)) if len(spare) else job
