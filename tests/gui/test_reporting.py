import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication

from surveydesk.formats.job_file.document import job_bytes, read_job
from surveydesk.gui.views.reporting.report_dialog import ReportDialog
from surveydesk.survey.job import Job
from surveydesk.survey.settings import ReportOptions
from tests.examples.local_network import fit_example
from tests.report.samples import page_texts, quadrilateral, with_options


def open_report(desk):
    desk.activate()
    desk.press("Ctrl+P")
    desk.qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), ReportDialog))
    desk.settle()
    return QApplication.activeModalWidget()


def toggle(desk, dialog, title):
    (item,) = dialog.sections.findItems(title, Qt.MatchFlag.MatchExactly)
    dialog.sections.setCurrentItem(item)
    desk.qtbot.keyClick(dialog.sections, Qt.Key.Key_Space)
    desk.settle()


def titles(dialog):
    return [bookmark.title.lstrip("0123456789 ") for bookmark in dialog.preview.pages.bookmarks]


@pytest.fixture
def dialog(desk):
    desk.load(quadrilateral())
    return open_report(desk)


def test_the_choices_reach_the_preview_the_pdf_and_the_job(desk, dialog, tmp_path):
    logo = QImage(90, 30, QImage.Format.Format_RGB32)
    logo.fill(QColor("#ff00ff"))
    logo.save(str(tmp_path / "logo.png"))
    toggle(desk, dialog, "Observations")
    desk.qtbot.keyClick(dialog.paper, Qt.Key.Key_Down)
    desk.qtbot.keyClick(dialog.signatures, Qt.Key.Key_Space)
    desk.qtbot.keyClicks(dialog.title, " II")
    desk.paths = [tmp_path / "logo.png", tmp_path / "report.pdf"]
    desk.click(dialog.choose_logo)
    shown, pages = dialog.preview.viewport().grab().toImage(), dialog.preview.pages
    assert any(shown.pixelColor(int(0.85 * shown.width()), y) == QColor("#ff00ff") for y in range(150))
    assert pages.width == 612 and not {"Observations", "Signatures"} & set(titles(dialog))
    desk.click(dialog.save_pdf)
    pdf = PdfReader(tmp_path / "report.pdf")
    assert len(pdf.pages) == len(pages) and "Žemaičių II" in page_texts(pdf)[0]
    options = ReportOptions("Letter", ("observations",), (tmp_path / "logo.png").read_bytes(), False)
    assert read_job(job_bytes(desk.session.job), "job").settings.report == options and not desk.session.stale
    desk.session.undo()
    assert desk.session.job.settings.report == ReportOptions()


def test_closing_unchanged_is_no_edit(desk, dialog):
    desk.click(dialog.close_button)
    assert not desk.session.modified and QApplication.activeModalWidget() is None


def test_omitted_sections_can_be_brought_back(desk):
    desk.load(quadrilateral())
    everything = titles(dialog := open_report(desk))
    keys = tuple(dialog.sections.item(row).data(Qt.ItemDataRole.UserRole) for row in range(dialog.sections.count()))
    desk.click(dialog.close_button)
    desk.load(with_options(quadrilateral(), omitted_sections=keys))
    dialog = open_report(desk)
    assert titles(dialog) == ["Signatures"]
    for title in everything[:-1]:
        toggle(desk, dialog, title)
    assert titles(dialog) == everything


def test_choosing_a_section_shows_its_page(desk, dialog):
    desk.click(dialog.sections.viewport(), dialog.sections.visualItemRect(dialog.sections.item(3)).center())
    page = dialog.preview.pages.bookmarks[3].page
    assert page > 0 and dialog.preview.page in (page, page + 1)
    assert dialog.position.text() == f"Page {dialog.preview.page + 1} of {len(dialog.preview.pages)}"


def test_a_bad_logo_and_a_bad_folder_are_explained(desk, dialog, tmp_path):
    (tmp_path / "logo.png").write_text("no picture", encoding="utf-8")
    desk.paths = [tmp_path / "logo.png", tmp_path / "absent" / "report.html"]
    desk.click(dialog.choose_logo)
    desk.click(dialog.save_html)
    assert "not a PNG or JPEG" in desk.messages[0] and "could not be written" in desk.messages[1]


def test_a_job_that_cannot_be_adjusted_gets_no_report(desk):
    desk.load(Job(quadrilateral().points))
    desk.press("Ctrl+P")
    assert QApplication.activeModalWidget() is None and "nothing to adjust" in desk.verdict


def test_a_job_with_a_transformation_reports_it(desk):
    desk.load(fit_example())
    assert "Transformation" in titles(open_report(desk))


def test_an_archive_is_exported_and_verified(desk, dialog, tmp_path):
    desk.paths = [tmp_path / "job.zip"] * 3
    desk.click(dialog.save_archive)
    desk.menu("Verify archive")
    verification = QApplication.activeModalWidget()
    assert verification.findings.blocks[1].text.startswith("Verified")
    verification.reject()
    (tmp_path / "job.zip").write_bytes((tmp_path / "job.zip").read_bytes()[:-100])
    desk.menu("Verify archive")
    assert "cut off or damaged" in desk.messages[-1]


def test_the_plan_is_saved_as_a_picture(desk, tmp_path):
    desk.load(quadrilateral())
    desk.paths = [tmp_path / "plan.svg"]
    desk.menu("Save plan as picture")
    assert "Čačak" in (tmp_path / "plan.svg").read_text(encoding="utf-8")
