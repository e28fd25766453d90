"""The observations of a job: one row for each observed value."""

from dataclasses import dataclass

import numpy as np

from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.kinds import POINT_COUNT, Kind
from surveydesk.survey.table import Table, column

# A value that is "held" is an observation whose standard deviation is far below anything measurable.
HELD_ANGLE_SD = 0.001 * ARCSECOND
HELD_LENGTH_SD = 1e-6


@dataclass(frozen=True, eq=False)
class Observations(Table):
    """Metres and radians. Angles run clockwise, from the backsight to the target."""

    kind: Ints = column(np.int8, Kind.DIRECTION)
    station: Texts = column(object, "")
    backsight: Texts = column(object, "")
    target: Texts = column(object, "")
    value: Floats = column(float, np.nan)
    """NaN for a sight that is planned but not yet read."""
    sd: Floats = column(float, np.nan)
    """The whole standard deviation; NaN to take it from the instrument."""
    instrument: Texts = column(object, "")
    """Blank for the job's first instrument."""
    instrument_height: Floats = column(float, 0.0)
    target_height: Floats = column(float, 0.0)
    length: Floats = column(float, np.nan)
    """The length of a levelled section."""
    set: Ints = column(np.int32, 1)
    """Directions with the same station and set share one orientation."""

    def describe(self, row: int) -> str:
        """Name a row for a sentence: "distance R→U", "angle at B, A→C"."""
        kind = Kind(self.kind[row])
        if POINT_COUNT[kind] == 1:
            return f"{kind.label} of {self.station[row]}"
        if POINT_COUNT[kind] == 3:
            return f"{kind.label} at {self.station[row]}, {self.backsight[row]}→{self.target[row]}"
        return f"{kind.label} {self.station[row]}→{self.target[row]}"
