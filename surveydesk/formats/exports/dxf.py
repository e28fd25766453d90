"""The adjusted network as a DXF drawing, in the job's length unit, with east as X and north as Y."""

import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
from ezdxf.filemanagement import new

from surveydesk.arrays import Floats
from surveydesk.drawing.shapes import Vectors
from surveydesk.drawing.sight_layers import Sightlines, residual_layers
from surveydesk.errors import InputError, count_of
from surveydesk.files import replacing
from surveydesk.formats.exports.result_lists import alerts
from surveydesk.formats.exports.spreadsheet import printable
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.points import HEIGHT

Item = TypeVar("Item")

_LAYERS = {
    "CONTROL": 1,
    "POINTS": 7,
    "LABELS": 7,
    "SIGHTS": 8,
    "SIGHTS_UNUSED": 9,
    "ELLIPSES": 150,
    "RESIDUALS": 6,
    "NOTES": 7,
}
_UNIT_CODES = {"m": 6, "ft": 2, "usft": 21}
_ARROW = (0, 1, 0.8 + 0.08j, 0.8 - 0.08j, 1)
_WRITES_AN_ENTITY = 14
_FIGURE_SHARE = 0.25
"""The size of a large ellipse or vector, as a share of the usual sight."""
_CONTROL_CODE = re.compile(r"%(?=%)|(?<=%)%|\^|\\(?=[UuMm]\+)|[\r\n\t]")
_AS_TEXT = {"%": "%%%", "^": "^ ", "\\": "\\U+005C"}


def write_dxf(result: Adjustment, path: Path, progress: Progress = quiet) -> list[str]:
    job, units = result.job, result.job.settings.units
    plan = np.where(
        np.isnan(result.coordinates[:, :2]) & result.adjusted[:, [HEIGHT]],
        job.points.coordinates[:, :2],
        result.coordinates[:, :2],
    )
    placed = np.isfinite(plan).all(axis=1)
    if not placed.any():
        raise InputError("No point has a position in plan, so there is nothing to draw. Export a list instead.", path)
    drawing = _Drawing(result, plan / units.metres, part(progress, 0, 0.7))
    drawing.add_points()
    drawing.add_sights()
    notes = [*alerts(result), *drawing.add_ellipses(), *([] if result.planned else drawing.add_residuals(plan))]
    drawing.add_notes(notes)
    with replacing(path) as scratch, scratch.open("wb") as file, _WatchedText(file, "utf-8") as text:
        text.progress, text.expected = part(progress, 0.7, 1), _WRITES_AN_ENTITY * len(drawing.document.entitydb)
        drawing.document.write(text)
    missing = int((~placed & (job.points.name != "")).sum())
    return [*alerts(result), *([f"Not drawn: {count_of(missing, 'point')} with no position."] if missing else [])]


def _as_text(text: str) -> str:
    """CAD programs read %%d, ^J and \\U+00B0 as codes."""
    return _CONTROL_CODE.sub(lambda found: _AS_TEXT.get(found[0], " "), printable(text))[:250]


class _WatchedText(io.TextIOWrapper):
    """ezdxf writes in one long call. This keeps the progress moving, and Cancel working."""

    progress: Progress
    expected = 1
    _calls = 0

    def write(self, text: str) -> int:
        self._calls += 1
        if self._calls % 10_000 == 0:
            self.progress("Writing the drawing", min(self._calls / self.expected, 1))
        return super().write(text)


