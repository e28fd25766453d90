"""Find blunders: the search, its list of suspects, the check of the control, and accepting the list."""

from dataclasses import replace
from functools import partial

import numpy as np

from surveydesk.accuracy.blunders.findings import BlunderSearch
from surveydesk.accuracy.blunders.search import find_blunders
from surveydesk.drawing.accuracy_layers import blunder_layers
from surveydesk.drawing.shapes import Layer
from surveydesk.errors import count_of
from surveydesk.gui.controllers.accuracy.residual_study import ResidualStudy
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.views.accuracy.blunder_pages import SuspectPage
from surveydesk.gui.views.accuracy.frame import Pages, TablePage
from surveydesk.gui.workbench import Workbench
from surveydesk.network.start import rough_coordinates
from surveydesk.progress import Progress
from surveydesk.report.accuracy.blunders import (
    control_table,
    control_verdict,
    listed_suspects,
    search_verdict,
    suspect_table,
)
from surveydesk.report.document import Paragraph, Table
from surveydesk.survey.job import Job

_KEY, _LAYERS = "blunders", "blunder layers"
_INVITATION = "Find blunders (F7) tests every observation and control point, even if the adjustment does not converge."


class BlunderController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.search: BlunderSearch | None = None
        self._accepted: tuple[Job, str] | None = None
        self.suspects, self.control = SuspectPage(self._session), TablePage("Control", self._session)
        bench.add_action("Compute/blunders", "Find &blunders", self.find, "F7", "blunders")
        self.study = ResidualStudy(bench)
        self.pages = Pages(self.suspects, self.control, *self.study.pages)
        bench.add_results("Blunders", self.pages)
        self.suspects.find_button.clicked.connect(self.find)
        self.suspects.accept_button.clicked.connect(self.accept)
        self.pages.tabs.currentChanged.connect(self.study.draw_shifts)
        bench.window.results.currentChanged.connect(self.study.draw_shifts)
        self._session.loaded.connect(self._forget)
        self._session.job_changed.connect(self._show)
        self._session.result_changed.connect(self._draw)
        self._forget()

    def _forget(self) -> None:
        self.search = self._accepted = None
        self.suspects.model.set_suspects(Table([]), np.zeros(0, bool))
        self.control.clear()
        for page in (self.suspects, self.control):
            page.say(Paragraph(_INVITATION))

    @property
    def _current(self) -> BlunderSearch | None:
        """The search, if the job has not been edited since."""
        job = self._session.job
        return replace(self.search, job=job) if self.search and self.search.job.adjusts_like(job) else None

    def find(self) -> None:
        self._bench.finish_editing()
        job = self._session.job
        self._bench.run("Finding blunders", lambda progress: find_blunders(job, progress), self._found, key=_KEY)

    def _found(self, search: BlunderSearch) -> None:
        self.search, self._accepted = search, None
        ticks = [finding.proposed and each is finding.suspects[0] for _, finding, each in listed_suspects(search)]
        self.suspects.model.set_suspects(suspect_table(search), np.array(ticks, bool))
        self.pages.turn_to(self.suspects)
        self._bench.show_tab(self.pages)
        self._show()

    def _show(self) -> None:
        if self.search is None:
            return
        search, page = self._current, self.suspects
        if search:
            page.model.set_suspects(suspect_table(search), page.model.ticks)
            page.say(search_verdict(search))
            self.control.present(control_table(search), control_verdict(search))
        elif self._accepted and self._accepted[0].adjusts_like(self._session.job):
            for each in (page, self.control):
                each.say(Paragraph(self._accepted[1], "good"))
        else:
            for each in (page, self.control):
                each.say(Paragraph("Out of date: the job was edited after this search. Search again.", "warning"))
        page.grid.fit_columns()
        page.set_faded(not search)
        self.control.set_faded(not search)
        self._draw()

    def _draw(self) -> None:
        search, result = self._current, self._session.current_result
        self._bench.tasks.drop(_LAYERS)
        if search is None or not search.findings:
            self._bench.set_layers(_KEY, [])
            return
        earlier = self._session.result

        def work(progress: Progress) -> list[Layer]:
            return blunder_layers(
                search, result.coordinates if result else rough_coordinates(search.job, progress, earlier)
            )

        self._bench.background(_LAYERS, work, partial(self._bench.set_layers, _KEY))

    def accept(self) -> None:
        self._bench.finish_editing()
        if not (search := self._current):
            return
        chosen = [
            row[2] for row, ticked in zip(listed_suspects(search), self.suspects.model.ticks, strict=True) if ticked
        ]
        released = sum(bool(suspect.axes) for suspect in chosen)
        steps = [f"{count_of(len(chosen) - released, 'observation')} switched off"] * (len(chosen) > released)
        steps += [f"{count_of(released, 'control point')} released"] * (released > 0)
        job = search.accepted(search.job, chosen)
        self._accepted = job, f"Accepted: {' and '.join(steps)}. Each row's note gives the reason. Undo takes it back."
        self._session.edit(job, f"accept {count_of(len(chosen), 'blunder')}")
        self._bench.controller(AdjustController).adjust()
