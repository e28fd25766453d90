"""The plan of a job, before or after its adjustment."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.drawing.roles import acting_roles
from surveydesk.drawing.schematic import schematic_positions
from surveydesk.drawing.shapes import ErrorFigures, Ink, Labels, Layer, Markers, Plan, Shape, Symbol, Vectors
from surveydesk.drawing.sight_layers import Sightlines, residual_layers, sight_layers
from surveydesk.errors import count_of
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import USES_AXIS
from surveydesk.survey.points import EAST, HEIGHT, Role

if TYPE_CHECKING:
    from surveydesk.network.result import Adjustment

NOT_CONVERGED = "NOT CONVERGED: these positions are not a solution."

_STYLES: dict[Role, tuple[Symbol, bool, float, Ink]] = {
    Role.UNUSED: ("circle", True, 5, Ink.FAINT),
    Role.NEW: ("circle", False, 7, Ink.POINT),
    Role.DATUM: ("square", False, 8, Ink.CONTROL),
    Role.WEIGHTED: ("triangle", False, 10, Ink.CONTROL),
    Role.FIXED: ("triangle", True, 10, Ink.CONTROL),
}
"""The symbol, whether it is filled, its size and its ink; the weakest role first."""


def network_plan(job: Job, result: "Adjustment | None", positions: Floats | None = None) -> Plan:
    """With a result, its own job is drawn. Otherwise `positions` may give start coordinates.

    They have a row for each point of `job`, or of `job.with_listed_points()`.
    """
    job = result.job if result else job.with_listed_points()
    sights, levelling = Sightlines.of(job), _is_levelling(job)
    coordinates = _filled_in(job, result.coordinates if result else positions)
    drawn, schematic = plan_positions(job, coordinates, sights)
    unplaced = np.isnan(coordinates[:, :2]).any(axis=1)
    roles = _roles(job, levelling)
    layers = sight_layers(job, result, sights, drawn)
    layers.append(Layer("points", "Points", _point_markers(job, result, roles, drawn)))
    layers.append(_label_layer(job, result, roles, drawn, coordinates[:, HEIGHT] if levelling else None))
    if result:
        layers += _accuracy_layers(result, drawn, levelling)
        layers += [] if result.planned else residual_layers(result, drawn, schematic)
        layers += [] if schematic else [motion_layer(result.motions)]
    missing = int((unplaced & job.points.enabled & (job.points.name != "")).sum())
    note = f"Not drawn: {count_of(missing, 'point')} with no position." if missing else ""
    return Plan(
        tuple(layer for layer in layers if any(len(shape.places) for shape in layer.shapes)),
        schematic,
        NOT_CONVERGED if result and not result.converged else "",
        "A diagram of the connections, not to scale." if schematic else note,
    ).prepared()


def plan_positions(job: Job, coordinates: Floats | None, sights: Sightlines | None = None) -> tuple[Floats, bool]:
    """Where the plan draws each point, and whether that is only a diagram."""
    positions, pairs = _filled_in(job, coordinates)[:, :2], (sights or Sightlines.of(job)).pairs
    if _needs_diagram(positions, pairs, _is_levelling(job)):
        return schematic_positions(len(job.points), pairs[:, 0], pairs[:, 1]), True
    return positions, False


def _filled_in(job: Job, better: Floats | None) -> Floats:
    """The given coordinates, wherever there are no better ones."""
    coordinates = job.points.coordinates
    if better is not None:
        np.copyto(coordinates[: len(better), : better.shape[1]], better, where=np.isfinite(better))
    return coordinates


def _is_levelling(job: Job) -> bool:
    return len(job.observations) > 0 and not USES_AXIS[job.observations.kind, EAST].any()


def motion_layer(motions: Sequence[Floats]) -> Layer:
    """Arrows that show how a singular network can move. Each motion has its own colour and entry in the legend."""
    inks = (Ink.BAD, Ink.ACCENT, Ink.WARNING, Ink.ELLIPSE)
    shapes = []
    for number, motion in enumerate(motions):
        shifts = np.nan_to_num(motion[:, 1])
        # A point that can only rise or sink gets an upright arrow.
        offsets = shifts[:, :2] if shifts[:, :2].any() else shifts[:, [EAST, HEIGHT]]
        moving = np.flatnonzero(offsets.any(axis=1))
        legend = "can move" if shifts[:, :2].any() else "can move in height"
        legend += f" ({number + 1})" if 1 < len(motions) <= len(inks) else ""
        ink = inks[number] if len(motions) <= len(inks) else Ink.BAD
        if len(moving):
            unit_offsets = offsets[moving] / np.abs(offsets).max()
            shapes.append(Vectors(motion[moving, 0, :2], unit_offsets, "", ink=ink, legend=legend))
    return Layer("motions", "What can move", tuple(shapes))


def _needs_diagram(positions: Floats, pairs: Ints, levelling: bool) -> bool:
    if not len(pairs):
        return False
    observed = positions[pairs.ravel()]
    placed = np.isfinite(observed).all(axis=1)
    if levelling:
        # Some programs give every benchmark the same dummy position.
        return not placed.all() or not np.ptp(observed, axis=0).any()
    return not np.isfinite(positions).all(axis=1).any()


def _roles(job: Job, levelling: bool) -> Ints:
    """One role for each point: the strongest of those of its position, or that of its height in a levelling."""
    roles = acting_roles(job)[:, slice(HEIGHT, None) if levelling else slice(HEIGHT)]
    shown = np.zeros(len(roles), int)
    for role in _STYLES:
        shown[(roles == role).any(axis=1)] = role
    return np.where(job.points.enabled, shown, Role.UNUSED)


def _point_markers(job: Job, result: "Adjustment | None", roles: Ints, positions: Floats) -> tuple[Shape, ...]:
    undetermined = np.zeros(len(roles), bool)
    undetermined[job.points.find(list(result.undetermined) if result else [])] = True

    def markers(rows: Bools, legend: str, symbol: Symbol, filled: bool, size: float, ink: Ink) -> Markers:
        return Markers(positions[rows], symbol, filled, size, job.points.id[rows], ink=ink, legend=legend)

    by_role = [markers((roles == role) & ~undetermined, role.label, *style) for role, style in _STYLES.items()]
    return (*by_role, markers(undetermined, "undetermined", "cross", False, 10, Ink.BAD))


def _label_layer(
    job: Job, result: "Adjustment | None", roles: Ints, positions: Floats, heights: Floats | None
) -> Layer:
    """Control is labelled first, then the busiest stations."""
    texts, units = job.points.name, job.settings.units
    if heights is not None:
        sds = result.sds[:, HEIGHT] if result else np.full(len(heights), np.nan)
        texts = texts.copy()
        for row in np.flatnonzero(np.isfinite(heights)).tolist():
            accuracy = units.small_with_unit(sds.item(row))
            texts[row] += f": {units.format_length(heights.item(row))}" + (accuracy and f" ±{accuracy}")
    sights = np.bincount(job.ends[job.ends[:, 0] >= 0, 0], minlength=len(roles))
    order = np.lexsort((-sights, ~np.isin(roles, (Role.FIXED, Role.WEIGHTED))))
    return Layer("labels", "Labels", (Labels(positions[order], texts[order]),))


def _accuracy_layers(result: "Adjustment", positions: Floats, levelling: bool) -> list[Layer]:
    level = f"{result.job.settings.confidence * 100:g} %"
    a, b, bearing = result.ellipses
    factor, zeros = result.confidence_factor(), np.zeros(len(positions))
    ellipses = ErrorFigures(positions, a * factor, b * factor, bearing, ink=Ink.ELLIPSE, legend=f"{level} ellipse")
    curves = ErrorFigures(positions, a, b, bearing, pedal=True, ink=Ink.ACCENT, legend="error curve (1σ)")
    heights = result.sds[:, HEIGHT] * result.confidence_factor(1)
    bars = ErrorFigures(positions, heights, zeros, zeros, magnification=f"Heights {level}", ink=Ink.ELLIPSE)
    return [
        Layer("ellipses", "Error ellipses", (ellipses,)),
        Layer("error_curves", "Error curves", (curves,), visible=False),
        Layer("height_accuracy", "Height accuracy", (bars,), visible=levelling),
    ]
