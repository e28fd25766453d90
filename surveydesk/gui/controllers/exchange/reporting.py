"""Reports, archives and the plan as a picture. What writes them is imported when first used, for a quick start."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from surveydesk.errors import InputError
from surveydesk.gui.views.reporting.verification_dialog import VerificationDialog
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress, part
from surveydesk.report.document import Block, Document, Facts, Heading

if TYPE_CHECKING:
    from surveydesk.gui.controllers.exchange.report_draft import ReportDraft
    from surveydesk.network.result import Adjustment

_ARCHIVES = ["SurveyDesk archive (*.zip)"]


class ReportController:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.draft: ReportDraft | None = None
        """While the report dialog is open."""
        bench.add_action("File/report", "Re&port…", self.open_report, "Ctrl+P; Ctrl+R", "report")
        bench.add_action("File/report", "Export arc&hive…", self.export_archive)
        bench.add_action("File/report", "&Verify archive…", self.verify_archive)
        bench.add_action("View/plan", "Save plan as &picture…", self.save_plan)

    def _with_results(self, use: Callable[["Adjustment | None"], object]) -> None:
        """A job that has only a transformation needs no adjustment."""
        job = self._bench.session.job
        if job.observations.enabled.any() or job.transformation.empty:
            self._bench.with_result(use)
        else:
            use(None)

    def open_report(self) -> None:
        self._with_results(self._compose)

    def _compose(self, result: "Adjustment | None") -> None:
        job = self._bench.session.job

        def work(progress: Progress) -> Document:
            from surveydesk.report.compose import compose_report

            return compose_report(job, result, progress)

        def done(document: Document) -> None:
            from surveydesk.gui.controllers.exchange.report_draft import ReportDraft

            if self._bench.session.job is not job:
                self.open_report()
            elif self.draft is None:
                self.draft = ReportDraft(self._bench, result, document)
                self.draft.dialog.finished.connect(self._forget_draft)
                self.draft.dialog.save_archive.clicked.connect(self._archive_draft)

        self._bench.run("Composing the report", work, done, key="report")

    def _forget_draft(self) -> None:
        self.draft = None

    def _archive_draft(self) -> None:
        if self.draft:
            self.draft.dialog.accept()
            self.export_archive()

    def export_archive(self) -> None:
        self._with_results(self._write_archive)

    def _write_archive(self, result: "Adjustment | None") -> None:
        job = self._bench.session.job
        if not (path := self._bench.ask_save_path("Export archive", _ARCHIVES, "archive")):
            return

        def work(progress: Progress) -> None:
            from surveydesk.archive.results import adjust_afresh
            from surveydesk.archive.writing import write_archive

            # The window's result may have started from an earlier one. An archive's must follow from the job alone.
            fresh = result and adjust_afresh(job, result.planned, part(progress, 0, 0.2))
            write_archive(job, fresh, path, part(progress, 0.2, 1))

        told = f"Wrote the archive {path}. File ▸ Verify archive checks it."
        self._bench.run("Writing the archive", work, lambda _: self._bench.tell(told))

    def verify_archive(self) -> None:
        for path in self._bench.ask_open_paths("Verify archive", _ARCHIVES, many=False):
            self.verify(path)

    def verify(self, path: Path) -> None:
        def work(progress: Progress) -> list[Block]:
            from surveydesk.archive.verifying import verify_archive

            verification = verify_archive(path, progress)
            return [Heading(path.name), *verification.findings, Facts(verification.facts)]

        self._bench.run(
            "Verifying the archive", work, lambda found: VerificationDialog(self._bench.window, found).open()
        )

    def save_plan(self) -> None:
        title = "Save plan as picture"
        if path := self._bench.ask_save_path(title, ["PNG image (*.png)", "SVG drawing (*.svg)"], "plan"):
            try:
                self._bench.window.plan.save_image(path)
            except InputError as error:
                self._bench.warn(title, str(error))
            else:
                self._bench.tell(f"Wrote {path}.")
