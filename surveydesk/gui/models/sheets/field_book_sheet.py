"""The field book of one traverse. It holds no value of its own: every cell shows, and edits, the job's tables."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QPalette

from surveydesk.arrays import Ints
from surveydesk.errors import InputError, count_of
from surveydesk.gui.models.grid_model import DISPLAY, Index
from surveydesk.gui.models.sheets.sheet_model import Cell, Field, SheetModel
from surveydesk.report.document import Column
from surveydesk.survey.job import Job, UnreadCell
from surveydesk.survey.points import AXES
from surveydesk.survey.traverses import Traverse
from surveydesk.traverse import booking
from surveydesk.traverse.field_book import QUANTITIES, Entry, FieldBooks, Quantity, ends_of, known_coordinate

if TYPE_CHECKING:
    from surveydesk.gui.workbench import Workbench

_HINTS = {
    "left": "On the left of the direction of travel: clockwise from the backsight to the foresight",
    "right": "On the right of the direction of travel: clockwise from the foresight to the backsight",
    "distance": "Horizontal, to the next line. Leave it empty at the last station",
    "bearing": "A known bearing, from this line to the next. It is held",
    "east": "Of a control point. Typing it fixes the point",
}


class FieldBookSheet(SheetModel):
    """A row is a line of the book. The spare line takes the next station, or the closing sight."""

    refused = Signal(str)

    noun = "line"

    def __init__(self, bench: "Workbench") -> None:
        super().__init__(bench)
        self.traverse = Traverse()
        """One with no name stands for none."""
        self.find: Callable[[str], Traverse | None] = lambda name: None
        """Looks among the traverses that were found in the observations."""
        self._entries: dict[str, list[Entry]] = {}
        self._unread: dict[tuple[int, str], UnreadCell] = {}

    def show(self, traverse: Traverse) -> None:
        self.traverse = traverse
        self.refresh()

    @property
    def points(self) -> tuple[str, ...]:
        return self.traverse.points if self.traverse.closing_sight else self.traverse.points[:-1]

    def refresh(self) -> None:
        job, name = self.session.job, self.traverse.name
        own = next((route for route in job.traverses.routes if route.name == name), None)
        self.traverse = traverse = own or self.find(name) or Traverse()
        books, lines = FieldBooks(job, [traverse]), range(len(self.points))
        self._entries = {quantity: [books.entry(traverse, line, quantity) for line in lines] for quantity in QUANTITIES}
        self._unread = self._unread_cells(job)
        # Each cell of a paste looks through the whole book, and the job's observations.
        self.cells_without_worker = max(200_000 // (len(job.observations) + 50 * len(lines) + 2000), 1)
        super().refresh()

    def _unread_cells(self, job: Job) -> dict[tuple[int, str], UnreadCell]:
        unread = {(cell.table, cell.row_id, cell.column): cell for cell in job.unread}
        places: dict[tuple[int, str], tuple[Any, int, str]] = {}
        for line, row in enumerate(job.points.find(list(self.points)).tolist() if unread else ()):
            places |= {(line, axis): ("points", job.points.id[row], axis) for axis in AXES[:2] if row >= 0}
            for quantity, entries in self._entries.items():
                for own in entries[line].rows:
                    if (place := ("observations", job.observations.id[own], "value")) in unread:
                        places[line, quantity] = place
        return {cell: unread[place] for cell, place in places.items() if place in unread}

    def fields_of(self, job: Job) -> list[Field]:
        units, points, side = job.settings.units, self.points, self.traverse.side
        angle_unit, length_unit = "" if units.angle == "dms" else units.angle_symbol, units.length_symbol

        def field(key: str, title: str, values: list[float], hint: str, width: int) -> Field:
            angular = key in ("angle", "bearing")

            def text(line: int) -> str:
                unread = self._unread.get((line, key))
                return unread.text if unread else units.format_value(values[line], angular)

            column = Column(title, np.array(values), text, angle_unit if angular else length_unit, hint=hint)
            return Field(key, column, width, applies=lambda line: self._applies(line, key))

        def measured(key: Quantity, title: str, hint: str) -> Field:
            return field(key, title, [entry.value for entry in self._entries[key]], hint, 9)

        def known(axis: int) -> Field:
            values = [known_coordinate(job, name, axis) for name in points]
            return field(AXES[axis], AXES[axis].title(), values, _HINTS["east"], 9)

        return [
            Field("point", Column("Point", np.array(points, object), points.__getitem__, numeric=False), 5),
            measured("angle", "Angle", _HINTS[side]),
            measured("distance", "Distance", _HINTS["distance"]),
            measured("bearing", "Bearing", _HINTS["bearing"]),
            *map(known, units.plan_axes),
        ]

    def _applies(self, line: int, key: str) -> bool:
        if line not in self._lines:  # Qt asks about lines while it removes them.
            return False
        if key in AXES:
            return bool(self.points[line])
        if line == 0:
            return key == "bearing"
        has_backsight = line > 1 or bool(self.traverse.backsight) or bool(self._entries["angle"][1].readings)
        return (key != "angle" or has_backsight) and self._entries[key][line].editable

    def linked_ids(self, job: Job) -> tuple[Ints | None, Ints | None]:
        rows = [[row for entries in self._entries.values() for row in entries[line].rows] for line in self._lines]
        ids = np.zeros((len(rows), max(1, *map(len, rows))), np.int64)
        for line, own in enumerate(rows):
            ids[line, : len(own)] = job.observations.id[own]
        return np.append(job.points.id, 0)[job.points.find(list(self.points))], ids

    @property
    def _lines(self) -> range:
        return range(len(self.points))

    def fault(self, row: int, key: str) -> str:
        unread = self._unread.get((row, key))
        return unread.reason if unread else ""

    def remark(self, row: int) -> str:
        if row == 0 and not self.traverse.stations:
            return "Type the backsight, if any. Enter leads on to station, angle and distance; Tab to the other cells."
        means = [
            f"the {key} comes from {count_of(len(set(entries[row].rows)), 'observation')}"
            for key, entries in self._entries.items()
            if row in self._lines and not entries[row].editable
        ]
        return f"Here {' and '.join(means)}: edit those under Observations." if means else ""

    def _placeholder(self, line: int, column: int) -> str:
        """What belongs in an empty cell where that is not obvious. A backsight's bearing could run either way."""
        key = self.fields[column].key
        if line == len(self.points):
            return "next" if key == "point" else ""
        if line or key not in ("point", "bearing") or self.copied_text(0, column):
            return ""
        ends = ends_of(self.traverse, 0, "bearing")
        return "sight" if key == "point" else f"{ends.station}→{ends.target}" if ends and ends.target else "to start"

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role in (DISPLAY, Qt.ItemDataRole.ForegroundRole) and (
            text := self._placeholder(index.row(), index.column())
        ):
            return text if role == DISPLAY else QGuiApplication.palette().color(QPalette.ColorRole.PlaceholderText)
        return super().data(index, role) if index.row() in self._lines else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical and role == DISPLAY and section < len(self.points):
            # Numbers would be mistaken for the names of the stations.
            return "back" if section == 0 else "close" if section > len(self.traverse.stations) else "stn"
        return super().headerData(section, orientation, role)

    def write(self, cells: list[Cell], text: str) -> None:
        self._refusing(lambda: SheetModel.write(self, cells, text))

    def insert_lines(self, line: int, count: int) -> None:
        self._refusing(lambda: SheetModel.insert_lines(self, line, count))

    def delete_rows(self, rows: Ints) -> None:
        self._refusing(lambda: SheetModel.delete_rows(self, rows))

    def _refusing(self, edit: Callable[[], None]) -> None:
        try:
            edit()
        except (InputError, ValueError) as error:
            self.refused.emit(str(error))

    def written(self, job: Job, cells: list[Cell]) -> Job:
        traverse = self.traverse
        # Cleared names take their lines with them, so those go last, from the bottom up.
        cleared = [cell for cell in cells if cell.key == "point" and not cell.text.strip()]
        for cell in [*(each for each in cells if each not in cleared), *reversed(cleared)]:
            try:
                job = _written(job, booking.current(job, traverse), cell)
            except ValueError as error:
                raise InputError(str(error)) from error
        return job

    def inserted(self, job: Job, at: int, count: int) -> Job:
        for _ in range(count):
            traverse = booking.current(job, self.traverse)
            job = booking.with_station(job, traverse, min(max(at, 1), len(traverse.stations) + 1))
        return job

    def deleted(self, job: Job, rows: Ints) -> Job:
        for line in sorted(rows.tolist(), reverse=True):
            job = booking.with_point(job, booking.current(job, self.traverse), line, "")
        return job


def _written(job: Job, traverse: Traverse, cell: Cell) -> Job:
    line, text, units = cell.row, cell.text.strip(), job.settings.units
    is_new = line > len(traverse.stations) + bool(traverse.closing_sight)
    if is_new and not text:
        return job
    if cell.key == "point":
        return booking.with_next_point(job, traverse, text) if is_new else booking.with_point(job, traverse, line, text)
    if is_new:
        raise ValueError("Type the name of the point first.")
    parse = units.parse_angle if cell.key in ("angle", "bearing") else units.parse_length
    try:
        value, unread = parse(text) if text else math.nan, None
    except ValueError as error:
        value, unread = math.nan, (text, str(error))
    quantity = next((each for each in QUANTITIES if each == cell.key), None)
    if quantity is None:
        name = traverse.points[line]
        return booking.with_known(job, name, AXES.index(cell.key), value, unread) if name or text else job
    if unread:
        return booking.with_unread_value(job, traverse, line, quantity, *unread)
    return booking.with_value(job, traverse, line, quantity, value)
