"""Painting a laid-out plan with Qt, on the screen or on a page."""

from collections.abc import Iterable
from typing import cast

import numpy as np
from PySide6.QtCore import QBuffer, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QImageWriter, QPainter, QPainterPath, QPen, QPolygonF
from shiboken6 import Shiboken

from surveydesk.arrays import Floats
from surveydesk.drawing.palettes import Palette
from surveydesk.drawing.scene import DASHES, FONT_SIZE, Mark, Outlines, Strokes, Text, text_width
from surveydesk.drawing.shapes import Ink

_MOST_WIDE_STROKES = 250
_MOST_WIDE_PIXELS = 20_000
_MOST_SMOOTH_PIXELS = 400_000
_SEGMENTS_A_PATH = 100
_PAPER_PEN = 0.65
"""Paper shows finer lines than a screen does."""


def paint_marks(painter: QPainter, marks: Iterable[Mark], palette: Palette, font: QFont, paper: bool = False) -> None:
    painter.save()
    fonts = {False: QFont(font), True: QFont(font)}
    for bold, each in fonts.items():
        each.setPixelSize(FONT_SIZE)
        each.setBold(bold)
    for mark in marks:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if isinstance(mark, Text):
            _paint_text(painter, mark, palette, fonts[mark.bold])
        elif isinstance(mark, Strokes):
            _paint_strokes(painter, mark, palette, paper)
        elif isinstance(mark, Outlines):
            _paint_outlines(painter, mark, palette, paper)
        else:
            painter.fillRect(QRectF(mark.x, mark.y, mark.width, mark.height), QColor(palette[Ink.BACKGROUND]))
    painter.restore()


def painted_image(
    marks: Iterable[Mark], width: float, height: float, pixel_ratio: float, palette: Palette, font: QFont
) -> QImage:
    image = QImage(round(width * pixel_ratio), round(height * pixel_ratio), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(QColor(palette[Ink.BACKGROUND]))
    with QPainter(image) as painter:
        paint_marks(painter, marks, palette, font)
    return image


def _paint_text(painter: QPainter, text: Text, palette: Palette, font: QFont) -> None:
    left = text.x
    if text.backed or text.anchor:
        width = QFontMetricsF(font).horizontalAdvance(text.text)
        left += text.anchor * (text_width(text.text) - width)
        if text.backed:
            patch = QRectF(left - 1, text.y - FONT_SIZE / 2, width + 2, FONT_SIZE)
            painter.fillRect(patch, QColor(palette[Ink.BACKGROUND]))
    painter.setFont(font)
    painter.setPen(QColor(palette[text.ink]))
    painter.drawText(QPointF(left, text.baseline), text.text)


def _pen(colour: str, width: float, dashed: bool = False) -> QPen:
    pen = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        pen.setDashPattern([length / (width or 1) for length in DASHES])
    return pen


def _paint_strokes(painter: QPainter, strokes: Strokes, palette: Palette, paper: bool) -> None:
    segments, colour = strokes.segments, palette[strokes.ink]
    pixels = np.abs(segments[:, 1] - segments[:, 0]).sum()
    if paper:
        _stroke_as_paths(painter, segments, _pen(colour, strokes.width * _PAPER_PEN, strokes.dashed))
        return
    if len(segments) <= _MOST_WIDE_STROKES and pixels <= _MOST_WIDE_PIXELS:
        painter.setPen(_pen(colour, strokes.width, strokes.dashed))
        _draw_segments(painter, segments)
        return
    # Qt draws hairlines a hundred times faster than wide lines, so many wide ones are made of hairlines side by side.
    ratio = painter.deviceTransform().m11()
    passes = min(max(round(strokes.width * ratio - 0.25), 1), 5)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(pixels * ratio * passes <= _MOST_SMOOTH_PIXELS))
    painter.setPen(_pen(colour, 0, strokes.dashed))
    if passes == 1:
        _draw_segments(painter, segments)
        return
    steps = np.abs(segments[:, 1] - segments[:, 0])
    aside = np.where((steps[:, 0] > steps[:, 1])[:, None, None], (0, 1 / ratio), (1 / ratio, 0))
    for offset in np.arange(passes) - (passes - 1) / 2:
        _draw_segments(painter, segments + offset * aside)


def _stroke_as_paths(painter: QPainter, segments: Floats, pen: QPen) -> None:
    """In a PDF, separate lines would each repeat the pen. Short numbers keep it small too."""
    for start in range(0, len(segments), _SEGMENTS_A_PATH):
        path = QPainterPath()
        for x, y, far_x, far_y in segments[start : start + _SEGMENTS_A_PATH].reshape(-1, 4).round(2).tolist():
            path.moveTo(x, y)
            path.lineTo(far_x, far_y)
        painter.strokePath(path, pen)


def _draw_segments(painter: QPainter, segments: Floats) -> None:
    # A QLineF is four doubles, so Qt can read the array in place.
    packed = np.ascontiguousarray(segments, np.float64)
    if len(packed):
        painter.drawLines(cast(QLineF, Shiboken.wrapInstance(packed.ctypes.data, QLineF)), len(packed))


def _paint_outlines(painter: QPainter, outlines: Outlines, palette: Palette, paper: bool) -> None:
    corners = outlines.corners
    if not len(corners):
        return
    fill = QColor(palette[outlines.fill]) if outlines.fill else None
    if paper or corners.size <= 2 * 4 * _MOST_WIDE_STROKES:
        painter.setPen(_pen(palette[outlines.ink], outlines.width * (_PAPER_PEN if paper else 1)))
        painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
        for figure in corners:
            painter.drawPolygon(_polygon(figure))
        return
    if fill is not None:
        # Filled figures are symbols, all of one shape.
        symbol = QPainterPath()
        symbol.addPolygon(_polygon(corners[0] - corners[0, 0]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for x, y in corners[:, 0].tolist():
            painter.fillPath(symbol.translated(x, y), fill)
    _paint_strokes(painter, Strokes(outlines.segments, outlines.ink, outlines.width), palette, paper)


def _polygon(corners: Floats) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in corners.tolist()])


def png_bytes(image: QImage) -> bytes:
    buffer = QBuffer()
    writer = QImageWriter(buffer, b"png")
    writer.setCompression(20)
    writer.write(image)
    return bytes(buffer.data().data())
