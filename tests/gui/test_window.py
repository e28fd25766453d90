"""The welcome page, the look of the window, and the manual."""

import re

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from surveydesk.files import shipped
from surveydesk.gui import theme
from surveydesk.gui.controllers.shell.appearance import restore_layout
from surveydesk.gui.controllers.shell.help import HelpController
from surveydesk.gui.views.help_page import HelpPage, anchor_of


@pytest.mark.parametrize("number", range(6))
def test_each_example_opens_with_one_click_adjusts_and_fits_a_small_screen(open_window, number):
    desk = open_window(welcome=True)
    desk.click(desk.window.welcome.cards[3 + number])
    assert desk.session.path is None
    assert "simulated" in desk.session.job.settings.description.lower()
    desk.press("F5")
    assert desk.session.result.converged
    assert (len(desk.session.result.suspects) > 0) == (number == 0)
    for tabs in (desk.window.editors, desk.window.results):
        for title in map(tabs.tabText, range(tabs.count())):
            assert desk.tab(title).isVisible()
    assert desk.window.minimumSizeHint().width() <= 1366
    assert desk.window.minimumSizeHint().height() <= 700
    assert not desk.messages


def test_the_theme_and_the_layout_are_remembered(open_window):
    desk = open_window()
    desk.menu("Dark")
    assert theme.is_dark()
    desk.window.beside.setSizes([400, 900])
    sizes = desk.window.beside.sizes()
    desk.window.close()
    later = open_window()
    restore_layout(later.window)
    later.window.resize(desk.window.size())
    later.settle()
    assert later.action("Dark").isChecked()
    assert later.window.beside.sizes() == pytest.approx(sizes, abs=3)


def test_an_empty_tick_box_shows_in_each_theme(desk, qtbot):
    qtbot.addWidget(ticks := QListWidget())
    ticks.setFrameShape(QListWidget.Shape.NoFrame)
    QListWidgetItem("", ticks).setCheckState(Qt.CheckState.Unchecked)
    for name in ("Dark", "Light", "Dark", "Light"):
        desk.menu(name)
        picture = ticks.grab().toImage()
        shades = [picture.pixelColor(x, y).lightness() for x in range(24) for y in range(16)]
        assert max(shades) - min(shades) > 40


def test_no_two_commands_share_a_key(desk):
    own = [action for action in desk.window.findChildren(QAction) if action.parent() is desk.window]
    keys = [key.toString() for action in own for key in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_f1_opens_the_manual_which_can_be_searched(desk):
    desk.press("F1")
    manual = desk.bench.controller(HelpController).manual
    desk.qtbot.keyClicks(manual.search, "Takahashi\r")
    assert manual.text.textCursor().selectedText() == "Takahashi"
    desk.qtbot.keyClicks(manual.search, "xx\r")
    assert manual.not_found.isVisible()
    desk.window.close()
    assert not manual.isVisible()


def test_help_on_the_keys_opens_at_their_heading(desk):
    desk.menu("Keys")
    page = desk.bench.controller(HelpController).manual.text
    assert page.document().find("Ctrl+N").block().position() > page.cursorForPosition(QPoint(20, 20)).position() > 0


def test_no_page_of_the_manual_is_wider_than_its_window(desk):
    desk.press("F1")
    manual = desk.bench.controller(HelpController).manual
    manual.resize(1000, 600)
    for number in range(manual.pages.count()):
        manual.pages.setCurrentRow(number)
        desk.settle()
        assert manual.text.horizontalScrollBar().maximum() == 0, manual.pages.currentItem().text()


def test_every_link_and_picture_of_the_manual_exists():
    pages = list(shipped("docs").glob("*.md"))
    contents = shipped("docs", "README.md").read_text(encoding="utf-8")
    for page in pages:
        assert page.name == "README.md" or page.name in contents
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")):
            target = page.parent / (file or page.name)
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in map(anchor_of, headings), f"{page.name}: {file}#{anchor}"


def test_a_table_of_the_manual_keeps_its_empty_cells_and_its_head(qtbot, tmp_path):
    (tmp_path / "page.md").write_text("```\ncode\n```\n\n| A | B | C |\n|---|---|---|\n| 1 | | |\n", encoding="utf-8")
    qtbot.addWidget(page := HelpPage())
    page.load(tmp_path / "page.md")
    table = page.document().find("1").currentTable()
    assert table.cellAt(0, 0).firstCursorPosition().block().text() == "A"
    assert table.cellAt(1, 0).columnSpan() == 1
