"""The user's logo as an image."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter

from surveydesk.errors import InputError
from surveydesk.formats.text import read_bytes
from surveydesk.report.front_matter import logo_type
from surveydesk.report.plan_painter import png_bytes

_WIDEST, _TALLEST = 1200, 600
"""In pixels: more than a printer can show in the logo's place."""
_KEPT_BYTES = 300_000


def logo_image(content: bytes) -> QImage | None:
    """On white, since PDF/A-1 allows nothing transparent. None unless it is a readable PNG or JPEG."""
    if not (kind := logo_type(content)):
        return None
    source = QBuffer()
    source.setData(QByteArray(content))
    reader = QImageReader(source, kind.encode())
    reader.setAutoTransform(True)
    if (image := reader.read()).isNull():
        return None
    if image.width() > _WIDEST or image.height() > _TALLEST:
        image = image.scaled(
            _WIDEST, _TALLEST, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
    flat = QImage(image.size(), QImage.Format.Format_RGB32)
    flat.fill(Qt.GlobalColor.white)
    with QPainter(flat) as painter:
        painter.drawImage(flat.rect(), image)
    return flat


def read_logo(path: Path) -> bytes:
    """A small file is kept as it is. A large one is scaled down, since every copy of the job carries it."""
    content = read_bytes(path)
    if (image := logo_image(content)) is None:
        raise InputError("It is not a PNG or JPEG picture that can be read. Save the logo as one of those.", path)
    return content if len(content) <= _KEPT_BYTES else png_bytes(image)
