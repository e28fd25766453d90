import math
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialogButtonBox

from surveydesk.gui.controllers.traverse.tabs import TraverseController
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points
from surveydesk.traverse.classical import adjust_classical
from tests.examples.traverse_network import nodal_example
from tests.traverse.simulated import by_method, link, one_node, with_error

GON = math.pi / 200
LINK = "RA\nA\n200\n100\n1\n200\n100.02\nB\n200\n\nRB\n"


@pytest.fixture
def traverses(desk):
    return desk.bench.controller(TraverseController)


def keystrokes(survey, start):
    """As a surveyor books it: Enter after each value, and Tab across to the coordinates of control."""

    def known(name):
        return f"{survey.true[name].imag:.6f}\n{survey.true[name].real:.6f}\n"

    rows = [row for row in survey.rows if start.lower() in (row["station"].lower()[0], row.get("backsight", " ")[0])]
    text = f"R{start}\t\t{known(f'R{start}')}"
    for angle, leg in zip(rows[0:8:2], rows[1:8:2], strict=True):
        text += f"{angle['station']}\n{angle['value'] / GON:.7f}\n{leg['value']:.6f}"
        text += f"\t\t{known(start)}" if angle["station"] == start else "\n"
    return text + (f"N\n{rows[8]['value'] / GON:.7f}\n\na3\n" if len(rows) > 8 else "N\n")


def book(desk, text):
    desk.press("Ctrl+T")
    desk.type(text)


def hold(desk, grid, line, east, north):
    desk.click_cell(grid, line, "East")
    desk.type(f"{east}\n{north}\n")


def layer_keys(desk):
    return {layer.key for layer in desk.window.plan.plan.layers}


def turn_to(desk, pages, title):
    number = [pages.tabs.tabText(each) for each in range(pages.tabs.count())].index(title)
    desk.click(pages.tabs, pages.tabs.tabRect(number).center())
    desk.settle()


def test_three_traverses_are_typed_adjusted_and_exported(desk, traverses, tmp_path):
    survey = one_node(1)
    for start in "ABC":
        book(desk, keystrokes(survey, start))
    assert not desk.messages
    assert "It lies on 2 routes or loops: none fails" in traverses.editing.view.closure.label.text()
    assert len(desk.session.job.observations) == len(survey.rows)
    desk.menu("Nodal: correlated")
    desk.press("F5")
    result, expected = desk.session.result, adjust_network(survey.job())
    assert (result.method, result.dof, result.warnings) == ("nodal", 6, ())
    rows = result.job.points.find(expected.job.points.name)
    np.testing.assert_allclose(result.coordinates[rows], expected.coordinates, rtol=0, atol=1e-5)

    desk.paths.append(tmp_path / "sheets.pdf")
    desk.menu("Export traverse sheets")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "sheets.pdf").pages)
    for words in ("Traverse 3", "Vector mean", "Nodal-point sheet", f"{expected.coordinates[0, 0]:.4f}"):
        assert words in text


def test_the_closure_and_the_plan_follow_the_typing(desk, traverses):
    editor = traverses.editing.view
    book(desk, LINK)
    assert "It is open: A and B have no known coordinates" in editor.closure.label.text()
    assert "course" in layer_keys(desk)
    for line, east in ((0, -100), (1, 0), (3, 200), (4, 300)):
        hold(desk, editor.book.grid, line, east, 0)
    assert editor.closure.tone == "bad"
    assert "linear 20.0 mm" in editor.closure.label.text()
    assert "misclosures" in layer_keys(desk)
    desk.click_cell(editor.book.grid, 2, "Distance")
    desk.type("100.002\n")
    assert editor.closure.tone == "good"
    desk.press("Ctrl+Z")
    assert editor.closure.tone == "bad"


def test_the_book_and_the_observations_are_one(desk, traverses):
    desk.load(link().job())
    grid = desk.tab("Traverses").book.grid
    desk.click_cell(grid, 2, "Distance")
    desk.type("210.5\n")
    assert desk.session.job.observations.value[3] == 210.5
    assert len(desk.session.job.observations) == 11
    desk.click_cell(desk.tab("Observations").grid, 0, "Value")
    desk.type("123.45\n")
    desk.tab("Traverses")
    assert desk.cell(grid, 1, "Angle") == "123.45000"


def test_unreadable_text_is_kept_marked_and_stops_the_adjustment(desk, traverses):
    desk.load(link().job())
    grid = desk.tab("Traverses").book.grid
    desk.click_cell(grid, 2, "Angle")
    desk.type("2oo\n")
    assert desk.cell(grid, 2, "Angle") == "⚠ 2oo"
    desk.press("F5")
    assert "not an angle" in desk.verdict
    desk.click_cell(grid, 2, "Angle")
    desk.type("200\n-5\n")
    assert not desk.session.job.unread
    assert desk.messages == ["A distance must be greater than zero."]
    assert (grid.currentIndex().row(), grid.currentIndex().column()) == (2, 2)


def test_a_book_is_pasted_renamed_turned_and_deleted(desk, traverses):
    editor = traverses.editing.view
    desk.press("Ctrl+T")
    QGuiApplication.clipboard().setText("RA\t\t\nA\t150\t100\n1\t210\t90\nB\t190\t\nRB\t\t")
    desk.press("Ctrl+V")
    assert desk.session.job.traverses.routes[0].points == ("RA", "A", "1", "B", "RB")
    desk.click(editor.name)
    desk.press("Ctrl+A")
    desk.type("<b>Main\n")
    assert desk.cell(editor.list.grid, 0, "Traverse") == "<b>Main"
    for answer, key, shown in (("Convert them", "Down", "250.00000"), ("Keep the numbers", "Up", "250.00000")):
        desk.answers.append(answer)
        editor.side.setFocus()
        desk.press(key)
        assert desk.cell(editor.book.grid, 1, "Angle") == shown
    assert desk.session.job.observations.value[0] == pytest.approx(250 * GON)
    desk.click(editor.delete)
    assert (len(desk.session.job.observations), len(desk.session.job.points)) == (0, 0)
    assert "no traverse yet" in editor.closure.label.text()


