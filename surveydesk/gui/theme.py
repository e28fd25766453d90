"""Colours and icons, light and dark."""

from html import escape

from PySide6.QtGui import QColor, QGuiApplication, QIcon, QImage, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QProxyStyle, QStyle, QStyleOption, QWidget

from surveydesk.files import shipped
from surveydesk.report.document import Tone

TONE_SIGNS: dict[Tone, str] = {"plain": "", "good": "✔", "warning": "⚠", "bad": "✖"}
_BACKGROUNDS: dict[Tone, tuple[str, str]] = {
    "plain": ("#e8edf3", "#3a414b"),
    "good": ("#dcf2e0", "#1e3d29"),
    "warning": ("#fdf0cd", "#4a3d16"),
    "bad": ("#fbdfdd", "#562626"),
}
_Role = QPalette.ColorRole
_TICK_BOXES = (QStyle.PrimitiveElement.PE_IndicatorCheckBox, QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck)
_COLOURS = {
    (_Role.Window, _Role.Button): ("#f1f2f4", "#2b2e33"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1d1f23"),
    (_Role.AlternateBase,): ("#f7f8fa", "#24272b"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1b1e23", "#e4e6ea"),
    (_Role.PlaceholderText,): ("#757b85", "#8f959f"),
    (_Role.Highlight, _Role.Accent): ("#2468b8", "#3574bf"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link, _Role.LinkVisited): ("#1a5cab", "#7db4f5"),
}


def palette(dark: bool) -> QPalette:
    colours = QPalette(QColor(_COLOURS[_Role.Window, _Role.Button][dark]))
    for roles, shades in _COLOURS.items():
        for role in roles:
            colours.setColor(role, QColor(shades[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        colours.setColor(QPalette.ColorGroup.Disabled, role, QColor(("#9a9fa8", "#747a84")[dark]))
    return colours


class OutlinedTicks(QProxyStyle):
    """Fusion outlines a tick box in a darker window colour, which hides an empty box on a dark ground."""

    def __init__(self) -> None:
        super().__init__("Fusion")

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in _TICK_BOXES:
            painter.save()
            painter.setPen(option.palette.color(_Role.PlaceholderText))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def is_dark() -> bool:
    return QGuiApplication.palette().color(_Role.Base).lightness() < 128


def tone_background(tone: Tone) -> QColor:
    return QColor(_BACKGROUNDS[tone][is_dark()])


def icon(name: str) -> QIcon:
    """A drawing of resources/icons, in the colour of the text."""
    ink = QGuiApplication.palette().color(_Role.ButtonText).name()
    drawing = shipped("resources", "icons", f"{name}.svg").read_bytes().replace(b"currentColor", ink.encode())
    return QIcon(QPixmap.fromImage(QImage.fromData(drawing)))


def plain_tip(text: str) -> str:
    """A tool tip that shows its text as it is, and wraps. Qt would take a name such as <b> for markup."""
    return text and f'<p style="white-space: pre-wrap">{escape(text)}</p>'
