"""Drawing on a page, in points from its top left corner."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from surveydesk.drawing.palettes import PAPER
from surveydesk.drawing.scene import Scene
from surveydesk.report import colours
from surveydesk.report.pdf.lettering import DOTS, Style, report_font
from surveydesk.report.plan_painter import paint_marks

POINTS_A_PIXEL = 0.64
"""The size of a plan's pixel on paper."""


class Pen:
    """Its painter counts in `DOTS` to the point."""

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._style: Style | None = None

    def write(self, x: float, middle: float, text: str, style: Style) -> None:
        """`middle` is half way up the line."""
        self.write_all([(x, middle, text)], style)

    def write_all(self, texts: Iterable[tuple[float, float, str]], style: Style) -> None:
        if style != self._style:
            self._style = style
            self._painter.setFont(report_font(round(style.size * DOTS), style.bold))
            self._painter.setPen(QColor(style.colour))
        draw, drop = self._painter.drawText, 0.36 * style.size
        for x, middle, text in texts:
            if text:
                draw(round(x * DOTS), round((middle + drop) * DOTS), text)

    def fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._painter.fillRect(QRectF(x * DOTS, y * DOTS, width * DOTS, height * DOTS), QColor(colour))

    def image(self, x: float, y: float, width: float, height: float, image: QImage) -> None:
        self._painter.drawImage(QRectF(x * DOTS, y * DOTS, width * DOTS, height * DOTS), image)

    def plan(self, x: float, y: float, scene: Scene) -> None:
        painter = self._painter
        painter.save()
        painter.translate(x * DOTS, y * DOTS)
        painter.scale(POINTS_A_PIXEL * DOTS, POINTS_A_PIXEL * DOTS)
        painter.setClipRect(QRectF(0, 0, scene.width, scene.height))
        paint_marks(painter, [*scene.ground, *scene.margins], PAPER, report_font(), paper=True)
        painter.restore()
        width, height = scene.width * POINTS_A_PIXEL, scene.height * POINTS_A_PIXEL
        for edge in (
            (x, y, width, 0.5),
            (x, y + height, width + 0.5, 0.5),
            (x, y, 0.5, height),
            (x + width, y, 0.5, height),
        ):
            self.fill(*edge, colours.MUTED)


Stroke = Callable[[Pen], None]
"""One thing to be drawn on a page."""
