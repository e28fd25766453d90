"""Placing labels so that none covers another or a point, and each lies where it hides least."""

import math
from collections.abc import Iterable

import numpy as np

from surveydesk.arrays import Bools, Floats
from surveydesk.drawing.scene import FONT_SIZE, Mark, Outlines, Panel, Strokes, Text, text_width
from surveydesk.drawing.shapes import Labels
from surveydesk.drawing.viewport import Viewport

_CELL = 3
_GAP = 7.0
_LONGEST = 40
_MOST_SAMPLES = 60_000


class LabelSpace:
    """Which parts of the picture are taken, and which have lines on them, on a fine grid."""

    def __init__(self, viewport: Viewport, panels: Iterable[Panel], ground: Iterable[Mark]) -> None:
        self._viewport = viewport
        self._taken = np.zeros((math.ceil(viewport.height / _CELL) + 1, math.ceil(viewport.width / _CELL) + 1), bool)
        self._inked = np.zeros_like(self._taken)
        self._placed: set[tuple[float, float, str]] = set()
        for panel in panels:
            self._taken[self._cells(panel.x, panel.y, panel.width, panel.height)] = True
        self._note_lines([mark.segments for mark in ground if isinstance(mark, Strokes | Outlines)])

    def _note_lines(self, all_segments: list[Floats]) -> None:
        segments = np.concatenate([np.empty((0, 2, 2)), *all_segments])
        starts, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
        counts = (np.hypot(steps[:, 0], steps[:, 1]) / _CELL).astype(int) + 1
        if counts.sum() > _MOST_SAMPLES:
            self._inked[:] = True
            return
        shares = (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)) / np.repeat(counts, counts)
        self._mark(self._inked, np.repeat(starts, counts, axis=0) + shares[:, None] * np.repeat(steps, counts, axis=0))

    @staticmethod
    def _mark(grid: Bools, pixels: Floats) -> None:
        cells = (pixels / _CELL).astype(int).clip(0, np.array(grid.shape[::-1]) - 1)
        grid[cells[:, 1], cells[:, 0]] = True

    def keep_clear(self, pixels: Floats) -> None:
        for shift in ((-2, -2), (-2, 2), (2, -2), (2, 2)):
            self._mark(self._taken, pixels + shift)

    def admit(self, texts: Iterable[Text]) -> list[Mark]:
        """Those of some texts that are free where they stand."""
        admitted: list[Mark] = []
        for text in texts:
            cells = self._cells(text.x, text.y - FONT_SIZE / 2, text_width(text.text), FONT_SIZE)
            if not self._taken[cells].any():
                self._taken[cells] = True
                admitted.append(text)
        return admitted

    def place(self, labels: Labels) -> list[Mark]:
        viewport, places = self._viewport, labels.places
        inside = places.within(viewport.bounds)
        room = max(int(viewport.width * viewport.height / 1500), 1)
        # Among thousands of points a label is only a landmark, and a few will do.
        most = room if len(inside) < room else max(room // 4, 1)
        rows = places.rows[places.thinned(inside, most)]
        marks: list[Mark] = []
        for (x, y), text in zip(viewport.to_pixels(labels.positions[rows]).tolist(), labels.texts[rows], strict=True):
            line = " ".join(str(text).split())
            line = line if len(line) <= _LONGEST else line[: _LONGEST - 1] + "…"
            if line and (x, y, line) not in self._placed and (spot := self._take_spot(x, y, text_width(line))):
                self._placed.add((x, y, line))
                left, middle, over_lines = spot
                anchor = 0.0 if left > x else 1.0 if left + text_width(line) < x else 0.5
                marks.append(Text(left, middle, line, labels.ink, backed=over_lines, anchor=anchor))
        return marks

    def _take_spot(self, x: float, y: float, width: float) -> tuple[float, float, bool] | None:
        """The left end and the middle of the best free spot, and whether lines run through it."""
        right, left, above, below = x + _GAP, x - _GAP - width, y - 3 - FONT_SIZE, y + 3
        level, centred = y - FONT_SIZE / 2, x - width / 2
        best, least = None, math.inf
        for start, top in (
            *((right, above), (right, below), (left, above), (left, below)),
            *((right + 2, level), (left - 2, level), (centred, above - 6), (centred, below + 6)),
        ):
            if 0 <= start <= self._viewport.width - width and 0 <= top <= self._viewport.height - FONT_SIZE:
                cells = self._cells(start - 1, top, width + 2, FONT_SIZE)
                if not self._taken[cells].any() and (hidden := int(np.count_nonzero(self._inked[cells]))) < least:
                    best, least = (start, top, cells), hidden
                    if hidden in (0, self._inked[cells].size):
                        break
        if best is None:
            return None
        self._taken[best[2]] = True
        return best[0], best[1] + FONT_SIZE / 2, least > 0

    @staticmethod
    def _cells(x: float, y: float, width: float, height: float) -> tuple[slice, slice]:
        return (
            slice(max(int(y / _CELL), 0), math.ceil((y + height) / _CELL)),
            slice(max(int(x / _CELL), 0), math.ceil((x + width) / _CELL)),
        )
