"""Ordinary files that look like something else. Each gives its true values, a question or a clear error."""

import datetime
import io
import math

import openpyxl
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from tests.formats import raw_files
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
    rise,
    slope,
    zenith,
)
from tests.formats.test_field_book_habits import BACK, CONTROL, OCCUPY, RW5, STARNET, from_a, sloped

LEVELS = slice(2, 3)
LANDXML = '<LandXML><Units>{}</Units><CgPoints><CgPoint name="1">10 20 {}</CgPoint></CgPoints></LandXML>'


def workbook(rows, **formats):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (from_a("sd,zenith,hi,ht", lambda name: sloped(name) + ",1550,1300"), "too large for a tripod"),
        ("HI: 1.55\n" + from_a("sd,zenith", sloped), "The title says"),
        (from_a("hd,v", lambda name: "100.0,2"), "may be a length or an angle"),
        ("From,To,Rise,Fall\nA,C,0,1.750\nC,D,3.500,0\n", "“Fall” is not understood"),
        ("Station,BS,FS,RL\nA,1000,,100.0\nC,,2750,\n", "too long for a staff"),
        ("Station,BS,Spot,FS,RL\nA,1.0,,,100.0\nD,,0.75,,\nC,,,2.75,\n", "may hold staff readings"),
        ("1000.123,2000.456,100.5\n1001.123,2001.456,101.5\n", "say what its columns hold"),
        ("1,101,1000.123,2000.456,100.5\n2,102,1001.123,2001.456,101.5\n", "say what its columns hold"),
        ("A,1000,123,2000,456,100,5\nB,1001,123,2001,456,101,5\n", "say what its columns hold"),
        ("Name,East,North,Code\nA,1000,123,2000,456,x\n", "6 cells"),
        ("Name East North Height\nBM 1 1000.1 2000.2\nB 1001.1 2001.2 13.0\n", "“BM 1” seems to hold a space"),
        ("Name,E,N,,Name,E,N\nA,1,2,,B,3,4\n", "second pair of coordinates"),
        ("Name,Lat,Lon,Height\nA,45°12'34\"N,15°23'45\"E,100\n", "only a list of heights"),
        (workbook([["Name", "E", "N"], [datetime.datetime(2024, 1, 2), 1, 2]]), "turned a name into the date"),
        (STARNET + ".2D\nTB B\nT A N43-27-06E 130.9\nTE C\n", "A bearing stands where an angle belongs"),
        (STARNET + ".2D\nM A-B-C 10-00-00 130.9 90.5234 1.55/1.3\n", "Put .3D before it"),
        (STARNET + ".3D\nM A-B-C 10-00-00 130.9 90-52-34 1.55 /1.3\n", "no space"),
        (STARNET + ".3D\nC C 1090 2095 98.25 0.01\n", "for each or for none"),
        (".ORDER EN\nC A 3280.8 6561.7 ! !\n.UNITS Meters\nD A-C 130.9\n", "outside its .UNITS lines"),
        (RW5 + OCCUPY + BACK + "RD,FD 1:10.0000\n", "Line 6: “RD” records are not read. They hold repeated directions"),
        (RW5 + OCCUPY + BACK + "MD,SD 1:12.0\n", "Line 6: “MD” records are not read"),
        (RW5 + "RS,PNB,CR0.0000\n", "Line 4: “RS” records are not read. They hold the sights of a resection"),
    ],
    ids=lambda value: value if len(value) < 35 and isinstance(value, str) and "\n" not in value else "",
)
def test_it_stops_the_import(text, message):
    with pytest.raises(InputError, match=message):
        read(text, order="EN", angles="degrees")


def test_a_quadrant_bearing_is_an_azimuth_under_any_heading():
    rows = (
        f"A,C,N{dms(bearing('A', 'C'))}E,{distance('A', 'C')}\nA,D,N{dms(-bearing('A', 'D'))}W,{distance('A', 'D')}\n"
    )
    for heading in ("Direction", "Angle"):
        assert_true_to(read(CONTROL, f"From,To,{heading},Distance\n{rows}"), axes=PLAN)


def test_a_vertical_distance_needs_no_question():
    text = from_a("hd,vd,hi,ht", lambda name: f"{distance('A', name)},{rise('A', name) + HT - HI},{HI},{HT}")
    assert_true_to(read(CONTROL, text))


