"""The menus and the tool bar. Their layout is fixed here, whatever the order in which features fill them."""

from collections.abc import Callable
from typing import Literal, get_args

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from surveydesk.gui import theme

Place = Literal[
    "File/open",
    "File/import",
    "File/save",
    "File/export",
    "File/report",
    "File/quit",
    "Edit/undo",
    "Edit/cells",
    "Edit/switch",
    "Edit/job",
    "Edit/settings",
    "View/tabs",
    "View/plan",
    "View/look",
    "Compute/adjust",
    "Compute/traverses",
    "Compute/blunders",
    "Compute/accuracy",
    "Compute/transformation",
    "Help/manual",
    "Help/about",
]
Tool = Literal["open", "import", "save", "undo", "redo", "settings", "adjust", "live", "blunders", "report"]
"""A button of the tool bar, and the name of its icon."""
_GAPS_BEFORE = ("undo", "settings", "report")


class Menus:
    def __init__(self, window: QMainWindow) -> None:
        self._window = window
        self._ends: dict[str, tuple[QMenu, QAction]] = {}
        self._tools: dict[str, QAction] = {}
        menus: dict[str, QMenu] = {}
        for place in get_args(Place):
            title = place.partition("/")[0]
            if title not in menus:
                menus[title] = window.menuBar().addMenu(f"&{title}")
            self._ends[place] = menus[title], menus[title].addSeparator()
        self._bar = window.addToolBar("Tools")
        self._bar.setObjectName("tools")
        self._bar.setMovable(False)
        self._bar.setIconSize(QSize(18, 18))
        self._bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._bar.toggleViewAction().setVisible(False)

    def add(
        self, place: Place | QMenu, text: str, slot: Callable[[], object], shortcut: str = "", tool: Tool | None = None
    ) -> QAction:
        action = QAction(text, self._window)
        action.setShortcuts(QKeySequence.listFromString(shortcut) if shortcut else [])
        action.triggered.connect(lambda checked=False: slot())
        if isinstance(place, QMenu):
            place.addAction(action)
        else:
            menu, end = self._ends[place]
            menu.insertAction(end, action)
        if tool:
            action.setIconText("Find blunders" if tool == "blunders" else tool.title())
            action.setIconVisibleInMenu(False)
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(text.replace("&", "").rstrip("…") + (keys and f" ({keys})"))
            self._tools[tool] = action
            self.draw_tools()
        return action

    def submenu(self, place: Place, title: str) -> QMenu:
        menu, end = self._ends[place]
        submenu = QMenu(title, menu)
        menu.insertMenu(end, submenu)
        return submenu

    def draw_tools(self) -> None:
        """Fill the tool bar, in the colours of the theme."""
        self._bar.clear()
        for tool in get_args(Tool):
            if tool in _GAPS_BEFORE:
                self._bar.addSeparator()
            if action := self._tools.get(tool):
                action.setIcon(theme.icon(tool))
                self._bar.addAction(action)
