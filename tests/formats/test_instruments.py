"""RW5, GSI, SDR and LandXML, each written from the simulated site."""

import math

import numpy as np
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.aliases import suggest_aliases
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.reading import read_files
from surveydesk.methods import adjust
from surveydesk.network.start import rough_coordinates
from surveydesk.survey.kinds import Kind
from surveydesk.survey.merging import merge_points
from surveydesk.survey.points import Role
from tests.formats.raw_files import gsi, gsi_word, rw5_loop, sdr
from tests.formats.site import (
    TRUTH,
    adjusted,
    angle,
    assert_true_to,
    bearing,
    distance,
    packed,
    read,
    remarks,
    rise,
    slope,
    zenith,
)

RW5_HEAD = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nOC,OPA,N 2000,E 1000,EL100,--pillar\nLS,HI1.55,HR1.3\n"


def test_rw5_in_feet_and_both_faces_closes_once_its_names_are_merged():
    job = read(rw5_loop())
    assert job.settings.units.length == "usft"
    assert_true_to(job)
    np.testing.assert_allclose(np.degrees(job.sources[0].rounds.face_difference) * 3600, 8, atol=0.02)
    (alias,) = suggest_aliases(job, rough_coordinates(job))
    assert (alias.alias, alias.name) == ("99", "B")
    assert adjust(merge_points(job, "99", "B")).dof == adjust(job).dof + 3


@pytest.mark.parametrize(
    "horizontal",
    [
        f"AR{packed(angle('A', 'B', 'C') + 10)}",
        f"AL{packed(-angle('A', 'B', 'C'))}",
        f"DR{packed(angle('A', 'B', 'C') - 180)}",
        f"DL{packed(180 - angle('A', 'B', 'C'))}",
        f"AZ{packed(bearing('A', 'C'))}",
        f"BRN{packed(bearing('A', 'C'))}E",
    ],
)
@pytest.mark.parametrize(
    "rest",
    [
        f"ZE{packed(zenith('A', 'C'))},SD{slope('A', 'C')}",
        f"VA-{packed(zenith('A', 'C') - 90)},HD{distance('A', 'C')}",
        f"CE{rise('A', 'C') - 0.25},HD{distance('A', 'C')}",
    ],
)
def test_every_form_of_an_rw5_shot(horizontal, rest):
    back = f"BK,OPA,BPB,BS{packed(bearing('A', 'B'))},BC10.0000\n"
    assert_true_to(read(f"{RW5_HEAD}{back}SS,OPA,FPC,{horizontal},{rest},--fence, wire\n"), "C")


def test_a_sideshot_gets_its_propagated_accuracy():
    result = adjust(read(f"{RW5_HEAD}BK,OPA,BPB,BS0,BC0\nSS,OPA,FPC,AR90,ZE90.0001,SD1000\n"))
    east, north, height = result.sds[result.job.points.row_by_name["C"]]
    second = math.radians(1 / 3600)
    assert (east, north, height) == pytest.approx(
        (0.004, 1000 * 3 * second * math.sqrt(2), 1000 * 5 * second), rel=1e-3
    )


def test_rw5_asks_for_its_unit_and_about_unknown_records():
    with pytest.raises(Question, match="--units"):
        read("OC,OPA,N 1,E 2,EL3\n")
    with pytest.raises(Question, match="Line 4: “GPS” records"):
        read(RW5_HEAD + "GPS,PN1,LA1,LN2,EL3\n")
    with pytest.raises(Question, match="impossible zenith"):
        read(RW5_HEAD + "SS,OPA,FPC,AR1,ZE91,SD5\nSS,OPA,FPC,AR1,ZE-61,SD5\n")


@pytest.mark.parametrize("size", [8, 16])
@pytest.mark.parametrize("unit", "2345")
def test_gsi_in_every_unit(size, unit):
    assert_true_to(read(gsi(size, unit)), tolerance=0.001)


def test_gsi_without_a_station_asks_and_lies_in_a_local_system_until_control_comes():
    shots = "\r".join(gsi(16, "2").splitlines()[2:])
    with pytest.raises(Question, match="--station NAME"):
        read(shots)
    alone = read(shots, station="A")
    assert adjusted(alone, "A") == pytest.approx([0, 0, 0], abs=1e-9)
    assert math.hypot(*adjusted(alone, "C")[:2]) == pytest.approx(distance("A", "C"), abs=2e-4)
    assert_true_to(read(shots, "name,e,n,h\nA,1000,2000,100\nB,1120,2010,103.5\n", station="A"))


