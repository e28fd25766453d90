import io
import math

import numpy as np
import openpyxl
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from surveydesk.formats.recognition import Format, recognize
from surveydesk.methods import adjust
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.formats import site
from tests.formats.site import PLAN, assert_true_to, bearing, distance, dms, packed, read, remarks

SIGHTS = [(s, t) for s in "ABC" for t in "ABCD" if s != t]
POINTS = [
    ["Name", "East", "North", "Role"],
    ["A", "1000.000", "2000.000", "fixed"],
    ["B", "1120.000", "2010.000", "fixed"],
    ["Č", "", "", "new"],
]


def observations(write=dms, unit=""):
    rows = [["Kind", "Station", "Target", "Value", "SD"]]
    for number, (station, target) in enumerate(SIGHTS):
        noise = (number % 3 - 1) / 1000
        rows.append(
            ["direction", station, target, write(round((bearing(station, target) + 17 + noise) % 360, 4)), f"3{unit}"]
        )
        rows.append(["distance", station, target, f"{distance(station, target) + noise:.4f}", "0.002"])
    return [[cell.replace("C", "Č") if place in (1, 2) else cell for place, cell in enumerate(row)] for row in rows]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def with_commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(cell) if cell.replace(".", "").isdigit() else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


WAYS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "Unicode text": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-le"),
    "bare CR": lambda rows: text(rows, end="\r"),
    "semicolons and commas": lambda rows: text(with_commas(rows), ";"),
    "tabs and commas": lambda rows: text(with_commas(rows), "\t"),
    "quoted commas": lambda rows: text([[f'"{cell}"' for cell in row] for row in with_commas(rows)]),
    "bars": lambda rows: text(rows, " | "),
    "padded": lambda rows: text(rows, " ,  "),
    "spaces": lambda rows: text([[cell or "-" for cell in row] for row in rows], "   "),
    "declared separator": lambda rows: "sep=;\n" + text(rows, ";"),
    "titles": lambda rows: "Bridge 7, survey of 2024\n,,,\n\n" + text(rows),
    "empty rows": lambda rows: text(rows, end="\n,,,\n\n"),
    "empty columns": lambda rows: text([["", *row, "", ""] for row in rows]),
    "capitals": lambda rows: text([[cell.upper() for cell in row] for row in rows]),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "rows reversed": lambda rows: text([rows[0], *rows[:0:-1]]),
    "workbook": workbook,
}


@pytest.fixture(scope="module")
def plain():
    return adjust(read(text(POINTS), text(observations())))


def assert_same(job, plain):
    result = adjust(job)
    assert (result.dof, result.sum_pvv) == (plain.dof, pytest.approx(plain.sum_pvv, rel=1e-5))
    rows = result.job.points.find(plain.job.points.name)
    np.testing.assert_allclose(result.coordinates[rows], plain.coordinates, rtol=0, atol=1e-6)


def test_a_plain_pair_needs_no_options(plain):
    assert plain.dof == 18 - 4 - 3
    np.testing.assert_allclose(plain.coordinates[2, :2], site.TRUTH["C"][:2], rtol=0, atol=0.003)


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_result(way, plain):
    assert_same(read(WAYS[way](POINTS), WAYS[way](observations())), plain)


def test_both_lists_in_one_file_or_in_the_other_order(plain):
    assert_same(read(text(POINTS) + "\nObservations\n" + text(observations())), plain)
    assert_same(read(workbook([["Notes"], ["Sunny"]], POINTS, observations())), plain)
    assert_same(read(text(observations()), text(POINTS)), plain)


def test_a_code_page_is_guessed_aloud_or_stated(plain):
    files = text(POINTS).encode("cp1250"), text(observations()).encode("cp1250")
    assert "was read as cp1252" in remarks(read(*files))
    assert_same(read(*files, encoding="cp1250"), plain)


