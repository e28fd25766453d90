"""Traverses in the window: their two tabs, their layers on the plan, the choice of method, and their exports."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QPushButton, QWidget

from surveydesk.errors import InputError
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.controllers.traverse.closure_results import ClosureResults
from surveydesk.gui.controllers.traverse.editing import TraverseEditing
from surveydesk.gui.models.traverse_state import TraverseState
from surveydesk.gui.views.traverse.closure_limits_dialog import ClosureLimitsDialog
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress, part
from surveydesk.survey.settings import Method
from surveydesk.survey.traverses import Rule
from surveydesk.traverse.obstacles import NotTraverseNetwork
from surveydesk.traverse.review import review_of

_METHODS: dict[tuple[Method, Rule | None], str] = {
    ("rigorous", None): "&Rigorous: the general adjustment",
    ("nodal", None): "&Nodal: correlated nodal points",
    ("classical", "compass"): "&Classical, with the compass rule",
    ("classical", "transit"): "Classical, with the &transit rule",
}
_NO_TRAVERSE = "The job has no traverse. Book one in the Traverses tab, or import one."


class TraverseController(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._session = bench, bench.session
        self.state = TraverseState(bench)
        self.editing, self.results = TraverseEditing(bench, self.state), ClosureResults(bench, self.state, self._draw)
        self._add_commands()
        self.use_general = QPushButton("Use the general method")
        self.use_general.clicked.connect(self._use_general_method)
        bench.window.verdict.row.insertWidget(2, self.use_general)
        for view in (self.editing.view, self.results.view):
            view.installEventFilter(self)
            view.limits.clicked.connect(self.edit_limits)
        self.results.view.export.clicked.connect(self.export_sheets)
        self.state.changed.connect(self._draw)
        self.state.chosen_changed.connect(self._draw)
        self._session.job_changed.connect(self._show_method)
        self._session.result_changed.connect(self._offer_general_method)
        self._session.result_changed.connect(self._draw)
        self._show_method()
        self._offer_general_method()

    def _add_commands(self) -> None:
        bench, group = self._bench, QActionGroup(self)
        menu = bench.add_menu("Compute/traverses", "&Method")
        self.methods: dict[tuple[Method, Rule | None], QAction] = {}
        for choice, text in _METHODS.items():
            self.methods[choice] = group.addAction(bench.add_action(menu, text, partial(self._choose_method, *choice)))
            self.methods[choice].setCheckable(True)
        pages = self.results.view
        bench.add_action("Compute/traverses", "New &traverse", self.editing.new_traverse, "Ctrl+T")
        bench.add_action("Compute/traverses", "&Closures", lambda: self._show_page(self.results.first_page), "F4")
        bench.add_action("Compute/traverses", "Com&pare the methods", partial(self._show_page, pages.comparison))
        bench.add_action("Compute/traverses", "Closure l&imits…", self.edit_limits)
        bench.add_action("File/export", "Export traverse field &books…", self.export_books)
        bench.add_action("File/report", "Export &traverse sheets…", self.export_sheets)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide) and not event.spontaneous():
            self.state.want(watched, event.type() == QEvent.Type.Show)
            self._draw()
        return False

    def _draw(self) -> None:
        state, bench = self.state, self._bench
        shifts = self.results.shifts
        layers = [shifts] if shifts else state.layers() if state.wanted else []
        sketch = state.latest.sketch if state.latest and state.wanted and not self._session.current_result else None
        if sketch or self.editing.view in bench.own_plans:
            bench.set_own_plan(self.editing.view, sketch and replace(sketch, layers=(*sketch.layers, *layers)))
        bench.set_layers("traverses", [] if sketch else layers)

    def _show_page(self, page: QWidget) -> None:
        self._bench.show_tab(self.results.view)
        self.results.view.turn_to(page)

    def _choose_method(self, method: Method, rule: Rule | None) -> None:
        job = self._session.job
        book = replace(job.traverses, rule=rule) if rule else job.traverses
        if (method, book) != (job.settings.method, job.traverses):
            chosen = replace(job, settings=replace(job.settings, method=method), traverses=book)
            self._session.edit(chosen, f"choose the {method} method")

    def _show_method(self) -> None:
        job = self._session.job
        self.methods[
            job.settings.method, job.traverses.rule if job.settings.method == "classical" else None
        ].setChecked(True)

    def _offer_general_method(self) -> None:
        self.use_general.setVisible(isinstance(self._session.failure, NotTraverseNetwork) and not self._session.stale)

    def _use_general_method(self) -> None:
        self._choose_method("rigorous", None)
        self._bench.controller(AdjustController).adjust()

    def edit_limits(self) -> None:
        self._bench.finish_editing()
        job = self._session.job
        dialog = ClosureLimitsDialog(self._bench.window, job.traverses.limits, job.settings.units)
        if dialog.exec() and dialog.limits != job.traverses.limits:
            job = self._session.job
            self._session.edit(
                replace(job, traverses=replace(job.traverses, limits=dialog.limits)), "change the limits"
            )
        dialog.deleteLater()

    def export_books(self) -> None:
        job, bench = self._session.job, self._bench
        if not (path := bench.ask_save_path("Export field books", ["CSV (*.csv)", "Excel (*.xlsx)"], "traverses")):
            return

        def work(progress: Progress) -> None:
            from surveydesk.formats.exports.field_books import write_traverses

            if not (traverses := review_of(job, part(progress, 0, 0.5)).traverses):
                raise InputError(_NO_TRAVERSE)
            write_traverses(job, traverses, path, part(progress, 0.5, 1))

        bench.run("Writing the field books", work, lambda _: bench.tell(f"Wrote {path}."))

    def export_sheets(self) -> None:
        """Of the present adjustment. Without one they are classical, since closures come before any adjustment."""
        self._bench.finish_editing()
        job, result, bench = self._session.job, self._session.current_result, self._bench
        if not (path := bench.ask_save_path("Export traverse sheets", ["PDF (*.pdf)", "HTML (*.html)"], "sheets")):
            return

        def work(progress: Progress) -> None:
            from surveydesk.report.compose import document_of
            from surveydesk.report.traverse.sections import sheet_sections
            from surveydesk.report.writing import write_report

            review = review_of(job, part(progress, 0, 0.2))
            if not review.traverses and not review.levels.names:
                raise InputError(_NO_TRAVERSE)
            document = document_of(job, result, sheet_sections(review, result, part(progress, 0.2, 0.5)))
            options = replace(document.options, omitted_sections=())
            write_report(
                replace(document, subtitle="Traverse computation", options=options), path, part(progress, 0.5, 1)
            )

        bench.run("Writing the traverse sheets", work, lambda _: bench.tell(f"Wrote {path}."))
