"""Long work, in threads of its own. A frozen request goes in, and an immutable answer comes back."""

import gc
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot

from surveydesk.errors import Cancelled, SurveyDeskError
from surveydesk.progress import Progress

_HEAD_START = 2
Failed = Callable[[SurveyDeskError], object]


class Task(QThread):
    def __init__(
        self, title: str, key: str, work: Callable[[Progress], Any], done: Callable[[Any], object], failed: Failed
    ) -> None:
        """A task with a `title` is shown to the user. Of tasks with one `key`, only the latest counts."""
        super().__init__()
        self.title, self.key, self.done, self.failed = title, key, done, failed
        self.stage, self.share, self.cancelled = "", 0.0, False
        self.answer: Any = None
        self.error: Exception | None = None
        self._work = work

    def run(self) -> None:
        try:
            self.answer = self._work(self._progress)
        except Exception as error:
            self.error = error

    def _progress(self, stage: str, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.stage, self.share = stage, share


class Tasks(QObject):
    """Starts tasks, and hands each answer over in the window's thread."""

    changed = Signal()
    cancelled = Signal(str)
    """The title of a task that the user stopped."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: list[Task] = []
        self._waiting: dict[str, Task] = {}
        self._closed = False
        # The window first draws the edit that asked for a task. Beside a busy worker that takes many times as long.
        self._pause = QTimer(self, singleShot=True, interval=_HEAD_START)
        self._pause.timeout.connect(self._launch_waiting)

    @property
    def busy(self) -> bool:
        return bool(self._running or self._waiting)

    @property
    def shown(self) -> list[Task]:
        return [task for task in (*self._running, *self._waiting.values()) if task.title and not task.cancelled]

    def start(self, task: Task) -> None:
        if self._closed:
            return
        self.drop(task.key)
        if task.key:
            self._waiting[task.key] = task
            self._pause.start()
        else:
            self._launch(task)
        self.changed.emit()

    def drop(self, key: str) -> None:
        """Stop the task with this key, and forget its answer."""
        self._waiting.pop(key, None)
        for task in self._running:
            task.cancelled |= bool(key) and task.key == key
        self.changed.emit()

    def drop_keyed(self) -> None:
        for key in {*self._waiting, *(task.key for task in self._running)}:
            self.drop(key)

    def cancel_shown(self) -> None:
        for task in self.shown[-1:]:
            task.cancelled = True
            self.drop(task.key)
            self.cancelled.emit(task.title)

    def close(self) -> None:
        """Stop everything and wait: destroying a running thread would abort the process."""
        self._closed = True
        self._waiting.clear()
        for task in self._running:
            task.cancelled = True
        for task in self._running:
            task.wait()
        self._running.clear()
        gc.enable()

    @Slot()
    def _launch_waiting(self) -> None:
        for key in self._waiting.keys() - {task.key for task in self._running}:
            self._launch(self._waiting.pop(key))

    def _launch(self, task: Task) -> None:
        # The collector would run in the worker, and there destroy widgets, which is a crash.
        gc.disable()
        self._running.append(task)
        task.finished.connect(self._collect)
        task.start()

    @Slot()
    def _collect(self) -> None:
        task = self.sender()
        if not isinstance(task, Task) or task not in self._running:
            return
        task.wait()
        self._running.remove(task)
        self._pause.start()
        if not self._running:
            gc.enable()
        self.changed.emit()
        if task.cancelled:
            return
        if task.error is None:
            task.done(task.answer)
        elif isinstance(task.error, SurveyDeskError):
            task.failed(task.error)
        else:
            raise task.error
