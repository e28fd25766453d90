"""The Help menu."""

from functools import partial

from surveydesk.gui.views.help_window import HelpWindow
from surveydesk.gui.workbench import Workbench
from surveydesk.version import __version__

_ABOUT = (
    f"SurveyDesk {__version__}\nLeast-squares adjustment of surveys.\n\n"
    "Built with Qt and PySide6 (LGPL 3), NumPy, SciPy, pyqtgraph, PROJ, ezdxf, openpyxl and msgspec. "
    "Reports are set in Lato (SIL Open Font License)."
)


class HelpController:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.manual: HelpWindow | None = None
        bench.add_action("Help/manual", "&Manual", self.show, "F1")
        bench.add_action("Help/manual", "&Tutorial", partial(self.show, "tutorial.md"))
        bench.add_action("Help/manual", "&Keys", partial(self.show, "window.md#keys"))
        bench.add_action("Help/about", "&About SurveyDesk", lambda: bench.choose("About SurveyDesk", _ABOUT, ["OK"]))

    def show(self, page: str = "") -> None:
        """Without a page, the manual opens where it was left."""
        if not self.manual:
            self.manual = HelpWindow()
            self._bench.window.closed.connect(self.manual.close)
        self.manual.show()
        if page or self.manual.pages.currentRow() < 0:
            self.manual.show_page(page)
        self.manual.raise_()
        self.manual.activateWindow()
