"""Works the window as a user does. Only message boxes and file dialogs are answered by script."""

import re

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication

from surveydesk.gui.features import install_features
from surveydesk.gui.views import dialogs
from surveydesk.gui.workbench import Workbench

_KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


class Driver:
    def __init__(self, qtbot, monkeypatch, welcome=False, answers=()):
        self.qtbot = qtbot
        self.messages = []
        """The text of each message box."""
        self.answers = list(answers)
        """Buttons to press in the coming boxes. Without one, a box is dismissed."""
        self.paths = []
        """For the coming file dialogs: a path, or a list of paths to open."""
        monkeypatch.setattr(dialogs, "choose", self._choose)
        monkeypatch.setattr(dialogs, "ask_save_path", lambda *_: self.paths.pop(0))
        monkeypatch.setattr(dialogs, "ask_open_paths", lambda *_: self._open_paths())
        self.bench = Workbench()
        self.session, self.window = self.bench.session, self.bench.window
        install_features(self.bench)
        self.window.resize(1366, 740)
        if not welcome:
            self.window.show_desk()
        self.window.show()
        self.activate()

    def _choose(self, parent, title, text, answers, details="", warning=False):
        self.messages.append(text)
        return self.answers.pop(0) if self.answers and self.answers[0] in answers else answers[-1]

    def _open_paths(self):
        paths = self.paths.pop(0)
        return paths if isinstance(paths, list) else [paths]

    def shut(self):
        self.window.may_close = lambda: True
        self.window.close()
        self.bench.tasks.close()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def settle(self):
        """Wait until the worker has nothing left to do."""
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not self.bench.tasks.busy, timeout=60_000)
        QApplication.processEvents()

    def load(self, job):
        self.session.load(job, saved=True)
        self.settle()

    def press(self, keys):
        """Press a combination such as "F5" or "Ctrl+Z"."""
        self.qtbot.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        self.settle()

    def type(self, text):
        """Type into whatever has the focus, with tabs and returns."""
        for character in text:
            self.qtbot.keyClick(QApplication.focusWidget(), _KEYS.get(character, character))
            if character in _KEYS:
                QApplication.processEvents()
        self.settle()

    def click(self, widget, at=None, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, modifier, at or widget.rect().center())
        self.settle()

    def click_cell(self, grid, line, column, modifier=Qt.KeyboardModifier.NoModifier):
        """`column` is a number or a title."""
        index = grid.model().index(line, self._column(grid, column))
        grid.scrollTo(index)
        self.click(grid.viewport(), grid.visualRect(index).center(), modifier)

    def cell(self, grid, line, column):
        return grid.model().index(line, self._column(grid, column)).data()

    def _column(self, grid, column):
        return column if isinstance(column, int) else [each.title for each in grid.model().table.columns].index(column)

    def tab(self, title):
        """Click the tab whose title begins so, and return its widget."""
        self.window.show_desk()
        for tabs in (self.window.editors, self.window.results):
            for number in range(tabs.count()):
                if tabs.tabText(number).startswith(title):
                    self.click(tabs.tabBar(), tabs.tabBar().tabRect(number).center())
                    return tabs.widget(number)
        raise LookupError(title)

    def action(self, text):
        """The menu item with this text, or else the first that begins so."""
        named = [(re.sub(r"&|…|\t.*", "", each.text()), each) for each in self.window.findChildren(QAction)]
        return next((a for name, a in named if name == text), None) or next(a for n, a in named if n.startswith(text))

    def menu(self, text):
        action = self.action(text)
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def in_next_dialog(self, work):
        """Call `work(dialog)` once a modal dialog is open. It must close the dialog."""

        def look():
            if dialog := QApplication.activeModalWidget():
                try:
                    work(dialog)
                except BaseException:
                    dialog.close()
                    raise
            else:
                QTimer.singleShot(10, self.window, look)

        QTimer.singleShot(0, self.window, look)

    @property
    def verdict(self):
        return self.window.verdict.label.text()