class _Drawing:
    def __init__(self, result: Adjustment, plan: Floats, progress: Progress) -> None:
        self._result, self._plan, self._progress = result, plan, progress
        self._metres = result.job.settings.units.metres
        self._placed = np.isfinite(plan.sum(axis=1))
        self._sights = Sightlines.of(result.job)
        lengths = np.hypot(*(plan[self._sights.pairs[:, 0]] - plan[self._sights.pairs[:, 1]]).T)
        self._usual = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else 100.0
        self._text_height = float(f"{self._usual / 30:.1g}")
        self.document = new("R2010", units=_UNIT_CODES[result.job.settings.units.length])
        self._space = self.document.modelspace()
        for name, colour in _LAYERS.items():
            self.document.layers.add(name, color=colour)
        # A circle with a cross, where a bare point would be one pixel.
        self.document.header["$PDMODE"], self.document.header["$PDSIZE"] = 34, self._text_height / 2
        low, high = plan[self._placed].min(axis=0), plan[self._placed].max(axis=0)
        self._corner = low.tolist()
        self.document.set_modelspace_vport(1.3 * max(*(high - low), self._usual), ((low + high) / 2).tolist())

    def _each(self, items: list[Item], what: str) -> Iterator[Item]:
        for start in range(0, len(items), 500):
            self._progress(f"Drawing the {what}", start / len(items))
            yield from items[start : start + 500]

    def _text(self, text: str, east: float, north: float, layer: str) -> None:
        self._space.add_text(
            _as_text(text), height=self._text_height, dxfattribs={"layer": layer, "insert": (east, north)}
        )

    def add_points(self) -> None:
        result, gap = self._result, self._text_height / 2
        heights = np.nan_to_num(result.coordinates[:, HEIGHT]) / self._metres
        is_control = np.isfinite(result.coordinates[:, 0]) & ~result.adjusted[:, :2].any(axis=1)
        for row in self._each(np.flatnonzero(self._placed).tolist(), "points"):
            east, north = self._plan[row].tolist()
            self._space.add_point((east, north, heights[row]), {"layer": "CONTROL" if is_control[row] else "POINTS"})
            self._text(result.job.points.name[row], east + gap, north + gap, "LABELS")

    def add_sights(self) -> None:
        pairs, used = self._sights.pairs, self._sights.carrying(self._result.fit.used)
        drawn = np.flatnonzero(self._placed[pairs].all(axis=1) & (pairs[:, 0] != pairs[:, 1]))
        for line in self._each(drawn.tolist(), "sights"):
            start, end = self._plan[pairs[line]].tolist()
            self._space.add_line(start, end, {"layer": "SIGHTS" if used[line] else "SIGHTS_UNUSED"})

    def _magnification(self, sizes: Floats) -> float:
        """A round number: 1, 2 or 5 times a power of ten."""
        wanted = _FIGURE_SHARE * self._usual * self._metres / float(np.quantile(sizes, 0.95))
        power = 10.0 ** math.floor(math.log10(wanted))
        return max(power * max(step for step in (1, 2, 5) if step * power <= wanted * 1.000001), 1.0)

    def add_ellipses(self) -> list[str]:
        result = self._result
        a, b, bearing = result.ellipses
        if not len(rows := np.flatnonzero(self._placed & (a > 1e-7))):
            return []
        magnified = self._magnification(a[rows] * result.confidence_factor())
        for row in self._each(rows.tolist(), "ellipses"):
            major = a[row] * result.confidence_factor() * magnified / self._metres
            axis = (major * math.sin(bearing[row]), major * math.cos(bearing[row]))
            ratio = float(np.clip(b[row] / a[row], 1e-6, 1))
            self._space.add_ellipse(self._plan[row].tolist(), axis, ratio, dxfattribs={"layer": "ELLIPSES"})
        return [
            f"Ellipses ({result.job.settings.confidence * 100:g} % confidence) are magnified {magnified:.0f} times."
        ]

    def add_residuals(self, plan_in_metres: Floats) -> list[str]:
        layers = {layer.key: layer for layer in residual_layers(self._result, plan_in_metres, False)}
        vectors = layers["residuals"].shapes[0]
        assert isinstance(vectors, Vectors)
        sizes = np.hypot(*vectors.offsets.T)
        if not len(rows := np.flatnonzero(np.isfinite(vectors.origins).all(axis=1) & (sizes > 1e-6))):
            return []
        magnified = self._magnification(sizes[rows])
        for row in self._each(rows.tolist(), "residuals"):
            start, step = vectors.origins[row] / self._metres, vectors.offsets[row] * magnified / self._metres
            tail, arrow = complex(*start), complex(*step)
            corners = [tail + arrow * share for share in _ARROW]
            self._space.add_lwpolyline([(at.real, at.imag) for at in corners], "xy", dxfattribs={"layer": "RESIDUALS"})
        return [f"Residual vectors are magnified {magnified:.0f} times."]

    def add_notes(self, notes: list[str]) -> None:
        east, north = self._corner
        for line, note in enumerate(filter(None, [self._result.job.settings.title, *notes])):
            self._text(note, east, north - self._usual / 3 - 2 * line * self._text_height, "NOTES")