def test_the_closures_tab_names_the_error_and_shows_each_page(desk, traverses):
    desk.load(with_error(one_node().job(), 10, 0.1 * GON))
    assert traverses.state.latest is None
    pages = desk.tab("Closures")
    assert "the angle at b1" in pages.notice.label.text()
    desk.click_cell(pages.closures.grid, 1, "Closure")
    turn_to(desk, pages, "Sheet")
    assert [desk.cell(pages.sheet_table.grid, line, "Point") for line in (0, 1, 7)] == ["RB", "B", "Sum"]
    assert "Classical" in pages.notice.label.text()
    desk.press("F5")
    desk.settle()
    assert "rigorous" in pages.notice.label.text()
    turn_to(desk, pages, "Nodal points")
    assert pages.vector_mean.isVisible() and len(pages.node_sheet.blocks) == 3
    turn_to(desk, pages, "Comparison")
    assert len(pages.comparison.model.table) == 10
    assert "classical_shifts" in layer_keys(desk)
    desk.tab("Summary")
    assert not {"classical_shifts", "misclosures"} & layer_keys(desk)


def test_the_limits_are_the_users(desk, traverses):
    desk.load(link().job())
    pages = desk.tab("Closures")
    assert pages.notice.tone == "good"

    def tighten(dialog):
        ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
        for text, refused in (("zero", True), ("5000000", False)):
            dialog.boxes["ratio"].setText(text)
            ok.click()
            assert dialog.isVisible() == refused

    desk.in_next_dialog(tighten)
    desk.click(pages.limits)
    assert desk.cell(pages.closures.grid, 0, "Verdict") == "FAILS the limit"


def test_the_general_method_is_offered_where_the_network_does_not_split(desk, traverses):
    survey = one_node()
    survey.distance("a1", "b1")
    desk.load(by_method(survey.job(), "nodal"))
    assert not traverses.use_general.isVisible()
    desk.press("F5")
    assert "distance a1→b1" in desk.verdict
    desk.menu("Compare the methods")
    desk.settle()
    assert desk.cell(traverses.results.view.comparison.grid, 0, "Station") == "a1"
    desk.click(traverses.use_general)
    assert desk.session.result.method == "rigorous"
    assert desk.action("Rigorous").isChecked() and not traverses.use_general.isVisible()


def test_the_example_goes_through_the_transit_rule_and_out_as_a_list(desk, traverses, tmp_path):
    desk.load(nodal_example())
    desk.menu("Classical, with the transit")
    desk.press("F5")
    compass = adjust_classical(nodal_example()).coordinates
    assert 1e-4 < np.nanmax(np.abs(desk.session.result.coordinates - compass)) < 0.02
    desk.paths.append(tmp_path / "books.csv")
    desk.menu("Export traverse field books")
    assert "Traverse 9,left,901," in (tmp_path / "books.csv").read_text(encoding="utf-8")


def test_a_levelling_job_opens_on_its_loops(desk, traverses):
    runs = Observations.of(kind=Kind.HEIGHT_DIFFERENCE, station=list("ABC"), target=list("BCA"), value=[1, 1, -2.003])
    desk.load(replace(Job(), observations=runs))
    pages = desk.tab("Closures")
    assert pages.page is pages.levelling
    desk.click_cell(pages.levelling.grid, 0, "Misclosure")
    assert desk.cell(pages.levelling.grid, 0, "Misclosure").lstrip("+-") == "3.0"
    assert len(desk.session.selection.observation_ids) == 3


@pytest.mark.parametrize("title", ["Points", "Traverses"])
def test_undo_works_straight_after_a_change_of_tab(desk, traverses, title):
    desk.load(nodal_example())
    before = desk.session.job
    desk.click_cell(desk.tab("Observations").grid, 0, "Value")
    desk.type("123.45\n")
    desk.tab(title)
    desk.press("Ctrl+Z")
    assert desk.session.job is before


def test_a_column_that_grows_takes_its_room_from_the_last(desk, traverses):
    desk.window.beside.setSizes([950, 400])
    book(desk, LINK)
    grid = traverses.editing.view.book.grid
    hold(desk, grid, 1, 7410950.304, 4957860.1)
    assert grid.horizontalScrollBar().maximum() == 0


def test_f4_shows_the_levelling_of_a_job_that_has_nothing_else(desk, traverses):
    ring = Observations.of(
        kind=[Kind.HEIGHT_DIFFERENCE] * 3, station=list("ABC"), target=list("BCA"), value=[1, 2, -3.001]
    )
    desk.load(Job(points=Points.of(name=list("ABC")), observations=ring))
    for _ in range(2):
        desk.press("F4")
        assert traverses.results.view.page is traverses.results.view.levelling


def test_the_shifts_have_their_own_scale_and_those_that_matter_a_mark(desk, traverses):
    desk.load(nodal_example())
    desk.menu("Compare the methods")
    desk.settle()
    marks, arrows = traverses.results.shifts.shapes
    assert arrows.magnification == "Shifts"
    assert len(marks.places) == traverses.results.view.comparison.model.table.flagged.sum() > 0
