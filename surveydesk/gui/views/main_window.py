"""The frame: editors beside the plan, and the verdict above the results."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QTabWidget, QWidget

from surveydesk.gui.plot.plan_view import PlanView
from surveydesk.gui.views.menus import Menus
from surveydesk.gui.views.welcome_page import WelcomePage
from surveydesk.gui.views.widgets import Notice, column_of, plain_label

_TAB_ORDER = (
    *("Points", "Observations", "Traverses", "Transformation"),
    *("Summary", "Residuals", "Coordinates", "Closures", "Blunders", "Accuracy"),
)
_LAST_TAB = "Problems"


class Tabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self._ranks: list[int] = []
        self.setMinimumSize(260, 90)
        self.currentChanged.connect(self._focus_grid)

    def _focus_grid(self) -> None:
        """Qt gives the focus to the page's filter or name, which would keep Ctrl+Z and the typing for itself."""
        if (page := self.currentWidget()) and page.focusProxy() and page.isAncestorOf(self.window().focusWidget()):
            page.setFocus()

    def add(self, title: str, widget: QWidget) -> None:
        rank = _TAB_ORDER.index(title) if title in _TAB_ORDER else len(_TAB_ORDER) + (title == _LAST_TAB)
        self.insertTab(sum(other <= rank for other in self._ranks), widget, title)
        self._ranks.append(rank)
        self.setCurrentIndex(0)


class MainWindow(QMainWindow):
    dropped = Signal(list)
    """The paths of files."""
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.may_close: Callable[[], bool] = lambda: True
        self.menus = Menus(self)
        self.editors, self.results, self.plan, self.verdict = Tabs(), Tabs(), PlanView(), Notice()
        self.beside = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self.beside.addWidget(self.editors)
        self.beside.addWidget(self.plan)
        below = QWidget()
        layout = column_of(self.verdict, self.results)
        layout.setSpacing(2)
        below.setLayout(layout)
        self.desk = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.desk.addWidget(self.beside)
        self.desk.addWidget(below)
        self.pages = QStackedWidget()
        self.welcome = WelcomePage()
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(self.desk)
        self.setCentralWidget(self.pages)
        self.position, self.state = plain_label(wrap=False), plain_label(wrap=False)
        self.statusBar().addPermanentWidget(self.position)
        self.statusBar().addPermanentWidget(self.state)
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() * 0.9).boundedTo(QSize(1600, 1000)))
        self.reset_layout()

    def show_desk(self) -> None:
        """Leave the welcome page."""
        self.pages.setCurrentWidget(self.desk)

    def reset_layout(self) -> None:
        self.beside.setSizes([10_000, 10_000])
        self.desk.setSizes([12_000, 8_000])

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.may_close())
        if event.isAccepted():
            self.closed.emit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.dropped.emit([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
