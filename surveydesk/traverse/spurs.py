"""Open traverses and sideshots: nothing checks them, so positions and errors are simply carried outward."""

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.traverse.bearings import directions_from
from surveydesk.traverse.courses import angle_rows, leg_rows, spread_of, transfer
from surveydesk.traverse.differences import sums_to_root
from surveydesk.traverse.junctions import NodalNetwork


class Spurs:
    """A row for each of their legs."""

    def __init__(self, network: NodalNetwork, directions: Floats) -> None:
        """`directions` are known at the stations of the adjusted traverses."""
        framework, legs = network.framework, network.framework.legs
        hanging = np.flatnonzero(network.tips >= 0)
        self._tips = tips = network.tips[hanging]
        stems = legs.first[hanging] + legs.second[hanging] - tips
        leg_to = np.full(framework.count, -1)
        leg_to[tips] = np.arange(len(tips))
        self._parent = parent = leg_to[stems]
        is_root = parent < 0
        out, home = framework.sight(stems, tips), framework.sight(tips, stems)
        self.root_sights, self._root_points = out[is_root], stems[is_root]
        self._root = sums_to_root(parent, np.where(is_root, np.cumsum(is_root) - 1, 0))

        back = np.where(is_root, -1, home[parent])
        angle = np.where(is_root, directions[out], framework.stations.angle(back, out) - np.pi)
        self._bearing = sums_to_root(parent, angle)
        self._steps = legs.value[hanging] * np.exp(1j * self._bearing)
        self._reach = sums_to_root(parent, self._steps)
        self._variances = np.nan_to_num(framework.stations.variance(back, out)), legs.variance[hanging]
        self.directions = directions
        """Now those at the outer stations too."""
        if len(tips):
            known = directions.copy()
            known[out], known[home] = self._bearing, self._bearing + np.pi
            self.directions = directions_from(framework, known)

    def carried(self, position: Array) -> Array:
        position = position.copy()
        position[self._tips] = position[self._root_points[self._root]] + self._reach
        return position

    def covariances(self, points: Floats, roots: Floats) -> Floats:
        """Complete the 2×2 covariances of the `points`, from the 3×3 ones of the `root_sights`."""
        # Each error is expressed as the turn and shift at the root that would move the outer points alike.
        swings = angle_rows(np.ones(len(self._tips)), self._steps - self._reach)
        spread = spread_of(swings, self._variances[0]) + spread_of(leg_rows(self._bearing), self._variances[1])
        outward, points = transfer(self._reach), points.copy()
        points[self._tips] = (outward @ (roots[self._root] + sums_to_root(self._parent, spread)) @ outward.mT)[
            :, 1:, 1:
        ]
        return points
