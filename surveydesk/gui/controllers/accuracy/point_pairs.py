"""The line between any two points, and the pairs that the job keeps."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QPushButton

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import pair_accuracy
from surveydesk.drawing.accuracy_layers import pair_layers
from surveydesk.errors import count_of
from surveydesk.gui.controllers.accuracy.following import Answer, Follower, Work
from surveydesk.gui.views.accuracy.frame import TablePage
from surveydesk.gui.views.accuracy.pair_page import PairPage
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress
from surveydesk.report.accuracy import pairs as words
from surveydesk.report.document import Paragraph
from surveydesk.survey.checks import PointPair
from surveydesk.survey.points import Points

_INVITATION = "Pick two points on the plan or in a table (Ctrl+click the second), or type their names."
_NONE_KEPT = "No pair is kept. Pick two points, and press Keep under Distance: kept pairs go into the report."


def selected_names(bench: Workbench) -> list[str]:
    """The selected points, in the order in which they were chosen."""
    session = bench.session
    points = (session.current_result or session).job.points
    rows = points.rows_of(session.selection.point_ids)
    return list(points.name[rows[rows >= 0]])


class PointPairs:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self.remove_button = QPushButton("Remove")
        self.remove_button.setToolTip("Remove the selected pairs from the job")
        self.page, self.kept = PairPage(), TablePage("Kept pairs", self._session, self.remove_button)
        self._note_job()
        self._asked = PointPair()
        self.page.set_pair(PointPair(), self._units)
        self._line = Follower(bench, self.page, self._plan_line, eager=True)
        self._list = Follower(
            bench, self.kept, lambda: self._list_pairs if self._session.job.checks.pairs else _NONE_KEPT
        )
        self.page.edited.connect(self._follow_typing)
        self.page.keep_button.clicked.connect(self.keep)
        self.remove_button.clicked.connect(self.remove)
        self._session.loaded.connect(self._begin_job)
        self._session.job_changed.connect(self._follow_job)
        self._session.selection_changed.connect(self._follow_selection)

    def _note_job(self) -> None:
        job = self._session.job
        self._units, self._pairs, self._points = job.settings.units, job.checks.pairs, job.points

    def _begin_job(self) -> None:
        self._note_job()
        self._ask((*self._pairs, PointPair())[0])

    def _ask(self, pair: PointPair) -> None:
        self.page.set_pair(pair, self._session.job.settings.units)
        self._line.request()

    def _follow_job(self) -> None:
        job = self._session.job
        if job.settings.units != self._units:
            self._units = job.settings.units
            self._ask(self._asked)
        if (points := job.points) is not self._points:
            before, self._points = self._points, points
            self._follow_renaming(before)
        if job.checks.pairs != self._pairs:
            self._pairs = job.checks.pairs
            self._list.request()

    def _follow_renaming(self, before: Points) -> None:
        points, pair = self._points, self._asked
        if pair.start and pair.end and points.name is not before.name and np.array_equal(points.id, before.id):
            rows = before.find([pair.start, pair.end])
            if (rows >= 0).all() and (names := points.name[rows].tolist()) != [pair.start, pair.end]:
                self._ask(replace(pair, start=names[0], end=names[1]))

    def _follow_selection(self) -> None:
        if len(self._session.selection.point_ids) == 2 and len(names := selected_names(self._bench)) == 2:
            self._ask(self._between(*names))

    def _between(self, start: str, end: str) -> PointPair:
        """With its measured distance, if the job keeps one."""
        kept = [pair for pair in self._session.job.checks.pairs if {pair.start, pair.end} == {start, end}]
        return replace(kept[0], start=start, end=end) if kept else PointPair(start, end)

    def _follow_typing(self) -> None:
        start, end = self.page.names
        asked = {self._asked.start, self._asked.end}
        if {start, end} != asked and ("" not in asked or not self.page.measured.text()):
            # A measured distance belongs to its own line.
            self.page.set_measured(self._between(start, end), self._units)
        # Leaving a field unchanged must not disable Keep under the pointer that is about to press it.
        with suppress(ValueError):
            if self.page.pair(self._units) == self._asked and self.page.keep_button.isEnabled():
                return
        self._line.request()

    def _plan_line(self) -> Work | str:
        try:
            self._asked = self.page.pair(self._session.job.settings.units)
        except ValueError as error:
            return str(error)
        return partial(self._measure, self._asked) if self._asked.start and self._asked.end else _INVITATION

    def _measure(self, pair: PointPair, covariances: Covariances, progress: Progress) -> Answer:
        line, result = pair_accuracy(covariances, pair), covariances.result
        units = result.job.settings.units
        notes = [*words.pair_notes(line, result), *words.caveats(covariances)]

        def show() -> None:
            approximations = words.approximation_table(line, units) if line.distance.value > 0 else None
            quantities = words.quantity_table(line, units, covariances.control is not None)
            self.page.present(quantities, words.pair_facts(line, result), approximations)
            self.page.say(*notes or [Paragraph(words.pair_summary(line, units))])
            if not self.page.isVisible() and set(selected_names(self._bench)) == {pair.start, pair.end}:
                self._bench.tell(f"{words.pair_summary(line, units)} F9 shows more.")

        return Answer(show, pair_layers(result, line))

    def _list_pairs(self, covariances: Covariances, progress: Progress) -> Answer:
        listed = words.listed_pairs(covariances, self._pairs, progress)
        notes = words.caveats(covariances) or [Paragraph(f"The report lists {count_of(len(listed), 'kept pair')}.")]
        return Answer(partial(self.kept.present, words.pair_list_table(listed, covariances.result), *notes))

    def keep(self) -> None:
        pair, pairs = self._asked, list(self._session.job.checks.pairs)
        same = [place for place, each in enumerate(pairs) if {each.start, each.end} == {pair.start, pair.end}]
        place = same[0] if same else len(pairs)
        pairs[place : place + 1] = [pair]
        self._store(pairs, f"keep the pair {pair.start}–{pair.end}")
        self._bench.tell(f"{pair.start}–{pair.end} is kept: see Kept pairs.")

    def remove(self) -> None:
        pairs, rows = self._session.job.checks.pairs, set(self.kept.table.grid.selected_rows().tolist())
        if rows and len(self.kept.table.model.table) == len(pairs):
            self._store(
                [pair for row, pair in enumerate(pairs) if row not in rows], f"remove {count_of(len(rows), 'pair')}"
            )
        else:
            self._bench.tell("Select the pairs to remove. If the list is out of date, press F5 first.")

    def _store(self, pairs: list[PointPair], text: str) -> None:
        job = self._session.job
        if tuple(pairs) != job.checks.pairs:
            self._session.edit(replace(job, checks=replace(job.checks, pairs=tuple(pairs))), text)
