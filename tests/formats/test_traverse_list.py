import json
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.cli import main
from surveydesk.errors import InputError
from surveydesk.formats.exports.field_books import write_traverses
from surveydesk.formats.lists.reader import read_lists
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.reading import read_files
from surveydesk.network.adjust import adjust_network
from surveydesk.progress import quiet
from surveydesk.survey.traverses import Traverse
from surveydesk.survey.units import Units
from surveydesk.traverse.review import review_of
from tests.examples.traverse_network import nodal_example

BOOK = """Station;Angle;Distance
RA
A;180-00-05;100,010
1;180-00-05;100,010
B;180-00-05
RB
"""
POINTS = "name,east,north\nRA,-100,0\nA,0,0\nB,200,0\nRB,300,0\n"


def read(text, **options):
    return read_lists(text.encode(), "book.csv", ReadOptions(**options), quiet)


def test_a_book_and_a_point_list_adjust_from_the_command_line(tmp_path, capsys):
    (tmp_path / "traverses.csv").write_text(BOOK, encoding="utf-8")
    (tmp_path / "points.csv").write_text(POINTS, encoding="utf-8")
    command = ["adjust", str(tmp_path / "traverses.csv"), str(tmp_path / "points.csv"), "--closures"]
    assert main([*command, "--method", "classical", "--rule", "transit", "--json", "-"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["points"]["1"]["east"] == pytest.approx(100)
    (closure,) = result["closures"]["plane"]
    assert (closure["name"], closure["stations"], closure["passed"]) == ("traverses", ["A", "1", "B"], False)
    assert (closure["angular_deg"] * 3600, closure["east"], closure["ratio"]) == pytest.approx((15, 0.02, 10001))
    assert closure["suspect"]["kind"] == "distance"
    assert main(command) == 0
    assert "angular +15.0″ (limit 26.0″), linear 20.0 mm (limit 20.0 mm), 1:10,000" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("units", "name"), [(Units(), "a.csv"), (Units("dms", "usft", "NE"), "a.csv"), (Units("degrees", "ft"), "a.xlsx")]
)
def test_written_books_are_read_back_to_the_same_adjustment(tmp_path, units, name):
    job = nodal_example()
    routes = (replace(job.traverses.routes[0], side="right", name="=1+1"), *job.traverses.routes[1:])
    job = replace(job, settings=replace(job.settings, units=units), traverses=replace(job.traverses, routes=routes))
    write_traverses(job, routes, tmp_path / name)
    again = read_files([tmp_path / name])
    assert (again.traverses.routes, again.settings.units) == (routes, units)
    before, after = adjust_network(job), adjust_network(again)
    assert after.dof == before.dof
    np.testing.assert_allclose(
        after.coordinates[again.points.find(job.points.name)], before.coordinates, rtol=0, atol=1e-6
    )


def test_known_bearings_and_right_angles():
    job = read("station,right angle [gon],distance,bearing,east,north\n,,,100\nA,100,50,,0,0\nB,300,,100,0,-50\n")
    closures = review_of(job).closures
    assert job.traverses.routes[0].side == "right"
    assert job.observations.value[1] == pytest.approx(math.pi / 2)
    assert (closures.dof[0], closures.angular[0], closures.linear[0]) == pytest.approx((3, 0, 0), abs=1e-9)


def test_a_loop_needs_no_sights_and_may_repeat_its_first_angle():
    job = read(
        "traverse,point,angle,distance\nL,A,90-00-08,10\n,B,90-0-0,10\n,C,90-0-0,10\n,D,90-0-0,10\n,A,90-00-08\n"
    )
    assert job.traverses.routes == (Traverse("L", tuple("ABCDA"), "D", "B"),)
    assert len(job.observations) == 8
    assert math.degrees(review_of(job).closures.angular[0]) * 3600 == pytest.approx(8)


def test_a_plain_angle_is_asked_about():
    text = "station,angle,distance\nR\nA,123.4530,10\nB\n"
    with pytest.raises(Question, match="--angles"):
        read(text)
    assert math.degrees(read(text, angles="packed").observations.value[0]) == pytest.approx(123 + 45.5 / 60)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("T,A,,10\nT,B,90-0-0,\nT,C,90-0-0,10\nT,D", "line 3: The distance from B to C is missing"),
        ("T,A,90-0-0,10\nT,B", "line 2: The angle at A leads to no point"),
        ("T,A,,10\nT,B,,10", "line 3: The distance at B leads to no point"),
        ("T,A,,10\nT,B,9o,10\nT,C", "line 3: .*not an angle"),
        ("T,A,,10\nT,B\nU,B,,10\nU,C\nT,C", "line 6: The traverse T has come before"),
        ("T,A", "has no leg"),
        ("", "no point and no observation"),
    ],
)
def test_a_bad_book_is_refused_with_its_line(rows, message):
    with pytest.raises(InputError, match=message):
        read(f"traverse,station,angle,distance\n{rows}\n")


cells = st.sampled_from(["", "", "A", "B", "C", "10", "0", "-1", "90-0-0", "left", "1e99", "x"])


@given(st.lists(st.lists(cells, max_size=9), max_size=6))
def test_any_cells_give_a_job_or_a_clear_error(rows):
    header = "station,angle,distance,bearing,east,north,traverse,side,sd angle [seconds]\n"
    with suppress(InputError):
        job = read(header + "\n".join(map(",".join, rows)), angles="gon")
        assert all(len(route.stations) > 1 for route in job.traverses.routes)
