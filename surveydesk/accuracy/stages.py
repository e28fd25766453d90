"""Densification in stages: the points of one adjustment become the control of the next, with their covariance."""

from dataclasses import replace

import numpy as np

from surveydesk.accuracy.covariances import Covariances
from surveydesk.arrays import Bools, Ints
from surveydesk.errors import ComputationError, InputError
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import ControlCorrelation, Job
from surveydesk.survey.points import AXES, Points, Role

MOST_POINTS = 1000
"""The covariance of the points that are handed on is dense, and is kept in the job."""


def next_stage(earlier: Covariances, names: list[str] | None = None, progress: Progress = quiet) -> Job:
    """A job with no observations yet, whose control is the named points of an adjustment, or all of them."""
    settings = earlier.result.job.settings
    job = Job(
        settings=replace(settings, title=f"{settings.title}, next stage" if settings.title else "", description="")
    )
    rows = _known_rows(earlier, names)
    if len(rows) > MOST_POINTS:
        raise InputError(
            f"The full covariance of {len(rows):,} points is too large to hand on. "
            f"Select the points that the next stage needs, {MOST_POINTS:,} at most."
        )
    return _with_control(job, earlier, rows, progress)


def with_control_from(job: Job, earlier: Covariances, progress: Progress = quiet) -> Job:
    """Fix the points of an earlier adjustment in a job. Of a large one, take only those that the job names."""
    if job.settings.reductions.epsg != earlier.result.job.settings.reductions.epsg:
        raise InputError("The two jobs name different coordinate systems. Give both the same in their settings.")
    job = job.with_listed_points()
    rows = _known_rows(earlier, None)
    if len(rows) > MOST_POINTS:
        rows = _known_rows(earlier, job.points.name.tolist())
    if len(rows) > MOST_POINTS:
        raise InputError(
            f"The two jobs share {len(rows):,} points, and a covariance can be handed on for {MOST_POINTS:,} at most. "
            "Adjust them together as one job."
        )
    return _with_control(job, earlier, rows, progress)


def _known_rows(earlier: Covariances, names: list[str] | None) -> Ints:
    result = earlier.result
    rows = np.flatnonzero(np.isfinite(result.coordinates).any(axis=1))
    if names is not None:
        rows = np.intersect1d(rows, result.job.points.find(names))
    if not len(rows):
        raise ComputationError("The earlier adjustment has coordinates for none of these points.")
    return rows


def _with_control(job: Job, earlier: Covariances, rows: Ints, progress: Progress) -> Job:
    source, coordinates = earlier.result.job.points, earlier.result.coordinates[rows]
    covariance = earlier.joint(rows, progress).total
    known = np.isfinite(coordinates)
    sds = np.sqrt(np.maximum(covariance.diagonal(), 0)).reshape(-1, 3)
    uncertain = known & (sds > 1e-9)

    names = source.name[rows]
    absent = job.points.find(names) < 0
    points = job.points.joined(Points.of(name=names[absent], note=source.note[rows[absent]]))
    targets = points.find(names)
    for axis, label in enumerate(AXES):
        given = known[:, axis]
        sd = np.where(uncertain[given, axis], sds[given, axis], np.nan)
        cells = {label: coordinates[given, axis], f"role_{label}": Role.FIXED, f"sd_{label}": sd}
        points = points.edited(targets[given], **cells)

    replaced = np.zeros((len(points) + 1, 3), bool)
    replaced[targets] = known
    groups = [
        _without(group, replaced[points.rows_of(group.point_ids), group.axes]) for group in job.control_correlations
    ]
    members, axes = np.nonzero(uncertain)
    matrix = covariance[np.ix_(uncertain.ravel(), uncertain.ravel())] / np.outer(sds[uncertain], sds[uncertain])
    groups.append(ControlCorrelation(points.id[targets[members]], axes, matrix))
    return replace(job, points=points, control_correlations=tuple(group for group in groups if len(group.axes) > 1))


def _without(group: ControlCorrelation, gone: Bools) -> ControlCorrelation:
    return ControlCorrelation(group.point_ids[~gone], group.axes[~gone], group.matrix[np.ix_(~gone, ~gone)])
