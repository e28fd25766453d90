"""A plan as a picture file, in the colours for paper."""

from pathlib import Path

from surveydesk.drawing.palettes import PAPER
from surveydesk.drawing.scene import Scene
from surveydesk.drawing.shapes import Plan
from surveydesk.drawing.svg import scene_svg
from surveydesk.errors import InputError
from surveydesk.files import replacing
from surveydesk.qt_check import require_qt
from surveydesk.report.figures import figure_scene
from surveydesk.survey.units import Units

_WIDTH, _TALLEST = 1200, 1600
_PNG_WIDTH = 2400


def write_plan(plan: Plan, units: Units, path: Path) -> None:
    """The whole plan, as PNG or SVG. It needs no display."""
    write_scene(figure_scene(plan, units, _WIDTH, _TALLEST), path)


def write_scene(scene: Scene, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError("A plan is saved as PNG or SVG. End the name with .png or .svg.", path)
    content = _png(scene) if path.suffix.lower() == ".png" else scene_svg(scene).encode("utf-8")
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _png(scene: Scene) -> bytes:
    require_qt(window=False)
    from surveydesk.report.pdf.lettering import report_font
    from surveydesk.report.plan_painter import painted_image, png_bytes

    marks, ratio = [*scene.ground, *scene.margins], max(_PNG_WIDTH / scene.width, 1)
    return png_bytes(painted_image(marks, scene.width, scene.height, ratio, PAPER, report_font()))
