import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QImage, QWheelEvent
from PySide6.QtWidgets import QApplication, QSlider, QToolTip

from surveydesk.drawing.network_plan import network_plan
from surveydesk.drawing.palettes import DARK
from surveydesk.drawing.scene import Text
from surveydesk.drawing.shapes import Ink, Labels, Layer, Markers, Plan
from surveydesk.errors import InputError
from surveydesk.gui.plot.plan_view import PlanView
from surveydesk.methods import adjust
from tests.report.samples import TRUTH, quadrilateral

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


@pytest.fixture
def view(qtbot):
    result, view = adjust(quadrilateral()), PlanView()
    qtbot.addWidget(view)
    view.resize(700, 500)
    view.show()
    view.set_plan(network_plan(result.job, result))
    QApplication.processEvents()
    return view


def surface(view):
    return view.canvas.widget.viewport()


def pixel(view, position):
    return QPointF(*view.canvas.viewport.to_pixels(np.array(position, float))).toPoint()


def drawn(view):
    surface(view).repaint()
    return view.canvas.picture.scene


def drag(qtbot, view, start, end, modifier=NO_KEY):
    qtbot.mousePress(surface(view), LEFT, modifier, start)
    for at in ((start + end) / 2, end):
        qtbot.wait(15)
        qtbot.mouseMove(surface(view), at)
    qtbot.mouseRelease(surface(view), LEFT, modifier, end)


def test_a_click_picks_and_a_band_picks_several(qtbot, view):
    with qtbot.waitSignal(view.picked) as picked:
        qtbot.mouseClick(surface(view), LEFT, pos=pixel(view, TRUTH["B"]) + QPoint(2, 2))
    assert picked.args[0].tolist() == [2] and not picked.args[2]
    with qtbot.waitSignal(view.picked) as picked:
        drag(qtbot, view, pixel(view, (990, 2100)), pixel(view, (1410, 1990)), Qt.KeyboardModifier.ShiftModifier)
    assert picked.args[0].tolist() == [1, 2] and len(picked.args[1]) == 4 and picked.args[2]


def test_dragging_pans_and_picks_nothing(qtbot, view):
    before = pixel(view, TRUTH["A"])
    with qtbot.assertNotEmitted(view.picked):
        drag(qtbot, view, QPoint(300, 200), QPoint(360, 240))
    assert (pixel(view, TRUTH["A"]) - before - QPoint(60, 40)).manhattanLength() <= 2


def test_the_wheel_zooms_about_the_pointer_and_fit_undoes_it(qtbot, view):
    whole, at = view.canvas.viewport, QPointF(pixel(view, TRUTH["B"]))
    turn = (QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(surface(view), QWheelEvent(at, surface(view).mapToGlobal(at), *turn))
    assert view.canvas.viewport.scale > 1.5 * whole.scale
    assert (pixel(view, TRUTH["B"]) - at.toPoint()).manhattanLength() <= 3
    qtbot.mouseClick(view.tools.fit_button, LEFT)
    assert view.canvas.viewport.bounds == pytest.approx(whole.bounds)


def test_keys_move_the_view(qtbot, view):
    whole = view.canvas.viewport
    for key in (Qt.Key.Key_Plus, Qt.Key.Key_Right, Qt.Key.Key_Up):
        qtbot.keyClick(view.canvas.widget, key)
    now = view.canvas.viewport
    assert now.scale == pytest.approx(1.5 * whole.scale) and now.east > whole.east and now.north > whole.north
    qtbot.keyClick(view.canvas.widget, Qt.Key.Key_Home)
    assert view.canvas.viewport.bounds == pytest.approx(whole.bounds)


def test_hovering_shows_details_as_plain_text(view):
    view.describe = lambda point, observations: f"<b>point {point}"
    at = pixel(view, TRUTH["A"])
    QApplication.sendEvent(surface(view), QHelpEvent(QEvent.Type.ToolTip, at, surface(view).mapToGlobal(at)))
    assert "&lt;b&gt;point 1" in QToolTip.text()
    QToolTip.hideText()


def test_layers_are_switched_and_ellipses_magnified(view):
    def ellipses():
        return [np.ptp(mark.corners[0, :, 0]) for mark in drawn(view).ground if mark.ink == Ink.ELLIPSE]

    (usual,) = ellipses()
    view.tools.magnification_menu.aboutToShow.emit()
    view.tools.magnification_menu.findChildren(QSlider)[0].setValue(4)
    assert ellipses() == pytest.approx([2 * usual])
    view.tools.layer_menu.aboutToShow.emit()
    next(action for action in view.tools.layer_menu.actions() if action.text() == "Error ellipses").trigger()
    assert not ellipses()


def test_a_selected_point_in_a_crowd_is_labelled_and_brought_into_view(view):
    positions, ids = np.random.default_rng(0).random((5000, 2)) * 1000, np.arange(5000)
    shapes = Markers(positions, point_ids=ids), Labels(positions, ids.astype(str).astype(object))
    view.set_plan(Plan((Layer("all", "All", shapes),)))
    view.set_selection([4999], [])
    assert "4999" in [mark.text for mark in drawn(view).ground if isinstance(mark, Text)]
    whole = view.canvas.viewport
    view.show_selection()
    assert view.canvas.viewport.scale > 5 * whole.scale and surface(view).rect().contains(pixel(view, positions[4999]))


def test_the_dark_theme_is_not_saved_in_a_picture(view, tmp_path):
    view.set_dark(True)
    assert surface(view).grab().toImage().pixelColor(100, 2) == QColor(DARK[Ink.BACKGROUND])
    view.save_image(tmp_path / "plan.png")
    image = QImage(str(tmp_path / "plan.png"))
    assert image.width() == 2400 and image.pixelColor(340, 6) == QColor("white")
    view.save_image(tmp_path / "plan.svg")
    assert "Жёлтый" in (tmp_path / "plan.svg").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="PNG or SVG"):
        view.save_image(tmp_path / "plan.bmp")
