"""The verdict, and the tabs of results that every job has."""

from collections.abc import Callable

from PySide6.QtWidgets import QPushButton, QSplitter

from surveydesk.errors import count_of
from surveydesk.gui.controllers.accuracy.blunders import BlunderController
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.gui.controllers.network.problems import ProblemsController
from surveydesk.gui.models.result_tables import coordinates_of, residuals_of, summary_of, worst_of
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import WhenVisible
from surveydesk.gui.workbench import Workbench
from surveydesk.network.datum import DatumError
from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment.verdict import verdict_of
from surveydesk.report.document import Paragraph, Table
from surveydesk.survey.faults import FaultyJob

STALE = "Out of date: the job was edited after these results were computed."


class ResultsController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.figures, self.worst = BlocksView(self._session), self._table(worst_of, "", ranking=True)
        self._summed_up: Adjustment | None = None
        self.summary = QSplitter(childrenCollapsible=False)
        self.summary.addWidget(self.worst)
        self.summary.addWidget(self.figures)
        self.summary.setSizes([6_500, 3_500])
        self.residuals = self._table(residuals_of, "observation")
        self.coordinates = self._table(coordinates_of, "point")
        for title, widget in (
            ("Summary", self.summary),
            ("Residuals", self.residuals),
            ("Coordinates", self.coordinates),
        ):
            bench.add_results(title, widget)
        self.button = QPushButton()
        self._on_button: Callable[[], None] = self._adjust
        self.button.clicked.connect(lambda: self._on_button())
        bench.window.verdict.row.addWidget(self.button)
        self._session.result_changed.connect(WhenVisible(self.figures, self._show_figures).request)
        self._session.result_changed.connect(self._show_verdict)
        self._session.job_changed.connect(self._invite)
        self._session.loaded.connect(lambda: bench.show_tab(self.summary))
        self._show_verdict()

    def _table(self, make: Callable[[Adjustment], Table], noun: str, ranking: bool = False) -> TableView:
        """A ranking is short, so it has no filter, and is read from the top."""
        view, session = TableView(self._session, not ranking, noun), self._session
        view.grid.addActions(self._bench.controller(EditorsController).switches)
        shown: list[Adjustment | None] = [None]

        def refresh() -> None:
            if session.result is not shown[0]:
                shown[0] = session.result
                view.set_table(make(session.result) if session.result else None)
                if ranking:
                    # The place of an earlier selection would hide the worst of the new run.
                    view.grid.scrollToTop()
            view.set_faded(session.stale)

        session.result_changed.connect(WhenVisible(view, refresh).request)
        return view

    def _show_figures(self) -> None:
        if (result := self._session.result) is not self._summed_up:
            self._summed_up = result
            self.figures.set_blocks(summary_of(result) if result else [])
        self.figures.viewport().setEnabled(not self._session.stale)

    def _invite(self) -> None:
        if not self._session.result and not self._session.failure:
            self._show_verdict()

    def _show_verdict(self) -> None:
        session = self._session
        result, failure = session.result, session.failure
        if session.stale:
            self._say(Paragraph(STALE, "warning"), "Adjust", self._adjust)
        elif failure:
            show = self._show_fault if isinstance(failure, FaultyJob) else self._show_problems
            could_be_free = isinstance(failure, DatumError) and not failure.is_free
            how = " For that, give points the role “datum”." if could_be_free else ""
            self._say(Paragraph(f"Not adjusted. {failure}{how}", "bad"), "Show", show)
        elif result:
            self._say_result(result)
        elif len(session.job.observations):
            self._say(Paragraph("Not adjusted yet. Press F5."), "Adjust", self._adjust)
        elif not session.job.transformation.empty:
            self._say(Paragraph("This job has no network. Its transformation follows each edit: see the Fit tab."))
        else:
            self._say(Paragraph("Type or paste points and observations, or import a file. Then press F5."))

    def _say_result(self, result: Adjustment) -> None:
        verdict = verdict_of(result)
        parts = [verdict[0], *(part for part in verdict[1:] if part.tone != "plain")]
        tone = next((each for each in ("bad", "warning") if any(part.tone == each for part in parts)), parts[0].tone)
        text = " ".join(part.text for part in parts)
        if result.warnings:
            text += f" {count_of(len(result.warnings), 'warning')} under Problems."
        if result.converged and len(result.suspects):
            self._say(Paragraph(text, tone), "Show", self._show_suspect)
        elif not result.converged:
            self._say(Paragraph(text, tone), "Find blunders", lambda: self._bench.controller(BlunderController).find())
        else:
            self._say(Paragraph(text, tone), "Show" if result.warnings else "", self._show_problems)

    def _say(self, verdict: Paragraph, button: str = "", action: Callable[[], None] | None = None) -> None:
        self._bench.window.verdict.tell(verdict.text, verdict.tone)
        self.button.setText(button)
        self.button.setVisible(bool(button))
        self._on_button = action or self._adjust

    def _adjust(self) -> None:
        self._bench.controller(AdjustController).action.trigger()

    def _show_problems(self) -> None:
        self._bench.show_tab(self._bench.controller(ProblemsController).view)

    def _show_fault(self) -> None:
        if isinstance(failure := self._session.failure, FaultyJob):
            self._show_problems()
            self._bench.controller(EditorsController).go_to(*failure.faults[0][:3])

    def _show_suspect(self) -> None:
        if result := self._session.result:
            self._session.select(observation_ids=result.job.observations.id[result.suspects[:1]], reveal=True)
