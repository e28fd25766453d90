import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QLabel

from surveydesk.formats.job_file.document import job_bytes, read_job
from surveydesk.gui.controllers.transformation.tabs import TransformationController
from surveydesk.survey.points import Role
from surveydesk.survey.transformation import TransformationSetup
from surveydesk.survey.units import Units
from tests.examples.local_network import fit_example
from tests.transform.sites import exact_site, job_of


class Tab:
    def __init__(self, desk):
        self.desk, self.controller = desk, desk.bench.controller(TransformationController)
        self.editor = desk.tab("Transformation")

    def page(self, number):
        bar = self.editor.tabs.tabBar()
        self.desk.click(bar, bar.tabRect(number).center())
        return self.editor.tabs.currentWidget()

    def choose(self, box, value):
        box.setFocus()
        steps = box.findData(value) - box.currentIndex()
        for _ in range(abs(steps)):
            self.desk.press("Down" if steps > 0 else "Up")

    def tick(self, box):
        self.desk.click(box, QPoint(8, box.height() // 2))

    def enter(self, grid, line, column, text):
        self.desk.click_cell(grid, line, column)
        self.desk.type(text)

    def results(self, title):
        contents = self.controller.results.contents
        (item,) = contents.findItems(title, Qt.MatchFlag.MatchExactly)
        self.desk.click(contents.viewport(), contents.visualItemRect(item).center())
        return self.controller.results.table.grid

    @property
    def result(self):
        return self.controller.state.outcome.result

    @property
    def verdict(self):
        return self.editor.verdict.label.text()


@pytest.fixture
def tab(desk):
    return Tab(desk)


def test_lists_are_typed_paired_by_hand_and_undone(desk, tab):
    tab.enter(tab.page(0).sheet.grid, 0, "Name", "A\t0\t0\nB\t100\t0\nN\t50\t50\n")
    assert "too few common points" in tab.verdict
    tab.enter(tab.page(1).sheet.grid, 0, "Name", "A\t1000\t2000\n77\t1000\t2100\n")
    pairs = tab.page(2).grid
    assert desk.cell(pairs, 1, "Status") == "no partner"
    tab.enter(pairs, 1, "Source", "X\n")
    assert desk.cell(pairs, 1, "Source") == "⚠ X"
    tab.enter(pairs, 1, "Source", "B\t")
    points = tab.results("Transformed points")
    assert [desk.cell(points, 2, title) for title in ("Point", "East", "North")] == ["N", "950.0000", "2050.0000"]
    desk.menu("Undo")
    assert tab.result is None and not tab.editor.export_button.isEnabled()


def test_a_tick_makes_a_check_point_and_the_fit_follows(desk, tab):
    site = exact_site("similarity").noisy()
    site.target[2, 0] += 0.2
    desk.load(site.job())
    assert tab.verdict.startswith("Suspect: point P3")
    pairs = tab.page(2).grid
    desk.click(pairs.viewport(), pairs.visualRect(pairs.model().index(2, 0)).topLeft() + QPoint(10, 10))
    assert desk.cell(pairs, 2, "Status") == "⚠ check, suspect"
    assert float(desk.cell(pairs, 2, "ΔE")) == pytest.approx(-200, abs=30)
    assert tab.result.fitting.estimate.dof == 6 and tab.result.global_test.passed
    assert {"error_map", "outline", "ellipses", "misfits"} <= {layer.key for layer in desk.window.plan.plan.layers}
    desk.click_cell(pairs, 2, "Target")
    assert "P3 (check point)" in desk.window.plan.describe(desk.session.selection.point_ids[0], np.zeros(0, int))
    desk.load(read_job(job_bytes(desk.session.job), "saved"))
    assert desk.cell(pairs, 2, "Status") == "⚠ check, suspect"


def test_models_are_chosen_and_compared(desk, tab):
    desk.load(exact_site("similarity").noisy().job())
    tab.choose(tab.editor.model, "rigid")
    models = tab.results("Models compared")
    assert [desk.cell(models, line, "Verdict") for line in range(3)] == ["too simple", "supported", "not needed"]
    tab.editor.scale.setFocus()
    desk.press("Ctrl+A")
    desk.type("0,9996\n")
    assert desk.cell(models, 0, "Verdict") == "supported"
    tab.choose(tab.editor.errors, "target")
    assert tab.result.fitting.estimate.common.errors == "target"


def test_a_pasted_list_with_a_header_keeps_its_units(desk, tab):
    grid = tab.page(0).sheet.grid
    QGuiApplication.clipboard().setText("name\teast\tnorth\tsd_east\tsd_north\nA\t1.5\t2.5\t0.004\t0.005\n")
    desk.click_cell(grid, 0, "Name")
    desk.press("Ctrl+V")
    assert [desk.cell(grid, 0, title) for title in ("North", "Height", "σN")] == ["2.5000", "", "5.0"]
    QGuiApplication.clipboard().setText("B\t3\t4\nC\t5\t6\n")
    desk.click_cell(grid, 1, "Name")
    desk.press("Ctrl+V")
    assert desk.session.job.transformation.source.name.tolist() == ["A", "B", "C"]


def test_a_list_without_a_header_is_asked_about(desk, tab):
    QGuiApplication.clipboard().setText("A,1.5,2.5\nB,3.5,4.5\n")
    desk.click(tab.page(1).paste_button)
    dialog = QApplication.activeModalWidget()
    assert any("Does east or north come first?" in label.text() for label in dialog.findChildren(QLabel))
    dialog.reject()
    assert desk.session.job.transformation.empty


def test_a_bad_cell_is_marked_until_it_is_undone(desk, tab):
    desk.load(exact_site("similarity").job())
    grid = tab.page(0).sheet.grid
    before = desk.cell(grid, 0, "East")
    tab.enter(grid, 0, "East", "12o\n")
    assert desk.cell(grid, 0, "East") == "⚠ 12o" and "P1" in tab.verdict
    desk.menu("Undo")
    assert desk.cell(grid, 0, "East") == before
    tab.enter(grid, 0, "Name", "P2\n")
    assert desk.cell(grid, 1, "Name") == "⚠ P2" and "duplicate names: P2" in tab.verdict


def test_a_mirror_is_named_and_cured(desk, tab):
    site = exact_site("rigid")
    desk.load(job_of(site.source, site.target[:, ::-1]))
    assert "east and north seem to be swapped in one list" in tab.verdict
    desk.click(tab.page(1).swap_button)
    assert tab.result.misfits == pytest.approx(0, abs=1e-6)


def test_known_parameters_are_typed_and_inverted(desk, tab):
    job = job_of([[100, 0]], np.zeros((0, 2)))
    desk.load(replace(job, settings=replace(job.settings, units=Units("dms"))))
    page = tab.page(3)
    tab.tick(page.apply)
    tab.enter(page.sheet.grid, 0, "Value", "10\n20\n90-00-00\n2\n")
    tab.enter(page.sheet.grid, 0, "σ", "3\n")
    assert tab.result.points.coordinates[0, :2] == pytest.approx([10, -180])
    assert tab.result.sds[0, :2] == pytest.approx([0.003, 0])
    tab.tick(page.inverse)
    assert tab.result.points.coordinates[0, :2] == pytest.approx([10, 45])
    tab.enter(page.sheet.grid, 1, "Value", "abc\n")
    assert tab.result is None and desk.cell(page.sheet.grid, 1, "Value").startswith("⚠")
    assert np.isnan(read_job(job_bytes(desk.session.job), "saved").transformation.known.values[1])


def test_parameters_come_from_the_fit_a_file_or_a_proj_string(desk, tab, tmp_path):
    desk.load(exact_site("similarity3d").noisy().job())
    fit = tab.result
    desk.paths += [tmp_path / "fit.json"] * 2
    desk.menu("Export transformation parameters")
    for command in ("The present fit", "A JSON result"):
        desk.menu(command)
        assert tab.result.fitting is None
        assert tab.result.points.coordinates == pytest.approx(fit.points.coordinates, abs=1e-7, rel=0)
        assert tab.result.points.from_parameters == pytest.approx(fit.points.from_parameters, rel=1e-6)
        desk.menu("Undo")
    QGuiApplication.clipboard().setText("+proj=helmert +x=5 +rz=1.5 +s=2 +convention=coordinate_frame")
    desk.menu("A PROJ string")
    grid = tab.page(3).sheet.grid
    assert [desk.cell(grid, line, "Value") for line in (0, 5, 6)] == ["5.000", "1.500", "2.000"]


def test_a_network_is_fitted_onto_control_exported_and_taken_over(desk, tab, tmp_path):
    example = fit_example()
    control = example.transformation.target
    rows = "".join(
        f"{name};{n};{e};6;6\n" for name, e, n in zip(control.name, control.east, control.north, strict=True)
    )
    (tmp_path / "control.txt").write_text("Point;North;East;sN [mm];sE [mm]\n" + rows, encoding="utf-8")
    desk.load(replace(example, transformation=TransformationSetup()))
    desk.paths += [tmp_path / "control.txt", tmp_path / "out.csv"]
    desk.menu("Fit this adjusted network onto control")
    assert tab.verdict.startswith("The fit passes") and abs(tab.result.points.cross_term[-1, 0, 0]) > 1e-8
    expected = tab.result.points.coordinates

    desk.click(tab.editor.export_button)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["east [m]"]) for row in csv.DictReader(file)] == pytest.approx(
            expected[:, 0], abs=1e-5, rel=0
        )

    desk.in_next_dialog(lambda dialog: dialog.accept())
    desk.click(tab.editor.add_button)
    points = desk.session.job.points
    assert points.east.tolist() == expected[:, 0].tolist() and set(points.role_east) == {Role.FIXED}
    assert tab.result.points.coordinates[:, :2] == pytest.approx(expected[:, :2], abs=1e-7, rel=0)
    desk.menu("Undo")
    assert desk.session.job.points is example.points


def test_an_edited_network_must_be_adjusted_again(desk, tab):
    desk.load(fit_example())
    desk.press("F5")
    assert tab.result is not None
    job = desk.session.job
    desk.session.edit(replace(job, observations=job.observations.edited([3], enabled=False)), "switch off")
    desk.settle()
    assert tab.result is None and "Adjust the job first" in tab.verdict
    desk.menu("Export transformed coordinates")
    assert "Adjust the job first" in desk.messages[-1]


def test_a_list_taken_from_a_network_is_said_to_be_unadjusted(desk, tab, tmp_path):
    (path := tmp_path / "network.sdjob").write_bytes(job_bytes(fit_example()))
    desk.paths.append(path)
    desk.click(tab.page(0).import_button)
    assert "are not adjusted" in desk.messages[-1]
