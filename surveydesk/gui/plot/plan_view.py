"""The plan in the window."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QRect, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QToolTip, QVBoxLayout, QWidget

from surveydesk.arrays import Ints
from surveydesk.drawing.layout import fitted, lay_out, plan_bounds
from surveydesk.drawing.palettes import DARK, LIGHT
from surveydesk.drawing.picking import NOTHING, Picked, highlights, pick_at, pick_within, selected_labels
from surveydesk.drawing.places import Bounds, joint_bounds
from surveydesk.drawing.shapes import Markers, Plan, Shape
from surveydesk.gui.plot.plan_canvas import PlanCanvas
from surveydesk.gui.plot.plan_tools import PlanTools
from surveydesk.report.plan_image import write_scene
from surveydesk.survey.units import Units

_REACH = 7
"""How near, in pixels, the pointer must be."""


class PlanView(QWidget):
    """Drag to pan, turn the wheel to zoom, click to pick. Ctrl, Shift or the right button drags a rubber band."""

    picked = Signal(object, object, bool)
    """Arrays of point ids and observation ids, and whether they extend the selection."""
    cursor_moved = Signal(float, float)
    """East and north in metres; NaN over a diagram."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.describe: Callable[[int | None, Ints], str] = lambda point_id, observation_ids: ""
        self.tools, self.canvas = PlanTools(self), PlanCanvas(self)
        self._selected = NOTHING
        self._fitting = True
        """Until the user moves the view, it follows the plan and the size of the window."""
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.tools)
        column.addWidget(self.canvas.widget, 1)
        self.setMinimumSize(280, 200)
        self.tools.selection_button.setEnabled(False)
        self.tools.fit_button.clicked.connect(self.zoom_to_fit)
        self.tools.selection_button.clicked.connect(self.zoom_to_selection)
        self.tools.changed.connect(self._apply_appearance)
        self.canvas.fit_wanted.connect(self.zoom_to_fit)
        self.canvas.clicked.connect(self._pick_at)
        self.canvas.banded.connect(self._pick_within)
        self.canvas.hovered.connect(self._report_cursor)
        self.canvas.rested.connect(self._show_details)
        self.canvas.moved_by_user.connect(self._stop_fitting)

    @property
    def plan(self) -> Plan:
        return self.canvas.content.plan

    def set_plan(self, plan: Plan) -> None:
        """The view stays where the user put it, unless the new plan lies somewhere else."""
        before, after = plan_bounds(self.plan, self.tools.appearance), plan_bounds(plan, self.tools.appearance)
        elsewhere = plan.schematic != self.plan.schematic or not (before and after and before.touches(after))
        self.tools.plan = plan
        self.canvas.show_content(replace(self.canvas.content, plan=plan))
        self._highlight()
        if self._fitting or elsewhere:
            self.zoom_to_fit()

    def set_units(self, units: Units) -> None:
        if units != self.tools.appearance.units:
            self.tools.appearance = replace(self.tools.appearance, units=units)
            self._apply_appearance()

    def set_dark(self, dark: bool) -> None:
        self.canvas.show_content(replace(self.canvas.content, palette=DARK if dark else LIGHT))

    def set_selection(self, point_ids: Ints | Sequence[int], observation_ids: Ints | Sequence[int]) -> None:
        self._selected = Picked(np.asarray(point_ids, np.int64), np.asarray(observation_ids, np.int64))
        self._highlight()

    def zoom_to_fit(self) -> None:
        self._fitting = True
        viewport = self.canvas.viewport
        self.canvas.look_at(fitted(self.plan, self.tools.appearance, viewport.width, viewport.height))

    def show_selection(self) -> None:
        """Bring the selection into view. The view moves only if it is outside, or lost in a crowd."""
        if (bounds := self._selection_bounds()) is None:
            return
        viewport = self.canvas.viewport
        widest = fitted(self.plan, self.tools.appearance, viewport.width, viewport.height, bounds.grown(1e-3))
        clear = viewport.bounds.grown(-50 / viewport.scale)
        if self._point_spacing() * viewport.scale < 15 or widest.scale < viewport.scale:
            self.zoom_to_selection()
        elif joint_bounds([clear, bounds]) != clear:
            self._fitting = False
            east, north = (bounds.west + bounds.east) / 2, (bounds.south + bounds.north) / 2
            self.canvas.look_at(replace(viewport, east=east, north=north))

    def zoom_to_selection(self) -> None:
        if (bounds := self._selection_bounds()) is not None:
            self._fitting = False
            viewport, spacing = self.canvas.viewport, self._point_spacing()
            around = bounds.grown(1.5 * spacing if np.isfinite(spacing) else 0)
            self.canvas.look_at(fitted(self.plan, self.tools.appearance, viewport.width, viewport.height, around))

    def save_image(self, path: Path) -> None:
        """Save what is in view as PNG or SVG, in the colours for paper and without the selection."""
        write_scene(lay_out(self.plan, self.tools.appearance, self.canvas.viewport), path)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitting:
            self.zoom_to_fit()

    def showEvent(self, event: QShowEvent) -> None:
        if self._fitting:
            self.zoom_to_fit()

    def _shapes(self) -> list[Shape]:
        return self.tools.appearance.shapes(self.plan)

    def _point_spacing(self) -> float:
        markers = [shape.places for shape in self._shapes() if isinstance(shape, Markers)]
        return max(markers, key=len).spacing if markers else np.inf

    def _selection_bounds(self) -> Bounds | None:
        return joint_bounds([shape.places.bounds for shape in self.canvas.content.highlights])

    def _highlight(self) -> None:
        shapes = [shape for layer in self.plan.layers for shape in layer.shapes]
        marks = highlights(shapes, self._selected)
        marks += selected_labels(self._shapes(), marks)
        self.canvas.show_content(replace(self.canvas.content, highlights=marks))
        self.tools.selection_button.setEnabled(self._selection_bounds() is not None)

    def _apply_appearance(self) -> None:
        self.canvas.show_content(replace(self.canvas.content, appearance=self.tools.appearance))
        self._highlight()

    def _stop_fitting(self) -> None:
        self._fitting = False

    def _under(self, at: QPoint) -> Picked:
        viewport = self.canvas.viewport
        return pick_at(self._shapes(), *viewport.to_ground(at.x(), at.y()), _REACH / viewport.scale)

    def _pick_at(self, at: QPoint, extend: bool) -> None:
        self.picked.emit(*self._under(at), extend)

    def _pick_within(self, band: QRect, extend: bool) -> None:
        to_ground = self.canvas.viewport.to_ground
        bounds = Bounds(*to_ground(band.left(), band.bottom()), *to_ground(band.right(), band.top()))
        self.picked.emit(*pick_within(self._shapes(), bounds), extend)

    def _report_cursor(self, at: QPoint) -> None:
        position = (np.nan, np.nan) if self.plan.schematic else self.canvas.viewport.to_ground(at.x(), at.y())
        self.cursor_moved.emit(*position)

    def _show_details(self, at: QPoint) -> None:
        points, observations = self._under(at)
        found = len(points) or len(observations)
        text = self.describe(int(points[0]) if len(points) else None, observations) if found else ""
        widget = self.canvas.widget
        rich_text = text and f'<p style="white-space: pre">{escape(text)}</p>'
        QToolTip.showText(widget.mapToGlobal(at), rich_text, widget, QRect(at.x() - 4, at.y() - 4, 9, 9))
