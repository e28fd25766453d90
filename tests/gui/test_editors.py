"""The editors of points and observations, through real clicks and keys."""

import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from surveydesk.survey.units import Units
from tests.simulation import corners, mesh

SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def job():
    return mesh(3).job(corners(3), 0.1)


@pytest.fixture
def points(desk, job):
    desk.load(job)
    return desk.tab("Points").grid


@pytest.fixture
def observations(desk, job):
    desk.load(job)
    return desk.tab("Observations").grid


def paste(desk, text):
    QApplication.clipboard().setText(text)
    desk.press("Ctrl+V")


def click_title(desk, grid, column):
    header = grid.horizontalHeader()
    desk.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 15, 8))


def test_a_whole_job_is_typed_and_adjusted(desk):
    desk.click_cell(desk.tab("Points").grid, 0, "Name")
    desk.type("A\t0\t0\t\tfixed\nB\t100\t0\t\tf\nC\t50\t80\n")
    desk.click_cell(desk.tab("Observations").grid, 0, "Kind")
    # The last value is still being typed when F5 is pressed.
    desk.type("dist\tA\tC\t100\n\tB\tC\t100\nangle\tA\tC\tB\t66.66667")
    desk.press("F5")
    assert desk.session.result.dof == 1
    assert desk.session.result.coordinates[2, :2] == pytest.approx([50, 50 * math.sqrt(3)], abs=1e-4)


def test_a_levelling_is_typed_with_no_positions(desk):
    desk.click_cell(desk.tab("Points").grid, 0, "Name")
    desk.type("BM\t\t\t100\tfixed\n")
    desk.click_cell(desk.tab("Observations").grid, 0, "Kind")
    desk.type("dh\tBM\t1\t2.5\n\t1\tBM\t-2.504\n")
    desk.press("F5")
    assert desk.session.result.coordinates[1, 2] == pytest.approx(102.502)
    assert desk.window.plan.plan.schematic


def test_pasting_from_a_spreadsheet_is_one_step(desk):
    desk.click_cell(desk.tab("Points").grid, 0, "Use")
    paste(desk, "01\t1000,5\t2000,25\t\tfixed\r\n1\t3\t4\r\n")
    table = desk.session.job.points
    assert table.name.tolist() == ["01", "1"]
    assert table.north.tolist() == [2000.25, 4]
    assert table.roles.tolist() == [[Role.FIXED, Role.FIXED, Role.NEW], [Role.NEW] * 3]
    desk.press("Ctrl+Z")
    assert len(desk.session.job.points) == 0


def test_pasted_titles_say_where_the_columns_go(desk):
    desk.click_cell(desk.tab("Observations").grid, 0, "Kind")
    paste(desk, "Station\tTarget\tValue\tKind\nA\tB\t12.5\tdistance\n")
    rows = desk.session.job.observations
    assert (rows.kind[0], rows.target[0], rows.value[0]) == (Kind.DISTANCE, "B", 12.5)


def test_a_paste_that_does_not_fit_is_refused(desk, points, job):
    desk.click_cell(points, 0, "Note")
    paste(desk, "a\tb")
    assert desk.session.job is job
    assert "do not fit" in desk.messages[0]


def test_a_large_paste_runs_in_the_worker(desk):
    desk.click_cell(desk.tab("Points").grid, 0, "Name")
    paste(desk, "".join(f"P{n}\t{n}\t1\n" for n in range(4000)))
    assert desk.session.job.points.east[-1] == 3999


@pytest.mark.parametrize("units", [Units(), Units("dms", "usft", "NE"), Units("degrees", "ft")])
def test_copied_rows_paste_back_with_their_digits(desk, units):
    job = mesh(2).job(corners(2), units=units)
    desk.load(job.with_table(job.observations.edited([1], enabled=False, note='a "b"\tc')))
    grid, count = desk.tab("Observations").grid, len(job.observations)
    desk.click_cell(grid, 0, "Kind")
    desk.press("Ctrl+A")
    desk.press("Ctrl+C")
    desk.click_cell(grid, count, "Use")
    desk.press("Ctrl+V")
    rows = desk.session.job.observations
    np.testing.assert_allclose(rows.value[count:], rows.value[:count], atol=1e-7, rtol=0)
    np.testing.assert_allclose(rows.sd[count:], rows.sd[:count], rtol=1e-3)
    for name in ("kind", "station", "target", "enabled", "note"):
        assert getattr(rows, name)[count:].tolist() == getattr(rows, name)[:count].tolist()


