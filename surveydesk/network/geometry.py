"""The lines of sight of observations, from coordinates."""

from collections.abc import Iterator

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Job
from surveydesk.survey.kinds import DEFINITIONS, Kind, Sights
from surveydesk.survey.points import HEIGHT


def by_kind(job: Job, rows: Ints) -> Iterator[tuple[Kind, Ints]]:
    """Each kind among `rows`, with its places among them."""
    kinds = job.observations.kind[rows]
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        yield Kind(kind), np.flatnonzero(kinds == kind)


def sights_of(job: Job, kind: Kind, rows: Ints, coordinates: Floats) -> Sights:
    """The geometry of observations of one kind. A difference to a missing coordinate counts as zero."""
    observations, points = job.observations, DEFINITIONS[kind].points
    station = coordinates.take(job.ends[rows, STATION], axis=0)
    fore = back = station
    if points > 1:
        fore = back = coordinates.take(job.ends[rows, TARGET], axis=0) - station
        fore[:, HEIGHT] += observations.target_height[rows] - observations.instrument_height[rows]
    if points > 2:
        back = coordinates.take(job.ends[rows, BACKSIGHT], axis=0) - station
        back[np.isnan(back)] = 0
    fore[np.isnan(fore)] = 0
    return Sights(fore, back, observations.length[rows])
