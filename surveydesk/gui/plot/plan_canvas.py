"""The surface of the plan. A pyqtgraph view box pans and zooms; clicks and the rubber band become signals."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QGraphicsWidget, QRubberBand, QStyleOptionGraphicsItem, QWidget

from surveydesk.drawing.viewport import Viewport
from surveydesk.gui.plot.plan_picture import Content, PlanPicture

_SETTLE_MILLISECONDS = 120
_EXTENDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_KEY_MOVES: dict[int, tuple[float, float, float]] = {
    Qt.Key.Key_Left: (-0.15, 0, 1),
    Qt.Key.Key_Right: (0.15, 0, 1),
    Qt.Key.Key_Up: (0, 0.15, 1),
    Qt.Key.Key_Down: (0, -0.15, 1),
    Qt.Key.Key_Plus: (0, 0, 1.5),
    Qt.Key.Key_Equal: (0, 0, 1.5),
    Qt.Key.Key_Minus: (0, 0, 1 / 1.5),
}
"""To the right and up, as shares of the picture, and the zoom."""


class PlanCanvas(QGraphicsWidget):
    """Positions in its signals are pixels of `widget`."""

    clicked = Signal(QPoint, bool)
    banded = Signal(QRect, bool)
    hovered = Signal(QPoint)
    rested = Signal(QPoint)
    moved_by_user = Signal()
    fit_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__()
        self.content = Content()
        self.picture: PlanPicture | None = None
        self.widget = pg.GraphicsView(parent)
        self._box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0)
        self._box.disableAutoRange()
        self.widget.setCentralItem(self._box)
        self.widget.scene().addItem(self)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, self.widget.viewport())
        self._pressed_at: QPoint | None = None
        self._banding = False
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._settling.timeout.connect(self._redraw)
        self._box.sigRangeChanged.connect(self._redraw)
        self._box.sigResized.connect(self._follow_size)
        self._box.sigRangeChangedManually.connect(self._begin_move)
        self.widget.viewport().installEventFilter(self)
        self.widget.installEventFilter(self)

    @property
    def viewport(self) -> Viewport:
        (west, east), (south, north) = self._box.viewRange()
        width, height = max(self.widget.width(), 1), max(self.widget.height(), 1)
        scale = min(max(width / (east - west), 1e-12), 1e8)
        return Viewport((west + east) / 2, (south + north) / 2, scale, width, height)

    def look_at(self, viewport: Viewport) -> None:
        west, south, east, north = viewport.bounds
        self._settling.stop()
        self._box.setRange(xRange=(west, east), yRange=(south, north), padding=0)

    def show_content(self, content: Content) -> None:
        self.content = content
        self.update()

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        picture, viewport, ratio = self.picture, self.viewport, self.widget.devicePixelRatioF()
        if (
            picture is None
            or picture.content is not self.content
            or picture.image.devicePixelRatio() != ratio
            or (picture.viewport != viewport and not (picture.slow and self._settling.isActive()))
        ):
            picture = self.picture = PlanPicture(self.content, viewport, self.widget.font(), ratio)
        picture.paint(painter, viewport)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.widget:
            return isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._handle_key(event)
        if isinstance(event, QHelpEvent):
            self.rested.emit(event.pos())
            return True
        return self._handle_mouse(event) if isinstance(event, QMouseEvent) else False

    def _handle_key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Home:
            self.fit_wanted.emit()
            return True
        if (move := _KEY_MOVES.get(event.key())) is None:
            return False
        right, up, zoom = move
        now = self.viewport
        east, north = now.to_ground(now.width * (0.5 + right), now.height * (0.5 - up))
        self.look_at(Viewport(east, north, now.scale * zoom, now.width, now.height))
        self._begin_move()
        return True

    def _handle_mouse(self, event: QMouseEvent) -> bool:
        """Returns whether the event is kept from the view box."""
        at, extend = event.position().toPoint(), bool(event.modifiers() & _EXTENDING)
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            self._pressed_at = None if event.button() == Qt.MouseButton.MiddleButton else at
            self._banding = extend or event.button() == Qt.MouseButton.RightButton
            return self._banding
        start, banding = self._pressed_at, self._banding
        dragged = start is not None and (at - start).manhattanLength() >= QApplication.startDragDistance()
        if event.type() == QEvent.Type.MouseMove:
            self.hovered.emit(at)
            if start is not None and dragged and banding:
                self._band.setGeometry(QRect(start, at).normalized())
                self._band.show()
            elif dragged:
                self._pressed_at = None
            return banding
        self._pressed_at, self._banding = None, False
        self._band.hide()
        if start is not None and not dragged:
            self.clicked.emit(at, extend)
        elif start is not None and banding:
            self.banded.emit(QRect(start, at).normalized(), extend)
        return banding

    def _redraw(self) -> None:
        self.update()

    def _follow_size(self) -> None:
        self.setGeometry(QRectF(self.widget.rect()))

    def _begin_move(self) -> None:
        self._settling.start()
        self.moved_by_user.emit()
