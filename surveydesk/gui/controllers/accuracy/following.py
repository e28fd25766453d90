"""Keeping a page of the Blunders or Accuracy tab, and its layers on the plan, in step with the result."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from surveydesk.accuracy.covariances import Covariances
from surveydesk.drawing.shapes import Layer
from surveydesk.errors import SurveyDeskError
from surveydesk.gui.views.accuracy.frame import Page
from surveydesk.gui.views.widgets import WhenVisible
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.document import Paragraph

_NOT_YET = "Adjust the job first: press F5."
_REFUSED = "The job could not be adjusted. Problems gives the reason."


class Answer(NamedTuple):
    show: Callable[[], object]
    """Called in the window's thread."""
    layers: Sequence[Layer] = ()


Work = Callable[[Covariances, Progress], Answer]


class CovarianceStore:
    """The covariances of the latest result, made once, by whichever task needs them first."""

    def __init__(self, bench: Workbench) -> None:
        self._kept: tuple[Adjustment, Covariances] | None = None
        bench.session.loaded.connect(self._forget)

    def _forget(self) -> None:
        self._kept = None

    def of(self, result: Adjustment, progress: Progress) -> Covariances:
        kept = self._kept
        if kept is None or kept[0].fit is not result.fit:
            kept = self._kept = result, Covariances(result, progress)
        return kept[1].presented_as(result.job)


class Follower:
    """`plan` gives the work for the job as it is, or a sentence on why there is none.

    The work waits until the page can be seen, unless it is `eager` because it also draws on the plan.
    """

    def __init__(self, bench: Workbench, page: Page, plan: Callable[[], Work | str], eager: bool = False) -> None:
        self._bench, self._page, self._plan, self._key = bench, page, plan, f"page {page.title}"
        self.request = self._refresh if eager else WhenVisible(page, self._refresh).request
        bench.session.result_changed.connect(self.request)
        if eager:
            self._refresh()

    def _refresh(self) -> None:
        bench, result, work = self._bench, self._bench.session.current_result, self._plan()
        bench.tasks.drop(self._key)
        if isinstance(work, str):
            self._blank(Paragraph(work))
        elif result is None and bench.session.result:
            self._page.set_faded(True)
            self._page.say(Paragraph("Out of date: press F5.", "warning"))
            bench.set_layers(self._key, [])
        elif result is None:
            self._blank(Paragraph(_REFUSED if bench.session.failure and not bench.session.stale else _NOT_YET))
        else:
            store = bench.controller(CovarianceStore)
            self._page.set_faded(True)
            self._page.say(Paragraph("Computing…"))
            bench.background(
                self._key, lambda progress: work(store.of(result, progress), progress), self._show, self._fail
            )

    def _show(self, answer: Answer) -> None:
        self._page.set_faded(False)
        answer.show()
        self._bench.set_layers(self._key, answer.layers)

    def _fail(self, error: SurveyDeskError) -> None:
        self._blank(Paragraph(str(error), "bad"))

    def _blank(self, reason: Paragraph) -> None:
        self._page.clear()
        self._page.say(reason)
        self._bench.set_layers(self._key, [])
