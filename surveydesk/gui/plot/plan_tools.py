"""The strip of tools above the plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QMenu, QSlider, QToolButton, QWidget, QWidgetAction

from surveydesk.drawing.layout import Appearance
from surveydesk.drawing.magnification import magnified_groups
from surveydesk.drawing.shapes import Plan

_STEPS_TO_DOUBLE = 4


class PlanTools(QWidget):
    """It keeps the user's choices in `appearance`. Its menus are filled as they open."""

    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plan, self.appearance = Plan(), Appearance()
        self._slider_steps: dict[str, int] = {}
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(2, 0, 2, 0)
        self._row.setSpacing(2)
        self.fit_button = self._add_button("Fit", "Show the whole plan")
        self.selection_button = self._add_button("Selection", "Zoom to what is selected")
        self.layer_menu = self._add_menu("Layers", "Choose what the plan shows")
        self.magnification_menu = self._add_menu("Magnify", "Draw ellipses and vectors larger or smaller")
        self._row.addStretch()
        self.layer_menu.aboutToShow.connect(self._fill_layer_menu)
        self.magnification_menu.aboutToShow.connect(self._fill_magnification_menu)

    def _add_button(self, text: str, hint: str) -> QToolButton:
        button = QToolButton(self, autoRaise=True)
        button.setText(text)
        button.setToolTip(hint)
        self._row.addWidget(button)
        return button

    def _add_menu(self, text: str, hint: str) -> QMenu:
        button = self._add_button(f"{text}  ", hint)
        menu = QMenu(button)
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return menu

    def _fill_layer_menu(self) -> None:
        self.layer_menu.clear()
        for layer in self.plan.layers:
            self._add_switch(layer.title, self.appearance.shows(layer), partial(self._show_layer, layer.key))
        self.layer_menu.addSeparator()
        self._add_switch("Grid", self.appearance.grid, lambda on: self._choose(replace(self.appearance, grid=on)))
        self._add_switch("Legend", self.appearance.legend, lambda on: self._choose(replace(self.appearance, legend=on)))

    def _add_switch(self, title: str, on: bool, switched: Callable[[bool], None]) -> None:
        action = self.layer_menu.addAction(title.replace("&", "&&"))
        action.setCheckable(True)
        action.setChecked(on)
        action.toggled.connect(switched)

    def _fill_magnification_menu(self) -> None:
        menu = self.magnification_menu
        menu.clear()
        titles = list(magnified_groups(self.appearance.shapes(self.plan)))
        if not titles:
            menu.addAction("No ellipses or vectors are shown").setEnabled(False)
            return
        panel = QWidget()
        form = QFormLayout(panel)
        for title in titles:
            slider = QSlider(Qt.Orientation.Horizontal)
            slider.setRange(-3 * _STEPS_TO_DOUBLE, 5 * _STEPS_TO_DOUBLE)
            slider.setPageStep(_STEPS_TO_DOUBLE)
            slider.setMinimumWidth(160)
            slider.setValue(self._slider_steps.get(title, 0))
            slider.valueChanged.connect(partial(self._magnify, title))
            form.addRow(title or "Arrows", slider)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(panel)
        menu.addAction(holder)
        menu.addAction("Automatic sizes", self._reset_magnifications)

    def _show_layer(self, key: str, shown: bool) -> None:
        self._choose(replace(self.appearance, layers={**self.appearance.layers, key: shown}))

    def _magnify(self, title: str, steps: int) -> None:
        self._slider_steps[title] = steps
        factors = {**self.appearance.factors, title: 2 ** (steps / _STEPS_TO_DOUBLE)}
        self._choose(replace(self.appearance, factors=factors))

    def _reset_magnifications(self) -> None:
        self._slider_steps.clear()
        self._choose(replace(self.appearance, factors={}))

    def _choose(self, appearance: Appearance) -> None:
        self.appearance = appearance
        self.changed.emit()
