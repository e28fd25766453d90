import json

import pytest

from surveydesk.cli import main
from surveydesk.methods import adjust
from surveydesk.report.document import Figure, Heading, Table
from surveydesk.report.traverse.methods import comparison_verdict
from surveydesk.report.traverse.sections import traverse_sections
from surveydesk.report.traverse.verdicts import ratio_text
from surveydesk.traverse.comparison import compare_methods
from surveydesk.traverse.review import review_of
from tests.examples.traverse_network import nodal_example
from tests.traverse.simulated import Survey, by_method, one_node, with_error


def sections_of(job):
    return {section.key: section.blocks for section in traverse_sections(job, adjust(job))}


def cells(table, title):
    column = next(each for each in table.columns if each.title == title)
    return [column.text(row) for row in range(len(table))]


@pytest.mark.parametrize("method", ["rigorous", "nodal", "classical"])
def test_each_sheet_adds_up_as_printed(method):
    sections = sections_of(by_method(nodal_example(), method))
    assert list(sections) == ["closures", "traverse_sketch", "traverse_sheets", "nodal_sheet", "method_comparison"]
    sheets = [block for block in sections["traverse_sheets"] if isinstance(block, Table)]
    assert len(sheets) == 9
    for sheet in sheets:
        angle, correction, bearing, step, shift, east = (
            [float(text or "nan") for text in cells(sheet, title)]
            for title in ("Left angle", "Corr.", "Bearing", "ΔE", "vE", "East")
        )
        for row in (row for row in range(1, len(sheet) - 1) if cells(sheet, "Leg")[row]):
            carried = bearing[row - 1] + angle[row] + correction[row] / 1000 + 200
            assert carried % 400 == pytest.approx(bearing[row], abs=2.1e-5)
            assert east[row] + step[row] + shift[row] / 1000 == pytest.approx(east[row + 1], abs=2.1e-4)


def test_the_nodal_sheet_has_each_correlation_matrix_and_the_vector_mean():
    mean, figure, nodes, matrices = sections_of(one_node().job(method="nodal"))["nodal_sheet"]
    assert isinstance(figure, Figure)
    assert cells(mean, "East")[-1] == cells(nodes, "East")[0]
    assert cells(matrices, "Computed")[::3] == ["A→N", "B→N", "C→N"]
    assert cells(matrices, "r β")[::3] == ["1.000"] * 3
    assert cells(matrices, "r E")[0] == cells(matrices, "r β")[1]
    # Four angles of 3″·√2 each.
    assert float(cells(matrices, "Q β")[0]) == pytest.approx(4 * 18 / 3.24**2, abs=0.01)


def test_a_long_report_keeps_the_worst_sheets_and_says_so(monkeypatch):
    monkeypatch.setattr("surveydesk.report.traverse.sections.MOST_SHEETS", 2)
    blocks = sections_of(nodal_example())["traverse_sheets"]
    assert sum(isinstance(block, Heading) for block in blocks) == 2
    assert "all 9" in blocks[1].text


def test_a_mesh_has_no_traverse_sections():
    survey = Survey()
    names = {(i, j): survey.point(f"{i}_{j}", 100 * i, 100 * j, known=i == j) for i in range(8) for j in range(8)}
    for (i, j), name in names.items():
        for other in filter(None, (names.get((i + 1, j)), names.get((i, j + 1)))):
            survey.legs([name, other])
    for station, targets in survey.neighbours.items():
        survey.directions(station, targets)
    assert review_of(survey.job()).layout.mesh
    assert sections_of(survey.job()) == {}


def test_a_ratio_is_rounded_down():
    assert [ratio_text(each) for each in (9_999.9, 123_456, 7.9, 1e15)] == ["1:9,990", "1:123,000", "1:7", "exact"]


def test_the_real_loop_closes_once_its_names_are_merged(shared, tmp_path, capsys):
    merges = ["--merge", "1087=103", "--merge", "1093=104"]
    outputs = ["--closures", "--json", "-", "--report", str(tmp_path / "loop.html")]
    assert main(["adjust", str(shared / "reference/field/Trav_19leg.rw5"), *merges, "--method", "nodal", *outputs]) == 0
    (closure,) = json.loads(capsys.readouterr().out)["closures"]["plane"]
    assert closure["stations"] == [*map(str, range(104, 122)), "103"]
    assert closure["passed"] and closure["ratio"] > 100_000
    assert "Traverse sheets" in (tmp_path / "loop.html").read_text(encoding="utf-8")


def test_the_comparison_says_when_a_wrong_value_swells_the_ellipses():
    job = one_node().job()
    assert "swells" not in comparison_verdict(compare_methods(job)).text
    verdict = comparison_verdict(compare_methods(with_error(job, 1, 0.2)))
    assert "swells" in verdict.text and verdict.tone != "good"