def test_opening_a_cell_and_leaving_it_changes_nothing(desk, observations, job):
    desk.click_cell(observations, 0, "Value")
    desk.press("F2")
    desk.type("\n")
    assert desk.session.job is job


def test_a_bad_cell_keeps_its_text_gives_its_reason_and_stops_the_adjustment(desk, observations):
    desk.click_cell(observations, 1, "Value")
    desk.type("12.3.4\n")
    assert desk.cell(observations, 1, "Value") == "⚠ 12.3.4"
    assert "not a number" in desk.bench.controller(EditorsController).observations.notice.label.text()
    desk.press("F5")
    assert desk.session.result is None
    assert "row 2" in desk.verdict
    assert desk.window.results.tabText(desk.window.results.count() - 1) == "Problems (1)"
    desk.click_cell(observations, 1, "Value")
    desk.type("200\n")
    assert not desk.session.job.unread


def test_changing_an_angle_into_a_length_keeps_the_digits(desk):
    grid = desk.tab("Observations").grid
    desk.click_cell(grid, 0, "Station")
    desk.type("A\tB\t123.456\n")
    desk.click_cell(grid, 0, "Kind")
    desk.type("distance\n")
    assert desk.session.job.observations.value[0] == pytest.approx(123.456)


def test_renaming_a_point_renames_it_in_its_observations(desk, points, job):
    desk.click_cell(points, 4, "Name")
    desk.type("Tower\n")
    np.testing.assert_array_equal(desk.session.job.ends, job.ends)
    assert "Tower" in desk.session.job.observations.target
    desk.press("Ctrl+Z")
    assert desk.session.job is job
    desk.press("Ctrl+Y")
    assert desk.cell(points, 4, "Name") == "Tower"


def test_a_name_that_is_taken_merges_nothing(desk, points, job):
    desk.click_cell(points, 4, "Name")
    desk.type("P0_0\n")
    assert desk.cell(points, 4, "Name") == "⚠ P0_0"
    assert desk.session.job.observations is job.observations


def test_a_pasted_list_of_names_renames_nothing(desk, points, job):
    desk.click_cell(points, 0, "Name")
    paste(desk, "P0_1\nP0_0")
    assert desk.session.job.observations is job.observations


@pytest.mark.parametrize(
    ("typed", "roles"),
    [("fixed H", "NEW NEW FIXED"), ("datum", "DATUM DATUM DATUM"), ("fixed EN, weighted H", "FIXED FIXED WEIGHTED")],
)
def test_roles_by_axis(desk, points, typed, roles):
    desk.click_cell(points, 1, "Role")
    desk.type(f"{typed}\n")
    assert desk.session.job.points.roles[1].tolist() == [Role[name] for name in roles.split()]


def test_rows_are_inserted_deleted_and_filled_down(desk, points):
    desk.click_cell(points, 1, "Name")
    desk.press("Ins")
    desk.type("New\n")
    assert desk.session.job.points.name[:3].tolist() == ["P0_0", "New", "P0_1"]
    desk.click_cell(points, 0, "East")
    desk.click_cell(points, 2, "East", SHIFT)
    desk.press("Ctrl+D")
    assert np.ptp(desk.session.job.points.east[:3]) < 1e-7
    desk.press("Del")
    assert np.isnan(desk.session.job.points.east[:3]).all()
    desk.press("Ctrl+Del")
    assert desk.session.job.points.name[0] == "P0_2"


def test_edits_reach_the_right_row_when_sorted_and_filtered(desk, observations, job):
    desk.press("Ctrl+F")
    desk.type("dist p1_1")
    click_title(desk, observations, 5)
    click_title(desk, observations, 5)
    rows = job.observations
    wanted = np.flatnonzero((rows.kind == Kind.DISTANCE) & ((rows.station == "P1_1") | (rows.target == "P1_1")))
    wanted = wanted[np.argsort(-rows.value[wanted])]
    assert observations.model().order.tolist() == wanted.tolist()
    desk.click_cell(observations, 0, "Value")
    desk.type("1\n")
    assert desk.session.job.observations.value[wanted[0]] == 1
    assert desk.cell(observations, 0, "Value") == "1.0000"
    desk.press("Ctrl+Del")
    assert set(rows.id) - set(desk.session.job.observations.id) == {rows.id[wanted[1]]}
    desk.press("Ins")
    assert desk.cell(observations, 1, "Station") == ""


