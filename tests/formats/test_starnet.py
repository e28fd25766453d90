import json
import math

import numpy as np
import pytest

from surveydesk.cli import main
from surveydesk.errors import InputError
from surveydesk.formats.options import Question
from surveydesk.formats.reading import read_files
from surveydesk.methods import adjust
from surveydesk.survey.kinds import Kind
from tests.formats.site import PLAN, angle, assert_true_to, bearing, distance, dms, read, remarks, rise, slope, zenith

HEAD = ".UNITS Meters\n.ORDER NE\nC A 2000 1000 100 !!! 'pillar\nC B 2010 1120 103.5 ! ! !\n"
LISTING = """Project Option Settings
  Type of Adjustment : 2D
  Project Units : FeetUS; DMS
  Coordinate System : {}
  Apply Average Scale Factor : 0.9996000000
  Input/Output Coordinate Order : East-North
  Default Coefficient of Refraction : 0.065000
  Project Default Instrument
     Distances (Constant) : 0.010000 FeetUS
     Differential Levels : 0.010000 FeetUS / Mile
  Project Library Instrument T16
     Directions : 6.000000 Seconds
"""


def test_measure_lines_in_2d():
    lines = f"M A-B-C {dms(angle('A', 'B', 'C'))} {distance('A', 'C')} 4 0.003\n"
    lines += (
        f".ORD FromAtTo # a comment\n.sep /\nss A/C/D {dms(angle('C', 'A', 'D'))} \\\n {distance('C', 'D')} 'tree\n"
    )
    job = read(HEAD + lines)
    assert_true_to(job, axes=PLAN)
    assert job.observations.sd[:2] == pytest.approx([math.radians(4 / 3600), 0.003])
    assert job.points.note.tolist() == ["pillar", "", "", "tree"]


def test_3d_lines_allow_for_curvature_as_starnet_does():
    def bent(station, target):
        return dms(zenith(station, target) + math.degrees(distance(station, target) * (1 - 0.14) / 2 / 6_372_000))

    lines = f"BM A-C {dms(bearing('A', 'C'))} {slope('A', 'C')} {bent('A', 'C')} 1.55/1.3\n"
    lines += f"B C-D S{dms(bearing('C', 'D') - 180)}W !\nDV C-D {slope('C', 'D')} {bent('C', 'D')} 1.55/1.3\n"
    assert_true_to(read(HEAD + lines))


def test_delta_lines():
    lines = (
        f".3D\n.DELTA ON\nM A-B-C {dms(angle('A', 'B', 'C'))} {distance('A', 'C')} {rise('A', 'C') - 0.25} 1.55/1.3\n"
    )
    assert_true_to(read(HEAD + lines), "C")


@pytest.mark.parametrize("by_bearings", [False, True])
def test_a_traverse(by_bearings):
    back, fore = (dms(bearing("A", "B")), dms(bearing("B", "A"))) if by_bearings else ("B", "A")
    legs = "".join(f"T {at} {dms(angle(at, b, f))} {distance(at, f)}\n" for b, at, f in ("BAD", "ADC", "DCB"))
    job = read(f"{HEAD}TB {back} 'North loop\n{legs}TE B -{dms(-angle('B', 'C', 'A'))} {fore}\n")
    assert_true_to(job, axes=PLAN)
    assert adjust(job).dof == 3
    (route,) = job.traverses.routes
    assert (route.name, route.stations) == ("North loop", ("A", "D", "C", "B"))


def test_map_mode_and_aliases():
    legs = "".join(f"T {at} {dms(bearing(at, to))} {distance(at, to)}\n" for at, to in ("AD", "DC"))
    assert_true_to(read(f"{HEAD}.ALIAS NAME C 9\n.MAP ON\nTB\n{legs}TE 9\n"), axes=PLAN)


def test_marks_units_and_switched_off_data():
    job = read(
        HEAD + ".UNITS FeetInt\nD A-C 100 *\n.DATA OFF\nnonsense\n.DATA ON\n.MULT 2\nD A-D 100 !\nM A-B-C ? 50\n"
    )
    assert job.observations.value == pytest.approx([30.48, 60.96, 30.48])
    assert job.observations.enabled.tolist() == [False, True, True]
    assert job.observations.sd[1] == 1e-6


def test_gons_have_their_standard_errors_in_milligons():
    job = read(HEAD + ".UNITS GONS\nA A-B-C 100.0000 0.5\n")
    assert (job.observations.value[0], job.observations.sd[0]) == pytest.approx((math.pi / 2, math.pi / 400_000))


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("C A 1 2 !!\nD A-B 5\n", "order"),
        (HEAD + "A A-B-C 100.1234\n", "angles"),
        (HEAD + "M A-B-C 10-0-0 50.0 1.5\n", "dimensions"),
        (HEAD + "D A-B 5\nG1 A-B 1 2 3\n.PRISM 30\n", "unknown"),
    ],
)
def test_what_the_file_leaves_open_is_asked(content, option):
    with pytest.raises(Question) as asked:
        read(content)
    assert asked.value.option == option


