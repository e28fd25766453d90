"""Placing labels so that none covers another, or a point."""

import math
from collections.abc import Iterable

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.drawing.scene import FONT_SIZE, Panel, Text, text_width
from surveydesk.drawing.shapes import Labels
from surveydesk.drawing.viewport import Viewport

_CELL = 3
_GAP = 7.0
_LONGEST = 40


class LabelSpace:
    """Which parts of the picture are taken, on a fine grid."""

    def __init__(self, viewport: Viewport, panels: Iterable[Panel]) -> None:
        self._viewport = viewport
        self._taken = np.zeros((math.ceil(viewport.height / _CELL) + 1, math.ceil(viewport.width / _CELL) + 1), bool)
        for panel in panels:
            self._taken[self._cells(panel.x, panel.y, panel.width, panel.height)] = True

    def keep_clear(self, pixels: Floats) -> None:
        for shift in ((-2, -2), (-2, 2), (2, -2), (2, 2)):
            cells = ((pixels + shift) // _CELL).astype(int).clip(0, np.array(self._taken.shape[::-1]) - 1)
            self._taken[cells[:, 1], cells[:, 0]] = True

    def place(self, labels: Labels) -> list[Text]:
        viewport, places = self._viewport, labels.places
        inside = places.within(viewport.bounds)
        room = max(int(viewport.width * viewport.height / 1000), 1)
        # Among thousands of points a label is only a landmark, and a few will do.
        most = room if len(inside) < 6 * room else max(room // 5, 1)
        rows = places.rows[places.thinned(inside, 12 / viewport.scale, most)]
        placed = []
        for (x, y), text in zip(viewport.to_pixels(labels.positions[rows]).tolist(), labels.texts[rows], strict=True):
            line = " ".join(str(text).split())
            line = line if len(line) <= _LONGEST else line[: _LONGEST - 1] + "…"
            if line and (spot := self._take_spot(x, y, text_width(line))):
                placed.append(Text(*spot, line, labels.ink))
        return placed

    def _take_spot(self, x: float, y: float, width: float) -> tuple[float, float] | None:
        right, left, above, below = x + _GAP, x - _GAP - width, y - 3 - FONT_SIZE, y + 3
        for start, top in ((right, above), (right, below), (left, above), (left, below)):
            if 0 <= start <= self._viewport.width - width and 0 <= top <= self._viewport.height - FONT_SIZE:
                cells = self._cells(start - 1, top, width + 2, FONT_SIZE)
                if not self._taken[cells].any():
                    self._taken[cells] = True
                    return start, top + FONT_SIZE / 2
        return None

    @staticmethod
    def _cells(x: float, y: float, width: float, height: float) -> tuple[slice, slice]:
        return (
            slice(max(int(y / _CELL), 0), math.ceil((y + height) / _CELL)),
            slice(max(int(x / _CELL), 0), math.ceil((x + width) / _CELL)),
        )
