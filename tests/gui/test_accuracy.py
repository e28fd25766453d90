import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QDialogButtonBox

from surveydesk.drawing.palettes import DARK
from surveydesk.drawing.shapes import Ink
from surveydesk.formats.job_file.document import save_job
from surveydesk.gui.controllers.accuracy.blunders import BlunderController
from surveydesk.gui.controllers.accuracy.tab import AccuracyController
from surveydesk.gui.models.residual_spread import thinned
from surveydesk.network import iteration
from surveydesk.survey.checks import PointPair
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Role
from surveydesk.survey.units import Units
from tests.accuracy.networks import network, with_errors, with_settings
from tests.accuracy.staged import intersections
from tests.examples.networks import bridge_example, levelling_example
from tests.examples.planned_network import planning_example

CTRL = Qt.KeyboardModifier.ControlModifier


def adjusted(desk, job):
    desk.load(job)
    desk.press("F5")
    return desk.bench.controller(BlunderController), desk.bench.controller(AccuracyController)


def turn(desk, tab, title):
    pages = desk.tab(tab)
    number = [page.title for page in pages.pages].index(title)
    desk.click(pages.tabs, pages.tabs.tabRect(number).center())
    return pages.pages[number]


def said(page):
    return page.notice.label.text()


def layers(desk):
    return {layer.key: layer for layer in desk.window.plan.plan.layers}


def click_point(desk, name, modifier=Qt.KeyboardModifier.NoModifier):
    result, canvas = desk.session.result, desk.window.plan.canvas
    x, y = canvas.viewport.to_pixels(result.coordinates[result.job.points.find([name]), :2])[0]
    desk.click(canvas.widget.viewport(), QPoint(round(x), round(y)), modifier)


def test_a_blunder_is_found_accepted_and_taken_back_in_one_step(desk):
    blunders, _ = adjusted(desk, job := bridge_example())
    desk.press("F7")
    page = blunders.suspects
    assert page.isVisible()
    assert desk.cell(page.grid, 0, "Suspect") == "distance W3→Pier2"
    assert "blunders" in layers(desk)
    desk.click_cell(page.grid, 0, "Suspect")
    (row,) = job.observations.rows_of(desk.session.selection.observation_ids)
    desk.click(page.accept_button)
    assert np.flatnonzero(~desk.session.job.observations.enabled).tolist() == [row]
    assert desk.session.job.observations.note[row].startswith("Blunder: off by +3")
    assert "Global test passed" in desk.verdict
    assert not page.accept_button.isEnabled()
    assert "blunders" not in layers(desk)
    desk.menu("Undo")
    assert desk.session.job is job
    assert page.accept_button.isEnabled()


def test_an_unticked_suspect_stays_and_an_edit_makes_the_list_stale(desk, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    job = with_errors(bridge_example(), [5], 90.0)
    blunders, _ = adjusted(desk, job)
    assert "did not converge" in desk.verdict
    assert "did not converge" in said(turn(desk, "Blunders", "Reliability"))
    desk.press("F7")
    page = blunders.suspects
    assert page.accept_button.text() == "Accept 2"
    desk.click_cell(page.grid, 0, "Accept")
    desk.qtbot.keyClick(page.grid, Qt.Key.Key_Space)
    assert page.accept_button.text() == "Accept 1"
    desk.session.edit(job.with_table(job.observations.without([0])), "delete")
    assert "Out of date" in said(page)
    assert not page.accept_button.isEnabled()
    desk.load(bridge_example())
    assert page.model.rowCount() == 0


def test_moved_control_is_named_and_released(desk):
    rng = np.random.default_rng(1)
    job = network("mesh", 4, rng).observed(rng)
    blunders, _ = adjusted(desk, job.with_table(job.points.edited([3], north=job.points.north[3] + 0.08)))
    desk.press("F7")
    assert said(turn(desk, "Blunders", "Control")) == "Moved or mistyped: P3."
    desk.click(turn(desk, "Blunders", "Suspects").accept_button)
    assert desk.session.job.points.role_north[3] == Role.NEW
    assert "1 control point released" in said(blunders.suspects)


def test_a_blunder_in_a_levelling_is_marked_on_its_diagram(desk):
    job = levelling_example()
    adjusted(desk, with_errors(job, [2], 0.2))
    desk.press("F7")
    marked, sights = layers(desk)["blunders"].shapes[0], layers(desk)["sights"].shapes[:-1]
    assert desk.window.plan.plan.schematic
    assert job.observations.id[2] in marked.observation_ids
    assert marked.start[0].tolist() in [start for shape in sights for start in shape.start.tolist()]


def test_the_plots_share_the_selection_both_ways_and_follow_the_theme(desk):
    adjusted(desk, bridge_example())
    page, result = turn(desk, "Blunders", "Plots"), desk.session.result
    histogram, lengths = page.plots
    worst = result.job.observations.id[result.worst[0]]

    def click(plot, x, y):
        desk.click(plot.viewport(), plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y))))
        return desk.session.selection.observation_ids

    (place,) = np.flatnonzero(lengths.spread.ids == worst)
    assert click(lengths, lengths.spread.lengths[place], lengths.spread.heights[place]).tolist() == [worst]
    in_bar = (result.fit.normalized >= 1) & (result.fit.normalized < 1.5)
    assert click(histogram, 1.25, 1).tolist() == result.job.observations.id[in_bar].tolist()
    marked = len(lengths.getPlotItem().items)
    desk.session.select()
    assert len(lengths.getPlotItem().items) == marked - 1
    desk.qtbot.keyClicks(page.kinds, "Dis")
    desk.settle()
    assert (len(lengths.spread.ids), lengths.spread.height_title) == (41, "residual [mm]")
    desk.menu("Dark")
    assert lengths.backgroundBrush().color().name() == DARK[Ink.BACKGROUND]
    desk.menu("Light")


