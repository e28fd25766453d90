"""F5, and live mode."""

import time
from collections.abc import Callable

from surveydesk.errors import SurveyDeskError
from surveydesk.gui.workbench import Workbench
from surveydesk.methods import adjust
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.adjustment.verdict import verdict_of

_KEY = "adjust"


class AdjustController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.action = bench.add_action("Compute/adjust", "&Adjust", self.adjust, "F5", "adjust")
        hint = "&Live: adjust after every edit"
        self.live = bench.add_action("Compute/adjust", hint, self._follow_edit, "Shift+F5", "live")
        self.live.setCheckable(True)
        bench.result_wanted.connect(self.adjust)
        self._session.job_changed.connect(self._follow_edit)

    def _follow_edit(self) -> None:
        session = self._session
        session.live = self.live.isChecked()
        if not session.live:
            return
        if session.stale or (len(session.job.observations) and not (session.result or session.failure)):
            self._start(session.result, None)
        else:
            # An undo led back to the job of the result that is there.
            self._bench.tasks.drop(_KEY)

    def adjust(self, then: Callable[[Adjustment], object] | None = None) -> None:
        """Start afresh, so that the result never depends on earlier ones."""
        self._bench.window.show_desk()
        job = self._session.job
        if then or len(job.observations) or job.transformation.empty:
            self._start(None, then)
        else:
            self._bench.tell("There are no observations to adjust. The transformation needs no F5.")

    def _start(self, previous: Adjustment | None, then: Callable[[Adjustment], object] | None) -> None:
        job, began = self._session.job, time.perf_counter()

        def work(progress: Progress) -> Adjustment:
            result = adjust(job, progress, previous)
            # The views will want these, and they are cached.
            verdict_of(result)
            _ = result.ellipses, result.sds, result.variance_factors, result.fit.normalized
            return result

        def done(result: Adjustment) -> None:
            self._bench.tell(f"{'Adjusted' if result.converged else 'Gave up'} in {time.perf_counter() - began:.2f} s")
            self._session.set_outcome(job, result)
            if then:
                self._bench.with_result(then)

        def failed(error: SurveyDeskError) -> None:
            self._bench.tell("")
            self._session.set_outcome(job, error)
            if then:
                self._bench.warn("The job cannot be adjusted", str(error))

        self._bench.run("Adjusting", work, done, failed, _KEY)
