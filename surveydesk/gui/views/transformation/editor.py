"""The Transformation tab: the model above, the lists, pairs and known parameters, and the verdict below."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QWidget,
)

from surveydesk.gui.models.sheets.sheet_model import SheetModel
from surveydesk.gui.views.grids.sheet_view import SheetView
from surveydesk.gui.views.widgets import Notice, column_of, plain_label, row_of
from surveydesk.report.document import Paragraph
from surveydesk.survey.transformation import (
    CONVENTION_NAMES,
    ERROR_NAMES,
    MODEL_NAMES,
    SIDES,
    KnownParameters,
    Side,
    TransformationSetup,
)

Widget = TypeVar("Widget", bound=QWidget)
_ERRORS_HINT = (
    "Whose errors take part in the fit.\nTarget only: Gauss-Markov.\nSource carried: the same fit, but the source's "
    "errors reach the accuracy of the parameters.\nBoth systems: Gauss-Helmert."
)
_SIGMA_HINT = "A posteriori: accuracies are scaled by the σ₀ of this fit.\nA priori: they follow the stated ones."


def _hinted(widget: Widget, hint: str) -> Widget:
    widget.setToolTip(hint)
    return widget


def _choice(name: str, options: Mapping[Any, str], hint: str = "") -> QComboBox:
    box = _hinted(QComboBox(), hint or name)
    box.setAccessibleName(name)
    for value, text in options.items():
        box.addItem(text, value)
    return box


def _choose(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(box.findData(value))


def _button(text: str, hint: str) -> QToolButton:
    button = _hinted(QToolButton(), hint)
    button.setText(text)
    return button


def _fixed_rows(view: SheetView) -> SheetView:
    view.grid.removeAction(view.grid.commands["Insert rows"])
    for button in view.filter_bar.findChildren(QToolButton):
        if button.defaultAction() in view.grid.commands.values():
            button.hide()
    return view


class ListPage(QWidget):
    list_pasted = Signal()

    def __init__(self, model: SheetModel, side: Side) -> None:
        super().__init__()
        self.origin = _choice(
            f"Where the {side} points come from", {"list": "A list", "network": "The adjusted network"}
        )
        self.import_button = _button("Import…", "Replace the list with the points of a file")
        self.paste_button = _button("Paste list", "Replace the list with the one on the clipboard, in any layout")
        self.swap_button = _button("Swap E and N", "Exchange east and north in this list")
        self.sheet, self._pages = SheetView(model, filtered=False), QStackedWidget()
        text = (
            f"The {side} points are the job's adjusted points (see Coordinates), with the network's whole covariance."
        )
        note = QWidget()
        note.setLayout(column_of(plain_label(text), None, margin=8))
        self._pages.addWidget(self.sheet)
        self._pages.addWidget(note)
        self.bar = row_of(self.origin, self.import_button, self.paste_button, self.swap_button, None, margin=3)
        layout = column_of(self.bar, self._pages)
        layout.setSpacing(0)
        self.setLayout(layout)
        paste = self.sheet.grid.commands["Paste"]
        paste.triggered.disconnect()
        paste.triggered.connect(self._paste)

    def _paste(self) -> None:
        """A header, or separators other than tabs, call for the list reader: it knows the layouts and the units."""
        first, _, rest = QGuiApplication.clipboard().text().strip().partition("\n")
        headed = "\t" in first and not any(map(str.isdigit, first))
        if rest and (headed or ("\t" not in first and len(re.split(r"[,; ]+", first.strip())) > 2)):
            self.list_pasted.emit()
        else:
            self.sheet.grid.paste()

    def show_origin(self, network: bool, count: int) -> None:
        _choose(self.origin, "network" if network else "list")
        self._pages.setCurrentIndex(network)
        self.swap_button.setEnabled(count > 0 and not network)


class KnownPage(QWidget):
    def __init__(self, model: SheetModel) -> None:
        super().__init__()
        self.apply = _hinted(
            QCheckBox("Apply, do not fit"), "Use the parameters below. Every pair is then a check point."
        )
        self.inverse = _hinted(QCheckBox("Inverse"), "The source list is in the system that the parameters lead to")
        self.convention = _choice("The sense of the rotations", CONVENTION_NAMES)
        hint = "Untick it for published parameters: most of them assume the small-angle matrix"
        self.exact = _hinted(QCheckBox("Exact rotations"), hint)
        self.fill = _button("Fill from", "Take the parameters from the fit, a file or a PROJ string")
        self.fill.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.fill.setMenu(QMenu(self.fill))
        self.sheet = _fixed_rows(SheetView(model, filtered=False))
        self.sheet.grid.setSortingEnabled(False)
        bar = row_of(self.apply, self.inverse, self.convention, self.exact, None, self.fill, margin=3)
        layout = column_of(bar, self.sheet)
        layout.setSpacing(0)
        self.setLayout(layout)

    def show_known(self, known: KnownParameters | None, spatial: bool) -> None:
        shown = known or KnownParameters()
        self.apply.setChecked(known is not None)
        self.inverse.setChecked(shown.inverse)
        self.exact.setChecked(shown.exact)
        _choose(self.convention, shown.convention)
        for widget in (self.inverse, self.convention, self.exact, self.sheet):
            widget.setEnabled(known is not None)
        self.convention.setVisible(spatial)
        self.exact.setVisible(spatial)


class TransformationEditor(QWidget):
    def __init__(self, lists: Mapping[Side, SheetModel], pairs: SheetModel, known: SheetModel) -> None:
        super().__init__()
        self.model = _choice("The model", MODEL_NAMES)
        self.errors = _choice(
            "Errors", {key: f"Errors: {name.lower()}" for key, name in ERROR_NAMES.items()}, _ERRORS_HINT
        )
        self.sigma = _choice("Accuracies", {"aposteriori": "A posteriori", "apriori": "A priori"}, _SIGMA_HINT)
        self.scale = _hinted(QLineEdit(), "A known scale factor, applied to the source before the fit")
        self.scale.setMaximumWidth(self.fontMetrics().horizontalAdvance("0.99999999999"))
        self._scale_label = plain_label("Scale", wrap=False)
        self.lists = {side: ListPage(lists[side], side) for side in SIDES}
        hint = "Adjust the job, and fit it onto the target list with its whole covariance"
        self.network_button = _button("Fit the network onto control", hint)
        self.lists["source"].bar.addWidget(self.network_button)
        self.pairs, self.known = _fixed_rows(SheetView(pairs)), KnownPage(known)
        self.tabs = QTabWidget(documentMode=True)
        for page, title in zip(
            (*self.lists.values(), self.pairs, self.known),
            ("Source", "Target", "Pairs", "Known parameters"),
            strict=True,
        ):
            self.tabs.addTab(page, title)
        self.add_button = _hinted(QPushButton("Add to job…"), "Make the transformed points points of the job")
        self.export_button = _hinted(QPushButton("Export…"), "Write the transformed coordinates as CSV or xlsx")
        corner = QWidget()
        corner.setLayout(row_of(self.add_button, self.export_button))
        self.tabs.setCornerWidget(corner)
        self.verdict = Notice()
        bar = row_of(self.model, self.errors, self.sigma, self._scale_label, self.scale, None, margin=3)
        layout = column_of(bar, self.tabs, self.verdict)
        layout.setSpacing(2)
        self.setLayout(layout)

    def show_setup(self, setup: TransformationSetup) -> None:
        for box, value in ((self.model, setup.model), (self.errors, setup.errors), (self.sigma, setup.sigma)):
            _choose(box, value)
        self.errors.setEnabled(setup.known is None)
        self.sigma.setEnabled(setup.known is None)
        self.scale.setText(f"{setup.scale:.12g}")
        self.scale.setVisible(setup.model == "rigid")
        self._scale_label.setVisible(setup.model == "rigid")
        for place, (side, page) in enumerate(self.lists.items()):
            count, network = len(setup.points(side)), setup.network == side
            page.show_origin(network, count)
            self.tabs.setTabText(place, side.title() + (" (network)" if network else f" ({count:,})" if count else ""))
        self.known.show_known(setup.known, setup.model == "similarity3d")

    def show_verdict(self, verdict: Paragraph, computed: bool) -> None:
        self.verdict.tell(verdict.text, verdict.tone)
        self.add_button.setEnabled(computed)
        self.export_button.setEnabled(computed)