def test_rows_are_switched_off_by_tick_by_key_and_with_a_reason(desk, observations):
    box = observations.visualRect(observations.model().index(0, 0))
    desk.click(observations.viewport(), QPoint(box.left() + 9, box.center().y()))
    desk.click_cell(observations, 1, "Kind")
    desk.press("Left")
    desk.press("Space")
    desk.press("Down")
    desk.in_next_dialog(lambda dialog: (dialog.setTextValue("prism fell"), dialog.accept()))
    desk.press("F8")
    rows = desk.session.job.observations
    assert rows.enabled[:4].tolist() == [False, False, False, True]
    assert rows.note[2] == "prism fell"


def test_a_new_job_takes_the_first_key(desk, points):
    desk.tab("Observations")
    desk.press("Ctrl+N")
    desk.type("A\t10\t20\n")
    assert desk.session.job.points.name.tolist() == ["A"]
    assert desk.session.job.points.coordinates[0, :2].tolist() == [10, 20]


def test_arrows_leave_a_cell_that_is_typed_over_but_not_one_opened_with_f2(desk, points):
    desk.click_cell(points, 0, "East")
    desk.type("10")
    desk.press("Right")
    desk.type("20\n")
    assert desk.session.job.points.coordinates[0, :2].tolist() == [10, 20]
    desk.press("Shift+Return")
    for key in ("F2", "Home", "Right"):
        desk.press(key)
    desk.type("5\n")
    assert desk.session.job.points.north[0] == 250


def test_shift_tab_selects_one_cell(desk, points):
    desk.click_cell(points, 0, "North")
    desk.type("1")
    desk.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Backtab, SHIFT)
    desk.settle()
    assert points.selected_block()[1] == [2]


def test_a_choice_is_taken_from_the_list(desk, points):
    desk.click_cell(points, 0, "Role")
    desk.press("Alt+Down")
    choices = points.indexWidget(points.currentIndex()).view()
    assert choices.isVisible()
    assert choices.currentIndex().data() == "fixed"
    desk.qtbot.keyClick(choices, Qt.Key.Key_Up)
    desk.qtbot.keyClick(choices, Qt.Key.Key_Return)
    desk.settle()
    assert desk.session.job.points.role_east[0] == Role.NEW


def test_switch_off_acts_on_the_highlighted_row_after_rows_have_moved(desk, observations):
    def selected():
        return desk.session.selection.observation_ids.tolist()

    desk.click_cell(observations, 2, "Kind")
    for key in ("Ins", "Ctrl+Z"):
        desk.press(key)
        assert selected() == [desk.session.job.observations.id[2]]
    desk.session.select(observation_ids=(chosen := selected()))
    desk.press("Ctrl+Y")
    assert desk.session.job.observations.id[observations.selected_rows()].tolist() == chosen == selected()
    assert desk.window.statusBar().currentMessage() == "Redone: insert 1 observation"


def test_del_deletes_no_row_of_which_only_a_cell_is_selected(desk, points, job):
    points.selectRow(0)
    desk.click_cell(points, 3, "Note", Qt.KeyboardModifier.ControlModifier)
    desk.press("Del")
    assert len(desk.session.job.points) == len(job.points)


def test_a_name_that_is_erased_and_then_typed_is_a_renaming(desk, points, job):
    desk.click_cell(points, 4, "Name")
    desk.press("Backspace")
    assert "call this point P1_1" in desk.tab("Points").notice.label.text()
    desk.click_cell(points, 4, "Name")
    desk.type("Tower\n")
    np.testing.assert_array_equal(desk.session.job.ends, job.ends)
    assert not desk.session.job.unread


def test_a_renaming_does_not_merge_with_a_point_that_only_the_observations_name(desk, job):
    desk.load(job.without_rows("points", [1]))
    desk.click_cell(points := desk.tab("Points").grid, 0, "Name")
    desk.type("P0_1\n")
    assert desk.cell(points, 0, "Name") == "⚠ P0_1"
    assert desk.session.job.observations is job.observations


def test_the_directions_of_a_second_set_stay_in_it(desk):
    desk.click_cell(desk.tab("Observations").grid, 0, "Kind")
    desk.type("dir\tA\tB\t0\t\t2\ndist\tA\tB\t100\ndir\tA\tC\t50\n")
    assert desk.session.job.observations.set[[0, 2]].tolist() == [2, 2]


def test_the_reason_does_not_cover_its_row(desk, observations):
    last = observations.rowAt(observations.viewport().height() - observations.rowHeight(0))
    desk.click_cell(observations, last, "Target")
    desk.press("Del")
    assert observations.viewport().rect().contains(observations.visualRect(observations.currentIndex()))
