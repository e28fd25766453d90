"""A histogram of the normalized residuals, and the residuals against sight length. Both share the selection."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QRubberBand

from surveydesk.arrays import Bools, Ints
from surveydesk.drawing.palettes import DARK, LIGHT
from surveydesk.drawing.shapes import Ink
from surveydesk.gui import theme
from surveydesk.gui.models.residual_spread import BIN_WIDTH, ResidualSpread, thinned

_REACH = 6
"""In pixels: how near a click must be, and how far the pointer must move to make it a drag."""


def _shade(ink: Ink) -> str:
    return (DARK if theme.is_dark() else LIGHT)[ink]


class ResidualPlot(pg.PlotWidget):  # type: ignore[misc]
    """A click or a dragged box selects observations; with Ctrl or Shift it adds to the selection."""

    picked = Signal(object, bool)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.spread: ResidualSpread | None = None
        self._marks: list[object] = []
        self._band, self._pressed_at = QRubberBand(QRubberBand.Shape.Rectangle, self.viewport()), QPoint()
        self.set_spread(None)

    def set_spread(self, spread: ResidualSpread | None) -> None:
        self.spread, self._marks = spread, []
        self.clear()
        self.setBackground(_shade(Ink.BACKGROUND))
        for side in ("left", "bottom"):
            axis = self.getAxis(side)
            axis.setPen(_shade(Ink.FAINT))
            axis.setTextPen(_shade(Ink.TEXT))
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0 if side == "left" else 1)
            axis.setVisible(spread is not None)
        if spread:
            self._draw(spread)

    def set_selection(self, observation_ids: Ints) -> None:
        for mark in self._marks:
            self.removeItem(mark)
        chosen = np.flatnonzero(np.isin(self.spread.ids, observation_ids)) if self.spread else np.zeros(0, int)
        self._marks = self._marked(self.spread, chosen) if self.spread and len(chosen) else []
        for mark in self._marks:
            self.addItem(mark, ignoreBounds=True)

    def _name_axes(self, bottom: str, left: str) -> None:
        self.setLabel("bottom", bottom, color=_shade(Ink.TEXT))
        self.setLabel("left", left, color=_shade(Ink.TEXT))

    def _rule(self, at: float, angle: int, ink: Ink) -> None:
        self.addItem(pg.InfiniteLine(at, angle, pg.mkPen(_shade(ink), style=Qt.PenStyle.DashLine)), ignoreBounds=True)

    def _draw(self, spread: ResidualSpread) -> None:
        raise NotImplementedError

    def _marked(self, spread: ResidualSpread, chosen: Ints) -> list[object]:
        raise NotImplementedError

    def _within(self, spread: ResidualSpread, box: QRectF, clicked: bool) -> Ints | Bools:
        raise NotImplementedError

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().toPoint()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._band.setGeometry(QRect(self._pressed_at, event.position().toPoint()).normalized())
            self._band.show()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._band.hide()
        if self.spread is None or event.button() != Qt.MouseButton.LeftButton:
            return
        at, reach = event.position().toPoint(), QPoint(_REACH, _REACH)
        clicked = (at - self._pressed_at).manhattanLength() < _REACH
        corners = (at - reach, at + reach) if clicked else (self._pressed_at, at)
        box = QRectF(*(self.getViewBox().mapSceneToView(self.mapToScene(each)) for each in corners)).normalized()
        extend = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)
        self.picked.emit(self.spread.ids[self._within(self.spread, box, clicked)], bool(extend))


class Histogram(ResidualPlot):
    def _bars(self, spread: ResidualSpread, counts: Ints, ink: Ink) -> object:
        # One observation among thousands must still show.
        heights = np.maximum(counts, 0.02 * spread.counts().max())[counts > 0]
        left, pen = spread.edges[:-1][counts > 0], pg.mkPen(_shade(Ink.BACKGROUND))
        return pg.BarGraphItem(x0=left, width=BIN_WIDTH, height=heights, brush=_shade(ink), pen=pen)

    def _draw(self, spread: ResidualSpread) -> None:
        self.addItem(self._bars(spread, spread.counts(), Ink.GOOD))
        if spread.suspect.any():
            self.addItem(self._bars(spread, spread.counts(np.flatnonzero(spread.suspect)), Ink.BAD))
        x = np.linspace(spread.edges[0], spread.edges[-1], 121)
        normal = len(spread.ids) * BIN_WIDTH * np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
        self.addItem(pg.PlotCurveItem(x, normal, pen=pg.mkPen(_shade(Ink.ELLIPSE), width=1.5), antialias=True))
        for side in (-1, 1):
            self._rule(side * spread.limit, 90, Ink.BAD)
        reach = int(spread.edges[-1])
        ticks = {tick: str(tick) for tick in range(1 - reach, reach)} | {-reach: f"≤{-reach}", reach: f"≥{reach}"}
        self.getAxis("bottom").setTicks([list(ticks.items())])
        self._name_axes("normalized residual (curve: expected; dashes: the limit)", "count")
        self.setRange(xRange=spread.edges[[0, -1]], yRange=(0, max(spread.counts().max(), normal.max())), padding=0.03)

    def _marked(self, spread: ResidualSpread, chosen: Ints) -> list[object]:
        return [self._bars(spread, spread.counts(chosen), Ink.SELECTION)]

    def _within(self, spread: ResidualSpread, box: QRectF, clicked: bool) -> Bools:
        first, last = np.digitize([box.center().x()] * 2 if clicked else [box.left(), box.right()], spread.edges[1:-1])
        inside: Bools = (spread.bins >= first) & (spread.bins <= last)
        return inside


class LengthPlot(ResidualPlot):
    def _dots(self, spread: ResidualSpread, which: Ints, **style: object) -> object:
        return pg.ScatterPlotItem(spread.lengths[which], spread.heights[which], **style)

    def _draw(self, spread: ResidualSpread) -> None:
        self._name_axes(spread.length_title + ("" if len(spread.dots) else ": none is known"), spread.height_title)
        if not len(spread.dots):
            return
        suspects = thinned(spread.lengths, spread.heights, np.flatnonzero(spread.suspect))
        self._rule(0, 0, Ink.FAINT)
        self.addItem(self._dots(spread, spread.dots, size=5, pen=None, brush=_shade(Ink.GOOD)))
        self.addItem(self._dots(spread, suspects, size=10, symbol="d", pen=None, brush=_shade(Ink.BAD)))
        reach = 1.1 * float(np.abs(spread.heights[spread.dots]).max()) or 1.0
        self.setRange(xRange=(0, float(spread.lengths[spread.dots].max()) or 1.0), yRange=(-reach, reach), padding=0.03)

    def _marked(self, spread: ResidualSpread, chosen: Ints) -> list[object]:
        pen = pg.mkPen(_shade(Ink.SELECTION), width=2)
        return [self._dots(spread, thinned(spread.lengths, spread.heights, chosen), size=12, pen=pen, brush=None)]

    def _within(self, spread: ResidualSpread, box: QRectF, clicked: bool) -> Ints:
        across = (spread.lengths - box.center().x()) / (box.width() or 1e-30)
        up = (spread.heights - box.center().y()) / (box.height() or 1e-30)
        inside = np.flatnonzero((np.abs(across) <= 0.5) & (np.abs(up) <= 0.5))
        return inside[np.argsort(np.hypot(across, up)[inside])[:1]] if clicked else inside