@pytest.mark.parametrize(
    ("write", "options"),
    [
        (lambda degrees: dms(degrees, "{}°{:02d}′{:05.2f}″"), {}),
        (lambda degrees: dms(degrees, "{} {} {}"), {}),
        (lambda degrees: f"{degrees / 0.9:.9f}g", {}),
        (lambda degrees: f"{degrees / 0.9:.9f}", {"angles": "gon"}),
        (lambda degrees: f"{degrees:.4f}", {"angles": "degrees"}),
        (packed, {"angles": "packed"}),
    ],
)
def test_every_notation_of_angles(write, options, plain):
    assert_same(read(text(POINTS), text(observations(write, " sec")), **options), plain)


@pytest.mark.parametrize(("written", "degrees"), [("N45-30-00E", 45.5), ("S10°30′W", 190.5), ("n 20 00 00 w", 340)])
def test_quadrant_bearings(written, degrees):
    job = read(f"from,to,bearing\nA,B,{written}\n")
    assert (job.observations.kind[0], job.observations.value[0]) == (Kind.AZIMUTH, pytest.approx(math.radians(degrees)))


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("name,x,y\nA,1,2\n", "order"),
        ("1,5000.0,2000.0,100.0,IP\n2,5100.0,2050.0,101.0,IP\n", "order"),
        ("station,target,direction\nA,B,123.4530\n", "angles"),
        ("station,target,direction [gon],sd\nA,B,123.4530,5\n", "angle_sd"),
        ("from,to,dh,sd\nA,B,1.5,0.3\n", "length_sd"),
        ("name;east;north\nA;1.234;5,678\n", "decimal"),
    ],
)
def test_what_is_ambiguous_is_asked(content, option):
    with pytest.raises(Question) as asked:
        read(content)
    assert asked.value.option == option
    assert f"--{option.replace('_', '-')}" in str(asked.value)
    for answer in asked.value.choices:
        assert read(content, **{option: answer}).sources


@pytest.mark.parametrize(("order", "east"), [("NE", 2000), ("EN", 5000)])
def test_headerless_points(order, east):
    points = read("1,5000.0,2000.0,100.0,IRON PIN, BENT\n2,5100.0,2050.0,101.0,IP\n", order=order).points
    assert (points.east[0], points.height[0], points.note[0]) == (east, 100, "IRON PIN,BENT")


def test_stated_columns_do_not_touch_the_other_kind_of_list():
    job = read("A,2,1,x\n", "station,target,distance,note\nA,B,5,y\n", columns=("name", "north", "east", "-"))
    assert (job.points.east[0], job.observations.value[0]) == (1, 5)


def test_a_row_for_each_sight_in_both_faces():
    rows = ["Station,HI,Target,HT,Hz [deg],V [deg],SD"]
    for target in "BCD":
        hz, v, sd = bearing("A", target), site.zenith("A", target), site.slope("A", target)
        station = f"A,{site.HI}" if target == "B" else ","
        rows.append(f"{station},{target},{site.HT},{hz + 0.002},{v + 0.003},{sd}")
        rows.append(f",,{target},{site.HT},{(hz + 179.998) % 360},{360.003 - v},{sd}")
    job = read("point,e,n,h\nA,1000,2000,100\nB,1120,2010,103.5\n", "\n".join(rows))
    assert len(job.observations) == 9
    assert_true_to(job, tolerance=1e-6)
    np.testing.assert_allclose(np.degrees(job.sources[1].rounds.index_error), 0.003)


def test_angles_under_at_from_to():
    rows = f"type,at,from,to,value\nangle,A,B,C,{dms(site.angle('A', 'B', 'C'))}\ndist,,A,C,{distance('A', 'C')}\n"
    assert_true_to(read(text(POINTS[:3]), rows), "C", PLAN)


def test_vectors():
    job = read("name,e,n,h\nA,1000,2000,100\n", "from,to,dE,dN,dH,sd\nA,C,90,95,-1.75,0.005\n")
    assert_true_to(job, "C")
    assert job.observations.sd.tolist() == [0.005] * 3


def test_levelling_is_weighted_by_length():
    job = read("name,height\nA,10\n", "from,to,dh,length (km)\nA,B,1.000,1\nA,B,1.004,3\n")
    assert site.adjusted(job, "B")[2] == pytest.approx(11.001)
    assert read("from,to,dh,dist\nA,B,1,0.8\n").observations.length[0] == 800


