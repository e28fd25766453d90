"""The nodal-point sheet, the vector mean, and the comparison of the three methods."""

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import count_of
from surveydesk.network.ellipses import ellipses_of
from surveydesk.report.adjustment.tables import observation_columns
from surveydesk.report.document import (
    Block,
    Column,
    Paragraph,
    Table,
    angle_column,
    number_column,
    small_column,
    text_column,
)
from surveydesk.report.traverse.tables import plan_columns
from surveydesk.survey.points import HEIGHT
from surveydesk.survey.units import Units
from surveydesk.traverse.comparison import Comparison
from surveydesk.traverse.framework import east_north
from surveydesk.traverse.nodal import NodalAdjustment
from surveydesk.traverse.obstacles import NotTraverseNetwork
from surveydesk.traverse.review import Review
from surveydesk.traverse.vector_mean import VectorMean

_SAME = 5e-5
"""Metres: less than the coordinates show."""


def _ellipse_columns(covariances: Floats, units: Units) -> list[Column]:
    a, b, bearing = ellipses_of(covariances)
    half_turn, symbol = (200, "gon") if units.angle == "gon" else (180, "°")
    return [
        small_column("a", a, units, hint="The semi-major axis of the standard ellipse (1σ)"),
        small_column("b", b, units, hint="The semi-minor axis of the standard ellipse (1σ)"),
        number_column("Major axis", np.round(bearing / np.pi * half_turn, 1) % half_turn, 1, symbol, "Its bearing"),
    ]


def node_table(result: NodalAdjustment) -> Table:
    network, units = result.traverses.network, result.job.settings.units
    framework, stems = network.framework, network.end_stems.ravel()
    nodes, first = np.unique(network.station_of[stems], return_index=True)
    keep = ~framework.control[nodes]
    nodes, first = nodes[keep], first[keep]
    targets = framework.sights.second
    lines = [
        f"to {framework.names[targets[each]]}" if each < len(targets) else "zero of the circle" for each in stems[first]
    ]
    variances = np.maximum(result.bearing_cofactors.ravel()[first], 0) * result.variance_scale
    columns = [
        text_column("Nodal point", framework.names[nodes]),
        text_column("Nodal line", np.where(stems[first] == framework.north(nodes), "north", np.array(lines, object))),
        angle_column("Bearing", result.traverses.directions[stems[first]] % (2 * np.pi), units),
        small_column("σ", np.sqrt(variances), units, True),
        *plan_columns(("East", "North"), result.coordinates[nodes], units),
        *_ellipse_columns(result.covariances[nodes], units),
    ]
    return Table(columns, "The nodal points, adjusted.", point_ids=result.job.points.id[nodes])


