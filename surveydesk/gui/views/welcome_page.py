"""The first page: ways to begin, and the example jobs."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPushButton, QScrollArea, QWidget

from surveydesk.gui import theme
from surveydesk.gui.views.widgets import column_of, plain_label, row_of

Entry = tuple[str, str, Callable[[], object]]
"""The title, the text and the action of a card."""
_MARGIN = 10
_CARD_CHARACTERS = 44


class Card(QPushButton):
    """A large button with a title and a few lines below it."""

    def __init__(self, title: str, text: str, lines: int) -> None:
        super().__init__()
        self.title, self._text, self._lines = title, text, lines
        self.setAccessibleName(title)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAutoDefault(True)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(
            metrics.averageCharWidth() * _CARD_CHARACTERS, (self._lines + 1) * metrics.lineSpacing() + 2 * _MARGIN + 4
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(200, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        area, bold = self.rect().adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN), self.font()
        bold.setBold(True)
        with QPainter(self) as painter:
            below = QRect(area).adjusted(0, self.fontMetrics().lineSpacing() + 4, 0, 0)
            short = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideLeft, area.width())
            painter.drawText(below, Qt.TextFlag.TextWordWrap, self._text if self._lines > 1 else short)
            painter.setFont(bold)
            painter.setPen(self.palette().color(QPalette.ColorRole.Link))
            title = painter.fontMetrics().elidedText(self.title, Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, 0, title)


class WelcomePage(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        logo, name = QLabel(), plain_label("SurveyDesk", wrap=False, bold=True)
        logo.setPixmap(theme.icon("surveydesk").pixmap(56, 56))
        font = name.font()
        font.setPointSizeF(font.pointSizeF() * 2)
        name.setFont(font)
        purpose = plain_label("Least-squares adjustment of surveys. Open your observations and press F5.", wrap=False)
        self._column = column_of(row_of(logo, column_of(name, purpose), None))
        self._column.addStrut(self.fontMetrics().averageCharWidth() * _CARD_CHARACTERS * 3)
        page = QWidget()
        page.setLayout(column_of(row_of(None, self._column, None), None, margin=24))
        self.setWidget(page)
        self.cards: list[Card] = []

    def add_cards(self, heading: str, cards: Sequence[Entry], lines: int) -> None:
        grid = QGridLayout()
        for number, (title, text, action) in enumerate(cards):
            self.cards.append(card := Card(title, text, lines))
            card.clicked.connect(lambda checked=False, action=action: action())
            grid.addWidget(card, *divmod(number, 3))
        for column in range(3):
            grid.setColumnStretch(column, 1)
        if cards:
            self._column.addSpacing(14)
            self._column.addWidget(plain_label(heading, wrap=False, bold=True))
            self._column.addLayout(grid)
