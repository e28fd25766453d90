"""The part that each coordinate plays, as the plan and the results name it."""

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.survey.job import STATION, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role


def acting_roles(job: Job) -> Ints:
    """(points, 3). A coordinate that is among the observations is weighted control, whatever the point list says."""
    roles, observations = job.points.roles, job.observations
    rows = np.flatnonzero((observations.kind >= Kind.EAST) & observations.enabled)
    observed = np.zeros((len(roles) + 1, 3), bool)
    observed[job.ends[rows, STATION], observations.kind[rows] - Kind.EAST] = True
    roles[observed[:-1] & (roles == Role.NEW)] = Role.WEIGHTED
    return roles
