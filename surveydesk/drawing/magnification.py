"""How large ellipses and vectors are drawn, and the scale bars that say so."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from surveydesk.drawing.shapes import ErrorFigures, Shape, Vectors
from surveydesk.survey.units import Units

_SMALLEST, _LARGEST = 11.0, 34.0
"""The limits, in pixels, for the length of a large ellipse or vector."""
_LONGEST_BAR = 64.0


class ScaleBar(NamedTuple):
    title: str
    length: float
    """In pixels."""
    text: str
    shape: Shape | None = None
    """One of the shapes that it measures."""


def magnified_groups(shapes: Iterable[Shape]) -> dict[str, list[Shape]]:
    groups: dict[str, list[Shape]] = {}
    for shape in shapes:
        if isinstance(shape, ErrorFigures | Vectors) and len(shape.places):
            groups.setdefault(shape.magnification, []).append(shape)
    return groups


def magnifications(shapes: Iterable[Shape], ground_scale: float, factors: Mapping[str, float]) -> dict[str, float]:
    """Pixels to the metre for each group. Figures grow with the room between them, within limits."""
    scales = {}
    for title, group in magnified_groups(shapes).items():
        all_sizes = [shape.places.sizes for shape in group]
        # One huge figure may be three times too large, so that it does not shrink the others to nothing.
        large = max(max(sizes[len(sizes) // 10], sizes[0] / 3) for sizes in all_sizes)
        room = 0.45 * ground_scale * min(shape.places.spacing for shape in group)
        length = min(max(room, _SMALLEST), _LARGEST) if title else _LARGEST
        # Rounding noise is not worth magnifying.
        scales[title] = length / max(float(large), 1e-5) * factors.get(title, 1.0)
    return scales


def scale_bar(title: str, pixels_a_metre: float, units: Units, shape: Shape | None = None) -> ScaleBar:
    """The longest bar of a round length."""
    metres = _LONGEST_BAR / pixels_a_metre
    size, symbol = units.metres, units.length_symbol
    if units.length == "m" and not 1 <= metres < 1000:
        size, symbol = (0.001, "mm") if metres < 1 else (1000.0, "km")
    count, decimals = round_down(metres / size)
    return ScaleBar(title, count * size * pixels_a_metre, f"{count:.{decimals}f} {symbol}", shape)


def round_down(value: float) -> tuple[float, int]:
    """To 1, 2 or 5 times a power of ten. Also returns the decimals needed to write it."""
    exponent = math.floor(math.log10(value))
    digit = max((step for step in (2, 5) if step * 10.0**exponent <= value), default=1)
    return digit * 10.0**exponent, max(-exponent, 0)
