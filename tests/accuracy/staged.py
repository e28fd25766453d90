"""Three points that are intersected one after another."""

import numpy as np

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.stages import with_control_from
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.accuracy.networks import design_of


def intersections():
    """C is intersected from A and B, then D from B and C, then E from C and D: a design for each stage."""
    truth = np.array([(0, 0, 0), (500, 0, 0), (250, 430, 0), (760, 450, 0), (500, 870, 0)], float)
    designs = []
    for new in (2, 3, 4):
        rows = [new - 2, new - 1, new]
        sights = [(Kind.DIRECTION, station, target) for station in (0, 1) for target in range(3) if target != station]
        roles = [Role.FIXED, Role.FIXED, Role.NEW] if new == 2 else [Role.NEW] * 3
        designs.append(design_of(truth[rows], sights, roles, ["ABCDE"[row] for row in rows]))
    return truth, designs


def in_stages(jobs):
    covariances = Covariances(adjust_network(jobs[0]))
    for job in jobs[1:]:
        covariances = Covariances(adjust_network(with_control_from(job, covariances)))
    return covariances
