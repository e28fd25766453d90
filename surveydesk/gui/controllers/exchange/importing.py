"""Importing files and pasted text, and what follows from field data: merging names, and the rounds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from surveydesk.errors import count_of
from surveydesk.formats.reading import InputFile, Reader
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress
from surveydesk.survey.job import Job

if TYPE_CHECKING:
    from surveydesk.formats.aliases import Alias
    from surveydesk.gui.models.import_preview import Preview

FILTERS = [
    "All files (*)",
    "Lists (*.csv *.txt *.tsv *.xlsx)",
    "Field files (*.gsi *.rw5 *.raw *.sdr)",
    "STAR*NET (*.dat *.lst)",
    "Gama and LandXML (*.gkf *.xml)",
]


class ImportController:
    """The dialogs are imported when they are first needed, which keeps the start of the window short."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        bench.add_action("File/import", "&Import…", self._ask, "Ctrl+I", tool="import")
        bench.add_action("File/import", "Import from the clip&board…", self.import_clipboard, "Ctrl+Shift+V")
        bench.add_action("Edit/job", "&Merge points…", self.merge_points, "Ctrl+M")
        self._rounds = bench.add_action("View/tabs", "Faces and r&ounds…", self.show_rounds)
        self._rounds.setEnabled(False)
        self._session.job_changed.connect(self._follow_job)

    def _follow_job(self) -> None:
        self._rounds.setEnabled(any(len(source.rounds) for source in self._session.job.sources))

    def _ask(self) -> None:
        if paths := self._bench.ask_open_paths("Import into this job", FILTERS):
            self.import_files(paths)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Make a new job of some files."""
        self._start(lambda: [InputFile.at(path) for path in paths], None, partial(self._open, self._session.job))

    def import_files(self, paths: Sequence[Path]) -> None:
        """Merge some files into the open job, as one step that can be undone."""
        self._merge_in(lambda: [InputFile.at(path) for path in paths])

    def import_clipboard(self) -> None:
        if (text := QGuiApplication.clipboard().text()).strip():
            self._merge_in(lambda: [InputFile("Clipboard", text.encode("utf-8", "replace"))])
        else:
            self._bench.warn("Import", "The clipboard holds no text. Copy a list with its header first.")

    def read_points(self, file: InputFile, reader: Reader, done: Callable[[Job], object]) -> None:
        """Read a list for another use. The dialog opens only if the reader has something to ask or refuse."""
        self._start(lambda: [replace(file, reader=reader)], None, done)

    def _merge_in(self, files: Callable[[], list[InputFile]]) -> None:
        self._start(files, self._session.job, partial(self._take_over, self._session.job))

    def _start(self, files: Callable[[], list[InputFile]], base: Job | None, done: Callable[[Job], object]) -> None:
        from surveydesk.gui.models.import_preview import preview_of

        def work(progress: Progress) -> "Preview":
            return preview_of(files(), base, progress)

        self._bench.run("Importing", work, partial(self._look_over, done), key="import")

    def _look_over(self, done: Callable[[Job], object], preview: "Preview") -> None:
        if preview.job is not None and preview.needs_no_look:
            done(preview.job)
        elif preview.hopeless:
            self._bench.warn("Importing", str(preview.problem))
        else:
            from surveydesk.gui.controllers.exchange.import_review import ImportReview

            ImportReview(self._bench, preview, done, FILTERS).dialog.open()

    def _open(self, before: Job, job: Job) -> None:
        if self._session.job is not before and self._session.modified:
            question = "The open job was edited while the files were read. Replace it, and lose those edits?"
            if self._bench.choose("Importing", question, ["Replace", "Cancel"]) != "Replace":
                return
        self._session.load(job)

    def _take_over(self, base: Job, job: Job) -> None:
        if self._session.job is not base:
            self._bench.warn("Importing", "The job was edited while the files were read. Import them again.")
            return
        self._session.edit(job, "import")
        self._bench.window.show_desk()
        points, observations = len(job.points) - len(base.points), len(job.observations) - len(base.observations)
        self._bench.tell(f"Added {count_of(max(points, 0), 'point')} and {count_of(observations, 'observation')}.")

    def merge_points(self) -> None:
        from surveydesk.formats.aliases import suggest_aliases
        from surveydesk.network.start import rough_coordinates

        job = self._session.job

        def work(progress: Progress) -> list["Alias"]:
            return suggest_aliases(job, rough_coordinates(job, progress))

        self._bench.run("Looking for points with two names", work, self._offer_merges, key="aliases")

    def _offer_merges(self, aliases: list["Alias"]) -> None:
        from surveydesk.gui.models.import_preview import with_merged_points
        from surveydesk.gui.views.importing.alias_view import MergeDialog

        job = self._session.job
        dialog = MergeDialog(self._bench.window, aliases, job.settings.units)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        rows = job.points.rows_of(self._session.selection.point_ids)
        if len(rows) == 2 and (rows >= 0).all():
            dialog.view.name.setText(job.points.name[rows[0]])
            dialog.view.alias.setText(job.points.name[rows[1]])

        def finish(count: int, merged: Job) -> None:
            self._session.edit(merged, f"merge {count_of(count, 'name')}")
            dialog.accept()

        def merge() -> None:
            merges = dialog.view.merges()
            self._bench.run(
                "Merging points", partial(with_merged_points, job, merges), partial(finish, len(merges)), key="merge"
            )

        dialog.merge_button.clicked.connect(merge)
        dialog.rejected.connect(lambda: self._bench.tasks.drop("merge"))
        dialog.open()

    def show_rounds(self) -> None:
        from surveydesk.gui.views.importing.rounds_view import RoundsDialog

        dialog = RoundsDialog(self._bench.window, self._session.job)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
