"""Importing files."""

from collections.abc import Sequence
from pathlib import Path

from surveydesk.formats.reading import read_files
from surveydesk.gui.workbench import Workbench


class ImportController:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench

    def open_files(self, paths: Sequence[Path]) -> None:
        self._bench.run("Importing", lambda progress: read_files(paths, progress=progress), self._bench.session.load)
