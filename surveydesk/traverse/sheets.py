"""The figures of the traverse computation sheet, for any of the three methods."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.network.result import Adjustment
from surveydesk.survey.angles import wrap
from surveydesk.survey.settings import Method
from surveydesk.traverse.bearings import directions_at
from surveydesk.traverse.classical import classical_positions
from surveydesk.traverse.differences import at
from surveydesk.traverse.framework import positions_of
from surveydesk.traverse.review import Review


@dataclass(frozen=True, eq=False)
class Sheet:
    """A row for the backsight if there is one, each station, and the closing sight. NaN where a line has no value."""

    names: list[str]
    angle: Floats
    """As measured, on the traverse's side."""
    angle_correction: Floats
    bearing: Floats
    """Adjusted, from each line to the next."""
    length: Floats
    """As measured, on the grid."""
    step: Array
    step_correction: Array
    position: Array


@dataclass(frozen=True, eq=False)
class Sheets:
    review: Review
    method: Method
    position: Array
    directions: Floats

    @classmethod
    def of(cls, review: Review, result: Adjustment | None = None) -> Self:
        """Without a result, the classical computation: it needs no adjustment."""
        provisional = review.provisional
        if result is None or result.method == "classical":
            return cls(review, "classical", classical_positions(provisional), provisional.directions)
        position = positions_of(result.coordinates)
        return cls(review, result.method, position, directions_at(provisional.framework, position))

    def sheet(self, row: int) -> Sheet:
        """Of the traverse in that row of the review."""
        framework, courses, traverse = (
            self.review.closures.framework,
            self.review.closures.courses,
            self.review.traverses[row],
        )
        stations = courses.paths.station[courses.paths.slots(row)]
        backsight, closing = framework.job.points.find([traverse.backsight, traverse.closing_sight]).tolist()
        whole = len(stations) == len(traverse.stations)
        points = np.array([backsight, *stations, closing if whole else -1])
        back, fore = (
            framework.sight(points, np.append(-1, points[:-1])),
            framework.sight(points, np.append(points[1:], -1)),
        )
        back[-1] = -1
        angle, sense = framework.stations.angle(back, fore), 1 if traverse.side == "left" else -1
        bearing = at(self.directions, fore)
        correction = wrap(bearing - at(self.directions, back) - angle)
        bearing[0] = at(self.directions, back[1:2])[0] + np.pi
        length = np.concatenate([[np.nan], at(framework.legs.value, courses.leg[courses.paths.slots(row)]), [np.nan]])
        position = at(self.position, points, complex(np.nan, np.nan))
        position[np.isnan(position)] = complex(np.nan, np.nan)
        step = length * np.exp(1j * bearing)
        shown = points >= 0
        return Sheet(
            framework.names[points[shown]].tolist(),
            (sense * angle % (2 * np.pi))[shown],
            sense * correction[shown],
            bearing[shown] % (2 * np.pi),
            length[shown],
            step[shown],
            (np.roll(position, -1) - position - step)[shown],
            position[shown],
        )
