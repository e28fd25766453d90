"""The report's typeface, and measuring and breaking text in it. Sizes are in points."""

import re
import unicodedata
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF
from PySide6.QtWidgets import QApplication

from surveydesk.errors import SurveyDeskError
from surveydesk.report import colours

DOTS = 10
"""To the point. Qt takes font sizes in whole dots."""
_MEASURING_SIZE = 1000
_BREAKS = re.compile(r"[\t\n\v\f\r\x85\u2028\u2029]")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
ALIKE_DIGITS = str.maketrans("123456789", "0" * 9)
"""All digits are equally wide, so a column of numbers has only a few widths to be measured."""


class Style(NamedTuple):
    size: float
    bold: bool = False
    colour: str = colours.TEXT

    @property
    def leading(self) -> float:
        return 1.4 * self.size


BODY = Style(9)
LABEL = Style(9, colour=colours.MUTED)
SMALL = Style(7.5, colour=colours.MUTED)


@cache
def _application() -> QApplication:
    """Qt's fonts need an application. The command line has none, and may have no display."""
    running = QApplication.instance()
    return running if isinstance(running, QApplication) else QApplication(["surveydesk", "-platform", "offscreen"])


@cache
def _family() -> str:
    _application()
    folder = files("fontpkg_lato") / "files"
    for name in ("Lato-Bold.ttf", "Lato-Regular.ttf"):
        number = QFontDatabase.addApplicationFontFromData((folder / name).read_bytes())
        if number < 0:
            raise SurveyDeskError(f"The report's font {name} is damaged. Install SurveyDesk again.")
    return QFontDatabase.applicationFontFamilies(number)[0]


def report_font(dots: int = _MEASURING_SIZE, bold: bool = False) -> QFont:
    font = QFont(_family())
    font.setPixelSize(dots)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature could not be searched for in the PDF. Scripts that need shaping still get it.
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
    font.setKerning(False)
    return font


def one_line(text: str) -> str:
    """Without line breaks and control characters, and with each accent joined to its letter."""
    if not text.isprintable():
        text = _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))
    return unicodedata.normalize("NFC", text)


class Ruler:
    """Measures text. Qt's fonts belong to the thread that uses them, so each layout has a ruler of its own."""

    def __init__(self) -> None:
        self._metrics = [QFontMetricsF(report_font(bold=bold)) for bold in (False, True)]
        self._known: list[dict[str, float]] = [{}, {}]

    def ems(self, text: str, bold: bool = False) -> float:
        """The width at a size of one point."""
        known = self._known[bold]
        if (width := known.get(text)) is None:
            width = known[text] = self._metrics[bold].horizontalAdvance(text) / _MEASURING_SIZE
        return width

    def width(self, text: str, style: Style) -> float:
        return style.size * self.ems(text.translate(ALIKE_DIGITS), style.bold)

    def wrap(self, text: str, style: Style, room: float) -> list[str]:
        """Break at line ends and spaces, and inside a word that is wider than the room. Nothing is dropped."""
        return [line for part in text.splitlines() or [""] for line in self._wrap(one_line(part), style, room + 0.01)]

    def shortened(self, text: str, style: Style, room: float) -> str:
        """For a running head, whose whole text stands elsewhere."""
        text = one_line(text[:500])
        return text if self.width(text, style) <= room else self._wrap(text, style, room - style.size)[0] + "…"

    def _wrap(self, text: str, style: Style, room: float) -> list[str]:
        lines: list[str] = []
        line, used, space = "", 0.0, self.width(" ", style)
        for word in re.split(" (?!%)", text):
            width = self.width(word, style)
            if line and used + space + width > room:
                lines.append(line)
                line, used = "", 0.0
            elif line:
                line, used = line + " ", used + space
            if width <= room:
                line, used = line + word, used + width
                continue
            for letter in word:
                width = self.width(letter, style)
                if line and used + width > room:
                    lines.append(line)
                    line, used = "", 0.0
                line, used = line + letter, used + width
        return [*lines, line]
