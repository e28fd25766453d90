import numpy as np
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.aliases import suggest_aliases
from surveydesk.formats.options import Question
from surveydesk.methods import adjust
from surveydesk.survey.merging import find_conflicts, merge_jobs, merge_points
from surveydesk.survey.points import Role
from tests.formats.site import read, remarks
from tests.formats.test_exports import CORRELATED

FIRST, LAST = "name,east,north\nA,1,2\nB,5,6\n", "name,east,north,height\nA,1.01,2,\nB,5,6,7\n"


def test_control_that_differs_is_asked_about():
    (conflict,) = find_conflicts(read(FIRST), read(LAST))
    assert (conflict.name, conflict.in_control, conflict.difference[0]) == ("A", True, pytest.approx(0.01))
    with pytest.raises(Question, match=r"A by 0\.0100 m"):
        read(FIRST, LAST)


@pytest.mark.parametrize(("choice", "easts"), [("first", [1, 5]), ("last", [1.01, 5]), ("both", [1, 5, 1.01])])
def test_each_choice(choice, easts):
    job = read(FIRST, LAST, conflicts=choice)
    assert (job.points.east.tolist(), job.points.height[1]) == (easts, 7)
    assert "Other coordinates are given earlier for A" in remarks(job)


def test_control_wins_over_start_values_in_either_order():
    rough = "name,east,north,role\nA,1.5,2.5,new\n"
    for job in (read(rough, FIRST), read(FIRST, rough)):
        assert (job.points.east[0], job.points.role_east[0]) == (1, Role.FIXED)


def test_two_days_at_one_station_keep_their_own_orientations_and_lines():
    days = [f"station,target,direction\nA,B,{zero}-0-0\nA,C,{zero + 10}-0-0\n" for zero in (0, 50)]
    job = read(*days, names=["monday.csv", "tuesday.csv"])
    assert job.observations.set.tolist() == [1, 1, 2, 2]
    assert job.origin(job.observations, 3) == ("tuesday.csv", 3)
    with pytest.raises(InputError, match="would count twice"):
        read(days[0], days[0])


def test_merged_networks_keep_their_weights_and_correlations():
    def other(sd):
        points = '<point id="P" x="0" y="0" fix="xy"/><point id="Q" x="0" y="50" fix="xy"/>'
        sight = f'<obs from="P"><distance to="Q" val="50.0{sd}"/></obs>'
        return (
            f'<gama-local><points-observations distance-stdev="{sd}">{points}{sight}</points-observations></gama-local>'
        )

    parts = [read(content) for content in (other(1), CORRELATED, other(5))]
    whole = adjust(merge_jobs(merge_jobs(parts[0], parts[1], {}), parts[2], {}))
    assert whole.sum_pvv == pytest.approx(100 + adjust(parts[1]).sum_pvv + 100)


def test_merging_two_stations_keeps_their_sets_apart():
    job = read(FIRST, "station,target,direction\nA,B,0-0-0\nA2,B,50-0-0\n")
    merged = merge_points(job, "A2", "A")
    assert merged.observations.station.tolist() == ["A", "A"]
    assert len(set(merged.observations.set)) == 2
    assert (merged.points.name.tolist(), merged.points.note[0]) == (["A", "B"], "(also A2)")


@pytest.mark.parametrize(("alias", "words"), [("B", "joins them"), ("Z", "no point"), ("A", "cannot be merged")])
def test_merges_that_cannot_be(alias, words):
    with pytest.raises(InputError, match=words):
        merge_points(read(FIRST, "from,to,distance\nA,B,5\n"), alias, "A")


def test_suggestions_by_name_and_by_place():
    points = "name,east,north\nBM-1,0,0\n1,100,0\n01,100,50\nHIGH,0,100\n"
    job = read(points, "from,to,distance\nbm1,1,100\n01,1,50\nN,1,141\nHIGH,01,111\n").with_listed_points()
    positions = job.points.coordinates
    positions[job.points.row_by_name["N"]] = (0.02, 100, np.nan)
    assert {(each.alias, each.name) for each in suggest_aliases(job, positions)} == {("bm1", "BM-1"), ("N", "HIGH")}
