"""The instruments of a job, one column each."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QPushButton, QTableWidget, QTableWidgetItem, QWidget

from surveydesk.gui.views.settings.pages import read_number, short_number
from surveydesk.gui.views.widgets import column_of, plain_label, row_of
from surveydesk.report.adjustment.input_tables import INSTRUMENT_ROWS
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import Units

_EXPLANATION = (
    "Standard deviations for the observations that state none of their own. "
    "The first instrument serves those that name none."
)


class InstrumentPage(QWidget):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._instruments, self._units = list(settings.instruments), settings.units
        self.first_names: list[str | None] = [instrument.name for instrument in settings.instruments]
        """What each column was called when the page opened."""
        self.table = QTableWidget(len(INSTRUMENT_ROWS) + 1, 0)
        self.table.horizontalHeader().hide()
        self.table.horizontalHeader().setDefaultSectionSize(130)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.add, self.remove = (
            QPushButton("&Add an instrument", autoDefault=False),
            QPushButton("&Remove", autoDefault=False),
        )
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        self.setLayout(column_of(plain_label(_EXPLANATION), self.table, row_of(self.add, self.remove, None), margin=9))
        self._fill()

    def _unit(self, kind: str) -> tuple[float, str]:
        angular = kind == "angle"
        return (1.0, "ppm") if kind == "ppm" else (self._units.small_size(angular), self._units.small_symbol(angular))

    def _texts(self, instrument: Instrument) -> list[str]:
        sizes = (getattr(instrument, key) / self._unit(kind)[0] for key, (_, kind) in INSTRUMENT_ROWS.items())
        return [instrument.name, *(short_number(size, 4) for size in sizes)]

    def _fill(self, first: int = 0) -> None:
        self.table.setVerticalHeaderLabels(
            ["Name", *(f"{text} [{self._unit(kind)[1]}]" for text, kind in INSTRUMENT_ROWS.values())]
        )
        self.table.setColumnCount(len(self._instruments))
        for column, instrument in enumerate(self._instruments[first:], first):
            for row, text in enumerate(self._texts(instrument)):
                self.table.setItem(row, column, QTableWidgetItem(text))
        self.remove.setEnabled(len(self._instruments) > 1)

    def _read(self, column: int) -> Instrument:
        instrument = self._instruments[column]
        name, *texts = (
            item.text().strip() for row in range(len(INSTRUMENT_ROWS) + 1) if (item := self.table.item(row, column))
        )
        retyped: dict[str, Any] = {
            key: read_number(text or "0", f"{label} of {name}", 0, 1e6) * self._unit(kind)[0]
            for (key, (label, kind)), text, shown in zip(
                INSTRUMENT_ROWS.items(), texts, self._texts(instrument)[1:], strict=True
            )
            if text != shown
        }
        return replace(instrument, name=name, **retyped)

    def set_units(self, units: Units) -> None:
        """While a cell cannot be read, the units stay as they are labelled."""
        try:
            self._instruments = [self._read(column) for column in range(len(self._instruments))]
        except ValueError:
            return
        self._units = units
        self._fill()

    def _add(self) -> None:
        count = len(self._instruments)
        self._instruments.append(replace(self._instruments[-1], name=f"Instrument {count + 1}"))
        self.first_names.append(None)
        self._fill(count)
        self.table.setCurrentCell(0, count)
        self.table.setFocus()

    def _remove(self) -> None:
        column = self.table.currentColumn() if self.table.currentColumn() >= 0 else len(self._instruments) - 1
        del self._instruments[column], self.first_names[column]
        self.table.removeColumn(column)
        self._fill(len(self._instruments))

    def applied_to(self, settings: Settings) -> Settings:
        instruments = tuple(self._read(column) for column in range(len(self._instruments)))
        if len({instrument.name for instrument in instruments} - {""}) < len(instruments):
            raise ValueError("Each instrument needs a name of its own.")
        return replace(settings, instruments=instruments)
