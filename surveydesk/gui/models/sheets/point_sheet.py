"""The editor of the points."""

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QGuiApplication

from surveydesk.arrays import Bools, Ints
from surveydesk.gui.models.grid_model import DISPLAY, TOOL_TIP, Index
from surveydesk.gui.models.sheets.job_sheet import JobSheet
from surveydesk.gui.models.sheets.sheet_model import Cell
from surveydesk.gui.models.sheets.table_sheet import (
    Row,
    TableField,
    enabled_field,
    length_field,
    small_field,
    text_field,
)
from surveydesk.report.document import Column
from surveydesk.survey.job import END_COLUMNS, Job
from surveydesk.survey.kinds import USES_AXIS, Kind
from surveydesk.survey.names import coded
from surveydesk.survey.points import AXES, HEIGHT, Points, Role

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench

_FONT = Qt.ItemDataRole.FontRole
_ADJUSTED_TIP = "In italics: from the adjustment, not given. The Coordinates tab has every adjusted point."
_LETTERS = "ENH"
_ROLE_CHOICES = ("new", "fixed", "fixed EN", "fixed H", "weighted", "datum", "unused")
_ROLE_HINT = (
    "new: to be adjusted. fixed: held. weighted: observed, with its σ. datum: defines a free network. "
    "Axes can differ: “fixed EN, weighted H”."
)
_SD_HINT = "The weight of a weighted coordinate, or the stated accuracy of a fixed one"


def role_text(points: Points, row: int, observed: Bools) -> str:
    """Name only the axes that matter: those with a value, those held, and those that the job observes."""
    groups: dict[Role, str] = {}
    for axis, letter, is_observed in zip(AXES, _LETTERS, observed, strict=True):
        role = Role(getattr(points, f"role_{axis}")[row])
        if is_observed or role in (Role.FIXED, Role.WEIGHTED) or math.isfinite(getattr(points, axis)[row]):
            groups[role] = groups.get(role, "") + letter
    if len(groups) > 1:
        return ", ".join(f"{role.label} {letters}" for role, letters in groups.items())
    return next(iter(groups), Role(points.role_east[row])).label


def read_role(text: str, row: Row, observed: Bools) -> Row:
    """A bare "fixed" or "weighted" holds the coordinates that have a value."""
    roles = dict.fromkeys(AXES, Role.NEW)
    for part in filter(str.strip, re.split("[,;]", text.lower())):
        word, *letters = part.split()
        meant = [Role.NEW] if word == "free" else [role for role in Role if role.label.startswith(word)]
        if not meant or set("".join(letters)) - set(_LETTERS.lower()):
            raise ValueError(f"“{text}” is not a role. Choose one of: {', '.join(_ROLE_CHOICES)}.")
        axes = [axis for axis in AXES if not letters or axis[0] in "".join(letters)]
        if not letters and meant[0] in (Role.FIXED, Role.WEIGHTED):
            placed = math.isfinite(row["east"]) or math.isfinite(row["north"])
            axes = [*AXES[:HEIGHT] * placed, *AXES[HEIGHT:] * math.isfinite(row["height"])]
            axes = axes or list(AXES[HEIGHT:] if observed[HEIGHT] and not observed[0] else AXES[:HEIGHT])
        roles.update(dict.fromkeys(axes, meant[0]))
    return {f"role_{axis}": role for axis, role in roles.items()}


def _why_not_renamed(job: Job, old: str, new: str) -> str:
    def observed(name: str) -> bool:
        return any(name in coded(getattr(job.observations, column)).distinct for column in END_COLUMNS)

    if not new:
        # The old name stays behind the blank cell, so that the next one typed is still a renaming.
        return f"The observations call this point {old}. Type its new name, or delete the row." * observed(old)
    if new in job.points.row_by_name or (observed(new) and observed(old)):
        return f"Another point is called {new}. Choose another name, or merge the two (Edit menu)."
    return ""


class PointSheet(JobSheet[Points]):
    name, noun = "points", "point"

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self.session.result_changed.connect(self.refresh)

    def refresh(self) -> None:
        self._result = self.session.current_result
        super().refresh()

    def _adjusted(self, row: int, column: int) -> str:
        """What the adjustment gave for a new point. A start value beside its σ would be taken for the result."""
        result, field = self._result, self.fields[column]
        name = field.key.removeprefix("sd_")
        if not result or not result.converged or name not in AXES or self.fault(row, field.key):
            return ""
        points, units, axis = self.session.job.points, self.session.job.settings.units, AXES.index(name)
        is_control = getattr(points, f"role_{name}")[row] != Role.NEW and math.isfinite(getattr(points, name)[row])
        if is_control or not result.adjusted[row, axis]:
            return ""
        if name == field.key:
            return units.format_length(result.coordinates.item(row, axis))
        return "" if field.column.text(row) else units.format_small(result.sds.item(row, axis))

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        wanted = role in (TOOL_TIP, _FONT) and not self.updating and 0 <= index.row() < len(self.order)
        if wanted and self._adjusted(row := self.order.item(index.row()), index.column()):
            if role == _FONT:
                return QFont(QGuiApplication.font().family(), italic=True)
            start = self.fields[index.column()].column.text(row)
            return _ADJUSTED_TIP + (f" The start value is {start}." if start else "")
        return super().data(index, role)

    def shown_text(self, row: int, column: int) -> str:
        return self._adjusted(row, column) or super().shown_text(row, column)

    def copied_text(self, row: int, column: int) -> str:
        return self._adjusted(row, column) or super().copied_text(row, column)

    def table_of(self, job: Job) -> Points:
        return job.points

    def linked_ids(self, job: Job) -> tuple[Ints, None]:
        return job.points.id, None

    def table_fields(self, job: Job) -> list[TableField]:
        points, units = job.points, job.settings.units
        axes = [AXES[axis] for axis in (*units.plan_axes, HEIGHT)]
        observed = np.asarray(USES_AXIS[np.bincount(job.observations.kind, minlength=len(Kind)) > 0].any(axis=0))
        codes = points.roles @ len(Role) ** np.arange(2, -1, -1)
        role = Column("Role", codes, lambda row: role_text(points, row, observed), numeric=False, hint=_ROLE_HINT)
        return [
            enabled_field(points),
            text_field("name", "Name", points.name, "Typing a new name also renames the point in its observations"),
            *(length_field(axis, axis.title(), getattr(points, axis), units) for axis in axes),
            TableField("role", role, 8, choices=_ROLE_CHOICES, read=lambda text, row: read_role(text, row, observed)),
            *(
                small_field(f"sd_{axis}", f"σ{axis[0].upper()}", getattr(points, f"sd_{axis}"), units, _SD_HINT)
                for axis in axes
            ),
            text_field("note", "Note", points.note, width=16),
        ]

    def written(self, job: Job, cells: list[Cell]) -> Job:
        # Only a typed name is a renaming. A pasted list holds other points, or the same ones in another order.
        row, key, text = cells[0]
        if len(cells) > 1 or key != "name" or row >= len(job.points):
            return super().written(job, cells)
        old, new, points = job.points.name[row], text.strip(), job.points
        if not old or new == old or (points.name == old).sum() > 1:
            return super().written(job, cells)
        if reason := _why_not_renamed(job, old, new):
            return self.with_unread(job, {**self.unread_of(job), (points.id.item(row), key): (new, reason)})
        return super().written(replace(job.renamed(old, new), points=points) if new else job, cells)
