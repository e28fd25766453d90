import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication

from surveydesk.gui.views.importing.dialog import ImportDialog
from surveydesk.traverse.review import review_of
from tests.formats.raw_files import gsi, rw5_loop
from tests.formats.site import gon, read
from tests.formats.test_exports import CORRELATED
from tests.formats.test_faces import book

POINTS = "name,east,north\nA,0,0\nB,100,0\n"


@pytest.fixture
def bring(desk, tmp_path):
    """Choose a menu item and some files. Returns the dialog that opens, if one does."""

    def choose(item, **files):
        for name, content in files.items():
            (tmp_path / name).write_text(content, "utf-8")
        desk.paths.append([tmp_path / name for name in files])
        desk.menu(item)
        return QApplication.activeModalWidget()

    return choose


def pick(desk, choice, text):
    """Choose from a drop-down list with the keyboard."""
    for _ in range(abs(steps := choice.findText(text) - choice.currentIndex())):
        desk.qtbot.keyClick(choice, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
    desk.settle()


def answer(desk, dialog, text):
    desk.click(next(button for button in dialog.answers if button.text().startswith(text)))


def tick(desk, grid, name):
    item = grid.findItems(name, Qt.MatchFlag.MatchExactly)[0]
    grid.setCurrentItem(item)
    desk.qtbot.keyClick(grid, Qt.Key.Key_Space)


def test_a_gama_file_opens_with_no_dialog(desk, bring):
    assert bring("Open", net=CORRELATED) is None
    assert len(desk.session.job.points) == 3


def test_the_order_is_asked_and_previewed(desk, bring):
    dialog = bring("Open", points="<b>1,5000.0,2000.0,100.0,pin\n2,5100.0,2050.0,101.0,nail\n")
    assert "east or north come first" in dialog.notice.label.text()
    assert not dialog.import_button.isEnabled()
    answer(desk, dialog, "North first")
    assert [desk.cell(dialog.points.grid, 0, column) for column in ("Point", "East")] == ["<b>1", "2000.0000"]
    pick(desk, dialog.options.fields["order"], "east")
    desk.click(dialog.import_button)
    assert desk.session.job.points.east.tolist() == [5000, 5100]


def test_a_guessed_column_can_be_changed(desk, bring):
    dialog = bring("Import", points=POINTS.replace("north", "north,height").replace(",0\n", ",0,7\n"))
    assert [choice.currentText() for choice in dialog.excerpt.choices] == ["name", "east", "north", "height"]
    choice = dialog.excerpt.choices[3]
    desk.qtbot.keyClick(choice, Qt.Key.Key_Home)
    desk.settle()
    desk.click(dialog.import_button)
    assert not (desk.session.job.points.height > 0).any()


def test_a_station_is_typed_and_return_does_not_import_unseen(desk, bring):
    dialog = bring("Open", shots="\n".join(gsi(8, "2").splitlines()[2:]))
    desk.qtbot.keyClicks(dialog.answers[0], "S1")
    desk.qtbot.keyClick(dialog.answers[0], Qt.Key.Key_Return)
    desk.settle()
    assert dialog.isVisible()
    assert desk.cell(dialog.observations.grid, 0, "Station") == "S1"


def test_a_conflict_must_be_settled_and_the_import_can_be_undone(desk, bring):
    desk.load(before := read(POINTS))
    dialog = bring("Import", more="name,east,north\nB,100.02,0\nC,5,5\n")
    assert dialog.tabs.currentWidget() is dialog.conflicts
    assert (dialog.conflicts.grid.item(0, 3).text(), dialog.import_button.isEnabled()) == ("+0.0200", False)
    pick(desk, dialog.conflicts.grid.cellWidget(0, 6), "take the later")
    desk.click(dialog.import_button)
    assert desk.session.job.points.east.tolist() == [0, 100.02, 5]
    desk.menu("Undo")
    assert desk.session.job is before


def test_a_failed_or_cancelled_import_leaves_the_job(desk, bring):
    desk.load(before := read(POINTS))
    assert bring("Import", broken="<gama-local><network>") is None
    assert "not well formed" in desk.messages[-1]
    dialog = bring("Import", good="name,east,north\nC,1,2\n", bad="name,east,north\nD,1,2\nE,x,2\n")
    assert "bad, line 3" in dialog.notice.label.text()
    assert (dialog.excerpt.currentRow(), dialog.import_button.isEnabled()) == (3, False)
    desk.click(dialog.remove_button)
    assert dialog.import_button.isEnabled()
    desk.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert desk.session.job is before


def test_the_clipboard(desk):
    QGuiApplication.clipboard().setText("Point\tE\tN\nA\t1,5\t2,25\n")
    desk.menu("Import from the clipboard")
    desk.click(QApplication.activeModalWidget().import_button)
    assert desk.session.job.points.north.tolist() == [2.25]


def test_only_the_points_that_an_import_adds_are_counted(desk, bring):
    desk.load(read("from,to,distance\nA,B,10\n"))
    dialog = bring("Import", **{"more.csv": "from,to,distance\nB,C,20\n"})
    assert dialog.notice.label.text().endswith("Found 1 observation, naming 1 new point.")
    desk.click(dialog.import_button)


def test_dropped_files_become_one_job(desk, tmp_path):
    (tmp_path / "p.csv").write_text(POINTS, "utf-8")
    (tmp_path / "o.csv").write_text("from,to,distance\nA,B,100.01\n", "utf-8")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / name)) for name in ("p.csv", "o.csv")])
    rest = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(desk.window, QDragEnterEvent(QPointF(300, 300), *rest))
    QApplication.sendEvent(desk.window, QDropEvent(QPointF(300, 300), *rest))
    desk.qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), ImportDialog))
    desk.click(QApplication.activeModalWidget().import_button)
    assert [source.name for source in desk.session.job.sources] == ["p.csv", "o.csv"]


