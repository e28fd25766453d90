"""What every controller works with: the session, the worker, the window and the user."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from surveydesk.drawing.shapes import Layer, Plan
from surveydesk.gui.models.session import Session
from surveydesk.gui.views import dialogs
from surveydesk.gui.views.grids.sheet_grid import SheetGrid
from surveydesk.gui.views.main_window import MainWindow
from surveydesk.gui.views.menus import Place, Tool
from surveydesk.gui.worker import Failed, Task, Tasks
from surveydesk.progress import Progress

if TYPE_CHECKING:
    from surveydesk.network.result import Adjustment

T = TypeVar("T")
_MESSAGE_TIME = 10_000


class Workbench(QObject):
    theme_changed = Signal()
    """See `theme.is_dark`."""
    plan_changed = Signal()
    result_wanted = Signal(object)

    def __init__(self) -> None:
        self.window = MainWindow()
        super().__init__(self.window)
        self.session, self.tasks = Session(self), Tasks(self)
        self.controllers: list[object] = []
        self.layers: dict[str, Sequence[Layer]] = {}
        self.own_plans: dict[QWidget, Plan] = {}
        self.session.loaded.connect(self._forget_job)
        self.window.closed.connect(self.tasks.close)

    def controller(self, kind: type[T]) -> T:
        return next(each for each in self.controllers if isinstance(each, kind))

    def _forget_job(self) -> None:
        self.tasks.drop_keyed()
        self.layers.clear()
        self.own_plans.clear()

    # Work

    def run(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
        key: str = "",
    ) -> None:
        """Work in a thread, with progress and Cancel. `title` is like "Writing the report".

        A task with a `key` is dropped by the next with that key, and when another job is opened.
        """
        self.tasks.start(Task(title, key, work, done, failed or (lambda error: self.warn(title, str(error)))))

    def background(
        self, key: str, work: Callable[[Progress], T], done: Callable[[T], object], failed: Failed | None = None
    ) -> None:
        """Like `run` with a key, but unseen. `tasks.drop(key)` forgets it."""
        self.tasks.start(Task("", key, work, done, failed or (lambda error: self.tell(str(error)))))

    def with_result(self, use: Callable[["Adjustment"], object]) -> None:
        """Call `use` with the job's adjustment, adjusting first if need be. It is not called if that fails."""
        self.finish_editing()
        if result := self.session.current_result:
            use(result)
        else:
            self.result_wanted.emit(use)

    # The window

    def add_editor(self, title: str, widget: QWidget) -> None:
        self.window.editors.add(title, widget)

    def add_results(self, title: str, widget: QWidget) -> None:
        self.window.results.add(title, widget)

    def show_tab(self, widget: QWidget) -> None:
        self.window.show_desk()
        for tabs in (self.window.editors, self.window.results):
            if tabs.indexOf(widget) >= 0:
                tabs.setCurrentWidget(widget)

    def add_action(
        self, place: Place | QMenu, text: str, slot: Callable[[], object], shortcut: str = "", tool: Tool | None = None
    ) -> QAction:
        """Add a command to a menu, or to one made by `add_menu`. A cell that is being typed is taken over first."""

        def command() -> None:
            self.finish_editing()
            slot()

        return self.window.menus.add(place, text, command, shortcut, tool)

    def add_menu(self, place: Place, title: str) -> QMenu:
        return self.window.menus.submenu(place, title)

    def finish_editing(self) -> None:
        for grid in self.window.findChildren(SheetGrid):
            grid.finish_editing()

    def set_layers(self, key: str, layers: Sequence[Layer]) -> None:
        """Draw layers over the job's plan, in place of those set under this key. Make large ones in the worker."""
        if layers or self.layers.get(key):
            self.layers[key] = layers
            self.plan_changed.emit()

    def set_own_plan(self, editor: QWidget, plan: Plan | None) -> None:
        """Show this plan in place of the job's, while that editor's tab is the current one."""
        self.own_plans.pop(editor, None)
        if plan:
            self.own_plans[editor] = plan
        self.plan_changed.emit()

    # The user

    def tell(self, text: str) -> None:
        """Say something in passing, in the status bar."""
        self.window.statusBar().showMessage(text, _MESSAGE_TIME)

    def warn(self, title: str, text: str, details: str = "") -> None:
        dialogs.choose(self.window, title, text, ["OK"], details, warning=True)

    def choose(self, title: str, text: str, answers: Sequence[str]) -> str:
        """The first answer is the default, and Escape gives the last."""
        return dialogs.choose(self.window, title, text, answers)

    def ask_open_paths(self, title: str, filters: Sequence[str], many: bool = True) -> list[Path]:
        return dialogs.ask_open_paths(self.window, title, filters, many)

    def ask_save_path(self, title: str, filters: Sequence[str], addition: str = "") -> Path | None:
        """Filters are like "PDF (*.pdf)". The name that is offered is the job's, and then `addition`."""
        return dialogs.ask_save_path(self.window, title, filters, f"{self.session.name} {addition}".strip())
