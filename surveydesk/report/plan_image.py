"""A whole plan as a picture file, with no window."""

from pathlib import Path

from surveydesk.drawing.palettes import PAPER
from surveydesk.drawing.scene import Scene
from surveydesk.drawing.shapes import Ink, Plan
from surveydesk.drawing.svg import scene_svg
from surveydesk.files import replacing
from surveydesk.report.figures import figure_scene
from surveydesk.survey.units import Units

_WIDTH = 1000
_PIXELS_A_DOT = 2


def write_plan(plan: Plan, units: Units, path: Path) -> None:
    """SVG if the name ends so, and otherwise PNG, which needs Qt."""
    scene = figure_scene(plan, units, _WIDTH, _WIDTH)
    data = scene_svg(scene).encode() if path.suffix.lower() == ".svg" else _png(scene)
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _png(scene: Scene) -> bytes:
    from PySide6.QtGui import QColor, QImage, QPainter

    from surveydesk.report.pdf.lettering import report_font
    from surveydesk.report.plan_painter import paint_marks, png_bytes

    font = report_font()
    image = QImage(round(scene.width * _PIXELS_A_DOT), round(scene.height * _PIXELS_A_DOT), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXELS_A_DOT)
    image.fill(QColor(PAPER[Ink.BACKGROUND]))
    with QPainter(image) as painter:
        paint_marks(painter, [*scene.ground, *scene.margins], PAPER, font, paper=True)
    return png_bytes(image)