def test_records_that_are_passed_over_keep_their_lines():
    job = read(HEAD + "D A-B 5\nG1 A-B 1 2 3\nG1 A-C 1 2 3\n", unknown="skip")
    assert "Lines 6 and 7: “G1” lines are not read" in remarks(job)


@pytest.mark.parametrize(
    "line", ["D A-B 12,5", "D A 5", "DN A 0-0-0", "C A 1 2 3 !!!", "T A 1-0-0 5", "D A-B 1 2 3", "C E 1 2 !"]
)
def test_a_bad_line_is_named(line):
    with pytest.raises(InputError) as refused:
        read(f"{HEAD}D A-B 5\n{line}\n")
    assert refused.value.line == 6


def test_a_listing_gives_the_settings():
    job = read(LISTING.format("LOCAL"), "C A 3937 0 !!\n.INST t16\nDB A\nDM B 0-0-0 100\nDE\n")
    default, library = job.settings.instruments
    assert (job.points.east[0], job.settings.units.length) == (pytest.approx(1200), "usft")
    assert (default.distance, default.levelling) == pytest.approx((0.003048, 0.003048 / math.sqrt(1.609344)), rel=1e-5)
    assert (library.name, library.direction) == (job.observations.instrument[0], pytest.approx(math.radians(6 / 3600)))
    assert (job.settings.reductions.scale_factor, job.settings.reductions.refraction) == (0.9996, 0.13)
    with pytest.raises(Question, match="--epsg CODE"):
        read(LISTING.format("Ohio North"), "D A-B 5\n")
    assert read(LISTING.format("Ohio North"), "D A-B 5\n", epsg="3734").settings.reductions.epsg == 3734


def test_a_free_zenith_angle_still_places_a_lone_target():
    sight = f"DM C {dms(bearing('A', 'C'))} {slope('A', 'C')} {dms(zenith('A', 'C'))} &&* 1.55/1.3\n"
    assert_true_to(read(f"{HEAD}DB A\nDN B {dms(bearing('A', 'B'))}\n{sight}DE\n"), "C", tolerance=0.002)


def test_included_files_become_sources(tmp_path):
    (tmp_path / "Day").mkdir()
    (tmp_path / "main.dat").write_text(HEAD + ".INCLUDE day\\ONE.dat\nD A-D 7\n", "utf-8")
    (tmp_path / "Day" / "one.dat").write_text("\nD A-C 5\n", "utf-8")
    job = read_files([tmp_path / "main.dat"])
    assert [job.origin(job.observations, row) for row in (0, 1)] == [("one.dat", 2), ("main.dat", 6)]


@pytest.mark.parametrize(("included", "words"), [("main.dat", "includes itself"), ("../out.dat", "not in the folder")])
def test_an_include_that_loops_or_leaves_the_folder_is_refused(tmp_path, included, words):
    (folder := tmp_path / "job").mkdir()
    (tmp_path / "out.dat").write_text("D A-C 5\n", "utf-8")
    (folder / "main.dat").write_text(".INCLUDE two.dat\n", "utf-8")
    (folder / "two.dat").write_text(f"D A-B 5\n.INCLUDE {included}\n", "utf-8")
    with pytest.raises(InputError, match=words) as refused:
        read_files([folder / "main.dat"])
    assert (refused.value.file, refused.value.line) == ("two.dat", 2)


def test_includes_that_multiply_are_refused(tmp_path):
    for level in range(12):
        (tmp_path / f"{level}.dat").write_text(
            f".INCLUDE {level + 1}.dat\n" * 9 if level < 11 else "D A-B 5\n", "utf-8"
        )
    with pytest.raises(InputError, match="1,000 files"):
        read_files([tmp_path / "0.dat"])


@pytest.mark.parametrize(
    ("name", "axes", "dof"),
    [
        ("underground2d", ("north", "east"), 134),
        ("leveling", ("height",), 49),
        ("traverse3d", ("north", "east", "height"), 1064),
    ],
)
def test_real_jobs_give_starnets_own_coordinates(shared, capsys, name, axes, dof):
    data, listing = (shared / "reference" / "field" / f"{name}{ending}" for ending in (".dat", ".results.txt"))
    assert main(["adjust", str(data), "--settings", str(listing), "--json", "-"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["dof"] == dof
    for point, *listed in map(str.split, listing.read_text("utf-8").partition("\nStation  ")[2].splitlines()[1:]):
        assert [result["points"][point][axis] for axis in axes] == pytest.approx(
            [*map(float, listed[: len(axes)])], abs=2e-4, rel=0
        )


def test_a_real_job_in_both_faces_adjusts(shared):
    job = read_files([shared / "reference" / "field" / "coldstream_a.dat"])
    result = adjust(job)
    assert result.converged
    assert set(result.undetermined) <= {"2005"}
    assert np.abs(result.fit.residual[job.observations.kind == Kind.SLOPE_DISTANCE]).max() < 0.005
    assert math.degrees(job.sources[0].rounds.face_difference[0]) * 3600 == pytest.approx(-9.35)
