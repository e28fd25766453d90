"""Laying a plan out in a viewport. The window, SVG and PDF all draw what this gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.drawing import margins
from surveydesk.drawing.grid import grid_marks
from surveydesk.drawing.labels import LabelSpace
from surveydesk.drawing.magnification import magnifications, magnified_groups, scale_bar
from surveydesk.drawing.places import Bounds, joint_bounds
from surveydesk.drawing.scene import (
    Mark,
    Outlines,
    Panel,
    Scene,
    Strokes,
    Text,
    arrow_heads,
    arrows,
    error_outlines,
    symbol_marks,
)
from surveydesk.drawing.shapes import ErrorFigures, Ink, Labels, Layer, Lines, Markers, Plan, Shape, Vectors
from surveydesk.drawing.viewport import Viewport
from surveydesk.survey.units import Units

THINNED_NOTE = "Crowded: not everything is drawn at this scale."
_MOST_LINES = 30_000
_MOST_WIDE_LINES = 1200
_MOST_LINE_PIXELS = 1_500_000
_MOST_SYMBOLS = 1200
_MOST_DOTS = 6000
_FEW_FIGURES, _MOST_FIGURES = 150, 900
_FIGURE_CELL = 9.0
_DRAWING_ORDER = (Lines, ErrorFigures, Vectors, Markers)


@dataclass(frozen=True)
class Appearance:
    """What the reader chose."""

    units: Units = field(default_factory=Units)
    layers: Mapping[str, bool] = field(default_factory=dict)
    """Layer key → shown, where it was chosen."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """Magnification title → how much larger than the automatic size."""
    legend: bool = True
    grid: bool = True

    def shows(self, layer: Layer) -> bool:
        return self.layers.get(layer.key, layer.visible)

    def shapes(self, plan: Plan) -> list[Shape]:
        return [shape for layer in plan.layers if self.shows(layer) for shape in layer.shapes if len(shape.places)]


def plan_bounds(plan: Plan, appearance: Appearance) -> Bounds | None:
    return joint_bounds([shape.places.bounds for shape in appearance.shapes(plan)])


def fitted(plan: Plan, appearance: Appearance, width: float, height: float, bounds: Bounds | None = None) -> Viewport:
    """The viewport that shows the whole plan, or the given bounds, clear of the margins."""
    footer = _footer(plan, appearance, Viewport(0, 0, 1, width, height))
    bottom = sum(panel.height for panel in _panels(footer))
    top = sum(panel.height for panel in _panels(margins.remarks(plan.caption, plan.note, width)))
    return Viewport.around(bounds or plan_bounds(plan, appearance), width, height, top, bottom)


def lay_out(plan: Plan, appearance: Appearance, viewport: Viewport, highlights: Sequence[Shape] = ()) -> Scene:
    """`highlights` are drawn with the plan, but are no part of its layers."""
    shapes = appearance.shapes(plan)
    ground = _Ground(viewport, magnifications(shapes, viewport.scale, appearance.factors))
    for kind in _DRAWING_ORDER:
        # A highlight lies below its own kind, so that a selected sight keeps its colour.
        for shape in (*highlights, *shapes):
            if isinstance(shape, kind):
                ground.add(shape)
    fixed = margin_marks(plan, appearance, viewport, ground.thinned)
    panels, grid, names = _panels(fixed), list[Mark](), list[Text]()
    if appearance.grid and shapes and not plan.schematic:
        grid, names = grid_marks(viewport, appearance.units, max(panel.y for panel in panels))
    space = LabelSpace(viewport, panels, ground.marks)
    # A selected point is named even if its name must cover other points.
    texts = [text for shape in highlights if isinstance(shape, Labels) for text in space.place(shape)]
    for centres in ground.symbol_centres:
        space.keep_clear(centres)
    texts += space.admit(names)
    texts += [text for shape in shapes if isinstance(shape, Labels) for text in space.place(shape)]
    return Scene(viewport.width, viewport.height, [*grid, *ground.marks, *texts], fixed)


def margin_marks(
    plan: Plan, appearance: Appearance, viewport: Viewport, thinned: bool = False, stretched_from: float = 0
) -> list[Mark]:
    """For a picture that was laid out at another ground scale and is stretched, give that scale: the bars follow."""
    note = f"{plan.note} {THINNED_NOTE if thinned else ''}".strip()
    marks = margins.remarks(plan.caption, note, viewport.width) + _footer(plan, appearance, viewport, stretched_from)
    return marks + margins.north_arrow(viewport.width) if appearance.shapes(plan) and not plan.schematic else marks


def _footer(plan: Plan, appearance: Appearance, viewport: Viewport, stretched_from: float = 0) -> list[Mark]:
    shapes, units, drawn_at = appearance.shapes(plan), appearance.units, stretched_from or viewport.scale
    scales = magnifications(shapes, drawn_at, appearance.factors)
    bars = [scale_bar("", viewport.scale, units)] if shapes and not plan.schematic else []
    for title, group in magnified_groups(shapes).items():
        if title:
            bars.append(scale_bar(title, scales[title] * viewport.scale / drawn_at, units, group[0]))
    legend = {shape.legend: shape for shape in shapes if shape.legend and appearance.legend}
    return margins.footer(list(legend.values()), bars, viewport.width, viewport.height)


def _panels(marks: list[Mark]) -> list[Panel]:
    return [mark for mark in marks if isinstance(mark, Panel)]


@dataclass
class _Ground:
    """Gathers the marks of the shapes in view."""

    viewport: Viewport
    scales: Mapping[str, float]
    marks: list[Mark] = field(default_factory=list)
    symbol_centres: list[Floats] = field(default_factory=list)
    thinned: bool = False

    def add(self, shape: Shape) -> None:
        if isinstance(shape, Lines):
            self._add_lines(shape)
        elif isinstance(shape, Markers):
            self._add_markers(shape)
        elif isinstance(shape, ErrorFigures):
            self._add_figures(shape)
        elif isinstance(shape, Vectors):
            self._add_vectors(shape)

    def _in_view(self, shape: Shape, margin: float) -> Ints:
        return shape.places.within(self.viewport.bounds.grown(margin / self.viewport.scale))

    def _at_most(self, shape: Shape, places: Ints, most: int) -> Ints:
        self.thinned |= len(places) > most
        return shape.places.thinned(places, most)

    def _segments(self, lines: Lines, places: Ints) -> Floats:
        return self.viewport.to_pixels(lines.places.columns.take(places, axis=1).T.reshape(-1, 2, 2))

    def _add_lines(self, lines: Lines) -> None:
        places = self._in_view(lines, 0)
        if not len(places):
            return
        # Long lines cost more to draw, so a sample decides how many can be afforded.
        sample = self._segments(lines, places[:: max(len(places) // 200, 1)])
        length = np.abs(np.diff(self.viewport.clipped(sample)[0], axis=1)).sum() / len(sample)
        width = lines.width if len(places) <= _MOST_WIDE_LINES else 1.0
        most = int(min(_MOST_LINES, _MOST_LINE_PIXELS / max(length, 1)) / max(width, 1) ** 2)
        # Lines of a pixel or two are only a tint.
        most = most if length > 4 else most // 3
        segments, _ = self.viewport.clipped(self._segments(lines, self._at_most(lines, places, most)))
        self.marks.append(Strokes(segments, lines.ink, width, lines.dashed))
        if lines.arrows:
            steps = segments[:, 1] - segments[:, 0]
            long = np.hypot(steps[:, 0], steps[:, 1]) > 14
            heads = arrow_heads(segments[long].mean(axis=1), steps[long], 7)
            self.marks.append(Strokes(heads, lines.ink, lines.width))

    def _add_markers(self, markers: Markers) -> None:
        places = self._in_view(markers, markers.size)
        size = markers.size
        if len(places) > 40:
            size = min(size, max(0.4 * markers.places.spacing * self.viewport.scale, 0.45 * size))
        dots = len(places) > _MOST_SYMBOLS and markers.symbol == "circle" and markers.size <= 8
        places = self._at_most(markers, places, _MOST_DOTS if dots else _MOST_SYMBOLS)
        centres = self.viewport.to_pixels(markers.positions[markers.places.rows[places]])
        if dots:
            self.marks.append(Strokes(centres[:, None] + np.array([[-0.8, 0], [0.8, 0]]), markers.ink, 1.6))
            return
        # A large open symbol is a ring around another, which must show through.
        fill = markers.ink if markers.filled else Ink.BACKGROUND if markers.size <= 10 else None
        self.marks.append(symbol_marks(centres, markers.symbol, size, markers.ink, fill))
        if len(places) < _MOST_SYMBOLS / 3:
            self.symbol_centres.append(centres)

    def _magnified_rows(self, shape: Shape, scale: float, smallest: float) -> Ints:
        sizes = shape.places.sizes
        places = self._in_view(shape, min(sizes[0] * scale, self.viewport.width))
        places = places[: np.searchsorted(places, np.count_nonzero(sizes > smallest / scale))]
        # Figures that lie on top of each other are only a blot.
        apart = shape.places.spaced(places, _FIGURE_CELL / self.viewport.scale)
        if len(places) > max(_FEW_FIGURES, 2 * len(apart)):
            self.thinned, places = True, apart
        if len(places) > _MOST_FIGURES:
            self.thinned = True
            places = self._at_most(shape, places, _MOST_FIGURES // 2)
        return shape.places.rows[places]

    def _add_figures(self, figures: ErrorFigures) -> None:
        scale = self.scales[figures.magnification]
        rows = self._magnified_rows(figures, scale, 0.5)
        a, b = figures.a[rows] * scale, np.nan_to_num(figures.b[rows]) * scale
        corners = 64 if len(rows) < 150 else 32 if figures.pedal else 20
        outlines = error_outlines(a, b, np.nan_to_num(figures.bearing[rows]), figures.pedal, corners)
        self.marks.append(Outlines(self.viewport.to_pixels(figures.centres[rows])[:, None] + outlines, figures.ink))

    def _add_vectors(self, vectors: Vectors) -> None:
        scale = self.scales[vectors.magnification]
        rows = self._magnified_rows(vectors, scale, 2)
        origins = self.viewport.to_pixels(vectors.origins[rows])
        self.marks.append(Strokes(arrows(origins, vectors.offsets[rows] * (scale, -scale)), vectors.ink, 1.2))
