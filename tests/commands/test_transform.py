import json
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from surveydesk.cli import main
from surveydesk.formats.job_file.document import save_job
from surveydesk.survey.transformation import TransformationSetup
from tests.examples.local_network import fit_example

HEADER = "name,east,north,sd_east,sd_north\n"
SOURCE = HEADER + "A,0,0,.002,.002\nB,100,0,.002,.002\nC,100,100,.002,.002\nD,0,100,.002,.002\n"
TARGET = HEADER + "A,500,700.01,.01,.01\nB,500,600,.01,.01\nC,600.01,600,.01,.01\nD,600,700,.01,.01\n"


@pytest.fixture(autouse=True)
def lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("source.csv", SOURCE + "<b>,50,20,.003,.001\n")
    write("target.csv", TARGET)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture
def run(capsys):
    def run(words, *more, status=0):
        assert main(["transform", *words.split(), *more, "--json", "-"]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def test_the_reference_cases(shared, run, monkeypatch):
    differences = runpy.run_path(str(shared / "tools/check_reference.py"))["differences"]
    monkeypatch.chdir(shared / "reference/transformations")
    cases = [json.loads(file.read_text(encoding="utf-8")) for file in Path().glob("*.case.json")]
    assert cases
    for case in cases:
        found = run(" ".join(case["args"][1:]))
        assert not list(differences(case["result"], found, "", case.get("length_tolerance", 1e-4))), case["args"]


def test_the_json(run):
    result = run("source.csv target.csv --model rigid --sigma apriori --check D")
    point = result["points"]["<b>"]
    assert (result["dof"], result["scale"], result["sigma"]) == (3, 1, "apriori")
    assert (point["east"], point["north"]) == pytest.approx((520, 650), abs=0.01)
    assert point["from_source"] == pytest.approx({"sd_east": 0.001, "sd_north": 0.003}, rel=1e-4)
    assert point["sd_east"] ** 2 == pytest.approx(point["from_parameters"]["sd_east"] ** 2 + 1e-6)
    assert result["parameters"][0]["values"]["rotation_clockwise_deg"] == pytest.approx(90, abs=0.01)
    assert list(result["check_points"]) == ["D"] and "source" not in result["residuals"]["A"]
    assert "source" in run("source.csv target.csv --model affine --errors both")["residuals"]["A"]


def test_the_summary_and_the_report(capsys):
    assert main(["transform", "source.csv", "target.csv", "--model", "rigid", "--report", "out.html"]) == 0
    assert "Rotation, clockwise  100.00" in capsys.readouterr().out
    report = Path("out.html").read_text(encoding="utf-8")
    assert all(
        words in report for words in ("Molnar", "at the centroid", "+proj=affine", "Models compared", "&lt;b&gt;")
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_exported_points_go_back_through_the_saved_parameters(run, ending):
    forward = run(f"source.csv target.csv --model rigid --scale 1.0001 --coordinates out.{ending}")
    write("fit.json", json.dumps(forward))
    back = run(f"out.{ending} --apply fit.json --inverse")["points"]["<b>"]
    assert (back["east"], back["north"]) == pytest.approx((50, 20), abs=1e-5)
    same = run(f"out.{ending} --apply", "+proj=affine")["points"]["<b>"]["ellipse"]
    assert same == pytest.approx(forward["points"]["<b>"]["ellipse"], rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "name,east,north,sd_east,sd_north,corr_en\nP,1,2,0.002,0.004,-0.5",
        "name,east,north,sd_east,sd_north,cov_en\nP,1,2,0.002,0.004,-4e-6",
        "Point;N;E;σN [mm];σE [mm];cov NE [mm²]\nP;2;1;4;2;-4",
        "name,x,y,sx [mm],sy [mm],cov_xy\nP,2,1,4,2,-4",
    ],
)
def test_a_points_covariance_can_be_written_in_several_ways(run, text):
    write("one.csv", text)
    covariance = run("one.csv --order NE --apply +proj=affine")["points"]["P"]["covariance"]
    assert [*covariance[0], covariance[1][1]] == pytest.approx([4e-6, -4e-6, 16e-6])


def test_a_list_without_a_header_keeps_its_standard_deviations(run):
    write("bare.csv", TARGET.removeprefix(HEADER))
    assert "--order" in run("source.csv bare.csv --model rigid", status=2)
    assert run("source.csv bare.csv --model rigid --order EN") == run("source.csv target.csv --model rigid")


def test_geocentric_x_y_z_need_no_order(run):
    write("xyz.csv", "name,X,Y,Z\nP,4157222.543,664789.307,4774952.099")
    assert run("xyz.csv --apply", "+proj=helmert +x=1")["points"]["P"]["east"] == 4157223.543


def test_a_network_is_adjusted_and_fitted_with_its_covariance(run):
    job = fit_example()
    control = job.transformation.target
    rows = [f"{name},{e},{n},.006,.006" for name, e, n in zip(control.name, control.east, control.north, strict=True)]
    write("control.csv", HEADER + "\n".join(rows))
    save_job(job, Path("whole.sdjob"))
    save_job(replace(job, transformation=TransformationSetup()), Path("network.sdjob"))
    result = run("network.sdjob control.csv --model rigid --check 505")
    assert result == run("whole.sdjob")
    assert result["errors"] == "carried" and abs(result["points"]["R1"]["cross_term"][0][0]) > 1e-8


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TARGET + "A,1,2,.01,.01", "line 6: A is already on line 2"),
        (TARGET.replace("east,north", "north,east", 1), "east and north seem to be swapped in one list"),
        (TARGET.replace("B,500,600", "B,5OO,600"), "bad.csv, line 3"),
        (
            "name,east,north,sd_east,sd_north,cov_en\nA,1,2,0.002,0.001,4e-6",
            "line 2: In the target list, the covariance",
        ),
        ("name,east,north,cov_en\nA,1,2,4e-6", "not positive semi-definite"),
        ("name,east,north\na,1,2\nb,3,4", "too few common points"),
    ],
)
def test_bad_lists(run, text, words):
    write("bad.csv", text)
    assert words in run("source.csv bad.csv --model similarity", status=2)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("target.csv", "--model"),
        ("target.csv --model affine --scale 2", "--scale is the known scale of the rigid model"),
        ("target.csv --model rigid --scale 0", "must be a factor above 0"),
        ("target.csv --model rigid --inverse", "--inverse needs known parameters"),
        ("target.csv --model rigid --check Z", "no point called Z"),
        ("target.csv --model rigid --coordinates source.csv", "would be overwritten"),
        ("--apply target.csv", "target.csv: It holds no parameters"),
        ("--apply +proj=affine --model rigid", "Leave out --model"),
    ],
)
def test_bad_flags(run, flags, words):
    assert words in run(f"source.csv {flags}", status=2)


@pytest.mark.parametrize(("leg", "warned"), [(100.002, False), (100.2, True)])
def test_a_traverse_list_is_adjusted_first_and_its_failure_is_told(capsys, leg, warned):
    rows = ["R,,,0,-100", f"A,270,{leg},0,0", "B,90,100,,", "C,90,,100,100", "D,,,0,100"]
    write("book.csv", "\n".join(["station,angle [deg],distance,east,north", *rows]))
    assert main(["transform", "book.csv", "target.csv", "--model", "rigid", "--json", "-"]) == 0
    printed = capsys.readouterr()
    assert list(json.loads(printed.out)["residuals"]) == list("ABCD")
    assert ("network's own adjustment fails its global test" in printed.err) == warned
