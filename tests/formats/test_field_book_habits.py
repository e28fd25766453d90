"""What field books and controllers leave unsaid, or say twice. None of it may move a point unnoticed."""

import math

import pytest

from surveydesk.cli import main
from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from surveydesk.survey.kinds import Kind
from tests.formats.site import (
    HI,
    HT,
    PLAN,
    TRUTH,
    adjusted,
    angle,
    assert_true_to,
    bearing,
    distance,
    dms,
    packed,
    read,
    remarks,
    rise,
    slope,
)
from tests.formats.site import zenith as zenith_angle

CONTROL = "name,east [m],north [m],height\nA,1000,2000,100\nB,1120,2010,103.5\n"
RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nSP,PNA,N 2000,E 1000,EL100\nSP,PNB,N 2010,E 1120,EL103.5\n"
OCCUPY, BACK, HEIGHTS = "OC,OPA,N 2000,E 1000,EL100\n", "BK,OPA,BPB,BC0.0000\n", f"LS,HI{HI},HR{HT}\n"
STARNET = ".UNITS Meters\n.ORDER EN\nC A 1000 2000 100 !!!\nC B 1120 2010 103.5 !!!\n"


def from_a(header, cells):
    rows = (f"A,{target},{dms(bearing('A', target))},{cells(target)}\n" for target in "BCD")
    return f"station,target,direction,{header}\n" + "".join(rows)


def sloped(target):
    return f"{slope('A', target)},{dms(zenith_angle('A', target))}"


def shot(code, target, turn=0.0, tail=""):
    readings = f"AR{packed(angle('A', 'B', target) + turn)},ZE{packed(zenith_angle('A', target))}"
    return f"{code},OPA,FP{target},{readings},SD{slope('A', target)}{tail}\n"


@pytest.mark.parametrize(
    ("heading", "kind", "size"),
    [
        ("Distance (slope)", Kind.SLOPE_DISTANCE, 1),
        ("Slope distance (SD)", Kind.SLOPE_DISTANCE, 1),
        ("Distance \uff08slope\uff09", Kind.SLOPE_DISTANCE, 1),
        ("Measured distance", Kind.SLOPE_DISTANCE, 1),
        ("Strecke", Kind.SLOPE_DISTANCE, 1),
        ("Distance (horizontal)", Kind.DISTANCE, 1),
        ("Distance (HD)", Kind.DISTANCE, 1),
        ("Distance (horiz. int. ft)", Kind.DISTANCE, 0.3048),
        ("HD (U.S. survey ft)", Kind.DISTANCE, 1200 / 3937),
    ],
)
def test_a_heading_s_brackets_count(heading, kind, size):
    observations = read(f"from,to,{heading},Angle (zenith)\nA,B,100,89-00-00\n").observations
    assert observations.kind.tolist() == [kind, Kind.ZENITH]
    assert observations.value[0] == pytest.approx(100 * size, abs=1e-9)


def test_brackets_that_are_not_understood_are_told():
    assert "whatever its brackets say" in remarks(read("name,east,north,sd (95%)\nA,1,2,0.02\n"))
    with pytest.raises(InputError, match="clockwise"):
        read("at,from,to,angle (ccw)\nA,B,C,10-00-00\n")


def test_a_blank_target_height_is_asked_about():
    listed = from_a("slope,zenith,hi,ht", lambda target: sloped(target) + (f",{HI},{HT}" if target == "B" else ""))
    with pytest.raises(Question, match=r"line 3.*--blank-height"):
        read(CONTROL, listed)
    assert_true_to(read(CONTROL, listed, blank_height="above"))
    assert read(listed, blank_height="zero").observations.target_height[-1] == 0


def test_values_that_the_instrument_computed_are_no_further_observations():
    def cells(target):
        return f"{sloped(target)},{HI},{HT},{distance('A', target)},{rise('A', target)}"

    job = read(CONTROL, from_a("slope,zenith,Inst Ht,Tgt Ht,HD,dH", cells))
    assert len(job.observations) == 9
    assert_true_to(job)


def test_a_station_that_is_set_up_again_gets_its_own_orientation():
    visits = [("A", "BC", 0), ("B", "AC", 0), ("A", "CD", 0.03)]
    rows = [f"{s},{t},{dms(bearing(s, t) + turn)},{distance(s, t)}\n" for s, targets, turn in visits for t in targets]
    assert_true_to(read(CONTROL, "station,target,direction,distance\n" + "".join(rows)), axes=PLAN)


