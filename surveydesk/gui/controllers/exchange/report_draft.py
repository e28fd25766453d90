"""A report while its dialog is open: the preview follows the user's choices, and the job keeps them."""

from dataclasses import replace

from surveydesk.errors import InputError
from surveydesk.gui.views.reporting.report_dialog import ReportDialog
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part
from surveydesk.report.compose import compose_report, document_of
from surveydesk.report.document import Document
from surveydesk.report.front_matter import shown_sections
from surveydesk.report.pdf.logo import read_logo
from surveydesk.report.pdf.pages import Pages, paginate
from surveydesk.report.writing import write_report
from surveydesk.survey.job import Job

_PREVIEW = "report preview"
_PREVIEW_ROWS = 5000


class ReportDraft:
    def __init__(self, bench: Workbench, result: Adjustment | None, document: Document) -> None:
        self.dialog = ReportDialog(bench.window, bench.session.job.settings, document.sections)
        self._bench, self._job, self._result, self._sections = bench, bench.session.job, result, document.sections
        self.dialog.title.setPlaceholderText(document.title)
        self.dialog.changed.connect(self._refresh)
        self.dialog.choose_logo.clicked.connect(self._choose_logo)
        self.dialog.save_pdf.clicked.connect(lambda: self._save("PDF (*.pdf)"))
        self.dialog.save_html.clicked.connect(lambda: self._save("HTML (*.html *.htm)"))
        self.dialog.finished.connect(self._keep_choices)
        self._refresh()
        self.dialog.setModal(True)
        self.dialog.show()

    def _chosen_job(self) -> Job:
        return replace(self._job, settings=self.dialog.settings())

    def _document(self, job: Job, progress: Progress) -> Document:
        document = document_of(job, self._result, self._sections)
        if all(section.blocks for section in shown_sections(document)):
            return document
        return compose_report(job, self._result, progress)

    def _refresh(self) -> None:
        job = self._chosen_job()

        def work(progress: Progress) -> Pages:
            return paginate(self._document(job, progress), progress, _PREVIEW_ROWS)

        self._bench.background(_PREVIEW, work, self.dialog.preview.show_pages)

    def _choose_logo(self) -> None:
        for path in self._bench.ask_open_paths("Logo", ["Pictures (*.png *.jpg *.jpeg)"], many=False):
            try:
                self.dialog.set_logo(read_logo(path))
            except InputError as error:
                self._bench.warn("Logo", str(error))

    def _save(self, kind: str) -> None:
        bench, job = self._bench, self._chosen_job()
        if not (path := bench.ask_save_path("Save report", [kind], "report")):
            return

        def work(progress: Progress) -> None:
            write_report(self._document(job, part(progress, 0, 0.05)), path, part(progress, 0.05, 1))

        self.dialog.accept()
        bench.run("Writing the report", work, lambda _: bench.tell(f"Wrote the report {path}."))

    def _keep_choices(self) -> None:
        self._bench.tasks.drop(_PREVIEW)
        session, settings = self._bench.session, self.dialog.settings()
        if session.job is self._job and settings != self._job.settings:
            session.edit(replace(session.job, settings=settings), "change the report's options")
        self.dialog.deleteLater()
