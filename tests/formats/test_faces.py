"""Both faces, however a book writes them: a column for each, or face two less its half circle."""

import math

import pytest

from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from surveydesk.survey.instruments import ARCSECOND
from tests.formats.site import (
    HI,
    HT,
    PLAN,
    angle,
    assert_true_to,
    bearing,
    distance,
    dms,
    gon,
    packed,
    read,
    remarks,
    slope,
    zenith,
)
from tests.formats.test_field_book_habits import BACK, CONTROL, HEIGHTS, OCCUPY, RW5, shot

COLLIMATION, INDEX = 8 / 3600, 6 / 3600


def readings(target, turn=33.0, half_circle=180):
    circle, tilt = bearing("A", target) + turn, zenith("A", target)
    return circle + COLLIMATION, circle + half_circle - COLLIMATION, tilt + INDEX, 360 - tilt + INDEX


def book(header, write=dms, separator=",", half_circle=180, turns=(33.0,)):
    rows = [
        ["A", target, *map(write, readings(target, turn, half_circle)), f"{slope('A', target):.4f}", str(HI), str(HT)]
        for turn in turns
        for target in "BCD"
    ]
    return header + "\n" + "".join(separator.join(row) + "\n" for row in rows)


def assert_reduced(job, pointings=1):
    assert_true_to(job)
    rounds = job.sources[-1].rounds
    assert len(job.observations) == 9 and {*rounds.face_one, *rounds.face_two} == {pointings}
    assert rounds.face_difference == pytest.approx(16 * ARCSECOND, abs=0.1 * ARCSECOND)
    assert rounds.index_error == pytest.approx(6 * ARCSECOND, abs=0.1 * ARCSECOND)


@pytest.mark.parametrize(
    "faces",
    [
        "Hz I,Hz II,V I,V II",
        "Hz1,Hz2,V1,V2",
        "HA FL,HA FR,VA FL,VA FR",
        "FL,FR,Zenith FL,Zenith FR",
        "Hz (I),Hz (II),V (I),V (II)",
        "Face left Hz,Face right Hz,Face left V,Face right V",
        "Horizontal angle direct,Horizontal angle reverse,Zenith direct,Zenith reverse",
        "Richtung Lage 1,Richtung Lage 2,Zenit Lage 1,Zenit Lage 2",
    ],
)
def test_a_column_for_each_face(faces):
    assert_reduced(read(CONTROL, book(f"Station,Target,{faces},Distance,HI,HT")))


@pytest.mark.parametrize(
    ("header", "how"),
    [
        ("Station,Target,Hz I [gon],Hz II [gon],V I [gon],V II,SD,HI,HT", {"write": gon}),
        ("Station Target Hz I Hz II V I V II SD HI HT", {"separator": " "}),
        ("Station,Target,Horizontal,,Vertical,,SD,HI,HT\n,,FL,FR,FL,FR", {}),
        (",,Hz [gon],,V [gon]\nStation,Target,I,II,I,II,SD,HI,HT", {"write": gon}),
        ("Station,Target,Hz I,Hz II,V I,V II,SD,HI,HT", {"half_circle": 0}),
        (
            "Station,Target,"
            + "".join(f"{name} deg,min,sec," for name in ("Hz I", "Hz II", "V I", "V II"))
            + "SD,HI,HT",
            {"write": lambda degrees: dms(degrees, "{},{},{}")},
        ),
    ],
)
def test_other_ways_to_write_such_a_book(header, how):
    assert_reduced(read(CONTROL, book(header, **how)))


def test_a_face_that_spans_its_columns():
    rows = (row.split(",") for row in book("").split())
    text = "".join(",".join([*row[:3], row[4], row[3], *row[5:]]) + "\n" for row in rows)
    assert_reduced(read(CONTROL, ",,Face left,,Face right\nStation,Target,Hz,V,Hz,V,SD,HI,HT\n" + text))