def test_ditto_marks_and_a_backsight_that_is_written_once():
    c, d = (f"{target},{dms(angle('A', 'B', target))},{distance('A', target)}" for target in "CD")
    assert_true_to(read(CONTROL, f"at,bs,fs,angle,distance\nA,B,{c}\n'',,{d}\n"), axes=PLAN)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("from,to,distance,Prism constant\nA,B,10.5,-30\n", "unknown"),
        ("kind,from,to,value,i,r\nzenith,A,B,89-00-00,1.50,2.00\n", "unknown"),
        ("station,zielnr,ht,hw,vw\nA,B,1.80,10.1234,99.1234\n", "unknown"),
        ("name,east,north,h,H\nA,1,2,145.2,100.1\n", "unknown"),
        ("name,east,north,free\nA,1,2,no\nB,3,4,yes\n", "unknown"),
        ("Coordinates in US survey feet\nname,east,north\nA,1,2\n", "units"),
    ],
)
def test_what_may_change_the_result_is_asked(text, option):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.option == option


def test_a_column_of_units_beside_points():
    assert read("name,east,north,unit\nA,1000,2000,ft\n").points.east[0] == pytest.approx(304.8)


def test_names_in_another_letter_case_are_pointed_out(tmp_path, capsys):
    (path := tmp_path / "job.csv").write_text(CONTROL + "from,to,distance\na,B,120.4\n", "utf-8")
    main(["adjust", str(path)])
    assert "--merge a=A" in capsys.readouterr().err


def test_the_rod_of_a_repeated_backsight_is_its_own():
    job = read(RW5 + OCCUPY + HEIGHTS + BACK + shot("RB", "B", tail=",HR2.5") + shot("SS", "C"))
    assert job.observations.target_height[-1] == HT


@pytest.mark.parametrize(
    "records",
    [
        BACK + OCCUPY + shot("SS", "C") + shot("SS", "D"),
        OCCUPY + BACK + shot("SS", "C") + OCCUPY + shot("SS", "D"),
        OCCUPY + BACK + shot("SS", "C") + shot("BD", "B", 90) + shot("FD", "D", 90),
    ],
)
def test_shots_keep_the_backsight_that_they_were_taken_on(records):
    assert_true_to(read(RW5 + HEIGHTS + records))


def test_a_bad_pointing_in_a_mean_is_told():
    reverse = f"BR,OPA,FPB,AR180.0000,ZE{packed(360 - zenith_angle('A', 'B'))}\n"
    rounds = RW5 + OCCUPY + HEIGHTS + BACK + shot("BD", "B") + reverse
    assert "disagree" not in remarks(read(rounds + shot("BD", "B", 0.002)))
    job = read(rounds + shot("BD", "B", 0.02))
    assert "disagree" in remarks(job)
    assert job.sources[0].rounds.direction_spread[0] == pytest.approx(math.radians(0.02))


@pytest.mark.parametrize("listing", [(), ("Project Option Settings\nType of Adjustment : 2D\nProject Units : Meters",)])
def test_starnet_reduces_3d_lines_whose_heights_were_not_booked(listing):
    lines = (f"M A-B-{t} {dms(angle('A', 'B', t))} {slope('A', t)} {dms(zenith_angle('A', t))}\n" for t in "CD")
    job = read(STARNET + (".3D\n" if listing else ".3R\n") + "".join(lines), *listing)
    assert set(job.observations.kind) == {Kind.ANGLE, Kind.DISTANCE}
    assert_true_to(job, axes=PLAN)


def test_each_run_of_a_level_book_hangs_on_its_first_height():
    job = read("Point,BS,FS,RL\nA,3.0,,\nX,3.0,0.5,102.5\nB,,1.0,104.504\nC,1.0,,50.0\nD,,1.5,49.5\n")
    assert [adjusted(job, name)[2] for name in "ABD"] == pytest.approx([100, 104.5, 49.5])
    assert "Line 4: The book's height does not follow" in remarks(job)


def test_sdr_means_after_a_backsight_record_do_not_count_twice():
    def record(code, *fields):
        return code + "".join(f"{field:<16}"[:16] for field in fields) + "\n"

    raw = record("09F1", "A", "C", slope("A", "C"), zenith_angle("A", "C"), 10.0)
    head = "00NMSDR33 V04-04.02     01-Jan-24 08:00 113111\n" + record("02TP", "A", 2000, 1000, 100, HI)
    job = read(head + raw + record("07SC", "A", "C", 10.0, 10.0) + raw.replace("09F1", "09MC"))
    assert job.observations.kind.tolist().count(Kind.SLOPE_DISTANCE) == 1


def test_oriented_gsi_stations_that_share_one_check_shot():
    def block(name, words):
        return f"*110001+{name:0>16} " + " ".join(f"{head}+{round(value):016d}" for head, value in words) + "\n"

    text = ""
    for station, targets in (("A", "CD"), ("B", "C")):
        text += block(station, [(f"{84 + axis}..16", TRUTH[station][axis] * 1e4) for axis in range(2)])
        for target in targets:
            readings = [("21.323", bearing(station, target) * 1e5), ("32..06", distance(station, target) * 1e4)]
            text += block(target, readings)
    assert_true_to(read(text), axes=PLAN)
