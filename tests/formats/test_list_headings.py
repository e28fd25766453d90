"""The many ways to head a list, and the columns that must not be lost or taken for others."""

import math

import numpy as np
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.formats.site import HI, HT, PLAN, TRUTH, angle, assert_true_to, bearing, distance, dms, read, remarks, slope
from tests.formats.site import zenith as zenith_angle

CONTROL = "name,east,north,height\nA,1000,2000,100\nB,1120,2010,103.5\n"
SIGHTS = [(station, target) for station in "AB" for target in "ABCD" if station != target]


def listed(header, cells, sights=SIGHTS):
    return header + "\n" + "".join(",".join(map(str, cells(*sight))) + "\n" for sight in sights)


def polar(station, target):
    return station, target, dms(bearing(station, target)), distance(station, target)


@pytest.mark.parametrize(
    ("header", "fixed", "new"),
    [
        ("Point Name,Grid Easting,Grid Northing,Point Type", "Control Point", "New Point"),
        ("Punkt,Rechtswert,Hochwert,Art", "Festpunkt", "Neupunkt"),
        ("Matricule,Est,Nord,Statut", "connu", "nouveau"),
        ("Bod,Východ,Sever,Typ", "pevný", "určovaný"),
        ("Nr,Wschód,Północ,Typ", "stały", "nowy"),
        ("Точка,Восток,Север,Тип", "исходный", "определяемый"),
        ("Mark,mE,mN,Remarks", "fixed", "provisional"),
        ("Label,E,N,is_fixed", "1", "0"),
    ],
)
def test_headings_and_roles_of_points(header, fixed, new):
    points = read(f"{header}\nA,1,2,{fixed}\nC,3,4,{new}\n").points
    assert points.coordinates[:, :2].tolist() == [[1, 2], [3, 4]]
    assert points.role_east.tolist() == [Role.FIXED, Role.NEW]


def test_a_description_that_says_control_is_no_role():
    points = read("name,east,north,code\nA,1,2,control\nB,3,4,\n").points
    assert (points.role_east.tolist(), points.note[0]) == ([Role.FIXED] * 2, "control")


@pytest.mark.parametrize(
    "content",
    [
        "Point No   Easting   Northing   Height\nA   1.5   2.5   3.5\n",
        "Point ID  East  sd East  North  sd North  Reduced Level\nA  1.5  0.01  2.5  0.01  3.5\n",
        "id,y_east,X/N,z\nA,1.5,2.5,3.5\n",
        "ID,Point,East,North,Height\n7,A,1.5,2.5,3.5\n",
        "Point,Local East,Local North,East,North,Height\nA,8,9,1.5,2.5,3.5\n",
        "Point,East,North,Height,mE,mN\nA,1.5,2.5,3.5,0.01,0.01\n",
    ],
)
def test_the_right_columns_are_taken(content):
    points = read(content).points
    assert (points.name.tolist(), points.coordinates.tolist()) == (["A"], [[1.5, 2.5, 3.5]])


@pytest.mark.parametrize(
    "header",
    [
        "From,To,Reading,Length",
        "Occ,Tgt,HCR,Measured Distance",
        "Start,End,WCB,Distance",
        "Stanovisko,Cíl,Směr,Délka",
        "Station,Point visé,Lecture,Distance horizontale",
    ],
)
def test_headings_of_sights(header):
    job = read(CONTROL, listed(header, polar))
    assert len(job.observations) == 2 * len(SIGHTS)
    assert_true_to(job, axes=PLAN)


@pytest.mark.parametrize(
    ("header", "from_horizon"),
    [
        ("Standpunkt,Zielpunkt,Hz,Zenitwinkel,Schrägstrecke,Instrumentenhöhe,Zielhöhe", False),
        ("Station,Target,Horizontal,Vertical,Slope,i,t", False),
        ("Station,Target,Hz,Vertical Angle,SD,HI,Rod", True),
        ("Station,Target,Hz,Elevation Angle,SD,HI,HT", True),
    ],
)
def test_headings_of_sights_in_space(header, from_horizon):
    def cells(*sight):
        tilt = 90 - zenith_angle(*sight) if from_horizon else zenith_angle(*sight)
        return *polar(*sight)[:3], "-" * (tilt < 0) + dms(abs(tilt)), slope(*sight), HI, HT

    job = read(CONTROL, listed(header, cells))
    assert_true_to(job)
    assert ("from the horizon" in remarks(job)) == from_horizon


def test_a_set_up_number_is_not_the_station():
    job = read(CONTROL, listed("Setup,From,To,Hz,HD", lambda *sight: (ord(sight[0]), *polar(*sight))))
    assert {*job.observations.station} == {"A", "B"}


