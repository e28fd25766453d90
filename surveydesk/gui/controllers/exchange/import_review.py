"""The import dialog at work: each change reads the files again, and nothing reaches the job until Import."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt

from surveydesk.errors import SurveyDeskError
from surveydesk.formats.reading import InputFile
from surveydesk.gui.models.import_preview import Preview, imported_job, preview_of
from surveydesk.gui.views import dialogs
from surveydesk.gui.views.importing.dialog import ImportDialog
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress
from surveydesk.survey.job import Job

_KEY = "import review"


class ImportReview(QObject):
    def __init__(
        self, bench: Workbench, preview: Preview, done: Callable[[Job], object], filters: Sequence[str]
    ) -> None:
        self.dialog = dialog = ImportDialog(bench.window, preview)
        super().__init__(dialog)
        self._bench, self._done, self._filters = bench, done, filters
        self._files = list(preview.files)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.add_button.setEnabled(not any(file.reader for file in self._files))
        dialog.option_changed.connect(self._change_option)
        dialog.add_button.clicked.connect(self._add_files)
        dialog.remove_button.clicked.connect(self._remove_file)
        dialog.import_button.clicked.connect(self._import)
        dialog.finished.connect(lambda: bench.tasks.drop(_KEY))

    def _change_option(self, place: int, name: str, value: object) -> None:
        file = self._files[place]
        # Another separator gives other columns.
        changes: dict[str, Any] = {name: value, "columns": ()} if name == "separator" else {name: value}
        self._files[place] = replace(file, options=replace(file.options, **changes))
        self._read()

    def _add_files(self) -> None:
        if paths := dialogs.ask_open_paths(self.dialog, "Add files to the import", self._filters, True):
            self._read(paths)

    def _remove_file(self) -> None:
        del self._files[self.dialog.files.currentRow()]
        self._read()

    def _read(self, added: Sequence[Path] = ()) -> None:
        files, base = list(self._files), self.dialog.preview.base

        def work(progress: Progress) -> Preview:
            return preview_of([*files, *map(InputFile.at, added)], base, progress, always=True)

        self.dialog.set_busy(True)
        self._bench.run("Importing", work, self._show, self._failed, _KEY)

    def _show(self, preview: Preview) -> None:
        self._files = list(preview.files)
        self.dialog.show_preview(preview)

    def _failed(self, error: SurveyDeskError) -> None:
        self.dialog.set_busy(False)
        dialogs.choose(self.dialog, "Importing", str(error), ["OK"], warning=True)

    def _import(self) -> None:
        dialog = self.dialog
        work = partial(imported_job, dialog.preview, dialog.conflicts.choices(), dialog.aliases.merges())
        dialog.set_busy(True)
        self._bench.run("Importing", work, self._finish, self._failed, _KEY)

    def _finish(self, job: Job) -> None:
        self.dialog.accept()
        self._done(job)
