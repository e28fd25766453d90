"""Starting the window."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from surveydesk.gui import theme
from surveydesk.gui.controllers.appearance import apply_theme, restore_layout
from surveydesk.gui.workbench import Workbench
from surveydesk.version import __version__

_SWITCH_INTERVAL = 0.0005
"""Each painted cell is a call into Python, and waits this long for a busy worker to yield."""


def set_up(application: QApplication) -> None:
    application.setOrganizationName("SurveyDesk")
    application.setApplicationName("SurveyDesk")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("surveydesk")
    application.setStyle("Fusion")
    application.setWindowIcon(theme.icon("surveydesk"))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    apply_theme()


def run(files: Sequence[Path]) -> int:
    application = QApplication(sys.argv[:1])
    set_up(application)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    bench = Workbench()
    restore_layout(bench.window)
    from surveydesk.gui.controllers.documents import DocumentController
    from surveydesk.gui.features import install_features

    install_features(bench)
    bench.window.show()
    gc.freeze()
    if files:
        bench.controller(DocumentController).open(files)
    return application.exec()
