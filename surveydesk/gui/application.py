"""Starting the window."""

import gc
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QDeadlineTimer, QEvent, QEventLoop, QSettings
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from surveydesk.gui import theme
from surveydesk.gui.controllers.shell.appearance import apply_theme, restore_layout
from surveydesk.gui.workbench import Workbench
from surveydesk.version import __version__

_LONGEST_WAIT = 300
_SWITCH_INTERVAL = 0.0005
"""Each painted cell is a call into Python, and waits this long for a busy worker to yield."""


class _Application(QApplication):
    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        self._waiting: list[Path] = []
        self._open: Callable[[Sequence[Path]], None] = self._waiting.extend

    def open_with(self, open_files: Callable[[Sequence[Path]], None], files: Sequence[Path]) -> None:
        self._open = open_files
        if files or self._waiting:
            open_files(files or self._waiting)

    def event(self, event: QEvent) -> bool:
        # This is how macOS hands over a file that was double-clicked.
        if isinstance(event, QFileOpenEvent):
            self._open([Path(event.file())])
        return super().event(event)


def set_up(application: QApplication) -> None:
    application.setOrganizationName("SurveyDesk")
    application.setApplicationName("SurveyDesk")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("surveydesk")
    application.setStyle("Fusion")
    application.setWindowIcon(theme.icon("surveydesk"))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    apply_theme()


def show_window() -> Workbench:
    """The bare window. It is painted before the engine is loaded, which takes as long again."""
    gc.disable()
    bench = Workbench()
    restore_layout(bench.window)
    bench.window.show()
    deadline = QDeadlineTimer(_LONGEST_WAIT)
    while not bench.window.windowHandle().isExposed() and not deadline.hasExpired():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    bench.window.repaint()
    return bench


def complete_window(bench: Workbench) -> Callable[[Sequence[Path]], None]:
    """Returns what opens files."""
    from surveydesk.gui.controllers.shell.crashes import CrashController
    from surveydesk.gui.controllers.shell.documents import DocumentController
    from surveydesk.gui.features import install_features

    install_features(bench)
    bench.controller(CrashController).install()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    # What exists by now stays for good, and need not slow every collection.
    gc.freeze()
    gc.enable()
    return bench.controller(DocumentController).open


def run(files: Sequence[Path]) -> int:
    application = _Application()
    set_up(application)
    bench = show_window()
    application.open_with(complete_window(bench), files)
    return application.exec()