def test_gsi_distances_of_zero_were_not_measured_and_damage_is_reported():
    line = "110001+00000100 21.102+11545200 22.102+09885300 31..00+00000000 32..00+00000000 \n"
    assert Kind.SLOPE_DISTANCE not in read(line, station="S").observations.kind
    with pytest.raises(Question, match="Line 2: The line is not made of whole GSI words"):
        read(line + line[:40], station="S")


def level(*readings):
    lines = ["410001+?......2", f"110002+00000BM1 {gsi_word('83..58', 10_000_000)}"]
    for name, word, staff in readings:
        lines.append(f"110003+{name:0>8} {gsi_word('32...8', 2_500_000)} {gsi_word(f'{word}.08', staff * 1e5)}")
    return "\n".join(lines)


def test_a_digital_level_line():
    first = [("BM1", 331, 1.5), ("1", 332, 1.2), ("1", 336, 1.2002), ("BM1", 335, 1.5004), ("IS", 333, -2.0)]
    job = read(level(*first, ("BM1", 332, 1.7), ("1", 331, 1.4019)))
    assert job.observations.value == pytest.approx([0.3001, 3.5002, -0.2981])
    assert job.observations.length == pytest.approx([50] * 3)
    assert adjusted(job, "1")[2] == pytest.approx(100.2991)


def test_turning_points_with_one_name_are_not_guessed():
    with pytest.raises(Question, match="name of the backsight"):
        read(level(("BM1", 331, 1), ("0", 332, 1), ("0", 331, 1), ("0", 332, 1)))


@pytest.mark.parametrize("narrow", [False, True])
def test_sdr_in_both_faces(narrow):
    job = read(sdr(narrow))
    assert_true_to(job)
    assert (job.settings.title, job.sources[0].rounds.face_two.tolist()) == ("BRIDGE", [1, 1, 1])


def test_sdr_set_to_show_east_first_is_asked():
    content = sdr(False).replace("111111", "111121", 1)
    with pytest.raises(Question, match="--order"):
        read(content)
    assert_true_to(read(content, order="NE"))


def test_sdr_reduced_records_run_from_mark_to_mark():
    head = "".join(line + "\n" for line in sdr(False).splitlines() if line[:2] in ("00", "02", "03", "07", "08"))
    values = "".join(f"{value:<16.8f}" for value in (bearing("A", "C"), distance("A", "C"), rise("A", "C")))
    assert_true_to(read(f"{head}11TP{'A':>16}{'C':>16}{values}\n"), "C")


@pytest.mark.parametrize(("unit", "size"), [("1", 1), ("2", 400 / 360), ("3", 1), ("3", 160 / 9), ("4", 160 / 9)])
@pytest.mark.parametrize("keyed", [True, False])
def test_sdr_oriented_on_a_keyed_bearing_to_a_mark_without_distance(unit, size, keyed):
    def record(code, points, *values):
        cells = ("" if value is None else f"{value:.8f}" for value in values)
        return code + "".join(f"{name:>16}" for name in points) + "".join(f"{cell:<16}" for cell in cells) + "\n"

    content = f"00NMSDR33 V04-04.02 000001-Jan-24 10:00 {unit}11111\n" + record("02TP", "A", 2000, 1000, 100, 1.55)
    content += record("11KI", "AM", 40 * size, None, None) if keyed else ""
    content += record("07TP", "AM", 40 * size, 25 * size) + record("03NM", "", 1.3)
    content += record("09F1", "AM", None, 88 * size, 25 * size)
    for target in "CD":
        reading = (bearing("A", target) - 15) % 360
        content += record("09F1", "A" + target, slope("A", target), zenith("A", target) * size, reading * size)
    job = read(content)
    assert_true_to(job)
    assert "zenith angle to a backsight with no distance is switched off" in remarks(job)


