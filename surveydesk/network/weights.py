"""The a-priori standard deviation of each observation."""

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.errors import InputError
from surveydesk.network.geometry import by_kind, sights_of
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import DEFINITIONS


def instrument_of(job: Job, rows: Ints) -> Ints:
    """The index of each row's instrument in the job's settings."""
    names, index = job.observations.instrument[rows], np.zeros(len(rows), np.int64)
    for number, instrument in enumerate(job.settings.instruments[1:], 1):
        index[names == instrument.name] = number
    return index


def standard_deviations(job: Job, rows: Ints, coordinates: Floats) -> Floats:
    """Each row's own, or else its instrument's for the sight that the coordinates give."""
    sd = job.observations.sd[rows]
    unstated = np.flatnonzero(np.isnan(sd))
    instruments = instrument_of(job, rows[unstated])
    for number, instrument in enumerate(job.settings.instruments):
        own = unstated[instruments == number]
        for kind, places in by_kind(job, rows[own]):
            sights = sights_of(job, kind, rows[own[places]], coordinates)
            sd[own[places]] = np.sqrt(DEFINITIONS[kind].variance(sights, instrument))
    if (sd <= 0).any():
        row = int(rows[np.argmax(sd <= 0)])
        raise InputError(
            f"The {job.observations.describe(row)} has no standard deviation. Give it one, or give its instrument "
            "an accuracy for this kind of observation in the job settings.",
            *job.origin(job.observations, row),
        )
    return sd
