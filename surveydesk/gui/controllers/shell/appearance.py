"""The theme and the layout, remembered from one start to the next."""

from functools import partial

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QApplication, QStyleFactory, QToolTip

from surveydesk.gui import theme
from surveydesk.gui.views.main_window import MainWindow
from surveydesk.gui.workbench import Workbench

_THEMES = {"system": "Like the &system", "light": "&Light", "dark": "&Dark"}
_SMALL_SCREEN = 900
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}


def _chosen_theme() -> str:
    return str(QSettings().value("theme", "system"))


def apply_theme() -> None:
    hints = QApplication.styleHints()
    hints.setColorScheme(_SCHEMES.get(_chosen_theme(), Qt.ColorScheme.Unknown))
    dark = _SCHEMES.get(_chosen_theme(), hints.colorScheme()) == Qt.ColorScheme.Dark
    if dark != isinstance(QApplication.style(), theme.OutlinedTicks):
        QApplication.setStyle(theme.OutlinedTicks() if dark else QStyleFactory.create("Fusion"))
    colours = theme.palette(dark)
    QApplication.setPalette(colours)
    QToolTip.setPalette(colours)


def restore_layout(window: MainWindow) -> None:
    if not QSettings().contains("layout/window") and window.screen().availableSize().height() < _SMALL_SCREEN:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    restorers = {
        "window": window.restoreGeometry,
        "beside": window.beside.restoreState,
        "desk": window.desk.restoreState,
    }
    for key, restore in restorers.items():
        if isinstance(state := QSettings().value(f"layout/{key}"), QByteArray):
            restore(state)


class AppearanceController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, window = bench, bench.window
        menu, group = bench.add_menu("View/look", "&Theme"), QActionGroup(bench)
        for name, text in _THEMES.items():
            action = group.addAction(bench.add_action(menu, text, partial(self._choose_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == _chosen_theme())
        bench.add_action("View/look", "&Reset the layout", window.reset_layout)
        for number in range(window.editors.count()):
            text, keys = window.editors.tabText(number), f"Ctrl+{number + 1}"
            bench.add_action("View/tabs", text, partial(self._show_editor, number), keys)
        bench.add_action("View/tabs", "Next tab of results", self._next_results, "F6")
        window.closed.connect(self._remember_layout)
        bench.theme_changed.connect(window.menus.draw_tools)
        bench.theme_changed.emit()

    def _choose_theme(self, name: str) -> None:
        QSettings().setValue("theme", name)
        apply_theme()
        self._bench.theme_changed.emit()

    def _show_editor(self, number: int) -> None:
        if editor := self._bench.window.editors.widget(number):
            self._bench.show_tab(editor)
            editor.setFocus()

    def _next_results(self) -> None:
        results = self._bench.window.results
        self._bench.window.show_desk()
        results.setCurrentIndex((results.currentIndex() + 1) % results.count())

    def _remember_layout(self) -> None:
        window, settings = self._bench.window, QSettings()
        settings.setValue("layout/window", window.saveGeometry())
        if window.pages.currentWidget() is window.desk:
            settings.setValue("layout/beside", window.beside.saveState())
            settings.setValue("layout/desk", window.desk.saveState())