def test_sets_keep_their_own_orientation():
    job = read("station,set,target,direction\nA,1,B,0-0-0\nA,1,C,10-0-0\nA,2,B,90-0-0\nA,2,C,100-0-2\n")
    assert job.observations.set.tolist() == [1, 1, 2, 2]


def test_a_list_without_a_unit_follows_one_in_feet():
    job = read("name,east,north\nA,100,200\n", "from,to,distance [US ft]\nA,B,3937\n")
    assert (job.points.east[0], job.observations.value[0]) == pytest.approx((100 * 1200 / 3937, 1200))
    assert "US survey feet" in remarks(job)


def test_roles_and_accuracies_of_points():
    points = read("name,east,north,height,sd east [mm],sd north [mm],role\nA,1,2,,5,6,weighted\nB,3,4,5,,,xy\n").points
    assert points.roles.tolist() == [[Role.WEIGHTED, Role.WEIGHTED, Role.NEW], [Role.FIXED, Role.FIXED, Role.NEW]]
    assert points.sd_north[0] == 0.006


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("name,east,north\nA,1,2\nB,1O,2\n", 3, "not a number"),
        ("name,east,north\nA,1,2\nA,1,3\n", 3, "already on line 2"),
        ("name,east,north\nA,1,\n", 2, "only one"),
        ("kind,station,target,value\n\nsmell,A,B,1\n", 3, "not a kind"),
        ("kind,station,target,value\nangle,A,B,1-0-0\n", 2, "backsight"),
        ("kind,station,target,value\ndirection,A,B,1-61-0\n", 2, "59 minutes"),
        ("kind,station,target,value,sd\ndistance,A,B,1,0\n", 2, "above zero"),
        ('name,east,north\n"A,1,2\nB,3,4\n', 2, "quotation mark"),
    ],
)
def test_a_bad_row_is_named(content, line, words):
    with pytest.raises(InputError, match=words) as refused:
        read(content, names=["list.csv"])
    assert (refused.value.file, refused.value.line) == ("list.csv", line)


@pytest.mark.parametrize("written", ["1 000,125", "1\u00a0000.125", "1.000,125", "1,000.125", "1'000.125"])
def test_thousands_separators(written):
    assert read(f"name;east;north\nA;{written};{written}\n").points.east[0] == 1000.125


def test_a_row_of_totals_is_no_point():
    job = read("name,east,north\nA,1,2\nB,3,4\nTotal,4,6\n")
    assert (job.points.name.tolist(), "Line 4" in remarks(job)) == (["A", "B"], True)


@pytest.mark.parametrize(
    "content",
    ["C 100 200 5\nE 150 250 6\nF 170 270 7\n", "100001-12,34,56\n100002-12,35,57\n", "from to dh\nA B-1 1.5\n"],
)
def test_a_list_is_not_taken_for_a_field_file(content):
    assert recognize(content.encode(), "list.txt") == Format.LIST


def test_angles_from_the_horizon_are_pointed_out():
    assert "count from the horizon" in remarks(read("from,to,vertical angle\nA,B,2-15-00\n"))


@pytest.mark.parametrize(
    "content",
    [
        "station,target,D,M,S,distance\nA,B,10,20,30.5,100\nname,e,n,h,sd\nA,1,2,3,0.1\n",
        "station;target;Hz deg;Hz min;Hz sec;distance\nA;B;10;20;30,5;100\n",
        "kind,from,to,value,deg,min,sec\ndirection,A,B,,10,20,30.5\ndistance,A,B,100\n",
        "direction,A,B,10-20-30.5,3\ndistance,A,B,100,0.002\n",
    ],
)
def test_angles_in_three_columns_or_without_a_header(content):
    observations = read(content).observations
    assert observations.kind.tolist() == [Kind.DIRECTION, Kind.DISTANCE]
    assert observations.value == pytest.approx([math.radians(10 + 20 / 60 + 30.5 / 3600), 100], abs=1e-12)


@pytest.mark.parametrize("content", ["Point,Chainage,Offset\nA,1.5,2\nB,1.1,3\n", "name,lat,lon\nA,45.1,15.2\n"])
def test_an_unknown_header_is_not_taken_for_a_title(content):
    with pytest.raises(InputError, match="No list of points"):
        read(content, order="EN")
