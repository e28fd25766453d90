"""What keeps a network from splitting into traverses."""

from collections.abc import Mapping
from itertools import islice

import numpy as np

from surveydesk.arrays import Bools, Ints
from surveydesk.errors import ComputationError, count_of, list_names
from surveydesk.network.problem import Problem, prepare
from surveydesk.progress import Progress
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT
from surveydesk.traverse.bearings import Provisional
from surveydesk.traverse.differences import at
from surveydesk.traverse.framework import Framework
from surveydesk.traverse.preparation import provisional_from, rough_framework

_OFFER = "Use the general method (rigorous), which takes any network"
_NAMED = 4


class NotTraverseNetwork(ComputationError):
    """The nodal and the classical method cannot take this job, but the general one may."""

    def __init__(self, message: str, job: Job, obstacles: Mapping[int, str] | None = None) -> None:
        super().__init__(message)
        self.job, self.obstacles = job, obstacles or {}
        """The row of each of the job's observations that is in the way → why."""


def traverse_network(job: Job, progress: Progress) -> Provisional:
    """The provisional computation of a job that splits into traverses, all of them tied to its control."""
    problem = prepare(job)
    if problem.planned:
        raise NotTraverseNetwork(f"The sights are only planned, so no traverse can be computed. {_OFFER}.", job)
    rough = rough_framework(problem)
    if obstacles := obstacles_of(rough):
        raise NotTraverseNetwork(_in_the_way(problem.job, obstacles), problem.job, obstacles)
    if not rough.traversed.any():
        all_known = len(rough.legs.first) and (rough.control[rough.legs.first] & rough.control[rough.legs.second]).all()
        reason = "every leg joins two control points" if all_known else "no legs with angles between them"
        raise NotTraverseNetwork(f"The job has no traverse: {reason}. {_OFFER}.", job)
    _require_whole_control(problem)
    provisional = provisional_from(rough, progress)
    if (loose := np.isfinite(provisional.position) & ~provisional.placed).any():
        raise not_tied(rough, loose)
    return provisional


def not_tied(framework: Framework, loose: Bools) -> NotTraverseNetwork:
    return NotTraverseNetwork(
        f"The control does not hold {list_names(framework.names[loose])}. A traverse needs a known point and a "
        "known bearing, or two known points, and an angle at each station. Add what is missing, or use the general "
        "method (rigorous), which adjusts what it can, and free networks too.",
        framework.job,
    )


def _require_whole_control(problem: Problem) -> None:
    known = np.isfinite(problem.control[:, :HEIGHT])
    if (half := known.any(axis=1) & ~known.all(axis=1) & problem.involved[:, 0]).any():
        names = list_names(problem.job.points.name[half])
        raise NotTraverseNetwork(f"Only one of east and north is known at {names}. {_OFFER}.", problem.job)


def obstacles_of(framework: Framework) -> dict[int, str]:
    """The observations that belong to no traverse, with the reason for each."""
    measurements, job, control = framework.measurements, framework.job, framework.control
    problem, legs, sights = measurements.problem, framework.legs, framework.sights
    on_leg = at(framework.traversed, framework.leg_of_sight, False)
    fitting = on_leg | framework.to_mark | (control[sights.first] & control[sights.second])

    def astray(rows: Ints, end: int) -> Ints:
        return rows[~at(fitting, framework.sight(job.ends[rows, STATION], job.ends[rows, end]), True)]

    slopes, azimuths = problem.rows_of(Kind.SLOPE_DISTANCE), framework.azimuth_rows
    from_mark = at(framework.to_mark, framework.sight(job.ends[azimuths, TARGET], job.ends[azimuths, STATION]), False)
    ties = ~framework.traversed & ~(control[legs.first] & control[legs.second])
    in_plan = np.flatnonzero(problem.used & ~np.isin(job.observations.kind, (Kind.HEIGHT_DIFFERENCE, Kind.HEIGHT)))
    correlated = [in_plan[members] for members, _ in problem.correlated_groups(in_plan)]
    found = [
        (astray(np.append(framework.turn_rows, azimuths[~from_mark]), TARGET), "no distance was measured along it"),
        (astray(framework.turn_rows, BACKSIGHT), "no distance was measured along its backsight"),
        (framework.leg_rows[ties[legs.edge_of]], "no angle or bearing was read along it"),
        (slopes[np.isnan(measurements.value[slopes])], "nothing reduces it to the horizontal"),
        *((rows, "it is correlated with others") for rows in correlated),
        (problem.rows_of(Kind.VECTOR_EAST, Kind.VECTOR_NORTH), "a vector is no leg"),
    ]
    return dict(sorted({row: reason for rows, reason in found for row in rows.tolist()}.items()))


def _in_the_way(job: Job, obstacles: Mapping[int, str]) -> str:
    # Repeated readings would fill the sentence with one sight.
    distinct = dict.fromkeys(f"{job.observations.describe(row)} ({obstacles[row]})" for row in islice(obstacles, 200))
    told = list(distinct)[:_NAMED]
    more = "; and others" if len(distinct) > _NAMED else ""
    return (
        f"The network does not split into traverses. {count_of(len(obstacles), 'observation is', 'observations are')} "
        f"in the way: {'; '.join(told)}{more}. {_OFFER}, or switch those observations off."
    )
