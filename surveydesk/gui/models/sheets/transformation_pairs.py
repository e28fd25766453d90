"""The editor of the pairs: a row for each target point, with its partner and its misfit."""

from typing import TYPE_CHECKING

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.gui.models.sheets.sheet_model import OFF, ON, Cell, Field, SheetModel
from surveydesk.gui.models.transformation_state import TransformationState, with_setup
from surveydesk.report.document import Column, number_column, small_column, text_column
from surveydesk.survey.job import Job
from surveydesk.survey.points import Points
from surveydesk.survey.transformation import SELECTION_OFFSETS, Pairing, Side
from surveydesk.transform.pairs import partners_of

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench

_MOST_CHOICES = 5000


class PairSheet(SheetModel):
    spare_lines, noun = 0, "target point"

    def __init__(self, bench: "Workbench", state: TransformationState) -> None:
        super().__init__(bench)
        self._state = state
        self._paired_from: tuple[object, ...] = ()
        state.changed.connect(self.refresh)

    def _points(self, job: Job, side: Side) -> Points:
        if job.transformation.network != side:
            return job.transformation.points(side)
        # The adjustment also has the points that only observations name.
        return adjustment.job.points if (adjustment := self.session.current_result) else job.points

    def refresh(self) -> None:
        job = self.session.job
        source, target, pairings = self._points(job, "source"), self._points(job, "target"), job.transformation.pairings
        self._source, self._target = source, target
        # Pairing long lists takes a while, and most edits change no name.
        inputs = (source.name, source.enabled, target.name, target.enabled, pairings)
        if [*map(id, inputs)] != [*map(id, self._paired_from)]:
            self._paired_from = inputs
            self._pair(source, target, pairings)
        super().refresh()

    def _pair(self, source: Points, target: Points, pairings: tuple[Pairing, ...]) -> None:
        names = [np.where(points.enabled, points.name, "") for points in (source, target)]
        self._partners = partners_of(names[0], names[1], pairings)
        self._partner_names = np.append(source.name, "")[self._partners.source]
        # A partner that was typed but is not in the source stays in its cell, marked.
        typed = {each.target: each.source for each in pairings}
        for row in np.flatnonzero(self._partners.source < 0).tolist() if typed else ():
            self._partner_names[row] = typed.get(names[1][row], "")

    def row_ids(self, job: Job) -> Ints:
        return self._target.id

    def linked_ids(self, job: Job) -> tuple[Ints, None]:
        offset = 0 if job.transformation.network == "source" else SELECTION_OFFSETS["source"]
        return np.append(self._source.id + offset, 0)[self._partners.source], None

    def fields_of(self, job: Job) -> list[Field]:
        paired = (self._partners.source >= 0) & (job.transformation.known is None)
        common = self._partners.common & paired
        hint = "Ticked: a common point, which takes part in the fit. Not ticked: a check point, which only tests it."
        tick = Column("Common", common, lambda row: ON if common[row] else OFF, numeric=False, hint=hint)
        partner = text_column("Source", self._partner_names, "Type another name to pair by hand, or clear it to unpair")
        return [
            Field("common", tick, 2, tick=True, applies=lambda row: bool(paired[row])),
            Field("target", text_column("Target", self._target.name), 6, editable=False),
            Field("source", partner, 6, choices=self._source.name[:_MOST_CHOICES].tolist()),
            *(Field(column.title, column, 5, editable=False) for column in self._findings(job)),
        ]

    def _findings(self, job: Job) -> list[Column]:
        result, count = self._state.outcome.result, len(self._target)
        statuses = np.where(self._partners.source >= 0, "", "no partner").astype(object)
        if result is None or len(result.target) != count:
            return [text_column("Status", statuses)]
        from surveydesk.report.transformation.tables import axis_letters, pair_statuses

        def by_target(values: Floats) -> Floats:
            spread = np.full(count, np.nan)
            spread[result.pairs.target] = values
            return spread

        statuses[result.pairs.target], units = pair_statuses(result), job.settings.units
        hint = "The misfit: transformed minus given"
        return [
            *(
                small_column(f"Δ{letter}", by_target(result.misfits[:, axis]), units, signed=True, hint=hint)
                for axis, letter in axis_letters(result, units).items()
            ),
            number_column("Test", by_target(result.tests.value), 2, hint="About 1 for a good point"),
            number_column("Limit", by_target(result.tests.limit), 2),
            text_column("Status", statuses),
        ]

    def dimmed(self, row: int) -> bool:
        return bool(self._partners.source[row] < 0)

    def fault(self, row: int, key: str) -> str:
        if key == "source" and self._partner_names[row] and self._partners.source[row] < 0:
            return f"The source has no point called {self._partner_names[row]} in use. Correct the name."
        if key == "Status" and self.fields[-1].column.values[row].endswith("suspect"):
            return "This pair fails its test. Check its coordinates, and that both names mean one mark."
        return ""

    def written(self, job: Job, cells: list[Cell]) -> Job:
        pairings: dict[int, Pairing] = {}
        for row, key, text in cells:
            old = pairings.get(row) or Pairing(
                self._target.name[row], self._partner_names[row], bool(self._partners.common[row])
            )
            if key == "source":
                pairings[row] = Pairing(old.target, text.strip(), old.common)
            elif old.source:
                pairings[row] = Pairing(old.target, old.source, text != OFF)
        return with_setup(job, job.transformation.paired(*pairings.values()))

    def deleted(self, job: Job, rows: Ints) -> Job:
        """Deleting a pair leaves both of its points."""
        return self.written(job, [Cell(row, "source", "") for row in rows.tolist()])