def test_a_set_and_a_target_are_written_once():
    rows = (
        f"A,{number if name == 'B' and face == 1 else ''},{name * (face == 1)},{face},"
        f"{dms(bearing('A', name) + 90 * number + 180 * face)},{distance('A', name)}\n"
        for number in (1, 2)
        for name in "BCD"
        for face in (1, 2)
    )
    assert_true_to(read(CONTROL, "station,set,target,face,direction,hd\n" + "".join(rows)), axes=PLAN)


def test_another_instrument_height_is_another_set_up():
    rows = (
        f"A,{name},{dms(bearing('A', name) + 50 * again)},{sloped(name)},{HI + again / 10},{HT + again / 10}\n"
        for name, again in zip("BCDB", (0, 0, 1, 1), strict=True)
    )
    assert_true_to(read(CONTROL, "station,target,direction,sd,zenith,hi,ht\n" + "".join(rows)))


@pytest.mark.parametrize(
    "text",
    [
        "Station,BS (+),FS (-),Elev\nA,+1.0,,100.0\nC,+3.9,-2.75,\nD,,-0.4,\n",
        "Station,BS [mm],FS [mm],RL [m]\nA,1000,,100.0\nC,3900,2750,\nD,,400,\n",
        "Point,Back Sight,Inter Sight,Fore Sight,R.L.\nA,1.0,,,100.0\nD,,-0.75,,\nC,,,2.75,\n",
        "Station,BS,FS,RL\nA,1.0,,100.0\nD,-0.5,-0.75,\nC,,3.0,\n",
    ],
    ids=["signed", "millimetres", "inter sight", "hanging staff"],
)
def test_level_books(text):
    assert_true_to(read(text), axes=LEVELS)


def test_a_height_that_stands_for_none():
    for text in ("Name,East,North,Height\nA,1,2,-9999.000\n", LANDXML.format('<Metric linearUnit="meter"/>', -99999)):
        job = read(text)
        assert math.isnan(job.points.height[0]) and "stands for none" in remarks(job)


def test_landxml_in_feet_that_states_metres_for_heights():
    text = LANDXML.format('<Imperial linearUnit="foot" elevationUnit="meter"/>', 100)
    with pytest.raises(Question, match="heights"):
        read(text)
    assert read(text, units="ft").points.coordinates[0] == pytest.approx([6.096, 3.048, 30.48])
    assert read(text, units="m").points.coordinates[0] == pytest.approx([6.096, 3.048, 100])


def test_a_workbook_is_read_as_it_is_shown():
    rows = [["Name", "E", "N", "H"], [1.1, 10.0625, 20, 100], [1.1, 1, 2, 3], [2, 1, 2, 3]]
    points = read(workbook(rows, A2="0.00", A4="0.00", B2='0.0 "ft"')).points
    assert points.name.tolist() == ["1.10", "1.1", "2"]
    assert points.coordinates[0] == pytest.approx([10.0625 * 0.3048, 6.096, 30.48])
    job = read(workbook([["From", "To", "Bearing"], ["A", "B", 245.5 / 24]], C2="h:mm:ss"))
    assert math.degrees(job.observations.value[0]) == pytest.approx(245.5)


def measure(target, write, *values):
    return f"M A-B-{target} {write(angle('A', 'B', target))} {' '.join(map(str, values))}\n"


def slope_line(write):
    return measure("C", write, slope("A", "C"), write(zenith("A", "C")), f"{HI}/{HT}")


@pytest.mark.parametrize(
    "lines",
    [
        f".UNITS Gons\n.3D\n{slope_line(gon)}.DELTA ON\n{measure('D', gon, distance('A', 'D'), 1.75)}",
        f".3D\n{measure('D', dms, distance('A', 'D'), 1.75)}.DELTA OFF\n{slope_line(dms)}",
        f"A A-B-D {dms(angle('A', 'B', 'D'))}\nD A-D {distance('A', 'D')}\nL A-D 1.75 80\n.3D\n{slope_line(dms)}",
        f".UNITS Gons\n.2D\n{measure('D', gon, distance('A', 'D'), 1, 0.002)}L A-D 1.75 80\n.3D\n{slope_line(gon)}",
    ],
    ids=["delta later", "slope later", "3D later", "standard errors in 2D"],
)
def test_an_inline_option_tells_nothing_of_the_lines_before_it(lines):
    assert_true_to(read(STARNET + lines), tolerance=2e-3)  # Curvature is allowed for, and the site is flat.


