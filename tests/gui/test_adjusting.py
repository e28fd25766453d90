"""F5, its results, and the selection that the tables share with the plan."""

import threading
import time

import pytest
from PySide6.QtCore import QPoint

from surveydesk.gui.controllers.network import adjusting
from surveydesk.gui.controllers.network.results import ResultsController
from surveydesk.gui.controllers.shell.status import StatusController
from surveydesk.gui.models.details import details_of
from surveydesk.network import iteration
from surveydesk.survey.points import Role
from tests.examples.networks import bridge_example
from tests.simulation import corners, mesh


@pytest.fixture
def bridge(desk):
    desk.load(bridge_example())
    desk.press("F5")
    return desk.bench.controller(ResultsController)


@pytest.fixture
def endless(desk, monkeypatch):
    """An adjustment that runs until it is stopped."""
    threads = []

    def adjust(job, progress, previous):
        threads.append(threading.current_thread())
        while True:
            progress("Solving", 0.5)
            time.sleep(0.002)

    monkeypatch.setattr(adjusting, "adjust", adjust)
    desk.load(mesh(3).job(corners(3)))
    desk.action("Adjust").trigger()
    desk.qtbot.waitUntil(desk.bench.controller(StatusController).cancel.isVisible)
    assert threads[0] is not threading.main_thread()


def layers(desk):
    return {layer.key for layer in desk.window.plan.plan.layers}


def test_the_verdict_names_the_blunder_and_show_selects_it(desk, bridge):
    assert desk.verdict.startswith("Global test failed")
    assert "distance W3→Pier2" in desk.verdict
    assert desk.cell(bridge.worst.grid, 0, "Status") == "suspect"
    desk.click(bridge.button)
    grid = desk.window.editors.currentWidget().grid
    assert desk.session.job.observations.describe(grid.selected_rows()[0]) == "distance W3→Pier2"


def test_an_edit_makes_the_result_stale_and_undo_makes_it_current(desk, bridge):
    desk.click_cell(desk.tab("Observations").grid, 1, "Value")
    desk.type("235\n")
    assert desk.verdict.startswith("Out of date")
    assert "ellipses" not in layers(desk)
    assert "press F5" in desk.window.plan.plan.caption
    desk.press("Ctrl+Z")
    assert desk.verdict.startswith("Global test")
    assert "ellipses" in layers(desk)


def test_live_mode_follows_a_switch(desk, bridge):
    desk.press("Shift+F5")
    desk.click(bridge.button)
    grid = desk.tab("Observations").grid
    grid.setFocus()
    desk.press("Space")
    assert desk.verdict.startswith("Global test passed")
    assert not desk.window.plan.plan.caption


def test_the_selection_is_shared_both_ways(desk, bridge):
    coordinates, canvas = desk.tab("Coordinates").grid, desk.window.plan.canvas
    ((x, y),) = canvas.viewport.to_pixels(desk.session.result.coordinates[10:11, :2])
    desk.click(canvas.widget.viewport(), QPoint(round(x), round(y)))
    assert coordinates.selected_rows().tolist() == [10]
    assert desk.tab("Points").grid.selected_rows().tolist() == [10]
    desk.click_cell(coordinates, 0, "Point")
    assert canvas.content.highlights[-1].positions.tolist() == [desk.session.job.points.coordinates[0, :2].tolist()]


def test_blank_cells_show_adjusted_values_only_while_they_hold(desk, bridge):
    grid = desk.tab("Points").grid
    assert desk.cell(grid, 10, "East") == f"{desk.session.result.coordinates[10, 0]:.4f}"
    desk.click_cell(grid, 0, "East")
    desk.type("452237\n")
    assert desk.cell(grid, 10, "East") == ""


def test_a_start_value_never_stands_beside_an_adjusted_accuracy(desk):
    desk.load(job := mesh(3).job(corners(3), 0.5))
    desk.press("F5")
    grid = desk.tab("Points").grid
    assert desk.cell(grid, 4, "East") == f"{desk.session.result.coordinates[4, 0]:.4f}"
    assert desk.session.job is job
    desk.load(free := mesh(3).job((), 0.5, role=Role.DATUM))
    desk.press("F5")
    assert (desk.cell(grid, 4, "East"), desk.cell(grid, 4, "σE")) == (f"{free.points.east[4]:.4f}", "")


def test_hovering_gives_figures(desk, bridge):
    result = desk.session.result
    assert "Ellipse (1σ): 2.7 mm" in details_of(desk.session, 11, [])
    assert "residual -25.4 mm" in details_of(desk.session, None, result.job.observations.id[result.suspects[:1]])


def test_a_missing_datum_is_said_and_drawn(desk):
    desk.load(mesh(3).job(["P0_0"], 0.1))
    desk.press("F5")
    assert "rotate about P0_0" in desk.verdict
    assert "motions" in layers(desk)


def test_a_run_that_did_not_converge_is_marked(desk, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    desk.load(mesh(3).job(corners(3), 0.5))
    desk.press("F5")
    assert "did not converge" in desk.verdict
    assert "NOT CONVERGED" in desk.window.plan.plan.caption


def test_a_problem_leads_to_its_cell(desk):
    job = mesh(3).job(corners(3))
    desk.load(job.with_table(job.observations.edited([41], sd=-1.0)))
    desk.click_cell(desk.tab("Problems").grid, 0, "What")
    current = desk.window.editors.currentWidget().grid.currentIndex()
    assert (current.row(), current.data()[0]) == (41, "⚠")


def test_cancel_stops_a_run(desk, endless):
    desk.click(desk.bench.controller(StatusController).cancel)
    assert desk.session.result is None
    assert "cancelled" in desk.window.statusBar().currentMessage()


def test_closing_during_a_run_is_safe(desk, endless):
    assert desk.window.close()
    assert not desk.bench.tasks.busy


def test_another_job_never_gets_the_result_of_the_last(desk):
    desk.load(bridge_example())
    desk.action("Adjust").trigger()
    desk.load(mesh(3).job(corners(3)))
    assert desk.session.result is None


def test_adjusted_coordinates_become_start_values(desk, bridge):
    result = desk.session.result
    desk.menu("Copy the adjusted coordinates")
    assert desk.session.job.points.east.tolist() == result.coordinates[:, 0].tolist()


def test_a_new_result_shows_its_worst_observation_first(desk, bridge):
    desk.click_cell(bridge.worst.grid, bridge.worst.model.rowCount() - 1, 0)
    assert bridge.worst.grid.rowAt(0) > 0
    desk.press("F5")
    assert bridge.worst.grid.rowAt(0) == 0