def test_thinning_the_dots_keeps_every_outlier():
    x, y = np.random.default_rng(1).normal(size=(2, 50_000))
    y[[7, 40_000]], x[9] = (30, -25), np.nan
    kept = thinned(x, y, np.arange(len(x)))
    assert {7, 40_000} <= set(kept)
    assert 9 not in kept
    assert len(kept) < 2000


def test_a_row_of_the_reliability_shows_its_shifts_on_the_plan(desk):
    adjusted(desk, planning_example())
    grid = turn(desk, "Blunders", "Reliability").table.grid
    assert [desk.cell(grid, line, "Check") for line in (0, 1)] == ["unchecked"] * 2
    assert {"unchecked", "error_curves"} <= layers(desk).keys()
    desk.click_cell(grid, 2, "Shift")
    assert 1000 * layers(desk)["shifts"].shapes[0].places.sizes[0] == pytest.approx(
        float(desk.cell(grid, 2, "Shift")), abs=0.05
    )
    assert "no residuals" in said(turn(desk, "Blunders", "Plots"))
    assert "shifts" not in layers(desk)


def test_reweighting_is_one_step(desk):
    rng = np.random.default_rng(1)
    adjusted(desk, job := network("mesh", 5, rng).observed(rng, 0.3))
    page = turn(desk, "Blunders", "Weights")
    assert desk.cell(page.table.grid, 0, "Stated σ is") == "too pessimistic"
    desk.click(desk.bench.controller(BlunderController).study.reweight_button)
    assert [desk.cell(page.table.grid, line, "σ₀") for line in (0, 1)] == ["1.00", "1.00"]
    assert "re-weighted" in said(page)
    desk.menu("Undo")
    assert desk.session.job is job


def test_reweighting_asks_first_while_there_are_suspects(desk):
    adjusted(desk, job := bridge_example())
    desk.menu("Re-weight")
    assert "Find blunders first" in desk.messages[-1]
    assert desk.session.job is job


def test_two_points_picked_on_the_plan_give_a_line_that_can_be_tested_and_kept(desk):
    _, accuracy = adjusted(desk, planning_example())
    click_point(desk, "E1")
    click_point(desk, "W1", CTRL)
    assert "E1 to W1: 1274.7549 m ±" in desk.window.statusBar().currentMessage()
    assert layers(desk)["pair"].shapes[1].centres[0] == pytest.approx([612_400 + 655, 5_127_300 + 315])
    desk.press("F9")
    page = accuracy.pairs.page
    assert desk.cell(page.quantities.grid, 0, "Value") == "1274.7549 m"
    desk.type("\t\tabc\n")
    assert "not a number" in said(page)
    page.measured.clear()
    desk.type("1274.80\t2\n")
    assert "does NOT agree" in said(page)
    desk.click(page.keep_button)
    assert desk.session.job.checks.pairs[1] == PointPair("E1", "W1", 1274.8, 0.002)
    desk.session.edit(with_settings(desk.session.job, units=Units(length="ft")), "feet")
    desk.settle()
    assert page.measured.text() == f"{1274.8 / 0.3048:.4f}"
    assert desk.cell(page.quantities.grid, 0, "Value").endswith(" ft")
    kept = turn(desk, "Accuracy", "Kept pairs")
    assert desk.cell(kept.table.grid, 1, "Remark") == "DIFFERS"
    desk.click_cell(kept.table.grid, 0, "From")
    desk.click(accuracy.pairs.remove_button)
    assert [pair.start for pair in desk.session.job.checks.pairs] == ["E1"]


