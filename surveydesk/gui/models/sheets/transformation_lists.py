"""The editors of the source list and the target list."""

import math
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.gui.models.sheets.sheet_model import Cell
from surveydesk.gui.models.sheets.table_sheet import (
    Row,
    TableField,
    TableSheet,
    Unread,
    enabled_field,
    length_field,
    more_digits,
    small_field,
    text_field,
)
from surveydesk.gui.models.transformation_state import TransformationState, with_setup
from surveydesk.report.document import number_column
from surveydesk.survey.job import Job
from surveydesk.survey.points import AXES, HEIGHT
from surveydesk.survey.transformation import CORRELATION_COLUMNS, SELECTION_OFFSETS, PointList, Side, dimensions_of
from surveydesk.survey.units import fixed, parse_number

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench


def _correlation_field(key: str, values: Floats) -> TableField:
    def read(text: str, row: Row) -> Row:
        return {key: parse_number(text) if text else math.nan}

    def exact(row: int) -> str:
        return more_digits(fixed(values.item(row), 2), fixed(values.item(row), 8))

    first, second = (AXES[axis] for axis in CORRELATION_COLUMNS[key])
    hint = f"The correlation of {first} and {second}, −1 to 1: their covariance over both standard deviations"
    return TableField(key, number_column(f"ρ{key[-2:].upper()}", values, 2, hint=hint), 4, read=read, exact=exact)


class ListSheet(TableSheet[PointList]):
    noun = "point"

    def __init__(self, bench: "Workbench", state: TransformationState, side: Side) -> None:
        super().__init__(bench)
        self.side: Side = side
        self._state = state
        # Unread text belongs to one version of the list, so that Undo takes it away and Redo brings it back.
        self._unread_by_list: WeakKeyDictionary[PointList, Unread] = WeakKeyDictionary()
        if side == "target":
            state.changed.connect(self.refresh)

    def table_of(self, job: Job) -> PointList:
        return job.transformation.points(self.side)

    def with_table(self, job: Job, table: PointList) -> Job:
        return with_setup(job, job.transformation.with_points(self.side, table))

    def unread_of(self, job: Job) -> Unread:
        return self._unread_by_list.get(self.table_of(job), {})

    def with_unread(self, job: Job, unread: Unread) -> Job:
        self._unread_by_list[self.table_of(job)] = unread
        return job

    def inserted(self, job: Job, at: int, count: int) -> Job:
        return self.with_unread(super().inserted(job, at, count), self.unread_of(job))

    def linked_ids(self, job: Job) -> tuple[Ints, None]:
        """A target point is selected together with its partner, which is the one on the plan."""
        ids, result = self.table_of(job).id + SELECTION_OFFSETS[self.side], self._state.outcome.result
        if self.side == "target" and result and np.array_equal(result.target.ids, ids):
            ids[result.pairs.target] = result.source.ids[result.pairs.source]
        return ids, None

    def table_fields(self, job: Job) -> list[TableField]:
        points, units, size = self.table_of(job), job.settings.units, dimensions_of(job.transformation.model)
        axes = [AXES[axis] for axis in (*units.plan_axes, HEIGHT)]
        hint = "The standard deviation. Leave them all blank for equal weights."
        return [
            enabled_field(points),
            text_field("name", "Name", points.name, width=6),
            *(length_field(axis, axis.title(), getattr(points, axis), units) for axis in axes),
            *(
                small_field(f"sd_{axis}", f"σ{axis[0].upper()}", getattr(points, f"sd_{axis}"), units, hint)
                for axis in axes
            ),
            *(
                _correlation_field(key, getattr(points, key))
                for key, (_, second) in CORRELATION_COLUMNS.items()
                if second < size or np.isfinite(getattr(points, key)).any()
            ),
            text_field("note", "Note", points.note),
        ]

    def written(self, job: Job, cells: list[Cell]) -> Job:
        points, (row, key, text) = self.table_of(job), cells[0]
        if len(cells) == 1 and key == "name" and row < len(points):
            old, new = points.name[row], text.strip()
            if old and new and new not in points.row_by_name and (points.name == old).sum() == 1:
                job = with_setup(job, job.transformation.renamed_in(self.side, old, new))
        return super().written(job, cells)

    def fault(self, row: int, key: str) -> str:
        points = self.table_of(self.session.job)
        if (unread := super().fault(row, key)) or not points.enabled[row]:
            return unread
        value = getattr(points, key)[row]
        if key == "name" and value and points.row_by_name[value] != row:
            return "This name is a duplicate. Rename or delete one of the points."
        if key.startswith("sd_") and value < 0:
            return "A standard deviation cannot be negative."
        if key in CORRELATION_COLUMNS and abs(value) > 1:
            return "A correlation lies between −1 and 1. Otherwise the covariance is not positive semi-definite."
        return ""
