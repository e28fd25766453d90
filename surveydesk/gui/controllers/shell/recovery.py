"""Autosave, and the offer to recover what a crash left behind. The user's own file is never touched."""

import json
import secrets
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QTimer

from surveydesk.errors import SurveyDeskError
from surveydesk.files import replacing
from surveydesk.formats.job_file.document import SUFFIX, save_job
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.user_files import user_folder
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress
from surveydesk.survey.job import Job

_DELAY = 3_000
_DELAY_PER_ROW = 0.05
"""Milliseconds. A job of a million rows takes seconds to write, and is written once a minute."""
_KEY = "autosave"


class Copy:
    """The files of one running program: the job, a note of where it belongs, and a lock that dies with the program."""

    def __init__(self, path: Path) -> None:
        self.path, self._note = path, path.with_suffix(".json")
        self.lock = QLockFile(str(path.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)

    def write(self, job: Job, name: str, home: Path | None, progress: Progress) -> None:
        # In this order, a crash in between can never pair one job with the file of another.
        if self.note() != (name, home):
            self.path.unlink(missing_ok=True)
            with replacing(self._note) as scratch:
                scratch.write_text(json.dumps([name, str(home or "")]), encoding="utf-8")
        save_job(job, self.path, progress)

    def note(self) -> tuple[str, Path | None]:
        try:
            name, home = json.loads(self._note.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return "", None
        return name, Path(home) if home else None

    def older_than(self, file: Path) -> bool:
        try:
            return self.path.stat().st_mtime < file.stat().st_mtime
        except OSError:
            return False

    def remove(self) -> None:
        for path in (self.path, self._note, *self.path.parent.glob(f".{self.path.stem}.*.part")):
            with suppress(OSError):
                path.unlink()


class RecoveryController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        try:
            self.own = Copy(user_folder("recovery") / f"{secrets.token_hex(8)}{SUFFIX}")
        except OSError as error:
            bench.tell(f"There is no autosave, because its folder cannot be made: {error}")
            return
        self.own.lock.tryLock(0)
        self._recovered: Copy | None = None
        self.timer = QTimer(bench, singleShot=True)
        self.timer.timeout.connect(self.autosave)
        self._session.job_changed.connect(self._follow_job)
        self._session.saved.connect(self._follow_job)
        bench.window.closed.connect(self._close)
        QTimer.singleShot(0, bench, self._offer)

    def _follow_job(self) -> None:
        job = self._session.job
        if not self._session.modified:
            self.timer.stop()
            self._bench.background(_KEY, lambda progress: self.own.remove(), self._forget_recovered)
        elif not self.timer.isActive():
            self.timer.start(round(_DELAY + _DELAY_PER_ROW * (len(job.points) + len(job.observations))))

    def autosave(self) -> None:
        session = self._session
        if session.modified:
            write = partial(self.own.write, session.job, session.name, session.path)
            self._bench.background(_KEY, write, self._forget_recovered, self._say_failed)

    def _say_failed(self, error: SurveyDeskError) -> None:
        self._bench.tell(f"Autosave failed: save the job yourself. {error}")

    def _forget_recovered(self, _: None = None) -> None:
        """A recovered copy stays until its job is safe somewhere else."""
        if self._recovered:
            self._recovered.remove()
            self._recovered.lock.unlock()
            self._recovered = None

    def _close(self) -> None:
        self.timer.stop()
        self.own.remove()
        self.own.lock.unlock()
        self._forget_recovered()

    def _offer(self) -> None:
        paths = [path for path in self.own.path.parent.glob(f"*{SUFFIX}") if path != self.own.path]
        for copy in map(Copy, sorted(paths, key=lambda path: -path.stat().st_mtime)):
            if not copy.lock.tryLock(0):
                continue
            when = datetime.fromtimestamp(copy.path.stat().st_mtime)
            question = (
                f"SurveyDesk ended while “{copy.note()[0] or 'a job'}” had unsaved changes. "
                f"Recover it as it was on {when:%Y-%m-%d} at {when:%H:%M}?"
            )
            answer = self._bench.choose("Recover unsaved work", question, ["Recover", "Discard", "Ask next time"])
            if answer == "Recover":
                self._bench.controller(DocumentController).read(copy.path, partial(self._take, copy))
                return
            if answer == "Discard":
                copy.remove()
            copy.lock.unlock()

    def _take(self, copy: Copy, job: Job) -> None:
        self._session.load(job)
        home = copy.note()[1]
        overtaken = home is not None and copy.older_than(home)
        self._session.mark_saved(None, None if overtaken else home)
        self._recovered = copy
        self.autosave()
        if overtaken:
            text = f"{home} was saved after this copy was made. So that neither is lost, Save will ask for a name."
            self._bench.warn("Recovered as a separate job", text)
