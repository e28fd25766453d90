"""The job's transformation as last computed. It follows every edit by itself."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from surveydesk.drawing.shapes import Plan
from surveydesk.errors import SurveyDeskError
from surveydesk.progress import Progress
from surveydesk.report.document import Block, Paragraph
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import TransformationSetup

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench
    from surveydesk.network.result import Adjustment
    from surveydesk.transform.result import Transformation

_TASK = "transformation"
_INVITATION = Paragraph("Type, paste or import the source and the target. Points of one name are common points.")


@dataclass(frozen=True, eq=False)
class Outcome:
    verdict: Paragraph = _INVITATION
    result: "Transformation | None" = None
    plan: Plan | None = None
    pages: dict[str, list[Block]] = field(default_factory=dict)


def with_setup(job: Job, setup: TransformationSetup) -> Job:
    return replace(job, transformation=setup)


class TransformationState(QObject):
    changed = Signal()

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self._bench, self._session = bench, bench.session
        self.outcome, self._pending = Outcome(), False
        self._waiting: Callable[[Transformation], object] | None = None
        self._inputs: tuple[object, ...] = ()
        self._session.loaded.connect(self._forget)
        self._session.job_changed.connect(self._follow)
        self._session.result_changed.connect(self._follow)

    def edit(self, setup: TransformationSetup, text: str) -> None:
        if setup is not self._session.job.transformation:
            self._session.edit(with_setup(self._session.job, setup), text)

    def with_result(self, use: Callable[["Transformation"], object]) -> None:
        """Call `use` with the result for the job as it is now, or tell the user why there is none."""
        self._bench.finish_editing()
        if self._pending:
            self._waiting = use
        elif self.outcome.result:
            use(self.outcome.result)
        else:
            self._bench.warn("There is no transformation yet", self.outcome.verdict.text)

    def _forget(self) -> None:
        self._inputs, self._waiting = (), None
        self._show(Outcome())

    def _follow(self) -> None:
        job = self._session.job
        adjustment = self._session.current_result if job.transformation.network else None
        inputs = (job.transformation, job.settings.units, job.settings.confidence, adjustment)
        if inputs == self._inputs:
            return
        self._inputs = inputs
        if job.transformation.empty:
            self._bench.tasks.drop(_TASK)
            self._show(Outcome())
        else:
            self._pending = True
            self._bench.background(_TASK, lambda progress: _outcome(job, adjustment, progress), self._show)

    def _show(self, outcome: Outcome) -> None:
        self.outcome, self._pending, waiting, self._waiting = outcome, False, self._waiting, None
        self.changed.emit()
        if waiting:
            self.with_result(waiting)


def _outcome(job: Job, adjustment: "Adjustment | None", progress: Progress) -> Outcome:
    # The engine is loaded here, in the worker, so that the window need not wait for it.
    from surveydesk.drawing.transformation_plan import list_plan, transformation_plan
    from surveydesk.report.transformation.sections import transformation_pages
    from surveydesk.report.transformation.verdict import most_pressing
    from surveydesk.transform.compute import transform_job

    try:
        result, units = transform_job(job, adjustment, progress), job.settings.units
    except SurveyDeskError as error:
        plan = None if job.transformation.network else list_plan(job.transformation)
        return Outcome(Paragraph(str(error), "bad"), plan=plan)
    verdict = most_pressing(result, units)
    return Outcome(verdict, result, transformation_plan(result, units), transformation_pages(result, units))
