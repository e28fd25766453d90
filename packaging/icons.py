"""The program's icon in the formats of Windows and macOS, drawn from its SVG."""

import struct

from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader


def png(drawing, size):
    reader, buffer = QImageReader(str(drawing)), QBuffer()
    reader.setScaledSize(QSize(size, size))
    if not reader.read().save(buffer, "PNG"):
        raise OSError(f"{drawing} could not be drawn: {reader.errorString()}")
    return bytes(buffer.data())


def ico(drawing, sizes=(16, 32, 48, 256)):
    images, head = [png(drawing, size) for size in sizes], struct.pack("<3H", 0, 1, len(sizes))
    offset = 6 + 16 * len(sizes)
    for size, image in zip(sizes, images, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return head + b"".join(images)


def icns(drawing):
    def chunk(kind, body):
        return kind + struct.pack(">I", 8 + len(body)) + body

    sizes = {b"ic07": 128, b"ic08": 256, b"ic09": 512}
    return chunk(b"icns", b"".join(chunk(kind, png(drawing, size)) for kind, size in sizes.items()))


def write_icons(drawing, folder):
    """Return the icon file for each `sys.platform` that wants one."""
    paths = {"win32": folder / "surveydesk.ico", "darwin": folder / "surveydesk.icns"}
    paths["win32"].write_bytes(ico(drawing))
    paths["darwin"].write_bytes(icns(drawing))
    return {platform: str(path) for platform, path in paths.items()}
