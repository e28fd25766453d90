"""Making the transformed points points of the job."""

from dataclasses import replace
from typing import Literal

import numpy as np

from surveydesk.arrays import Array, Bools, Ints
from surveydesk.errors import InputError, list_names
from surveydesk.survey.job import ControlCorrelation, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import AXES, Points, Role
from surveydesk.survey.transformation import CORRELATION_COLUMNS, ListCorrelation, PointList
from surveydesk.transform.mapping import correlations_of, sds_of
from surveydesk.transform.result import Transformation

Adoption = Literal["fixed", "weighted", "coordinates"]
"""Fixed or weighted with their covariance; or the coordinates alone, which leaves every role as it is."""

MOST_KEPT = 300
"""Points whose correlations a job keeps. The matrix is dense, and is saved with the job."""
_TIED_TO_AXES = (Kind.AZIMUTH, Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.EAST, Kind.NORTH)


def cautions(job: Job, result: Transformation) -> list[str]:
    """What the user should know before the points are taken over."""
    found = []
    if result.placed.sum() > MOST_KEPT:
        found.append(
            f"Of more than {MOST_KEPT} points, the job keeps the standard deviations but not the correlations."
        )
    if result.setup.network == "source":
        found.append("The job moves into the target system. Its local coordinates become the source list.")
        behind = np.isfinite(job.points.east) & ~np.isin(job.points.id, result.source.ids[result.placed])
        if behind.any():
            found.append(f"Not transformed, and so left in the old system: {list_names(job.points.name[behind])}.")
        kinds = job.observations.kind[job.observations.enabled]
        if np.isin(kinds, _TIED_TO_AXES).any():
            found.append("Azimuths, vectors and observed coordinates stay in the old system. Switch them off.")
        if abs(result.scale - 1) > 1e-7:
            found.append("The scale is not 1, so the job's distances will no longer agree with its coordinates.")
    return found


def adopted(job: Job, result: Transformation, how: Adoption, overwrite: bool = True) -> Job:
    """Add the points that the job lacks, and with `overwrite` move those that it has."""
    source = result.source
    rows = np.flatnonzero(result.placed & (overwrite | (job.points.find(source.names) < 0)))
    if not len(rows):
        raise InputError("The job already has all of these points. Let them be overwritten, or rename them.")
    lacking = rows[job.points.find(source.names[rows]) < 0]
    points = job.points.joined(Points.of(name=source.names[lacking], note=source.notes[lacking]))
    places, coordinates = points.find(source.names[rows]), result.points.coordinates[rows]
    # A height that a plane model only passes through must not change what the job says about that height.
    given = np.isfinite(coordinates)
    if result.mapping.dimensions == 2:
        given[:, 2] &= np.isnan(points.height[places]) & (result.setup.network != "source")
    sds = result.sds[rows]
    for axis, name in enumerate(AXES):
        where = given[:, axis]
        cells: dict[str, Array] = {name: coordinates[where, axis]}
        if how != "coordinates":
            roles = np.where((sds[where, axis] > 0) & (how == "weighted"), Role.WEIGHTED, Role.FIXED)
            cells |= {f"sd_{name}": sds[where, axis], f"role_{name}": roles}
        points = points.edited(places[where], **cells)
    groups = job.control_correlations
    if how != "coordinates":
        groups = _without(groups, points.id[places], given)
        groups += _correlations(result, rows, points.id[places], given & (sds > 0), how)
    setup = job.transformation
    if setup.network == "source":
        listed, group = _network_as_list(result)
        setup = replace(setup.with_new_list("source", listed), source_correlation=group)
    return replace(job, points=points, control_correlations=groups, transformation=setup)


def _without(groups: tuple[ControlCorrelation, ...], ids: Ints, changed: Bools) -> tuple[ControlCorrelation, ...]:
    gone = (3 * ids[:, None] + np.arange(3))[changed]
    return tuple(
        ControlCorrelation(group.point_ids[keep], group.axes[keep], group.matrix[np.ix_(keep, keep)])
        for group in groups
        if len(keep := np.flatnonzero(~np.isin(3 * group.point_ids + group.axes, gone))) > 1
    )


def _correlations(
    result: Transformation, rows: Ints, ids: Ints, uncertain: Bools, how: Adoption
) -> tuple[ControlCorrelation, ...]:
    if how == "weighted" and not uncertain[:, :2].all():
        raise InputError("Some points have no standard deviation to be weighted by. Add them as fixed points.")
    if len(rows) > MOST_KEPT or uncertain.sum() < 2:
        return ()
    members, axes = np.nonzero(uncertain)
    chosen = 3 * members + axes
    matrix = correlations_of(result.points.covariance_among(rows)[np.ix_(chosen, chosen)])
    if how == "weighted" and np.linalg.eigvalsh(matrix)[0] < 1e-8:
        raise InputError(
            "These points are fully correlated, so they cannot be weighted. "
            "Give the source points standard deviations, or add them as fixed points."
        )
    return (ControlCorrelation(ids[members], axes, (matrix + matrix.T) / 2),)


def _network_as_list(result: Transformation) -> tuple[PointList, ListCorrelation | None]:
    """The job's points are about to leave the source system. The list keeps them there, so the fit stays on record."""
    source, rows = result.source, np.flatnonzero(result.placed)
    sds, own = sds_of(source.covariances), correlations_of(source.covariances[rows])
    columns = {name: own[:, first, second] for name, (first, second) in CORRELATION_COLUMNS.items()}
    for axis, name in enumerate(AXES):
        columns[name] = source.coordinates[rows, axis]
        columns[f"sd_{name}"] = source.sds[rows, axis]
    listed = PointList.of(len(rows), name=source.names[rows], note=source.notes[rows], **columns)
    # The fit and every point's accuracy need only the correlations with the paired points.
    paired = result.pairs.source[np.argsort(~result.pairs.common, kind="stable")]
    anchors = rows if len(rows) <= MOST_KEPT else paired[: max(MOST_KEPT, int(result.pairs.common.sum()))]
    if source.joint is None or not sds[anchors].any():
        return listed, None
    scales = np.divide(1, sds, out=np.zeros_like(sds), where=sds > 0)
    sizes, axes = np.linalg.eigh(source.covariance_among(anchors, 3) * np.outer(scales[anchors], scales[anchors]))
    whitener = (axes[:, sizes > 1e-9] / np.sqrt(sizes[sizes > 1e-9])).reshape(len(anchors), 3, -1)
    _, factors = source.covariance_with(anchors, scales[anchors, :, None] * whitener)
    return listed, ListCorrelation(tuple(listed.name), (scales[:, :, None] * factors)[rows].reshape(3 * len(rows), -1))
