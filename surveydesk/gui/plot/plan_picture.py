"""The picture of a plan in the window, kept as an image between changes."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QPainter

from surveydesk.drawing.layout import Appearance, lay_out, margin_marks
from surveydesk.drawing.palettes import LIGHT, Palette
from surveydesk.drawing.shapes import Ink, Plan, Shape
from surveydesk.drawing.viewport import Viewport
from surveydesk.report.plan_painter import paint_marks, painted_image

_SLOW_SECONDS = 0.025


@dataclass(frozen=True, eq=False)
class Content:
    """All that decides the picture, but for the viewport."""

    plan: Plan = field(default_factory=Plan)
    appearance: Appearance = field(default_factory=Appearance)
    palette: Palette = field(default_factory=lambda: LIGHT)
    highlights: Sequence[Shape] = ()


class PlanPicture:
    """The ground, drawn once. While a slow plan is panned or zoomed, this image is moved and stretched instead."""

    def __init__(self, content: Content, viewport: Viewport, font: QFont, pixel_ratio: float) -> None:
        started = time.perf_counter()
        self.content, self.viewport, self._font = content, viewport, font
        self.scene = lay_out(content.plan, content.appearance, viewport, content.highlights)
        self.image = painted_image(
            self.scene.ground, viewport.width, viewport.height, pixel_ratio, content.palette, font
        )
        self.slow = time.perf_counter() - started > _SLOW_SECONDS

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        content, margins = self.content, self.scene.margins
        if viewport == self.viewport:
            painter.drawImage(0, 0, self.image)
        else:
            painter.fillRect(QRectF(0, 0, viewport.width, viewport.height), QColor(content.palette[Ink.BACKGROUND]))
            west, south, east, north = self.viewport.bounds
            left, top = (west - viewport.bounds.west) * viewport.scale, (viewport.bounds.north - north) * viewport.scale
            target = QRectF(left, top, (east - west) * viewport.scale, (north - south) * viewport.scale)
            painter.drawImage(target, self.image)
            margins = margin_marks(content.plan, content.appearance, viewport, stretched_from=self.viewport.scale)
        paint_marks(painter, margins, content.palette, self._font)
