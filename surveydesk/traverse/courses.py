"""Running along paths with the angles and legs as measured, and how an error in each would move the end."""

from dataclasses import dataclass

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.survey.angles import wrap
from surveydesk.traverse.bearings import Provisional
from surveydesk.traverse.detection import legs_along
from surveydesk.traverse.differences import at
from surveydesk.traverse.framework import is_measured
from surveydesk.traverse.paths import Paths, running_sum


def angle_rows(turning: Array, arm: Array) -> Floats:
    """How bearing, east and north of the end follow an angle that swings `arm`: (1, ΔN, −ΔE)."""
    return np.column_stack([turning, arm.real, -arm.imag])


def leg_rows(bearing: Floats) -> Floats:
    """How they follow the length of a leg: (0, sin t, cos t)."""
    return np.column_stack([np.zeros(len(bearing)), np.sin(bearing), np.cos(bearing)])


def transfer(line: Array) -> Floats:
    """How bearing, east and north at the far end of each line follow those at its near end."""
    matrices = np.tile(np.eye(3), (len(line), 1, 1))
    matrices[:, :, 0] = angle_rows(np.ones(len(line)), line)
    return matrices


def spread_of(rows: Floats, variances: Floats) -> Floats:
    """The 3×3 covariance that each error adds."""
    return variances[:, None, None] * rows[:, :, None] * rows[:, None, :]


@dataclass(frozen=True, eq=False)
class Courses:
    """A row for each slot, unless it says "of each path". A last slot has a closing angle and no leg."""

    paths: Paths
    complete: Bools
    """Of each path: whether it has every leg, and every angle between them."""
    oriented: Bools
    """Of each path: whether its bearings count from north."""
    backward: Bools
    """Of each path: only its closing sight orients it, so an angle swings the legs before it, the other way."""
    angular: Floats
    """Of each path: the computed closing bearing minus the known one, or NaN."""
    ends: Array
    """Of each path: the known positions of its first and last station, or NaN."""
    on_nodes: Bools
    """Of each path: whether it starts or closes on the provisional values of a node, and so is no check of its own."""
    gaps: Bools
    """The slot lacks its angle or its leg."""
    leg: Ints
    length: Floats
    length_variance: Floats
    bearing: Floats
    angle_variance: Floats
    """Zero where no angle counts."""
    sights: Ints
    """The two directions (slots, 2) that the angle lies between; -1 for a given bearing."""
    angle_count: Ints
    """The measured angles that the slot's angle is made of."""
    is_bearing: Bools
    """The slot takes the bearing of its leg, not an angle."""
    turning: Bools
    """The angle is part of the angular misclosure."""
    arm: Array
    """The line that an error of the angle swings."""

    @property
    def steps(self) -> Array:
        return np.asarray(self.length * np.exp(1j * self.bearing))

    @property
    def counted(self) -> Ints:
        """How many angles share the angular misclosure."""
        return self.angle_count * (self.turning & is_measured(self.angle_variance))

    def covariance(self, arm: Array | None = None) -> Floats:
        """Of each path: of its closing bearing, ΣΔE and ΣΔN."""
        swings = spread_of(angle_rows(self.turning, self.arm if arm is None else arm), self.angle_variance)
        return self.paths.total(swings + spread_of(leg_rows(self.bearing), self.length_variance))


def _either(first: Floats, second: Floats) -> Floats:
    """Of two stacks whose first row is the value."""
    return np.where(np.isfinite(first[0]), first, second)


def courses_of(provisional: Provisional, paths: Paths, rings: Bools, nodal_lines: Ints | None = None) -> Courses:
    """`rings` close on their own first leg where they can.

    `nodal_lines` (paths, 2) are sights at the two ends, or -1. Such a sight and its station count as known.
    """
    framework, station, first, last, path = provisional.framework, paths.station, paths.first, paths.last, paths.path
    lines = np.full((len(paths), 2), -1) if nodal_lines is None else nodal_lines
    at_node, nodal_bearings = lines >= 0, at(provisional.directions, lines)

    def turned(back: Ints, fore: Ints, plus: Floats | float = 0) -> Floats:
        """The angles, their variances, the number of measured angles in each, and their two directions."""
        angle, variance = framework.stations.angle(back, fore), framework.stations.variance(back, fore)
        return np.stack([angle + plus, variance, framework.angles_between(back, fore), back, fore])

    def given(stations: Ints, targets: Ints) -> Floats:
        ones = np.ones(len(stations))
        return np.stack([*framework.given_bearing(stations, targets), ones, -ones, -ones])

    back, fore = framework.sight(station, paths.behind), framework.sight(station, paths.ahead)
    north, leg = framework.north(station), legs_along(framework.legs, paths)
    turns = turned(back, fore)
    is_bearing = np.isnan(turns[0]) & ~paths.is_last
    turns = _either(turns, _either(turned(north, fore), given(station, paths.ahead)))
    turns[:, first] = _either(turns[:, first], turned(lines[:, 0], fore[first], nodal_bearings[:, 0]))

    unbroken = paths.total(is_bearing.astype(int)) == 1
    ring_angle = turned(back[last], fore[first])
    rings = rings & paths.closed & unbroken & np.isfinite(ring_angle[0])
    along_last = given(station[last], paths.behind[last])
    along_last[0] = np.where(is_bearing[last - 1], np.nan, -along_last[0])
    closing = _either(turned(back[last], north[last]), along_last)
    closing = _either(closing, turned(back[last], lines[:, 1], -nodal_bearings[:, 1]))
    turns[:, last] = np.where(rings, ring_angle, closing)
    value, variance, angle_count = turns[:3]

    oriented, closes = np.isfinite(value[first]), np.isfinite(value[last])
    missing = (np.isnan(value) & ~paths.is_first | (leg < 0)) & ~paths.is_last
    complete = (paths.total(missing.astype(int)) == 0) & (oriented | unbroken)
    sketched = at(provisional.bearing, leg[first]) + np.pi * (station[first] > paths.ahead[first])
    value[first] = np.where(oriented, value[first], sketched)
    variance[first[rings | ~oriented]] = variance[last[~closes]] = 0

    bearing = running_sum(np.nan_to_num(np.where(is_bearing, value, value - np.pi)), is_bearing)
    angular = np.where(closes, wrap(bearing[last] - np.where(rings, bearing[first], 0)), np.nan)
    backward = closes & ~oriented & ~rings
    bearing -= np.where(backward, angular, 0)[path]
    angular[backward] = np.nan

    length = at(framework.legs.value, leg, 0)
    reach = paths.before(length * np.exp(1j * bearing))
    run = np.cumsum(is_bearing) - 1
    run_ends = np.minimum(np.append(np.flatnonzero(is_bearing)[1:], len(run)), last[path[is_bearing]])
    ends = station[np.column_stack([first, last])]
    return Courses(
        paths,
        complete,
        oriented | backward,
        backward,
        angular,
        np.where(at_node, provisional.position[ends], framework.known[ends]),
        at_node[:, 0] | at_node[:, 1],
        missing,
        leg,
        length,
        at(framework.legs.variance, leg, 0),
        bearing,
        np.nan_to_num(variance),
        np.where(np.isnan(variance), -1, turns[3:]).T.astype(np.int64),
        angle_count.astype(np.int64),
        is_bearing,
        (run == run[last][path]) & np.isfinite(angular)[path],
        reach[run_ends[run]] - reach - np.where(backward, reach[last], 0)[path],
    )
