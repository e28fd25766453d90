"""A dense plane adjustment by numerical derivatives, to check the sparse results against."""

import numpy as np

from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role


class Dense:
    """For directions and distances on fixed control, linearized at `coordinates`."""

    def __init__(self, job, coordinates):
        rows, count = job.observations, len(job.points)
        stations, targets = job.ends[:, 0], job.ends[:, 1]

        def readings(flat):
            east, north = (flat.reshape(-1, 2)[targets] - flat.reshape(-1, 2)[stations]).T
            return np.where(rows.kind == Kind.DIRECTION, np.arctan2(east, north), np.hypot(east, north))

        at = (coordinates[:, :2] - coordinates[0, :2]).ravel()
        by_point = np.column_stack(
            [(readings(at + step) - readings(at - step)) / 2e-3 for step in 1e-3 * np.eye(2 * count)]
        )
        sets = np.unique(stations[rows.kind == Kind.DIRECTION])
        by_set = -1.0 * ((stations[:, None] == sets) & (rows.kind == Kind.DIRECTION)[:, None])
        self.new = np.repeat(job.points.role_east != Role.FIXED, 2)
        design = np.hstack([by_point[:, self.new], by_set]) / rows.sd[:, None]
        inverse = np.linalg.pinv(design)
        self.redundancy = 1 - np.einsum("ij,ji->i", design, inverse)
        self.by_reading = np.zeros((2 * count, len(rows)))
        """The shift of every coordinate for a unit error in each observation."""
        self.by_reading[self.new] = inverse[: self.new.sum()] / rows.sd
        self.covariance = (self.by_reading * rows.sd**2) @ self.by_reading.T
        self.by_control = (np.eye(2 * count) - self.by_reading @ by_point)[:, ~self.new]


def relative(covariance, start, end):
    difference = np.zeros((2, len(covariance)))
    difference[:, 2 * start : 2 * start + 2], difference[:, 2 * end : 2 * end + 2] = -np.eye(2), np.eye(2)
    return difference @ covariance @ difference.T
