import math

import pytest


def test_a_whole_job_is_typed_and_adjusted(desk):
    points = desk.tab("Points").grid
    desk.click_cell(points, 0, "Name")
    desk.type("A\t0\t0\t\tfixed\nB\t100\t0\t\tf\nC\t50\t80\n")
    desk.click_cell(desk.tab("Observations").grid, 0, "Kind")
    desk.type("dist\tA\tC\t100\n\tB\tC\t100\nangle\tA\tC\tB\t66.66667\n")
    desk.press("F5")
    assert desk.session.result.dof == 1
    assert desk.session.result.coordinates[2, :2] == pytest.approx([50, 50 * math.sqrt(3)], abs=1e-4)
    desk.window.grab().save("/tmp/w/a.png")
