"""A fault of the program gives a log and a dialog, and the job can still be saved."""

import faulthandler
import platform
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer

from surveydesk.errors import SurveyDeskError
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.user_files import user_folder
from surveydesk.gui.views import dialogs
from surveydesk.gui.workbench import Workbench
from surveydesk.version import __version__

_LONGEST_LOG = 1_000_000


def log_path() -> Path:
    return user_folder("logs") / "surveydesk.log"


class CrashController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._showing, self._last_shown = bench, False, ""

    def install(self) -> None:
        sys.excepthook = self.handle
        with suppress(OSError):
            if log_path().exists() and log_path().stat().st_size > _LONGEST_LOG:
                log_path().replace(log_path().with_suffix(".old.log"))
            # It stays open for the life of the process, to take the trace of a crash inside a library.
            faulthandler.enable(log_path().open("a", encoding="utf-8"))

    def handle(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        bench = self._bench
        if isinstance(error, KeyboardInterrupt):
            QTimer.singleShot(0, bench, bench.window.close)
        elif isinstance(error, SurveyDeskError):
            QTimer.singleShot(0, bench, lambda: bench.warn("SurveyDesk", str(error)))
        else:
            details = "".join(traceback.format_exception(kind, error, trace))
            where = self._log(details)
            # A fault in painting comes again as soon as its dialog closes.
            if not self._showing and details != self._last_shown:
                self._showing, self._last_shown = True, details
                QTimer.singleShot(0, bench, lambda: self._show(error, details, where))
            else:
                bench.tell(f"The same fault happened again. {where}")

    def _log(self, details: str) -> str:
        heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} SurveyDesk {__version__}, {platform.platform()}"
        try:
            with log_path().open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(f"{heading}\n{details}\n")
        except OSError as error:
            return f"The log could not be written: {error}"
        return f"The details are in {log_path()}"

    def _show(self, error: BaseException, details: str, where: str) -> None:
        cause = "The computer ran out of memory" if isinstance(error, MemoryError) else "SurveyDesk has a fault"
        text = f"{cause}, and the last action was not completed. Your job is unharmed, and can be saved.\n\n{where}"
        answers = ["Save the job as…", "Continue"]
        try:
            answer = dialogs.choose(self._bench.window, "Unexpected error", text, answers, details, warning=True)
        finally:
            self._showing = False
        if answer == answers[0]:
            self._bench.controller(DocumentController).save_as()
