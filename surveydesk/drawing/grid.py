"""The coordinate grid behind a plan."""

import math

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.drawing.magnification import round_down
from surveydesk.drawing.scene import FONT_SIZE, Mark, Strokes, Text, text_width
from surveydesk.drawing.shapes import Ink
from surveydesk.drawing.viewport import Viewport
from surveydesk.survey.units import Units, fixed

_WIDEST_MESH = 230.0
"""In pixels."""


def grid_marks(viewport: Viewport, units: Units, bottom: float) -> tuple[list[Mark], list[Text]]:
    """Lines at round coordinates, and their names: along the left edge, and just above the height `bottom`."""
    step, decimals = round_down(_WIDEST_MESH / viewport.scale / units.metres)
    west, south, east, north = np.array(viewport.bounds) / units.metres
    easts, norths = _multiples(step, west, east), _multiples(step, south, north)
    pixels = viewport.scale * units.metres
    xs, ys = ((easts - west) * pixels).tolist(), ((north - norths) * pixels).tolist()
    lines = [[(x, 0), (x, viewport.height)] for x in xs] + [[(0, y), (viewport.width, y)] for y in ys]
    names = []
    for x, value in zip(xs, easts.tolist(), strict=True):
        if x + 3 + text_width(text := f"E {fixed(value, decimals)}") < viewport.width:
            names.append(Text(x + 3, bottom - FONT_SIZE, text, Ink.FAINT, backed=True))
    for y, value in zip(ys, norths.tolist(), strict=True):
        if 1.5 * FONT_SIZE < y < bottom:
            names.append(Text(4, y - 0.65 * FONT_SIZE, f"N {fixed(value, decimals)}", Ink.FAINT, backed=True))
    return [Strokes(np.array(lines, float).reshape(-1, 2, 2), Ink.GRID)], names


def _multiples(step: float, low: float, high: float) -> Floats:
    first = math.ceil(low / step)
    # Far out and zoomed far in, rounding can put the limits any distance apart.
    return (float(first) + np.arange(min(math.floor(high / step) - first + 1, 100))) * step
