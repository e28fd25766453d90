"""The user's logo as an image."""

from PySide6.QtCore import QBuffer, QByteArray, Qt
from PySide6.QtGui import QImage, QImageReader, QImageWriter, QPainter

from surveydesk.report.front_matter import logo_type

_WIDEST, _TALLEST = 1200, 600
"""In pixels: more than a printer can show in the logo's place."""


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


def png_bytes(image: QImage) -> bytes:
    buffer = QBuffer()
    writer = QImageWriter(buffer, b"png")
    writer.setCompression(20)
    writer.write(image)
    return bytes(buffer.data().data())
