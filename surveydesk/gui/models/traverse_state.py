"""What the Traverses tab and the Closures tab share: the review of the job, and the closure that is chosen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from surveydesk.drawing.network_plan import network_plan
from surveydesk.drawing.shapes import Layer, Plan
from surveydesk.drawing.traverse_layers import course_layer, misclosure_layer, node_layer, positions_for_plan
from surveydesk.errors import SurveyDeskError
from surveydesk.progress import Progress
from surveydesk.report.document import Table
from surveydesk.report.traverse.tables import closure_table
from surveydesk.survey.job import Job
from surveydesk.traverse.review import Review, review_of
from surveydesk.traverse.sheets import Sheets

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench

_KEY = "closures"


@dataclass(frozen=True, eq=False)
class Reviewed:
    """All that takes time, done in the worker."""

    review: Review
    table: Table
    sheets: Sheets
    sketch: Plan | None
    """For a job that the control does not yet hold: the job's own plan cannot place it."""

    @classmethod
    def of(cls, job: Job, progress: Progress) -> "Reviewed":
        review = review_of(job, progress)
        progress("Looking for the most likely errors", 0.9)
        _ = review.culprits, review.row_by_name, review.provisional.directions
        paths = review.closures.courses.paths
        held = review.provisional.placed[paths.station].all()
        sketch = None if held else network_plan(job, None, positions_for_plan(review))
        return cls(review, closure_table(review), Sheets.of(review), sketch)


class TraverseState(QObject):
    """Nothing is computed unless some view `wants` it."""

    changed = Signal()
    """A new review, or a failure, has arrived."""
    chosen_changed = Signal()

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self._bench, self._session = bench, bench.session
        self.latest: Reviewed | None = None
        """It may belong to the job as it was a moment ago."""
        self.failure = ""
        self.chosen = ""
        """The name of a traverse, route or loop."""
        self._wanted_by: set[object] = set()
        self._asked_for: Job | None = None
        self._session.loaded.connect(self._forget)
        self._session.job_changed.connect(self._compute)

    @property
    def wanted(self) -> bool:
        return bool(self._wanted_by)

    @property
    def current(self) -> Reviewed | None:
        return self.latest if self.latest and self.latest.review.job is self._session.job else None

    def want(self, view: object, wanted: bool) -> None:
        (self._wanted_by.add if wanted else self._wanted_by.discard)(view)
        self._compute()

    def choose(self, name: str) -> None:
        if name != self.chosen:
            self.chosen = name
            self.chosen_changed.emit()

    @property
    def chosen_row(self) -> int | None:
        return self.latest.review.row_by_name.get(self.chosen) if self.latest else None

    def layers(self) -> list[Layer]:
        if not self.latest:
            return []
        review, row = self.latest.review, self.chosen_row
        layers = [
            *([] if row is None else [course_layer(review, row)]),
            node_layer(review),
            misclosure_layer(review, row),
        ]
        return [layer for layer in layers if layer.shapes]

    def _forget(self) -> None:
        self.latest, self.failure, self._asked_for = None, "", None
        self.changed.emit()

    def _compute(self) -> None:
        job = self._session.job
        if self.wanted and job is not self._asked_for:
            self._asked_for = job
            self._bench.background(_KEY, lambda progress: Reviewed.of(job, progress), self._take, self._fail)

    def _take(self, reviewed: Reviewed) -> None:
        self.latest, self.failure = reviewed, ""
        self.changed.emit()

    def _fail(self, error: SurveyDeskError) -> None:
        self.latest, self.failure = None, str(error)
        self.changed.emit()
