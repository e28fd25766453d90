"""The Traverses tab."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex

from surveydesk.gui.models.sheets.field_book_sheet import FieldBookSheet
from surveydesk.gui.models.traverse_state import Reviewed, TraverseState
from surveydesk.gui.views.traverse.editor import TraverseEditor
from surveydesk.gui.workbench import Workbench
from surveydesk.report.document import Column, Paragraph, Table, text_column
from surveydesk.report.traverse.verdicts import verdict_on
from surveydesk.survey.traverses import Traverse
from surveydesk.traverse import booking
from surveydesk.traverse.field_book import FieldBooks

_KEEP, _CONVERT = "Keep the numbers", "Convert them"


class TraverseEditing:
    def __init__(self, bench: Workbench, state: TraverseState) -> None:
        self._bench, self._session, self._state = bench, bench.session, state
        self.model = FieldBookSheet(bench)
        self.model.find = self._found
        self.view = view = TraverseEditor(self.model)
        self._names: list[str] = []
        self._listed: tuple[list[str], Reviewed | None] | None = None
        bench.add_editor("Traverses", view)
        view.new.clicked.connect(self.new_traverse)
        view.delete.clicked.connect(self._delete)
        view.name.editingFinished.connect(self._rename)
        view.name.returnPressed.connect(view.book.setFocus)
        view.side.activated.connect(self._change_side)
        view.list.grid.selectionModel().currentRowChanged.connect(self._pick)
        self.model.refused.connect(lambda text: bench.warn("Not entered", text))
        self.model.refreshed.connect(self._show_heading)
        self._session.loaded.connect(lambda: self.model.show(Traverse()))
        self._session.job_changed.connect(self._show_list)
        state.changed.connect(self._show_list)
        state.chosen_changed.connect(self._follow_choice)
        self._show_list()

    def _found(self, name: str) -> Traverse | None:
        return next((each for each in self._found_traverses() if each.name == name), None) if name else None

    def _found_traverses(self) -> list[Traverse]:
        return self._state.latest.review.layout.found_traverses if self._state.latest else []

    def _named(self, name: str) -> Traverse | None:
        return next((each for each in self._session.job.traverses.routes if each.name == name), None) or self._found(
            name
        )

    def new_traverse(self) -> None:
        self._bench.finish_editing()
        job = self._session.job
        traverse = Traverse(job.traverses.unused_name(), side=self.model.traverse.side)
        self._session.edit(booking.with_traverse(job, traverse, traverse), "new traverse")
        self._bench.show_tab(self.view)
        self._open(traverse)
        self.view.book.go_to(0, "point")

    def _open(self, traverse: Traverse) -> None:
        self.model.show(traverse)
        self._state.choose(traverse.name)
        self._mark_in_list()
        self._show_closure()

    def _follow_choice(self) -> None:
        if self._state.chosen != self.model.traverse.name and (traverse := self._named(self._state.chosen)):
            self._bench.finish_editing()
            self._open(traverse)

    def _pick(self, index: QModelIndex) -> None:
        grid = self.view.list.model
        if not grid.updating and 0 <= index.row() < len(grid.order):
            self._state.choose(self._names[grid.order.item(index.row())])

    def _delete(self) -> None:
        traverse = self.model.traverse
        self._session.edit(booking.without_traverse(self._session.job, traverse), f"delete {traverse.name}")
        self._bench.tell(f"Deleted {traverse.name} with its angles and distances. Ctrl+Z brings them back.")

    def _rename(self) -> None:
        old, name = self.model.traverse, self.view.name.text().strip()
        if name and old.name and name != old.name:
            if self._named(name):
                self._bench.tell(f"Another traverse is called {name}. Choose another name.")
            else:
                new = replace(old, name=name)
                self._session.edit(booking.with_traverse(self._session.job, old, new), "rename traverse")
                self._open(new)
        self.view.name.setText(self.model.traverse.name)

    def _change_side(self) -> None:
        job, traverse, side = self._session.job, self.model.traverse, self.view.side.currentData()
        if side == traverse.side:
            return
        books, answer = FieldBooks(job, [traverse]), _CONVERT
        angles = [books.entry(traverse, line, "angle") for line in range(len(traverse.points))]
        if any(each.readings for each in angles) and all(each.editable for each in angles):
            question = (
                f"Were these numbers measured as {side} angles? Then keep them. "
                f"If they are {traverse.side} angles that you want to see as {side} ones, convert them."
            )
            answer = self._bench.choose("Side of the angles", question, [_KEEP, _CONVERT, "Cancel"])
        if answer in (_KEEP, _CONVERT):
            self._session.edit(booking.with_side(job, traverse, side, answer == _KEEP), f"change to {side} angles")
        self._show_heading()

    def _show_heading(self) -> None:
        view, traverse = self.view, self.model.traverse
        if not view.name.hasFocus():
            view.name.setText(traverse.name)
        view.side.setCurrentIndex(view.side.findData(traverse.side))
        for widget in (view.name, view.side, view.book, view.delete):
            widget.setEnabled(bool(traverse.name))

    def _fill_list(self, own: list[str], reviewed: Reviewed | None) -> None:
        names, signs = own, np.full(len(own), "", object)
        if reviewed:
            review, taken = reviewed.review, set(own)
            found = range(len(review.traverses) - len(review.layout.found), len(review.traverses))
            others = [row for row in found if review.traverses[row].name not in taken]
            names = own + [review.traverses[row].name for row in others]
            outcome = np.select([review.at_fault, review.disturbed, review.closures.dof > 0], ["✖", "⚠", "✔"], "")
            signs = np.append(outcome, "").astype(object)[[review.row_by_name.get(name, -1) for name in own] + others]
        hint = "✔ passes, ✖ fails, ⚠ is disturbed by an error in another"
        columns = [Column("", signs, signs.item, numeric=False, hint=hint), text_column("Traverse", names)]
        self._names = names
        self.view.list.set_table(Table(columns, flagged=signs == "✖"))
        self.view.list.grid.setColumnWidth(0, 20)
        self.view.list.grid.setColumnWidth(1, 60)

    def _show_list(self) -> None:
        listed = [route.name for route in self._session.job.traverses.routes], self._state.latest
        if listed != self._listed:
            self._listed = listed
            self._fill_list(*listed)
        names = self._names
        shown = self.model.traverse
        wanted = self._named(shown.name) or (self._named(names[0]) if names else None) or Traverse()
        if wanted != shown:
            self._open(wanted)
        self._mark_in_list()
        self._show_closure()

    def _mark_in_list(self) -> None:
        view, name = self.view.list, self.model.traverse.name
        row = self._names.index(name) if name in self._names else -1
        view.model.updating = True
        view.grid.select_lines(np.flatnonzero(view.model.order == row))
        view.model.updating = False

    def _show_closure(self) -> None:
        state, name = self._state, self.model.traverse.name
        row = state.latest.review.row_by_name.get(name) if state.latest else None
        if state.failure:
            verdict = Paragraph(state.failure, "bad")
        elif state.latest and row is not None:
            verdict = verdict_on(state.latest.review, row)
        elif name:
            verdict = Paragraph("The closure appears here as you type.")
        elif state.latest:
            verdict = Paragraph("There is no traverse yet. Press New (Ctrl+T) to book one, or import a file.")
        else:
            verdict = Paragraph("Looking for traverses…")
        self.view.closure.tell(verdict.text, verdict.tone)
