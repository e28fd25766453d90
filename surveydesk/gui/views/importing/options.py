"""The choices that a file may leave open, and the file itself with a choice for each column."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from surveydesk.formats.excerpt import Excerpt
from surveydesk.formats.lists.cells import ANGLE_CHOICES
from surveydesk.formats.lists.headings import OBSERVATION_FIELDS, POINT_FIELDS
from surveydesk.formats.lists.tables import SEPARATORS
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.recognition import FIELD_FORMATS, Format
from surveydesk.survey.units import LENGTH_NAMES

_LIST = (Format.LIST,)
_TEXTS = tuple(each for each in Format if each != Format.JOB)
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp852": "DOS Central European",
    "cp850": "DOS Western",
    "gb18030": "Chinese",
    "shift_jis": "Japanese",
}
_OPTIONS: dict[str, tuple[str, dict[str, str] | None, tuple[Format, ...]]] = {
    "encoding": ("Encoding", _ENCODINGS, _TEXTS),
    "separator": ("Separator", SEPARATORS, _LIST),
    "decimal": ("Decimal mark", {"point": "point", "comma": "comma"}, _LIST),
    "order": ("X or first is", {"EN": "east", "NE": "north"}, (Format.LIST, Format.STARNET, Format.SDR)),
    "angles": ("Plain angles", ANGLE_CHOICES, (Format.LIST, Format.STARNET, Format.RW5)),
    "units": ("Lengths", dict(LENGTH_NAMES.items()), (Format.LIST, Format.STARNET, Format.LANDXML, *FIELD_FORMATS)),
    "length_sd": ("σ of lengths", {"m": "as the lengths", "mm": "millimetres"}, _LIST),
    "angle_sd": ("σ of angles", {unit: unit for unit in ("seconds", "mgon", "cc", "gon", "degrees")}, _LIST),
    "role": (
        "Points are",
        {"fixed": "fixed", "weighted": "weighted", "datum": "datum points", "new": "new (start values)"},
        (Format.LIST, Format.LANDXML, *FIELD_FORMATS),
    ),
    "blank_height": ("Blank height", {"above": "as above", "zero": "zero"}, _LIST),
    "station": ("Station", None, (Format.GSI,)),
    "dimensions": ("Lines are", {"2": "2D", "3": "3D"}, (Format.STARNET,)),
    "epsg": ("EPSG code", None, (Format.STARNET_LISTING,)),
    "unknown": ("Not understood", {"skip": "pass over"}, (Format.LIST, Format.STARNET, *FIELD_FORMATS)),
}
"""Each option's label, its values (None for free text), and the formats that use it."""


class OptionsForm(QWidget):
    changed = Signal(str, object)
    """An option and its new value."""

    def __init__(self) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.fields: dict[str, QComboBox | QLineEdit] = {}
        for name, (label, values, _) in _OPTIONS.items():
            self.fields[name] = self._text_field(name) if values is None else self._choice(name, values)
            self._form.addRow(label, self.fields[name])

    def _text_field(self, name: str) -> QLineEdit:
        field = QLineEdit()

        def finish() -> None:
            if field.isModified():
                field.setModified(False)
                self.changed.emit(name, field.text().strip() or None)

        field.editingFinished.connect(finish)
        return field

    def _choice(self, name: str, values: dict[str, str]) -> QComboBox:
        field = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        field.addItem("ask" if name == "unknown" else "automatic", None)
        for value, text in values.items():
            field.addItem(text, value)
        field.activated.connect(lambda: self.changed.emit(name, field.currentData()))
        return field

    def show_options(self, options: ReadOptions, excerpt: Excerpt) -> None:
        for name, field in self.fields.items():
            self._form.setRowVisible(field, excerpt.format in _OPTIONS[name][2])
            value = getattr(options, name)
            if isinstance(field, QLineEdit):
                field.setText(value or "")
                continue
            field.setCurrentIndex(max(field.findData(value), 0))
            if name == "separator":
                found = SEPARATORS.get(excerpt.separator) if value is None else None
                field.setItemText(0, f"found: {found}" if found else "automatic")


class ExcerptView(QTableWidget):
    columns_changed = Signal(tuple)

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.horizontalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.choices: list[QComboBox] = []

    def show_excerpt(self, excerpt: Excerpt, line: int) -> None:
        """`line` is selected: it is the one that a message concerns."""
        above, is_table = int(bool(excerpt.fields)), excerpt.format == Format.LIST
        self.setRowCount(0)
        self.setColumnCount(max([len(excerpt.fields), *map(len, excerpt.rows)]))
        self.setRowCount(above + len(excerpt.rows))
        self.setVerticalHeaderLabels(["Holds"] * above + [str(number) for number in excerpt.lines])
        self.setShowGrid(is_table)
        fixed_width = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        for row, cells in enumerate(excerpt.rows, above):
            for column, text in enumerate(cells):
                self.setItem(row, column, item := QTableWidgetItem(text))
                if not is_table:
                    item.setFont(fixed_width)
        self.choices = [self._choice(column, field) for column, field in enumerate(excerpt.fields)]
        if above:
            self.resizeRowToContents(0)
        self.horizontalHeader().setStretchLastSection(not is_table)
        self.resizeColumnsToContents()
        for column in range(self.columnCount() if is_table else 0):
            self.setColumnWidth(column, min(self.columnWidth(column), 220))
        if line in excerpt.lines:
            self.selectRow(row := above + excerpt.lines.index(line))
            self.scrollTo(self.model().index(row, 0))

    def _choice(self, column: int, chosen: str) -> QComboBox:
        choice = QComboBox(maxVisibleItems=25)
        choice.addItem("(not used)", "")
        for group in (POINT_FIELDS, [field for field in OBSERVATION_FIELDS if field not in POINT_FIELDS]):
            choice.insertSeparator(choice.count())
            for field in group:
                choice.addItem(field.replace("_", " "), field)
        choice.setCurrentIndex(max(choice.findData(chosen), 0))
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.setMinimumContentsLength(max(len(choice.currentText()) - 2, 6))
        choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 30)
        choice.activated.connect(lambda: self._choose(column))
        self.setCellWidget(0, column, choice)
        return choice

    def _choose(self, column: int) -> None:
        """What one column takes, another gives up."""
        fields = [choice.currentData() for choice in self.choices]
        freed = ("" if field == fields[column] and place != column else field for place, field in enumerate(fields))
        self.columns_changed.emit(tuple(field or "-" for field in freed))