def test_units_alone_resets_the_angles_too():
    lines = f".UNITS Gons\n{measure('C', gon, distance('A', 'C'))}.UNITS\n{measure('D', packed, distance('A', 'D'))}"
    with pytest.raises(Question):
        read(STARNET + lines, units="m")
    assert_true_to(read(STARNET + lines, units="m", angles="packed"), axes=PLAN)


def test_sdr_offsets_that_fill_their_fields():
    instrument = f"01NM{':':<45}31" + "0.00000000" * 3
    assert_true_to(read(raw_files.sdr(narrow=True).replace("13NMa note", instrument)))


def test_the_target_height_in_a_gsi_station_record():
    target_height, instrument_height = (
        raw_files.gsi_word(f"{word}..16", 1e4 * size) for word, size in ((87, HT), (88, HI))
    )
    text = raw_files.gsi(8, "2").replace(f"{target_height} ", "")
    assert_true_to(read(text.replace(instrument_height, f"{target_height} {instrument_height}", 1)))


def test_a_level_line_that_starts_at_the_offered_height():
    def line(back, fore, reading):
        start, *staffs = (raw_files.gsi_word(*word) for word in (("83..58", 1e7), ("331.08", 1e5), ("332.08", reading)))
        blocks = zip((back, back, fore), (start, *staffs), strict=True)
        return "410001+?......1\n" + "".join(f"110002+{name:0>8} {word}\n" for name, word in blocks)

    assert_true_to(read(line("A", "C", 2.75e5) + line("D", "C", 4.5e5)), axes=LEVELS)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Prism constant", "0.0"), ("Easting,Northing,Elevation", "1.5,2.5,3.5"), ("N,E,H", "1.5,2.5,3.5")],
)
def test_columns_that_change_nothing_need_no_question(headings, cells):
    assert_true_to(read(CONTROL, from_a(f"sd,v,hi,ht,{headings}", lambda name: f"{sloped(name)},{HI},{HT},{cells}")))


def sights(header, write, tilt=lambda degrees, face: abs(360 * face - degrees)):
    rows = (
        f"A,{name},{write((bearing('A', name) + 180 * face + turn) % 360)},{write(tilt(zenith('A', name), face))},"
        f"{slope('A', name)},{HI},{HT}\n"
        for turn in (0, 60.1)
        for face in (0, 1)
        for name in "BCD"
    )
    return f"Station,Target,{header},SD,HI,HT\n" + "".join(rows)


def test_one_heading_states_the_unit_of_all_angles():
    assert_true_to(read(CONTROL, sights("Hz [gon],V", gon)))


def test_packed_angles_under_a_sign_for_degrees():
    with pytest.raises(Question, match=r"could be DDD\.MMSS"):
        read(CONTROL, sights("Hz (°),V (°)", packed))
    assert_true_to(read(CONTROL, sights("Hz (°),V (°)", packed), angles="packed"))
    assert_true_to(read(CONTROL, sights("Hz (°),V (°)", "{:.7f}".format)))


def test_vertical_angles_from_the_horizon_in_both_faces_and_to_a_mast():
    text = sights("Hz,VA", dms, lambda degrees, face: 90 + degrees if face else 90 - degrees)
    assert_true_to(read(CONTROL, text + "A,Mast,10-00-00,45-00-00,20,1.55,0\n"))


def test_a_code_that_may_have_slipped_into_the_heights_is_remarked():
    rows = "name east north height code\nA 100.123 200.456 31.250 10\nB 150.123 260.456 {}12\n"
    assert "Line 3: The last number is taken as a height" in remarks(read(rows.format("")))
    cured = read(rows.format("- "))
    assert math.isnan(cured.points.height[1]) and "last number" not in remarks(cured)


@pytest.mark.parametrize(("second", "remarked"), [("75.1542", True), ("75.7542", False)])
def test_a_few_degrees_that_could_be_packed_are_remarked(second, remarked):
    job = read(f"station,target,direction [deg]\nA,B,10.3025\nA,C,{second}\n")
    assert job.observations.value[1] == pytest.approx(math.radians(float(second)))
    assert ("DDD.MMSS" in remarks(job)) == remarked