def test_readings_beside_a_backsight():
    rows = [("A", "B", target, dms(angle("A", "B", target)), distance("A", target)) for target in "CD"]
    assert_true_to(read(CONTROL, listed("Station,BS,FS,HA,HD", lambda *row: row, rows)), axes=PLAN)
    assert "backsight has no reading" in remarks(read(listed("Station,BS,FS,Direction,HD", lambda *row: row, rows)))


@pytest.mark.parametrize(
    "content",
    [
        "From,To,Direction,Distnace\nA,B,10-00-00,120.416\n",
        "From,To,Direktion,Distance\nA,B,10-00-00,120.416\n",
        "From,To,Kind,Value,Weight\nA,B,distance,120.416,4\n",
    ],
)
def test_a_column_that_may_change_the_result_is_asked_about(content):
    with pytest.raises(Question, match=r"line 2.*not understood.*--unknown skip"):
        read(content)
    assert "passed over" in remarks(read(content, unknown="skip"))


def test_harmless_columns_are_only_remarked():
    job = read("No,From,To,Distance,Temperature,Date,Observer\n1,A,B,120.416,12.5,2024-05-01,JS\n")
    assert "“Temperature”, “Date” and “Observer”" in remarks(job)


def test_each_sd_belongs_to_the_column_before_it():
    job = read("from,to,direction (gon),sd (cc),distance,sd (mm)\nA,B,10,5,500,2 mm + 4 ppm\n")
    assert job.observations.sd == pytest.approx([5e-4 * math.pi / 200, 0.004])


@pytest.mark.parametrize(
    "content",
    [
        "kind,from,to,value [gon / m],sd [mm / cc]\nHz,A,B,10,5\nSD,A,B,500,4\n",
        "kind,from,to,value,unit,sd,unit\nHz,A,B,10,gon,5,cc\nSD,A,B,500,m,0.4,cm\n",
        "kind,from,to,value,sd,unit\nHz,A,B,10g,5,cc\nSD,A,B,500,4,mm\n",
        "type,from,to,angle,sd angle,distance,sd distance\ndirection,A,B,10g,5cc,,\nslope,A,B,,,500,4mm\n",
        "kind from to value sd remark\nHz A B 9 00 00 5cc\nSD A B 500 4mm two words\n",
    ],
)
def test_angles_and_lengths_in_one_list(content):
    observations = read(content).observations
    assert observations.kind.tolist() == [Kind.DIRECTION, Kind.SLOPE_DISTANCE]
    assert observations.value == pytest.approx([math.radians(9), 500])
    assert observations.sd == pytest.approx([5e-4 * math.pi / 200, 0.004])


def test_a_computed_z_is_no_zenith_angle():
    assert read("From,To,HD,X,Y,Z\nA,B,10.5,1.5,2.5,99.5\n").observations.kind.tolist() == [Kind.DISTANCE]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Hz", "9–00–00"), ("Hz", "9g99c99.9999cc"), ("Hz", "0.157079633 rad"), ("Hz [rad]", "0.157079633")],
)
def test_more_angle_notations(heading, cell):
    assert read(f"From,To,{heading}\nA,B,{cell}\n").observations.value[0] == pytest.approx(math.radians(9))


def test_a_unit_that_is_not_read_is_refused():
    with pytest.raises(InputError, match=r"Distance \(yd\)"):
        read("From,To,Distance (yd)\nA,B,100\n")


def test_level_book_with_change_points_and_intermediate_sights():
    content = (
        "Point;BS;IS;FS;Rise;Fall;RL;Remarks\n"
        "A;3,9;;;;;100,000;bolt\nD;;2,15;;1,75;;101,75\nCP;2,5;;1,4\nB;0,2;;1,5\nCP;0,3;;3,1\nC;2,75;;2,65\nA;;;1,0\n"
    )
    job = read(content)
    assert_true_to(job, "BCD", slice(2, 3))
    assert len({*job.observations.target}) == 6
    assert job.points.role_height[job.points.row_by_name["A"]] == Role.FIXED


def test_level_book_with_a_row_for_each_set_up():
    sights = ["AC", "CD", "DB"]
    header = "From,To,Backsight,Foresight,BS Distance,FS Distance"
    job = read(CONTROL, listed(header, lambda a, b: (a, b, 4.5, 4.5 - TRUTH[b][2] + TRUTH[a][2], 20, 25), sights))
    assert (job.observations.kind == Kind.HEIGHT_DIFFERENCE).all()
    np.testing.assert_allclose(job.observations.length, 45)
    assert_true_to(job, axes=slice(2, 3))
    with pytest.raises(InputError, match=r"line 4.*no backsight"):
        read("Point,BS,FS\nA,1.5,\nB,,1.2\nC,,1.1\n")
