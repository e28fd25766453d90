"""The editors of points and observations, and the Edit menu."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QInputDialog, QLineEdit

from surveydesk.errors import count_of
from surveydesk.gui.models.sheets.observation_sheet import ObservationSheet
from surveydesk.gui.models.sheets.point_sheet import PointSheet
from surveydesk.gui.views.grids.grid_view import GridView
from surveydesk.gui.views.grids.sheet_grid import SheetGrid
from surveydesk.gui.views.grids.sheet_view import SheetView
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.survey.job import TableName
from surveydesk.survey.points import Role


class EditorsController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.points, self.observations = SheetView(PointSheet(bench)), SheetView(ObservationSheet(bench))
        bench.add_editor("Points", self.points)
        bench.add_editor("Observations", self.observations)
        self._undo = bench.add_action("Edit/undo", "&Undo", partial(self._travel, back=True), "Ctrl+Z", "undo")
        self._redo = bench.add_action("Edit/undo", "&Redo", self._travel, "Ctrl+Y; Ctrl+Shift+Z", "redo")
        for text, command in self.points.grid.commands.items():
            # The keys belong to the grid that has the focus; the menu only shows them.
            keys = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            bench.add_action("Edit/cells", f"{text}\t{keys}", partial(self._on_cells, text))
        bench.add_action("Edit/cells", "&Filter", self._go_to_filter, "Ctrl+F")
        self.switches = [
            bench.add_action("Edit/switch", "Switch &off, with a reason…", self._switch_off, "F8"),
            bench.add_action("Edit/switch", "Switch o&n", partial(self._switch, True, ""), "Shift+F8"),
        ]
        take = partial(bench.with_result, self._take_coordinates)
        bench.add_action("Edit/job", "Copy the &adjusted coordinates into the points", take)
        for view in (self.points, self.observations):
            view.grid.addActions(self.switches)
        self._session.job_changed.connect(self._name_steps)
        self._session.selection_changed.connect(self._follow_selection)
        self._name_steps()
        self._follow_selection()

    def go_to(self, table: TableName, row: int, key: str = "") -> None:
        view = self.points if table == "points" else self.observations
        self._bench.show_tab(view)
        view.go_to(row, key)

    def _travel(self, back: bool = False) -> None:
        """Say what it was: the step may lie in another tab, or out of view."""
        session = self._session
        if steps := session.undo_steps if back else session.redo_steps:
            self._bench.tell(f"{'Undone' if back else 'Redone'}: {steps[-1].text}")
            (session.undo if back else session.redo)()

    def _name_steps(self) -> None:
        session = self._session
        for action, verb, steps in ((self._undo, "Undo", session.undo_steps), (self._redo, "Redo", session.redo_steps)):
            action.setEnabled(bool(steps))
            action.setText(f"&{verb} {steps[-1].text.replace('&', '&&')}" if steps else f"&{verb}")

    def _follow_selection(self) -> None:
        selection, editors = self._session.selection, self._bench.window.editors
        has_points, has_observations = len(selection.point_ids) > 0, len(selection.observation_ids) > 0
        for action in self.switches:
            action.setEnabled(has_points or has_observations)
        from_here = selection.origin in (self.points.grid, self.observations.grid)
        if (
            has_points != has_observations
            and not from_here
            and editors.currentWidget() in (self.points, self.observations)
        ):
            editors.setCurrentWidget(self.points if has_points else self.observations)

    def _on_cells(self, command: str) -> None:
        focus, editor = QApplication.focusWidget(), self._bench.window.editors.currentWidget()
        if (
            isinstance(focus, QLineEdit | GridView)
            and not isinstance(focus, SheetGrid)
            and hasattr(focus, command.lower())
        ):
            getattr(focus, command.lower())()
            return
        grids = [grid for grid in (focus, *editor.findChildren(SheetGrid)) if isinstance(grid, SheetGrid)]
        if grid := next((each for each in grids if each.isVisible()), None):
            grid.commands[command].trigger()
        else:
            self._bench.tell("Click in a table first.")

    def _go_to_filter(self) -> None:
        window = self._bench.window
        in_results = (focus := QApplication.focusWidget()) is not None and window.results.isAncestorOf(focus)
        tabs = [window.results] * in_results + [window.editors]
        boxes = [box for each in tabs for box in each.findChildren(QLineEdit, "filter") if box.isVisible()]
        if not boxes:
            self._bench.show_tab(self.points)
        box = boxes[0] if boxes else self.points.filter_bar.box
        box.setFocus()
        box.selectAll()

    def _take_coordinates(self, result: Adjustment) -> None:
        """Only for new points: any other coordinate is a given value, and the result depends on it."""
        if not result.converged:
            self._bench.warn("Nothing was copied", "The adjustment did not converge.")
            return
        points = self._session.job.with_listed_points().points
        new = result.adjusted & (points.roles == Role.NEW)
        east, north, height = np.where(new, result.coordinates, points.coordinates).T
        job = self._session.job.with_table(replace(points, east=east, north=north, height=height))
        self._session.edit(job, "copy the adjusted coordinates")
        self._bench.show_tab(self.points)

    def _switch_off(self) -> None:
        reason, accepted = QInputDialog.getText(self._bench.window, "Switch off", "Why? The report gives the reason.")
        if accepted:
            self._switch(False, reason.strip())

    def _switch(self, on: bool, reason: str) -> None:
        """A band on the plan catches points with their sights. Then it is the sights that are meant."""
        job, selection = self._session.job, self._session.selection
        of_points = not len(selection.observation_ids)
        table, ids = (job.points, selection.point_ids) if of_points else (job.observations, selection.observation_ids)
        rows = np.flatnonzero(np.isin(table.id, ids))
        if not len(rows):
            self._bench.tell("The selection is not in the tables of this job.")
            return
        notes = [f"{note}; {reason}" if note and reason not in note else note or reason for note in table.note[rows]]
        what = count_of(len(rows), "point" if of_points else "observation")
        edited = job.with_table(table.edited(rows, enabled=on, note=notes))
        self._session.edit(edited, f"switch {'on' if on else 'off'} {what}")
