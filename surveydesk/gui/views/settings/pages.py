"""The general page and the reductions page of the job settings."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from surveydesk.errors import SurveyDeskError
from surveydesk.gui.views.widgets import plain_label
from surveydesk.survey.settings import Reductions, Settings
from surveydesk.survey.units import ANGLE_NAMES, LENGTH_NAMES, ORDER_NAMES, Units, parse_number

_SIGMAS = {"aposteriori": "a posteriori: scaled by σ₀", "apriori": "a priori: as the weights say"}
_GRIDS = {
    "flat": "none: a flat local system",
    "factor": "by one scale factor",
    "epsg": "by the projection of an EPSG code",
}


def short_number(value: float, digits: int = 6) -> str:
    return f"{value:z.{digits}f}".rstrip("0").rstrip(".")


def read_number(text: str, label: str, least: float = -math.inf, most: float = math.inf) -> float:
    """Raise ValueError with a sentence that names the field."""
    try:
        value = parse_number(text)
    except ValueError as error:
        raise ValueError(f"{label}: {error}") from error
    if not least <= value <= most:
        raise ValueError(f"{label} must lie between {short_number(least)} and {short_number(most)}.")
    return value


class NumberBox(QLineEdit):
    """A value that is not retyped keeps all its digits."""

    def __init__(self, label: str, value: float, least: float, most: float, size: float = 1.0, digits: int = 4) -> None:
        super().__init__(short_number(value / size, digits))
        self.label, self._shown, self._value = label, self.text(), value
        self._limits, self._size = (least / size, most / size), size

    def value(self) -> float:
        if self.text() == self._shown:
            return self._value
        return read_number(self.text(), self.label, *self._limits) * self._size


def _choice(names: Mapping[Any, str], chosen: str) -> QComboBox:
    box = QComboBox()
    for key, name in names.items():
        box.addItem(name, key)
    box.setCurrentIndex(box.findData(chosen))
    return box


class GeneralPage(QWidget):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        units = settings.units
        self.title, self.author = QLineEdit(settings.title), QLineEdit(settings.author)
        self.description = QPlainTextEdit(settings.description, tabChangesFocus=True)
        self.angle, self.length = _choice(ANGLE_NAMES, units.angle), _choice(LENGTH_NAMES, units.length)
        self.order, self.sigma = _choice(ORDER_NAMES, units.order), _choice(_SIGMAS, settings.sigma)
        self.confidence = NumberBox("The confidence level", settings.confidence, 0.5, 0.99999, 0.01)
        form = QFormLayout(self)
        form.addRow("&Title", self.title)
        form.addRow("&Surveyor", self.author)
        form.addRow("&Description", self.description)
        form.addRow("&Angles", self.angle)
        form.addRow("&Lengths", self.length)
        form.addRow("&Order of coordinates", self.order)
        form.addRow("", plain_label("Values that are already in the job are converted, not read anew.", faint=True))
        form.addRow("&Confidence level [%]", self.confidence)
        form.addRow("Acc&uracies", self.sigma)

    def units(self) -> Units:
        return Units(self.angle.currentData(), self.length.currentData(), self.order.currentData())

    def applied_to(self, settings: Settings) -> Settings:
        return replace(
            settings,
            title=self.title.text().strip(),
            author=self.author.text().strip(),
            description=self.description.toPlainText().strip(),
            units=self.units(),
            confidence=round(self.confidence.value(), 12),
            sigma=self.sigma.currentData(),
        )


class ReductionsPage(QWidget):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        given, metres, symbol = settings.reductions, settings.units.metres, settings.units.length_symbol
        self.curvature = QCheckBox("Allow for earth &curvature and refraction")
        self.curvature.setChecked(given.curvature)
        self.refraction = NumberBox("The coefficient of refraction", given.refraction, -4, 4)
        self.radius = NumberBox("The earth's radius", given.earth_radius, 6.3e6, 6.45e6, 1000, 3)
        self.grid = _choice(_GRIDS, "epsg" if given.epsg else "flat" if given.scale_factor == 1 else "factor")
        self.factor = NumberBox("The scale factor", given.scale_factor, 0.9, 1.1, digits=10)
        self.epsg, self.system = QLineEdit(str(given.epsg or ""), placeholderText="such as 25832"), plain_label()
        self.mean_height = NumberBox("The mean height", given.mean_height, -5000, 9000, metres)
        self.geoid_height = NumberBox("The geoid height", given.geoid_height, -120, 120, metres)
        form = QFormLayout(self)
        form.addRow(self.curvature)
        form.addRow("Coefficient of &refraction k", self.refraction)
        form.addRow("Earth's radius [km]", self.radius)
        form.addRow("Ground to &grid", self.grid)
        form.addRow("Scale &factor (grid over ground)", self.factor)
        form.addRow("&EPSG code", self.epsg)
        form.addRow("", self.system)
        form.addRow(f"&Height of points that have none [{symbol}]", self.mean_height)
        form.addRow(f"Geoid above the ellipsoid [{symbol}]", self.geoid_height)
        form.addRow(plain_label("The Residuals tab and the report show each observation's reduction.", faint=True))
        self.curvature.toggled.connect(self._enable)
        self.grid.currentIndexChanged.connect(self._enable)
        self.epsg.textEdited.connect(self._name_system)
        self._enable()

    def _enable(self) -> None:
        grid = self.grid.currentData()
        self.refraction.setEnabled(self.curvature.isChecked())
        self.radius.setEnabled(self.curvature.isChecked())
        self.factor.setEnabled(grid == "factor")
        for widget in (self.epsg, self.system, self.mean_height, self.geoid_height):
            widget.setEnabled(grid == "epsg")
        self._name_system()

    def _system(self) -> tuple[int, str]:
        from surveydesk.network.projection import projected_system

        code = self.epsg.text().upper().removeprefix("EPSG").strip(": ")
        if not (code.isascii() and code.isdigit() and len(code) < 10):
            raise ValueError("The EPSG code must be a whole number, such as 25832.")
        try:
            return int(code), projected_system(int(code)).name
        except SurveyDeskError as error:
            raise ValueError(str(error)) from error

    def _name_system(self) -> None:
        try:
            self.system.setText(self._system()[1] if len(self.epsg.text()) > 3 else "")
        except ValueError as error:
            self.system.setText(str(error))

    def applied_to(self, settings: Settings) -> Settings:
        grid = self.grid.currentData()
        reductions = Reductions(
            curvature=self.curvature.isChecked(),
            refraction=self.refraction.value(),
            earth_radius=self.radius.value(),
            scale_factor=self.factor.value() if grid == "factor" else 1.0,
            epsg=self._system()[0] if grid == "epsg" else None,
            mean_height=self.mean_height.value(),
            geoid_height=self.geoid_height.value(),
        )
        return replace(settings, reductions=reductions)