def correlation_table(review: Review, result: NodalAdjustment) -> Table:
    """Three rows for each traverse."""
    condensed, units = result.traverses, result.job.settings.units
    paths, names, order = condensed.network.paths, result.job.points.name, [0, *(axis + 1 for axis in units.plan_axes)]
    sizes = np.array([units.small_size(True), units.small_size(), units.small_size()])
    covariance = condensed.covariance[:, order][:, :, order]
    sds = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    correlations = (covariance / (sds[:, :, None] * sds[:, None, :])).reshape(-1, 3)
    scaled, labels = (covariance / np.outer(sizes, sizes)).reshape(-1, 3), np.array(["β", "E", "N"], object)[order]
    traverse, angular = np.repeat(np.arange(len(paths)), 3), np.tile([True, False, False], len(paths))
    decimals = 2 if units.length == "m" else 6
    in_units = f"{units.small_symbol(True)} and {units.small_symbol()}"

    titles = [review.name_along(paths.station[paths.slots(path)].tolist()) for path in range(len(paths))]

    def name(row: int) -> str:
        return "" if row % 3 else titles[row // 3]

    def direction(row: int) -> str:
        return "" if row % 3 else "→".join(names[paths.station[[paths.first[row // 3], paths.last[row // 3]]]])

    columns = [
        Column("Traverse", traverse, name, numeric=False),
        Column("Computed", traverse, direction, numeric=False),
        text_column("Value", np.tile(labels, len(paths)), "The closing bearing β, ΣΔE or ΣΔN"),
        small_column("Correction", -condensed.misclosure[:, order].ravel(), units, angular, True),
        small_column("σ", sds.ravel(), units, angular),
        *(number_column(f"Q {labels[each]}", scaled[:, each], decimals, hint=f"In {in_units}") for each in range(3)),
        *(number_column(f"r {labels[each]}", correlations[:, each], 3, hint="The correlation") for each in range(3)),
    ]
    caption = (
        f"Each traverse's closing bearing β, ΣΔE and ΣΔN: covariance Q (a priori, in {in_units}) and correlations r."
    )
    return Table(columns, caption)


def vector_mean_table(mean: VectorMean, units: Units) -> Table:
    position = np.append(mean.position, mean.mean_position)
    place = np.where(np.isnan(position)[:, None], np.nan, east_north(position))
    names = [
        name + " (not oriented)" * bool(np.isnan(own)) for name, own in zip(mean.names, mean.position, strict=True)
    ]
    columns = [
        text_column("By traverse", [*names, "Vector mean"]),
        angle_column(f"Bearing to {mean.nodal_line_to}", np.append(mean.bearing, mean.mean_bearing), units),
        *plan_columns(("East", "North"), place, units),
        *plan_columns(("Off E", "Off N"), place - place[-1], units, True, "From the mean"),
        *_ellipse_columns(np.concatenate([mean.covariance[:, 1:, 1:], mean.mean_covariance[None]]), units),
    ]
    return Table(
        columns, f"Where each traverse alone puts {mean.node}, and their vector mean. The ellipses are a priori."
    )


def comparison_verdict(comparison: Comparison) -> Paragraph:
    rigorous, units = comparison.rigorous, comparison.rigorous.job.settings.units
    if not (rigorous.converged and comparison.nodal.converged):
        return Paragraph("The adjustment did not converge, so the methods cannot be compared.", "bad")
    shifts, sigmas = comparison.distances(comparison.classical), comparison.in_sigmas
    if not len(shifts):
        return Paragraph("There is no new point to compare.")
    name = rigorous.job.points.name[comparison.points[shifts.argmax()]]
    text = (
        f"The classical coordinates lie up to {units.small_with_unit(shifts.max())} from the rigorous ones, at {name}."
    )
    apart = comparison.distances(comparison.nodal).max()
    nodal = f" The nodal ones {'are the same' if apart < _SAME else f'lie within {units.small_with_unit(apart)}'}."
    if rigorous.adjusted[:, HEIGHT].any():
        nodal += " Only the rigorous method takes the heights into account."
    test = rigorous.global_test
    if swollen := bool(rigorous.aposteriori and test and test.too_high):
        nodal += f" But the global test fails, and σ₀ swells the ellipses {rigorous.sigma0:.1f} times."
    level = f"{rigorous.job.settings.confidence * 100:g} %"
    if count := int(comparison.matters.sum()):
        outside = count_of(count, "point lies outside its", "points lie outside their")
        return Paragraph(f"{text} That matters: {outside} {level} ellipse{'s' * (count > 1)}.{nodal}", "bad")
    if count := int((sigmas > 1).sum()):
        noticed = f"at {count_of(count, 'point')} the shift exceeds 1σ, but all stay within their {level} ellipses"
        return Paragraph(f"{text} That matters little: {noticed}.{nodal}", "warning")
    text += " That does not matter: every shift is smaller than the point's own 1σ ellipse."
    return Paragraph(text + nodal, "warning" if swollen else "good")


def comparison_table(comparison: Comparison) -> Table:
    rigorous, rows = comparison.rigorous, comparison.points
    units, sigmas = rigorous.job.settings.units, comparison.in_sigmas
    words = np.array(["no", "little", "YES"], object)[np.where(comparison.matters, 2, sigmas > 1)]
    hint = "Classical minus rigorous"
    columns = [
        text_column("Point", rigorous.job.points.name[rows]),
        *plan_columns(("Rigorous E", "Rigorous N"), rigorous.coordinates[rows], units),
        small_column("Nodal shift", comparison.distances(comparison.nodal), units),
        *plan_columns(("Classical dE", "Classical dN"), comparison.shifts(comparison.classical), units, True, hint),
        small_column("Classical shift", comparison.distances(comparison.classical), units),
        small_column("Ellipse a", rigorous.ellipses.a[rows], units, hint="The semi-major axis (1σ)"),
        number_column("In σ", sigmas, 2, hint="The shift over the radius of the standard ellipse in its direction"),
        text_column("Matters", words, "Whether the classical position lies outside the confidence ellipse"),
    ]
    return Table(columns, flagged=comparison.matters, point_ids=rigorous.job.points.id[rows])


def obstacle_table(error: NotTraverseNetwork) -> Table:
    rows, observations = np.array(list(error.obstacles), np.int64), error.job.observations
    columns = observation_columns(observations, rows, error.job.settings.units)
    reasons = text_column("Why it belongs to no traverse", list(error.obstacles.values()))
    return Table([*columns, reasons], observation_ids=observations.id[rows])


def nodal_blocks(review: Review, result: NodalAdjustment, mean: VectorMean | None) -> list[Block]:
    """The nodal-point sheet."""
    if not result.converged:
        return [Paragraph("The nodal method did not converge. Look at the closures for a gross error.", "bad")]
    tables = [vector_mean_table(mean, result.job.settings.units)] if mean else []
    tables += [node_table(result), correlation_table(review, result)]
    return [table for table in tables if len(table)] or [
        Paragraph("No traverse closes, so there is nothing to condense.")
    ]
