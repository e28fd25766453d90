"""The Closures tab. Only the page in view is filled."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QWidget

from surveydesk.drawing.shapes import Layer, Plan
from surveydesk.drawing.traverse_layers import comparison_layer, vector_mean_plan
from surveydesk.errors import SurveyDeskError
from surveydesk.gui import theme
from surveydesk.gui.models.traverse_state import Reviewed, TraverseState
from surveydesk.gui.views.traverse.closure_pages import ClosurePages
from surveydesk.gui.views.widgets import WhenVisible
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.document import Block, Paragraph, Table
from surveydesk.report.traverse.methods import comparison_table, comparison_verdict, nodal_blocks, obstacle_table
from surveydesk.report.traverse.sections import method_text, sheet_blocks
from surveydesk.report.traverse.tables import level_table
from surveydesk.report.traverse.verdicts import overall_verdict, verdict_on
from surveydesk.traverse.comparison import compare_methods
from surveydesk.traverse.obstacles import NotTraverseNetwork
from surveydesk.traverse.review import Review
from surveydesk.traverse.sheets import Sheets
from surveydesk.traverse.vector_mean import vector_mean_of

_KEY = "traverse methods"


class _Methods(NamedTuple):
    """The two pages that need the three adjustments."""

    verdict: Paragraph
    table: Table | None = None
    nodal: tuple[Block, ...] = ()
    shifts: Layer | None = None
    mean: Plan | None = None


def _methods(review: Review, done: Adjustment | None, progress: Progress) -> _Methods:
    try:
        comparison = compare_methods(review.job, progress, done)
    except NotTraverseNetwork as error:
        table = obstacle_table(error) if error.obstacles else None
        text = "The network does not split into traverses: these observations are in the way." if table else str(error)
        return _Methods(Paragraph(text, "warning"), table, (table,) if table else ())
    except SurveyDeskError as error:
        return _Methods(Paragraph(str(error), "bad"))
    mean = vector_mean_of(review, comparison.nodal) if comparison.nodal.converged else None
    shifts = comparison_layer(comparison)
    Plan((shifts,)).prepared()
    return _Methods(
        comparison_verdict(comparison),
        comparison_table(comparison),
        tuple(nodal_blocks(review, comparison.nodal, mean)),
        shifts,
        vector_mean_plan(mean) if mean else None,
    )


class ClosureResults:
    def __init__(self, bench: Workbench, state: TraverseState, redraw: Callable[[], None]) -> None:
        self._redraw = redraw
        self._bench, self._session, self._state = bench, bench.session, state
        self.view = view = ClosurePages(bench.session)
        self._methods: _Methods | None = None
        self._methods_for: Reviewed | None = None
        self._sheets: tuple[Reviewed, Adjustment, Sheets] | None = None
        self._listed: Reviewed | None = None
        bench.add_results("Closures", view)
        bench.theme_changed.connect(lambda: view.vector_mean.set_dark(theme.is_dark()))
        refresher = WhenVisible(view, self._refresh)
        for signal in (state.changed, state.chosen_changed, view.tabs.currentChanged, self._session.result_changed):
            signal.connect(refresher.request)
        view.closures.grid.selectionModel().selectionChanged.connect(self._pick_closure)
        view.closures.grid.doubleClicked.connect(self._reveal_closure)
        view.levelling.grid.selectionModel().currentRowChanged.connect(self._pick_levelling)

    def _refresh(self) -> None:
        view, reviewed = self.view, self._state.latest
        if reviewed is not self._listed:
            self._list(reviewed)
        if reviewed is None:
            failure = self._state.failure
            verdict = Paragraph(failure, "bad") if failure else Paragraph("Computing the closures…")
        elif view.page is view.sheet:
            verdict = self._show_sheet(reviewed)
        elif view.page in (view.nodes, view.comparison):
            verdict = self._show_methods(reviewed)
        else:
            verdict = overall_verdict(reviewed.review, plane=view.page is view.closures)
            row = self._state.chosen_row
            if view.page is view.closures and row is not None and row in view.closures.grid.selected_rows():
                verdict = verdict_on(reviewed.review, row)
        view.notice.tell(verdict.text, verdict.tone)
        self._redraw()

    def _list(self, reviewed: Reviewed | None) -> None:
        view, first = self.view, self._listed is None
        self._listed = reviewed
        view.closures.set_table(reviewed.table if reviewed else None)
        view.levelling.set_table(level_table(reviewed.review) if reviewed else None)
        if reviewed is None:
            self._methods = self._methods_for = None
            for table in (view.sheet_table, view.comparison):
                table.set_table(None)
            view.sheet_facts.set_blocks([])
            view.show_nodes([], None, self._session.job.settings.units)
        elif first and view.page in (view.closures, view.levelling):
            view.turn_to(self.first_page)

    @property
    def first_page(self) -> QWidget:
        """The closures of the levelling, if there are no others."""
        review = self._state.latest.review if self._state.latest else None
        return self.view.levelling if review and review.levels.names and not review.names else self.view.closures

    @property
    def shifts(self) -> Layer | None:
        """For the plan, while the comparison is in view."""
        comparing = self.view.isVisible() and self.view.page is self.view.comparison
        return self._methods.shifts if comparing and self._methods else None

    def _show_sheet(self, reviewed: Reviewed) -> Paragraph:
        view, row, review = self.view, self._state.chosen_row, reviewed.review
        if not review.traverses:
            view.sheet_table.set_table(None)
            view.sheet_facts.set_blocks([])
            return Paragraph("There is no traverse to compute.")
        row = row if row is not None and row < len(review.traverses) else 0
        sheets = self._sheets_of(reviewed)
        table, closure = sheet_blocks(sheets, row)
        view.sheet_table.set_table(table)
        view.sheet_facts.set_blocks(closure)
        return Paragraph(f"{review.names[row]}. {method_text(sheets)}")

    def _sheets_of(self, reviewed: Reviewed) -> Sheets:
        """Those of the adjustment once they are ready; until then, and without one, the classical ones."""
        result = self._session.current_result
        if not result or result.planned or not result.converged or reviewed is not self._state.current:
            return reviewed.sheets
        if self._sheets and self._sheets[:2] == (reviewed, result):
            return self._sheets[2]

        def done(sheets: Sheets) -> None:
            self._sheets = (reviewed, result, sheets)
            self._refresh()

        self._bench.background("traverse sheets", lambda progress: Sheets.of(reviewed.review, result), done)
        return reviewed.sheets

    def _show_methods(self, reviewed: Reviewed) -> Paragraph:
        if reviewed is not self._methods_for:
            self._methods_for, self._methods = reviewed, None
            result = self._session.current_result if reviewed is self._state.current else None
            self._bench.background(_KEY, lambda progress: _methods(reviewed.review, result, progress), self._take)
        methods = self._methods
        self.view.comparison.set_faded(methods is None)
        self.view.nodes.setEnabled(methods is not None)
        if methods is None:
            return Paragraph("Adjusting by all three methods…")
        if self.view.page is self.view.nodes and methods.shifts:
            return Paragraph("By the nodal method: the nodes first, from each traverse's three correlated values.")
        return methods.verdict

    def _take(self, methods: _Methods) -> None:
        if self._state.latest is self._methods_for:
            self._methods = methods
            self.view.comparison.set_table(methods.table)
            self.view.show_nodes(methods.nodal, methods.mean, self._session.job.settings.units)
            self._refresh()

    def _pick_closure(self) -> None:
        table = self.view.closures
        if self._listed and not table.model.updating:
            for row in table.grid.selected_rows()[:1]:
                self._state.choose(self._listed.review.names[row])
            self._refresh()

    def _reveal_closure(self) -> None:
        """Select the most likely error, or else the whole path."""
        if (reviewed := self._state.current) and (row := self._state.chosen_row) is not None:
            review = reviewed.review
            paths, diagnosis = review.closures.courses.paths, review.diagnoses.get(row) or review.culprits.get(row)
            points = paths.station[paths.slots(row)]
            if diagnosis:
                points = np.array([diagnosis.suspects[0].station, diagnosis.suspects[0].target])
            self._session.select(review.closures.framework.job.points.id[np.unique(points)], reveal=True)

    def _pick_levelling(self, index: QModelIndex) -> None:
        model, reviewed = self.view.levelling.model, self._state.current
        if reviewed and not model.updating and 0 <= index.row() < len(model.order):
            ids = reviewed.review.levels.observation_ids(model.order.item(index.row()))
            self._session.select(observation_ids=ids, origin=self.view.levelling.grid)
