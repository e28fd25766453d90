"""The title and the status bar, with the progress of the worker."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QToolButton, QWidget

from surveydesk.gui.views.widgets import plain_label, row_of
from surveydesk.gui.workbench import Workbench

_STEPS = 1000
_POLL_TIME = 100


class StatusController:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.stage, self.bar, self.cancel = plain_label(wrap=False), QProgressBar(), QToolButton()
        self.bar.setRange(0, _STEPS)
        self.bar.setTextVisible(False)
        self.bar.setFixedSize(160, 12)
        self.cancel.setText("Cancel")
        self.cancel.setShortcut("Esc")
        self.cancel.clicked.connect(bench.tasks.cancel_shown)
        self.panel = QWidget()
        self.panel.setLayout(row_of(self.stage, self.bar, self.cancel))
        status_bar = bench.window.statusBar()
        status_bar.insertPermanentWidget(0, self.panel)
        status_bar.setFixedHeight(self.cancel.sizeHint().height() + 5)
        self.panel.hide()
        # A task that ends before the first look never makes the bar flash.
        self._poll = QTimer(bench, interval=_POLL_TIME)
        self._poll.timeout.connect(self._show_progress)
        bench.tasks.changed.connect(self._watch_tasks)
        bench.tasks.cancelled.connect(lambda title: bench.tell(f"{title} was cancelled."))
        bench.session.job_changed.connect(self._show_job)
        bench.session.saved.connect(self._show_job)
        self._show_job()

    def _watch_tasks(self) -> None:
        if not self._bench.tasks.shown:
            self._poll.stop()
            self.panel.hide()
        elif not self._poll.isActive():
            self._poll.start()

    def _show_progress(self) -> None:
        for task in self._bench.tasks.shown[-1:]:
            self.stage.setText(task.title if task.stage in ("", task.title) else f"{task.title} · {task.stage}")
            self.bar.setValue(round(task.share * _STEPS))
            self.panel.show()

    def _show_job(self) -> None:
        session, window = self._bench.session, self._bench.window
        window.setWindowTitle(f"{session.name.replace('[*]', '[*][*]')}[*] – SurveyDesk")
        window.setWindowModified(session.modified)
        settings = session.job.settings
        angles = {"dms": "D-M-S"}.get(settings.units.angle, settings.units.angle)
        window.state.setText(f"  {settings.units.length_symbol} · {angles} · {settings.method} ")
