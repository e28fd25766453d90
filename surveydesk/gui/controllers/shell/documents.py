"""New, open, save and close. Unsaved work is never given up without asking."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QTimer

from surveydesk.errors import SurveyDeskError
from surveydesk.formats.job_file.document import SUFFIX, is_job_file, read_job, save_job
from surveydesk.formats.text import read_bytes
from surveydesk.gui.controllers.exchange.importing import ImportController
from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.gui.views import dialogs
from surveydesk.gui.workbench import Workbench
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Settings

_JOBS = f"SurveyDesk jobs (*{SUFFIX})"
_RECENT, _MOST_RECENT = "recent", 10


def recent_files() -> list[Path]:
    return [Path(line) for line in str(QSettings().value(_RECENT, "")).split("\n") if line]


def _is_job(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == SUFFIX or is_job_file(file.read(200))
    except OSError:
        return path.suffix.lower() == SUFFIX


class DocumentController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self._given_up: Job | None = None
        bench.add_action("File/open", "&New", self.new, "Ctrl+N")
        bench.add_action("File/open", "&Open…", self.ask_open, "Ctrl+O", "open")
        self.recent_menu = bench.add_menu("File/open", "Open &recent")
        self.recent_menu.aboutToShow.connect(self._list_recent)
        bench.add_action("File/save", "&Save", self.save, "Ctrl+S", "save")
        bench.add_action("File/save", "Save &as…", self.save_as, "Ctrl+Shift+S")
        bench.add_action("File/quit", "&Quit", bench.window.close, "Ctrl+Q")
        bench.window.may_close = self._may_close
        # The program that the files are dragged from would wait for our dialogs.
        bench.window.dropped.connect(lambda paths: QTimer.singleShot(0, bench, partial(self._take_dropped, paths)))

    def after_unsaved_work(self, then: Callable[[], object]) -> None:
        """Go on once the job is saved or the user has given it up."""
        self._bench.finish_editing()
        if not self._session.modified:
            then()
            return
        question = f"Save the changes to “{self._session.name}”?"
        answer = self._bench.choose("Unsaved changes", question, ["Save", "Don't save", "Cancel"])
        if answer == "Save":
            self.save(partial(self.after_unsaved_work, then))
        elif answer != "Cancel":
            then()

    def _may_close(self) -> bool:
        self._bench.finish_editing()
        if not self._session.modified or self._given_up is self._session.job:
            return True

        def close() -> None:
            self._given_up = self._session.job
            QTimer.singleShot(0, self._bench, self._bench.window.close)

        self.after_unsaved_work(close)
        return False

    def new(self) -> None:
        """The units stay: a surveyor's next job is usually like the last."""

        def begin() -> None:
            self._session.load(Job(settings=Settings(units=self._session.job.settings.units)), saved=True)
            self._bench.controller(EditorsController).go_to("points", 0)

        self.after_unsaved_work(begin)

    def ask_open(self) -> None:
        if paths := self._bench.ask_open_paths("Open a job or field data", ["All files (*)", _JOBS]):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        """Open a job, or make a new one from other files."""
        if len(paths) == 1 and _is_job(paths[0]):
            self.after_unsaved_work(partial(self.read, paths[0], partial(self._opened, paths[0].absolute())))
        else:
            self.after_unsaved_work(partial(self._bench.controller(ImportController).open_files, paths))

    def read(self, path: Path, done: Callable[[Job], object]) -> None:
        before = self._session.job

        def finish(job: Job) -> None:
            if self._session.job is before:
                done(job)
            else:
                self.after_unsaved_work(partial(done, job))

        self._bench.run("Opening", lambda progress: read_job(read_bytes(path), path.name, progress), finish, key="open")

    def _opened(self, path: Path, job: Job) -> None:
        self._session.load(job, path)
        self._remember(path)

    def _take_dropped(self, paths: list[Path]) -> None:
        job = self._session.job
        if not (len(job.points) or len(job.observations)) or (len(paths) == 1 and _is_job(paths[0])):
            self.open(paths)
            return
        question = "Add the dropped files to this job, or make a new job of them?"
        answer = self._bench.choose("Dropped files", question, ["Add to this job", "New job", "Cancel"])
        if answer == "New job":
            self.open(paths)
        elif answer != "Cancel":
            self._bench.controller(ImportController).import_files(paths)

    def save(self, then: Callable[[], object] | None = None) -> None:
        if self._session.path:
            self._write(self._session.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        if path := self._bench.ask_save_path("Save the job", [_JOBS]):
            self._write(path, then)

    def _write(self, path: Path, then: Callable[[], object] | None) -> None:
        job = self._session.job

        def done(_: None) -> None:
            self._session.mark_saved(job, path)
            self._remember(path)
            self._bench.tell(f"Saved {path}")
            if then:
                then()

        def failed(error: SurveyDeskError) -> None:
            answers = ["Save elsewhere…", "Cancel"]
            if dialogs.choose(self._bench.window, "Not saved", str(error), answers, warning=True) == answers[0]:
                self.save_as(then)

        self._bench.run("Saving", lambda progress: save_job(job, path, progress), done, failed, key="save")

    def _remember(self, path: Path) -> None:
        dialogs.remember_folder(path)
        paths = list(dict.fromkeys([path, *recent_files()]))[:_MOST_RECENT]
        QSettings().setValue(_RECENT, "\n".join(map(str, paths)))

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for path in recent_files():
            self.recent_menu.addAction(str(path).replace("&", "&&"), partial(self.open, [path]))
        if self.recent_menu.isEmpty():
            self.recent_menu.addAction("No job has been saved or opened yet").setEnabled(False)