def test_rounds_on_a_turned_circle_and_columns_that_are_named_by_the_user():
    columns = "station target direction direction_face_2 zenith zenith_face_2 slope_distance"
    text = book("", turns=(33.0, 123.0))
    job = read(text, columns=(*columns.split(), "instrument_height", "target_height"))
    assert len(job.observations) == 9 and {*job.sources[0].rounds.face_two} == {2}
    assert_reduced(read(CONTROL, book("Station,Target,Hz I,Hz II,V I,V II,SD,HI,HT", turns=(33.0, 123.0))), 2)


def test_a_mean_is_formed_afresh_and_a_face_may_be_missing():
    (b1, b2), (_, c2), (d1, _) = ((dms(bearing("A", name)), dms(bearing("A", name) + 180)) for name in "BCD")
    to_c, to_d = distance("A", "C"), distance("A", "D")
    text = (
        f"Station,Target,FL,FR,Mean angle,HD I,HD II\nA,B,{b1},{b2},{b1}\n"
        f",C,,{c2},1-00-00,{to_c + 0.004},{to_c - 0.004}\n,D,{d1},,{d1},{to_d}\n"
    )
    assert_true_to(read(CONTROL, text), axes=PLAN)


@pytest.mark.parametrize(
    "cells",
    [
        "10-00-00,191-00-00,90-00-00,270-00-00",
        "88-00-00,272-00-00,90-00-00,270-00-00",
        "0-00-00,180-00-00,88-00-00,271-00-00",
    ],
)
def test_faces_that_disagree_are_refused(cells):
    with pytest.raises(InputError, match=r"line 2: The two faces"):
        read(f"Station,Target,FL,FR,V I,V II\nA,B,{cells}\n")


def test_two_distances_to_different_points_are_no_faces():
    with pytest.raises(InputError, match="two faces of the distance"):
        read("Station,Backsight,Target,Angle,Dist 1,Dist 2\nA,B,C,10-00-00,120.4,130.9\n")


def test_one_face_column_alone_is_asked_about():
    with pytest.raises(Question, match="Hz II"):
        read("Station,Target,Hz II,HD\nA,B,190-00-00,10\n")


@pytest.mark.parametrize("order", ["B1 B2 C1 C2 D1 D2", "B1 B2 C2 C1 D1", "B1 C1 D1 D2 C2 B2", "B1 C1 B2 C2 D2"])
def test_face_two_written_less_its_half_circle(order):
    rows = (f"A,{name},{face},{dms(bearing('A', name))},{distance('A', name)}\n" for name, face in order.split())
    assert_true_to(read(CONTROL, "station,target,face,direction,hd\n" + "".join(rows)), axes=PLAN)


@pytest.mark.parametrize("order", ["B0 B1 C1 C0", "B0 B2 C0"])
def test_a_face_that_cannot_be_told_is_remarked(order):
    face = "face" if "2" in order else "note"
    rows = (f"A,{name},{'2' * (n == '2')},{dms(bearing('A', name) + 180 * (n == '1'))}\n" for name, n in order.split())
    assert "half a circle out" in remarks(read(f"station,target,{face},direction\n" + "".join(rows)))


def test_a_reverse_record_is_in_face_two_without_a_zenith_angle():
    turned = angle("A", "B", "C")
    sights = f"BD,OPA,FPB,AR0.0000\nBR,OPA,FPB,AR180.0000\nFR,OPA,FPC,AR{packed(turned + 180)},HD{distance('A', 'C')}\n"
    assert_true_to(read(RW5 + OCCUPY + BACK + sights + f"FD,OPA,FPC,AR{packed(turned)}\n"), "C", PLAN)


def test_a_late_check_on_the_backsight_does_not_replace_its_setting():
    job = read(RW5 + OCCUPY + HEIGHTS + BACK + shot("SS", "C") + shot("SS", "B", 0.05))
    table = job.observations
    assert {0.0, 0.05} <= {round(math.degrees(value), 6) for value in table.value[table.target == "B"]}


def test_faces_are_meaned_where_only_one_has_a_weighted_distance():
    job = read("Station,Target,FL,FR,HD,sd distance [mm]\nA,B,0-00-00,180-00-10,100,3\n")
    assert job.observations.value == pytest.approx([5 * ARCSECOND, 100]) and job.observations.sd[1] == 0.003