def test_rw5_observation_records_and_feature_codes():
    content = rw5_loop().replace("\nTR,", "\nFC,PNC,FNtree\nOB,").replace("\nFD,", "\nAT,TNkind,TVoak\nOB,")
    assert "\nOB," in content
    np.testing.assert_array_equal(read(content).observations.value, read(rw5_loop()).observations.value)


LANDXML = """<?xml version="1.0"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">{}
<CgPoints><CgPoint name="01" desc="pin &amp; cap">7874 3937 39.37</CgPoint>
<CgPoint name="1">10 20</CgPoint><CgPoints name="group"><CgPoint pntRef="01"/></CgPoints></CgPoints>
<Surfaces/></LandXML>"""


def test_landxml_points_have_north_first():
    job = read(LANDXML.format('<Units><Imperial linearUnit="USSurveyFoot"/></Units>'))
    assert job.points.name.tolist() == ["01", "1"]
    assert job.points.coordinates[0] == pytest.approx([1200, 2400, 12])
    assert (job.points.note[0], job.points.roles[1].tolist()) == ("pin & cap", [Role.FIXED, Role.FIXED, Role.NEW])
    assert "Line 4: <Surfaces> is passed over" in remarks(job)
    with pytest.raises(Question, match="--units"):
        read(LANDXML.format(""))
    with pytest.raises(InputError, match="line 3"):
        read(LANDXML.format("").replace("10 20", "10"))


def test_the_real_loop_misses_by_what_the_controller_found(shared):
    job = read_files([shared / "reference" / "field" / "Trav_19leg.rw5"])
    east, north, _ = (adjusted(job, "1087") - adjusted(job, "103")) / job.settings.units.metres
    # The controller turned each angle once; the adjustment also uses the second set at each station.
    assert math.hypot(east + 0.045, north - 0.006) < 0.05
    closing = {each.alias: each.name for each in suggest_aliases(job, rough_coordinates(job)) if each.closes}
    assert closing == {"1087": "103", "1093": "104"}
    assert "547, 548, 555 and 556" in remarks(job)


@pytest.mark.parametrize(("name", "points"), [("RILIEVO.gsi", 24), ("leica_gsi16_gurob.gsi", 321)])
def test_real_gsi_files(shared, name, points):
    job = read_files([shared / "reference" / "field" / name], ReadOptions(station="S"))
    assert len(job.points) == points
    if name == "RILIEVO.gsi":
        # The instrument's own horizontal distance, in word 32.
        assert math.hypot(*adjusted(job, "106")[:2]) == pytest.approx(3.784, abs=0.001)


def test_gsi_set_ups_without_a_backsight_trust_their_oriented_circles():
    lines = []
    for station, target in ("AD", "BC"):
        position = [gsi_word(f"{84 + axis}..10", value * 1000) for axis, value in enumerate(TRUTH[station])]
        shot = [
            ("21.103", bearing(station, target) * 1e5),
            ("22.103", zenith(station, target) * 1e5),
            ("31..06", slope(station, target) * 1e4),
            ("87..10", 1300),
        ]
        lines.append(f"110001+{station:0>8} {' '.join(position)} 88..10+00001550")
        lines.append(f"110002+{target:0>8} {' '.join(gsi_word(*word) for word in shot)}")
    job = read("\n".join(lines), "name,e,n\nFAR,1,2\n")
    assert_true_to(job)
    assert "Lines 2 and 4: No control orients this set-up" in remarks(job)


def test_a_level_loop_that_starts_at_zero_stays_there():
    loop = level(("BM1", 331, 1.5), ("1", 332, 1.2), ("1", 331, 1.2), ("BM1", 332, 1.498))
    job = read(loop.replace("+10000000", "+00000000") + "\n110009+00000BM1 83..08+00000200")
    assert adjusted(job, "BM1")[2] == pytest.approx(0, abs=1e-9)


def test_a_stored_point_may_lie_at_the_origin():
    stored = "MO,UN1,AU0\nSP,PN1,N 0,E 0,EL10\nSP,PN2,N 100,E 0\nOC,OP1,N 0,E 0,EL10\nBK,OP1,BP2,BS0,BC0\n"
    assert adjusted(read(stored + "SS,OP1,FP3,AR90,ZE90,SD50\n"), "3") == pytest.approx([50, 0, 10], abs=1e-6)
