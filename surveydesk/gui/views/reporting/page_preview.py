"""The pages of a report, one below the other, painted by the code that paints the PDF."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPalette, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea

from surveydesk.report.pdf.lettering import DOTS
from surveydesk.report.pdf.pages import Pages

_GAP = 12
_LEAST_ZOOM, _MOST_ZOOM = 0.3, 2.5


class PagePreview(QAbstractScrollArea):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pages: Pages | None = None
        self._zoom = 1.0
        """At 1 a page fills the width."""
        self._pitch = 1
        """From the top of one page to the top of the next, in pixels."""
        self._images: dict[int, QImage] = {}
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(30)
        self.horizontalScrollBar().setSingleStep(30)
        self.setAccessibleName("Preview of the report")

    @property
    def page(self) -> int:
        """The one in the middle of the view, counted from 0."""
        middle = self.verticalScrollBar().value() + min(self.viewport().height(), self._pitch) // 2
        return min(middle // self._pitch, len(self.pages) - 1) if self.pages else 0

    def show_pages(self, pages: Pages) -> None:
        self.pages = pages
        self._arrange()

    def go_to(self, page: int, y: float = 0) -> None:
        """`y` is in points from the top of the page."""
        self.verticalScrollBar().setValue(page * self._pitch + round(y * self._scale()))

    def zoom(self, factor: float) -> None:
        self._zoom = min(max(self._zoom * factor, _LEAST_ZOOM), _MOST_ZOOM)
        self._arrange()

    def _scale(self) -> float:
        """Pixels to the point."""
        return max(self.viewport().width() - 2 * _GAP, 100) * self._zoom / self.pages.width if self.pages else 1

    def _arrange(self) -> None:
        if not self.pages:
            return
        down, across, view = self.verticalScrollBar(), self.horizontalScrollBar(), self.viewport()
        position = down.value() / self._pitch
        self._pitch = round(self.pages.height * self._scale()) + _GAP
        self._images.clear()
        down.setRange(0, max(len(self.pages) * self._pitch + _GAP - view.height(), 0))
        down.setPageStep(view.height())
        down.setValue(round(position * self._pitch))
        across.setRange(0, max(round(self.pages.width * self._scale()) + 2 * _GAP - view.width(), 0))
        across.setPageStep(view.width())
        view.update()
        self.moved.emit()

    def _image(self, pages: Pages, index: int) -> QImage:
        ratio = self.devicePixelRatioF()
        scale = self._scale() * ratio
        image = QImage(round(pages.width * scale), round(pages.height * scale), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.scale(scale / DOTS, scale / DOTS)
            pages.paint(painter, index)
        image.setDevicePixelRatio(ratio)
        return image

    def paintEvent(self, event: QPaintEvent) -> None:
        view, top = self.viewport(), self.verticalScrollBar().value()
        with QPainter(view) as painter:
            painter.fillRect(view.rect(), self.palette().color(QPalette.ColorRole.Dark))
            if not (pages := self.pages):
                painter.drawText(QRectF(view.rect()), Qt.AlignmentFlag.AlignCenter, "Laying out the pages…")
                return
            shown = range(top // self._pitch, min((top + view.height()) // self._pitch + 1, len(pages)))
            self._images = {index: self._images.get(index) or self._image(pages, index) for index in shown}
            left = (
                max(round(view.width() - pages.width * self._scale()) // 2, _GAP) - self.horizontalScrollBar().value()
            )
            for index, image in self._images.items():
                painter.drawImage(left, _GAP + index * self._pitch - top, image)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.viewport().update()
        self.moved.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(1.25 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)