def test_points_of_an_open_job_are_merged_and_its_rounds_shown(desk):
    desk.load(read(rw5_loop()))
    desk.menu("Merge points")
    dialog = QApplication.activeModalWidget()
    assert not dialog.merge_button.isEnabled()
    tick(desk, dialog.view.grid, "99")
    desk.click(dialog.merge_button)
    assert "99" not in desk.session.job.points.name
    desk.menu("Faces and rounds")
    view = QApplication.activeModalWidget().view
    assert desk.cell(view.table.grid, 0, "Index\nerror\n[″]") == "+6.0"
    assert "Collimation: mean +4.0″" in view.summary.text()


def test_the_rounds_fit_the_dialog(desk, bring):
    header = "Station,Target,Hz I [gon],Hz II [gon],V I [gon],V II [gon],SD,HI,HT"
    dialog = bring("Open", **{"rounds.csv": book(header, gon, turns=(33.0, 123.0))})
    dialog.tabs.setCurrentWidget(dialog.rounds)
    desk.settle()
    assert dialog.rounds.table.grid.horizontalScrollBar().maximum() == 0
    desk.click(dialog.import_button)


def test_the_real_loop_from_its_file_to_its_report(desk, shared, tmp_path):
    from surveydesk.report.compose import compose_report

    desk.paths.append(shared / "reference" / "field" / "Trav_19leg.rw5")
    desk.menu("Open")
    dialog = QApplication.activeModalWidget()
    assert "1087 as 103 and 1093 as 104" in dialog.notice.label.text()
    desk.click(dialog.aliases.tick_closing)
    desk.click(dialog.import_button)
    desk.activate()
    desk.press("F5")
    result = desk.session.current_result
    assert result.converged
    assert max(len(route.stations) for route in review_of(result.job).traverses) >= 19
    assert "rounds" in [section.key for section in compose_report(desk.session.job, result).sections]
