"""A laid-out plan as SVG."""

import re
from html import escape

from surveydesk.arrays import Floats
from surveydesk.drawing.palettes import PAPER
from surveydesk.drawing.scene import DASHES, FONT_SIZE, Mark, Outlines, Scene, Strokes, Text, text_width
from surveydesk.drawing.shapes import Ink

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def markup_text(text: str) -> str:
    """Any text, made safe for XML and HTML."""
    return escape(_NOT_IN_XML.sub("\ufffd", text))


def scene_svg(scene: Scene) -> str:
    """A whole SVG file, in the colours for paper. It can also stand inside an HTML page."""
    size = f'width="{scene.width:g}" height="{scene.height:g}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {scene.width:g} {scene.height:g}" role="img" '
            f'font-family="Arial, Helvetica, sans-serif" font-size="{FONT_SIZE}" stroke-linejoin="round">',
            f'<rect {size} fill="{PAPER[Ink.BACKGROUND]}"/>',
            *map(_element, [*scene.ground, *scene.margins]),
            "</svg>\n",
        ]
    )


def _element(mark: Mark) -> str:
    if isinstance(mark, Text):
        style = ' font-weight="bold"' if mark.bold else ""
        style += f' stroke="{PAPER[Ink.BACKGROUND]}" stroke-width="3" paint-order="stroke"' if mark.backed else ""
        style += {0.5: ' text-anchor="middle"', 1.0: ' text-anchor="end"'}.get(mark.anchor, "")
        place = f'x="{mark.x + mark.anchor * text_width(mark.text):.1f}" y="{mark.baseline:.1f}"'
        return f'<text {place} fill="{PAPER[mark.ink]}"{style}>{markup_text(mark.text)}</text>'
    if isinstance(mark, Strokes):
        dashes = f' stroke-dasharray="{DASHES[0]:g} {DASHES[1]:g}"' if mark.dashed else ""
        return f'<path {_pen(mark)} fill="none"{dashes} d="{_path(mark.segments, "")}"/>'
    if isinstance(mark, Outlines):
        return f'<path {_pen(mark)} fill="{PAPER[mark.fill] if mark.fill else "none"}" d="{_path(mark.corners, "z")}"/>'
    place = f'x="{mark.x:.1f}" y="{mark.y:.1f}" width="{mark.width:.1f}" height="{mark.height:.1f}"'
    return f'<rect {place} fill="{PAPER[Ink.BACKGROUND]}"/>'


def _pen(mark: Strokes | Outlines) -> str:
    return f'stroke="{PAPER[mark.ink]}" stroke-width="{mark.width * 0.8:.2f}"'


def _path(figures: Floats, ending: str) -> str:
    template = "M" + " ".join(["%.2f,%.2f"] * figures.shape[1]) + ending
    return template * len(figures) % tuple(figures.ravel().tolist())
