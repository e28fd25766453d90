"""Small parts that many views use."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, Slot
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from surveydesk.gui.theme import TONE_SIGNS, tone_background
from surveydesk.report.document import Tone


def plain_label(text: str = "", wrap: bool = True, bold: bool = False, faint: bool = False) -> QLabel:
    """A label that never takes its text for markup."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if bold:
        font = label.font()
        font.setBold(True)
        label.setFont(font)
    if faint:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def flat_button(text: str) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(text)
    return button


def _filled(layout: QBoxLayout, parts: tuple[QWidget | QBoxLayout | None, ...], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def row_of(*parts: QWidget | QBoxLayout | None, margin: int = 0) -> QBoxLayout:
    """None is a stretch."""
    return _filled(QHBoxLayout(), parts, margin)


def column_of(*parts: QWidget | QBoxLayout | None, margin: int = 0) -> QBoxLayout:
    """None is a stretch."""
    return _filled(QVBoxLayout(), parts, margin)


class Notice(QFrame):
    """A sentence in a tinted box, with a sign for its tone. Buttons can be added to `row`."""

    def __init__(self, text: str = "", tone: Tone = "plain") -> None:
        super().__init__()
        self.sign, self.label = plain_label(wrap=False, bold=True), plain_label()
        self.row = row_of(self.sign)
        self.row.addWidget(self.label, 1)
        self.row.setContentsMargins(8, 4, 6, 4)
        self.setLayout(self.row)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.tell(text, tone)

    def tell(self, text: str, tone: Tone = "plain") -> None:
        self.tone = tone
        self.sign.setText(TONE_SIGNS[tone])
        self.sign.setHidden(tone == "plain")
        self.label.setText(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tone_background(self.tone))
            painter.drawRoundedRect(self.rect(), 3, 3)


class WhenVisible(QObject):
    """Connect signals to `request`: `refresh` is called at once if the widget can be seen, else when it is shown."""

    def __init__(self, widget: QWidget, refresh: Callable[[], object]) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._due = widget, refresh, True
        widget.installEventFilter(self)

    @Slot()
    def request(self) -> None:
        self._due = not self._widget.isVisible()
        if not self._due:
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and self._due:
            self._due = False
            self._refresh()
        return False
