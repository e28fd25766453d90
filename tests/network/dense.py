"""A small dense adjustment with numerical derivatives. It shares no code with the engine."""

import math
from typing import NamedTuple

import numpy as np

from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.simulation import ANGULAR, true_value


class Dense(NamedTuple):
    coordinates: np.ndarray
    covariance: np.ndarray
    """A priori, for east, north and height of each point in turn."""
    residuals: np.ndarray
    redundancy: np.ndarray
    normalized: np.ndarray
    sum_pvv: float
    dof: int


def dense_adjustment(job):
    """Every coordinate that has a value and is not fixed is an unknown. Every row must state its sd."""
    points, rows = job.points, job.observations
    given, row_of = points.coordinates, points.row_by_name
    unknown = np.isfinite(given) & (points.roles != Role.FIXED)
    weighted, count = points.roles == Role.WEIGHTED, int(unknown.sum())
    sets = sorted({(rows.station[i], rows.set[i]) for i in np.flatnonzero(rows.kind == Kind.DIRECTION)})
    observed, sd = np.append(rows.value, given[weighted]), np.append(rows.sd, points.sds[weighted])
    angular = np.append(np.isin(rows.kind, ANGULAR), np.zeros(weighted.sum(), bool))
    correlation = np.eye(len(sd))
    for group in job.correlations:
        correlation[np.ix_(*[rows.rows_of(group.observation_ids)] * 2)] = group.matrix
    covariance = correlation * np.outer(sd, sd)
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))

    def misfit(x):
        at = np.nan_to_num(given)
        at[unknown] = x[:count]
        values = []
        for i in range(len(rows)):
            ends = (at[row_of.get(name, 0)] for name in (rows.station[i], rows.target[i], rows.backsight[i]))
            values.append(true_value(Kind(rows.kind[i]), *ends, rows.target_height[i] - rows.instrument_height[i]))
            if rows.kind[i] == Kind.DIRECTION:
                values[-1] -= x[count + sets.index((rows.station[i], rows.set[i]))]
        residuals = np.append(values, at[weighted]) - observed
        return np.where(angular, (residuals + math.pi) % math.tau - math.pi, residuals)

    start = np.append(given[unknown], np.zeros(len(sets)))
    for number, (station, label) in enumerate(sets):
        first = np.flatnonzero((rows.kind == Kind.DIRECTION) & (rows.station == station) & (rows.set == label))[0]
        start[count + number] = misfit(start)[first]
    in_datum = np.append((points.roles == Role.DATUM)[unknown], np.zeros(len(sets), bool))
    x = start.copy()
    for _ in range(4):
        design = np.column_stack([(misfit(x + step) - misfit(x - step)) / 2e-3 for step in 1e-3 * np.eye(len(x))])
        scale = np.linalg.norm(whiten @ design, axis=0)
        _, singular, directions = np.linalg.svd(whiten @ design / scale)
        rank, directions = int((singular > 1e-7).sum()), directions.T / scale[:, None]
        root, null = directions[:, :rank] / singular[:rank], directions[:, rank:]
        into_datum = np.eye(len(x)) - null @ np.linalg.pinv(null * in_datum[:, None])
        x = start + into_datum @ (x - start - root @ root.T @ design.T @ whiten.T @ whiten @ misfit(x))
    cofactors = into_datum @ root @ root.T @ into_datum.T
    residuals, of_residuals = misfit(x), covariance - design @ cofactors @ design.T
    coordinates, full = given.copy(), np.zeros((given.size, given.size))
    coordinates[unknown] = x[:count]
    full[np.ix_(unknown.ravel(), unknown.ravel())] = cofactors[:count, :count]
    redundancy = np.diag(of_residuals @ whiten.T @ whiten)
    normalized = residuals / np.sqrt(np.abs(np.diag(of_residuals)) + 1e-300)
    return Dense(
        coordinates, full, residuals, redundancy, normalized, ((whiten @ residuals) ** 2).sum(), len(sd) - rank
    )
