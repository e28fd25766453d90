"""The pages of the Blunders tab that follow the adjustment: residual plots, reliability and variance components."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QPushButton

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.reliability import reliability_of, shifts_by
from surveydesk.accuracy.variance_components import Reweighting, reweighted, variance_components
from surveydesk.drawing.accuracy_layers import shift_layers
from surveydesk.drawing.shapes import Layer
from surveydesk.errors import count_of
from surveydesk.gui.controllers.accuracy.following import Answer, CovarianceStore, Follower
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.models.residual_spread import ResidualSpread
from surveydesk.gui.views.accuracy.blunder_pages import PlotPage
from surveydesk.gui.views.accuracy.frame import TablePage
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.accuracy.tables import component_table, reliability_table, reliability_verdict, reweighting_text
from surveydesk.report.document import Paragraph
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind

_SHIFTS = "shifts"
_NO_READINGS = "A planned network has no residuals yet."
_WEIGHTS = "Re-weight scales the standard deviations of each group until they agree with its residuals."
_BLUNDERS_FIRST = "Some observations are suspect. Find blunders first: one blunder would spoil a whole group's weight."


class ResidualStudy:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.reweight_button = QPushButton("Re-weight")
        self.plots, self.reliability = PlotPage(self._session), TablePage("Reliability", self._session)
        self.weights = TablePage("Weights", None, self.reweight_button)
        self.pages = (self.plots, self.reliability, self.weights)
        self._reweighted: tuple[Job, str] | None = None
        plotter = Follower(bench, self.plots, lambda: self._planned or partial(self._plot, self.plots.kind))
        self._followers = (
            plotter,
            Follower(bench, self.reliability, lambda: self._assess),
            Follower(bench, self.weights, lambda: self._planned or self._weigh),
        )
        self.plots.kinds.activated.connect(lambda: plotter.request())
        bench.theme_changed.connect(self.plots.repaint_plots)
        self.reweight_button.clicked.connect(bench.add_action("Compute/blunders", "Re-&weight", self.reweight).trigger)
        self._session.selection_changed.connect(self.draw_shifts)
        self._session.result_changed.connect(self.draw_shifts)

    @property
    def _planned(self) -> str:
        return _NO_READINGS if self._session.result and self._session.result.planned else ""

    def _plot(self, kind: Kind | None, covariances: Covariances, progress: Progress) -> Answer:
        kinds = list(covariances.result.variance_factors)
        spread = ResidualSpread.of(covariances.result, kind if kind in kinds else None)
        text = "No observation of this kind is checked by another."
        if len(values := spread.normalized):
            figures = f"mean {values.mean():+z.2f}, root mean square {np.sqrt(np.mean(values**2)):.2f}"
            text = f"{count_of(len(values), 'normalized residual')}: {figures}. Click or drag in a plot to select."

        def show() -> None:
            self.plots.offer(kinds)
            self.plots.present(spread)
            self.plots.say(Paragraph(text))

        return Answer(show)

    def _assess(self, covariances: Covariances, progress: Progress) -> Answer:
        reliability, result = reliability_of(covariances, progress), covariances.result
        table, verdict = reliability_table(reliability, result), reliability_verdict(reliability, result)
        return Answer(partial(self.reliability.present, table, verdict))

    def draw_shifts(self) -> None:
        """While the reliability is in view, the plan shows what an undetected error in the chosen row would do."""
        bench, result, ids = self._bench, self._session.current_result, self._session.selection.observation_ids
        bench.tasks.drop(_SHIFTS)
        if not (result and result.converged and len(ids) == 1 and self.reliability.isVisible()):
            bench.set_layers(_SHIFTS, [])
            return

        def work(progress: Progress) -> list[Layer]:
            covariances = bench.controller(CovarianceStore).of(result, progress)
            row = int(covariances.result.job.observations.rows_of(ids)[0])
            return shift_layers(covariances.result, shifts_by(covariances, row)) if row >= 0 else []

        bench.background(_SHIFTS, work, partial(bench.set_layers, _SHIFTS))

    def _weigh(self, covariances: Covariances, progress: Progress) -> Answer:
        result = covariances.result
        table = component_table(variance_components(result), result)

        def show() -> None:
            note = Paragraph(_BLUNDERS_FIRST, "warning") if len(result.suspects) else Paragraph(_WEIGHTS)
            if self._reweighted and self._reweighted[0].adjusts_like(self._session.job):
                note = Paragraph(self._reweighted[1], "good")
            self.weights.present(table, note)

        return Answer(show)

    def reweight(self) -> None:
        self._bench.with_result(self._reweight)

    def _reweight(self, result: Adjustment) -> None:
        bench, job = self._bench, self._session.job
        doubtful = result.converged and len(result.suspects)
        if doubtful and bench.choose("Re-weight", _BLUNDERS_FIRST, ["Re-weight anyway", "Cancel"]) == "Cancel":
            return

        def done(reweighting: Reweighting) -> None:
            if self._session.job is not job:
                bench.warn("Not applied", "The job was changed meanwhile. Re-weight again.")
                return
            self._reweighted = reweighting.job, reweighting_text(reweighting)
            self._session.edit(reweighting.job, "re-weight")
            bench.controller(AdjustController).adjust(lambda _: bench.tell(reweighting_text(reweighting)))

        bench.run("Re-weighting", lambda progress: reweighted(job, progress), done, key="reweight")