def test_in_live_mode_the_tolerance_follows_an_added_sight(desk):
    adjusted(desk, job := planning_example())
    page = turn(desk, "Accuracy", "Tolerance")
    assert "1 of 3 pairs out of tolerance" in said(page)
    sight = Observations.of(kind=[Kind.DIRECTION, Kind.DISTANCE], station="Ridge2", target="Shaft")
    desk.session.edit(job.with_table(job.observations.joined(sight)), "add")
    assert "Out of date" in said(page)
    assert "tolerance" not in layers(desk)
    desk.menu("Live")
    assert said(page).startswith("Passed")
    assert [shape.legend for shape in layers(desk)["tolerance"].shapes] == ["within tolerance"]


def test_the_tolerance_dialog_refuses_an_unknown_corner_and_has_the_alta_preset(desk):
    _, accuracy = adjusted(desk, planning_example())

    def fill(dialog):
        ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
        dialog.corners.setText("W1, W9")
        desk.click(ok)
        assert "no point W9" in dialog.notice.label.text()
        dialog.corners.setText("W1 W2 E2 E1 W1")
        desk.click(dialog.alta)
        ok.click()

    desk.in_next_dialog(fill)
    desk.menu("Tolerance check")
    assert "Passed (ALTA/NSPS, 20 mm + 50 ppm at 95 %): 4 pairs" in said(accuracy.tolerance)
    desk.click(accuracy.drop_button)
    assert desk.session.job.checks.tolerance is None
    assert "tolerance" not in layers(desk)


def test_a_job_with_readings_can_be_predicted_without_changing_it(desk):
    desk.load(job := bridge_example())
    desk.menu("Predict the accuracy")
    assert desk.session.current_result.planned
    assert desk.session.job is job
    assert "prediction" in desk.verdict


def test_stages(desk, tmp_path):
    first, second, _ = (design.job for design in intersections()[1])
    adjusted(desk, first)
    desk.menu("Start the next stage")
    handed_on = desk.session.job
    assert (len(handed_on.observations), handed_on.points.role_east.tolist()) == (0, [Role.FIXED] * 3)
    save_job(first, tmp_path / "first.sdjob")
    desk.load(second)
    desk.paths.append(tmp_path / "first.sdjob")
    desk.menu("Take control")
    points = desk.session.job.points
    assert points.sd_east[points.row_by_name["C"]] == handed_on.points.sd_east[2] > 0
    desk.press("F5")
    page = turn(desk, "Accuracy", "Control's share")
    assert desk.cell(page.table.grid, 0, "Point") == "D"
    assert float(desk.cell(page.table.grid, 0, "Point error")) > float(
        desk.cell(page.table.grid, 0, "from measurements")
    )
    assert "control_share" in layers(desk)


def test_a_measured_distance_stays_with_its_line_through_other_names_and_a_renaming(desk):
    page = adjusted(desk, bridge_example())[1].pairs.page
    desk.press("F9")
    desk.type("Pier1\tPier2\t117.875\n")
    desk.click(page.keep_button)
    desk.press("F9")
    desk.type("W1\t")
    assert "measured" not in said(page)
    assert not page.measured.text()
    desk.press("F9")
    desk.type("Pier1\t")
    assert "agrees" in said(page)
    desk.session.edit(desk.session.job.renamed("Pier1", "West"), "rename")
    desk.press("F5")
    assert page.names == ("West", "Pier2")
    assert "agrees" in said(page)


def test_a_job_that_cannot_be_adjusted_is_not_sent_back_to_f5(desk):
    job = bridge_example()
    adjusted(desk, job.with_table(job.points.edited([1, 2, 3], role_east=Role.NEW, role_north=Role.NEW)))
    assert "could not be adjusted" in said(turn(desk, "Blunders", "Weights"))
