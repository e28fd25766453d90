"""The welcome page and the example jobs."""

import tomllib
from functools import partial
from pathlib import Path

from surveydesk.files import shipped
from surveydesk.gui.controllers.shell.documents import DocumentController, recent_files
from surveydesk.gui.controllers.shell.help import HelpController
from surveydesk.gui.views.welcome_page import Entry
from surveydesk.gui.workbench import Workbench


class WelcomeController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._documents = bench, bench.controller(DocumentController)
        self.page, folder = bench.window.welcome, shipped("resources", "examples")
        listed = tomllib.loads((folder / "index.toml").read_text(encoding="utf-8"))["example"]
        examples = [
            (each["title"], each["text"], partial(self._open_example, folder / each["file"])) for each in listed
        ]
        tutorial = partial(bench.controller(HelpController).show, "tutorial.md")
        beginnings: list[Entry] = [
            ("Open…", "A job, a field file or lists. You can also drop files here.", self._documents.ask_open),
            ("New job", "Type the points and observations, or paste them from a spreadsheet.", self._documents.new),
            ("Tutorial", "Ten minutes, from observations to a verified archive.", tutorial),
        ]
        recent = [(path.stem, str(path.parent), partial(self._documents.open, [path])) for path in recent_files()[:3]]
        self.page.add_cards("Begin", beginnings, lines=2)
        self.page.add_cards("Recent jobs", recent, lines=1)
        self.page.add_cards("Examples (simulated)", examples, lines=2)
        menu = bench.add_menu("File/open", "Open an &example")
        for title, _, action in examples:
            bench.add_action(menu, title, action)
        bench.session.job_changed.connect(bench.window.show_desk)

    def _open_example(self, path: Path) -> None:
        """It opens without its path, so that saving never changes the example."""
        load = partial(self._bench.session.load, saved=True)
        self._documents.after_unsaved_work(partial(self._documents.read, path, load))
