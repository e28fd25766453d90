"""The plan of a transformation, in the target system."""

import math

import numpy as np

from surveydesk.arrays import Bools, Floats
from surveydesk.drawing.shapes import ErrorFigures, Ink, Labels, Layer, Lines, Markers, Plan, Shape, Symbol, Vectors
from surveydesk.errors import count_of
from surveydesk.survey.transformation import SELECTION_OFFSETS, SIDES, TransformationSetup
from surveydesk.survey.units import Units
from surveydesk.transform.result import Transformation
from surveydesk.transform.site import error_map

_MOST_CONTOURS = 7


def transformation_plan(result: Transformation, units: Units) -> Plan:
    positions, (a, b, bearing), factor = result.positions, result.ellipses, result.confidence_factor
    legend = f"{result.confidence * 100:g} % ellipse"
    ellipses = ErrorFigures(positions, a * factor, b * factor, bearing, ink=Ink.ELLIPSE, legend=legend)
    order = np.argsort(result.uses == "new", kind="stable")
    layers = (
        Layer("error_map", "Error map", _contours(result, units)),
        Layer("outline", "Outline of the common points", _outline(result)),
        Layer("points", "Points", _markers(result)),
        Layer("labels", "Labels", (Labels(positions[order], result.source.names[order]),)),
        Layer("ellipses", "Error ellipses", (ellipses,)),
        Layer("misfits", "Residual vectors", _misfits(result)),
    )
    outside = int(result.outside.sum())
    notes = [f"Extrapolated: {count_of(outside, 'point')} outside the outline."] * bool(outside)
    notes += ["Drawn in the local horizon."] * result.horizon.geocentric
    shown = tuple(layer for layer in layers if any(len(shape.places) for shape in layer.shapes))
    return Plan(shown, caption=result.alert, note=" ".join(notes)).prepared()


def list_plan(setup: TransformationSetup) -> Plan:
    """While there is no fit the two systems have nothing in common, so one list is drawn alone."""
    for side in SIDES:
        points = setup.points(side)
        if len(points) and setup.network != side:
            positions = np.where(points.enabled[:, None], points.coordinates[:, :2], np.nan)
            ids = points.id + SELECTION_OFFSETS[side]
            markers = Markers(positions, size=7, point_ids=ids, ink=Ink.POINT, legend=f"{side} point")
            layers = Layer("points", "Points", (markers,)), Layer("labels", "Labels", (Labels(positions, points.name),))
            return Plan(layers, note=f"The {side} list, not transformed.").prepared()
    return Plan()


def _markers(result: Transformation) -> tuple[Shape, ...]:
    suspect, uses = np.zeros(len(result.source), bool), result.uses
    suspect[result.pairs.source[result.suspects]] = True
    new = uses == "new"

    def markers(rows: Bools, legend: str, symbol: Symbol, size: float, ink: Ink, filled: bool = False) -> Markers:
        return Markers(result.positions[rows], symbol, filled, size, result.source.ids[rows], ink=ink, legend=legend)

    return (
        markers(new & ~result.outside, "transformed", "circle", 7, Ink.POINT),
        markers(new & result.outside, "outside the outline", "diamond", 9, Ink.WARNING),
        markers(uses == "check", "check point", "square", 8, Ink.CONTROL),
        markers(uses == "common", "common point", "triangle", 10, Ink.CONTROL, filled=True),
        markers(suspect, "suspect", "cross", 16, Ink.BAD),
    )


def _outline(result: Transformation) -> tuple[Shape, ...]:
    if (corners := result.outline) is None:
        return ()
    return (Lines(corners, np.roll(corners, 1, axis=0), dashed=True, ink=Ink.CONTROL, legend="outline"),)


def _misfits(result: Transformation) -> tuple[Shape, ...]:
    origins, horizon = result.positions[result.pairs.source], result.horizon
    shapes = [Vectors(origins, horizon.offsets(result.misfits), ink=Ink.VECTOR, legend="transformed − given")]
    if result.mapping.dimensions == 3:
        heights = result.misfits @ np.cross(*horizon.axes)
        shapes.append(Vectors(origins, heights[:, None] * [0, 1], ink=Ink.WARNING, legend="the same in height"))
    return tuple(shapes)


def _contours(result: Transformation, units: Units) -> tuple[Shape, ...]:
    """Lines of equal point error, cut off a little beyond the points."""
    errors, site = error_map(result.mapping, result.horizon), result.positions[result.placed]
    low, high = site.min(axis=0), site.max(axis=0)
    margin = 0.08 * float((high - low).max())
    if errors is None or not margin:
        return ()
    margins = np.maximum(margin, 4 * margin - (high - low) / 2)
    low, high = low - margins, high + margins
    across = errors.at(np.stack(np.meshgrid(*np.linspace(low, high, 41).T), axis=-1).reshape(-1, 2))
    # Lists that agree to the last digit leave only rounding noise to map.
    if across.max() < 1e-5 or np.ptp(across) < 1e-3 * across.max():
        return ()
    levels, decimals = _round_levels(across.min() / units.small_size(), across.max() / units.small_size())
    starts, ends, places, texts = [], [], [], []
    for level in levels.tolist():
        line = errors.contour(level * units.small_size(), 720)
        line[~((line >= low) & (line <= high)).all(axis=1)] = np.nan
        if len(drawn := np.flatnonzero(np.isfinite(line[:-1] + line[1:]).all(axis=1))):
            starts.append(line[drawn])
            ends.append(line[drawn + 1])
            places.append(line[drawn[np.abs(drawn - 110).argmin()]])
            texts.append(f"{level:.{decimals}f} {units.small_symbol()}")
    if not texts:
        return ()
    lines = Lines(np.vstack(starts), np.vstack(ends), ink=Ink.GOOD, legend="point error from parameters (1σ)")
    return lines, Labels(np.array(places), np.array(texts, object), ink=Ink.ACCENT)


def _round_levels(least: float, most: float) -> tuple[Floats, int]:
    """Multiples of 1, 2 or 5 times a power of ten between two values, and the decimals that they need."""
    rough = (most - least) / _MOST_CONTOURS
    power = 10.0 ** math.floor(math.log10(rough))
    step = min(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    return np.arange(math.floor(least / step) + 1, most / step) * step, max(-math.floor(math.log10(step) + 1e-9), 0)
