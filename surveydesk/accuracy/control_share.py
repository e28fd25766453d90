"""What the stated accuracy of fixed control adds to the errors of the result: S Kc S'."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from surveydesk.accuracy.batches import batches
from surveydesk.arrays import Bools, Floats
from surveydesk.errors import InputError, list_names
from surveydesk.network.solution import Solution
from surveydesk.progress import Progress
from surveydesk.survey.job import Job
from surveydesk.survey.points import Role


def stated_control(job: Job) -> Bools:
    """The fixed coordinates (points, 3) that carry a standard deviation."""
    points = job.points
    stated: Bools = (points.roles == Role.FIXED) & (points.sds > 0) & points.enabled[:, None]
    return stated


class ControlShare:
    """The control's errors as `count` independent causes of unit variance, and what each does to every point."""

    def __init__(self, solution: Solution) -> None:
        equations = solution.equations
        self._solution, self._stated = solution, stated_control(equations.problem.job)
        self._root = _covariance_root(equations.problem.job, self._stated)
        self.count = int(self._root.shape[1])
        columns = np.full(self._stated.shape, -1, np.int32)
        columns[self._stated] = np.arange(self.count)
        self._design = equations.design(equations.evaluate(solution.linearized_at)[1], solution.sd, columns)

    def effects(self, progress: Progress) -> Iterator[Floats]:
        """The shifts (points, 3, causes) of new points and control alike, for a few causes at a time."""
        equations, system = self._solution.equations, self._solution.system
        size = max(len(equations.rows), self._stated.size)
        for causes in batches(np.arange(self.count), size, "Propagating the control's errors", progress):
            errors = self._root[:, causes].toarray()
            shifts = equations.spread(system.solve(-(self._design @ errors)))
            shifts[self._stated] = errors
            yield shifts

    def effects_on(self, functions: Floats) -> Floats:
        """The same for a few linear functions (points, 3, k) of the coordinates, as (k, causes), at k solves."""
        equations, system = self._solution.equations, self._solution.system
        influence = system.correlations.weigh(system.design @ system.multiply(equations.gather(functions)))
        effects: Floats = (self._root.T @ (functions[self._stated] - self._design.T @ influence)).T
        return effects


def _covariance_root(job: Job, stated: Bools) -> sparse.csc_array:
    """L with L L' = Kc. The covariance may be singular, as that of a free network is."""
    place = np.full((len(stated) + 1, 3), -1)
    place[:-1][stated] = np.arange(stated.sum())
    alone = np.ones(stated.sum(), bool)
    blocks, order = [], []
    for group in job.control_correlations:
        rows = job.points.rows_of(group.point_ids)
        places = place[rows, group.axes]
        if not (kept := places >= 0).any():
            continue
        values, vectors = np.linalg.eigh(group.matrix[np.ix_(kept, kept)])
        if values[0] < -1e-6 * values[-1]:
            names = list_names(dict.fromkeys(job.points.name[rows[kept]]))
            raise InputError(f"The correlations between the control points {names} are impossible. Correct them.")
        blocks.append(sparse.csr_array(vectors * np.sqrt(np.maximum(values, 0))))
        order.append(places[kept])
        alone[places[kept]] = False
    root = sparse.block_diag([*blocks, sparse.eye_array(int(alone.sum()), format="csr")], "csr")
    rows = np.argsort(np.concatenate([*order, np.flatnonzero(alone)]))
    return sparse.csc_array(sparse.csr_array(root)[rows].multiply(job.points.sds[stated][:, None]))
