"""What is open: the job with its history, its result, and the selection that all views share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from surveydesk.arrays import Ints
from surveydesk.errors import SurveyDeskError
from surveydesk.survey.job import Job

if TYPE_CHECKING:
    from surveydesk.network.result import Adjustment

_PATIENCE = 250
Ids = Ints | Sequence[int]


@dataclass(frozen=True, eq=False)
class Selection:
    point_ids: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """In the order in which they were chosen."""
    observation_ids: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    origin: object = None
    """The view that made it, and so need not follow it."""
    reveal: bool = False
    """The user asked to see it: the plan brings it into view."""


class Step(NamedTuple):
    job: Job
    text: str


class Session(QObject):
    loaded = Signal()
    """Another job was opened. The signals below follow."""
    job_changed = Signal()
    result_changed = Signal()
    """The result, the failure or their staleness changed."""
    selection_changed = Signal()
    saved = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.live = False
        """Every edit is adjusted at once, so the views are told of a stale result only if the next is slow to come."""
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE)
        self._patience.timeout.connect(self.result_changed)
        self._reset(Job(), None, saved=True)

    def _reset(self, job: Job, path: Path | None, saved: bool) -> None:
        self._patience.stop()
        self.job, self.path = job, path
        self.result: Adjustment | None = None
        """The latest adjustment. It may be `stale`."""
        self.failure: SurveyDeskError | None = None
        """Why the latest run gave no result."""
        self.selection = Selection()
        self.undo_steps: list[Step] = []
        self.redo_steps: list[Step] = []
        self._saved_job = job if saved else None
        self._computed_job: Job | None = None

    @property
    def modified(self) -> bool:
        return self.job is not self._saved_job

    @property
    def stale(self) -> bool:
        """Whether the job was edited since the result, or the failure, was computed."""
        return self._computed_job is not None and not self._computed_job.adjusts_like(self.job)

    @property
    def awaiting_result(self) -> bool:
        """`result_changed` will follow within moments."""
        return self._patience.isActive()

    @property
    def current_result(self) -> "Adjustment | None":
        """The result, if it belongs to the job as it is now."""
        return None if self.stale else self.result

    @property
    def name(self) -> str:
        """What to call the job in a title or a file name."""
        if self.path:
            return self.path.stem
        return Path(self.job.sources[0].name).stem if self.job.sources else self.job.settings.title or "Untitled"

    def load(self, job: Job, path: Path | None = None, saved: bool = False) -> None:
        """Replace the job, and forget the history. A job that has no `path` counts as unsaved, unless `saved`."""
        self._reset(job, path, saved or path is not None)
        for signal in (self.loaded, self.job_changed, self.result_changed, self.selection_changed):
            signal.emit()

    def mark_saved(self, job: Job | None, path: Path | None) -> None:
        """`job` is what the file at `path` holds; None if that is not known."""
        self._saved_job, self.path = job, path
        self.saved.emit()

    def edit(self, job: Job, text: str) -> None:
        """Make one step that can be undone. `text` follows "Undo": "delete 3 points"."""
        if job is not self.job:
            self.undo_steps.append(Step(self.job, text))
            self.redo_steps.clear()
            self._change(job)

    def undo(self) -> None:
        self._travel(self.undo_steps, self.redo_steps)

    def redo(self) -> None:
        self._travel(self.redo_steps, self.undo_steps)

    def _travel(self, towards: list[Step], behind: list[Step]) -> None:
        if towards:
            step = towards.pop()
            behind.append(Step(self.job, step.text))
            self._change(step.job)

    def _change(self, job: Job) -> None:
        was_stale, settings = self.stale, self.job.settings
        self.job = job
        self._follow_job()
        if not self.stale:
            self._patience.stop()
        elif self.live and not was_stale:
            self._patience.start()
        self.job_changed.emit()
        restyled = self.result and not self.stale and job.settings != settings
        if (self.stale != was_stale or restyled) and not self.awaiting_result:
            self.result_changed.emit()

    def _follow_job(self) -> None:
        if self.result and not self.stale:
            self.result = self.result.presented_as(self.job)

    def set_outcome(self, job: Job, outcome: "Adjustment | SurveyDeskError") -> None:
        """Keep what came of adjusting `job`, which may since have been edited."""
        self._patience.stop()
        self._computed_job = job
        self.result, self.failure = (None, outcome) if isinstance(outcome, SurveyDeskError) else (outcome, None)
        self._follow_job()
        self.result_changed.emit()

    def select(
        self, point_ids: Ids = (), observation_ids: Ids = (), origin: object = None, reveal: bool = False
    ) -> None:
        ids = (np.asarray(each, np.int64).ravel() for each in (point_ids, observation_ids))
        self.selection = Selection(next(ids), next(ids), origin, reveal)
        self.selection_changed.emit()
