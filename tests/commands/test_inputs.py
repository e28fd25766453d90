import json
import math

import pytest

from surveydesk.cli import main
from tests.formats.raw_files import rw5_loop


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {
        "points.csv": "name,east,north\nA,0,0\nB,100,0\n",
        "rough.csv": "name,x,y\nA,0,0\nB,0,100\nC,80,50\n",
        "sights.csv": "from,to,distance\nA,B,100.01\nA,C,94.34\nB,C,94.34\n",
        "angle.csv": "at,from,to,angle\nA,B,C,302-00-20\n",
        "loop.rw5": rw5_loop(),
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content, "utf-8")

    def command(line):
        code, (out, err) = main(line.split()), capsys.readouterr()
        return code, json.loads(out) if out.startswith("{") else out, err

    return command


def test_lists_with_plain_headers_need_no_flags(run):
    code, result, err = run("adjust points.csv sights.csv angle.csv --json -")
    assert (code, result["points"]["C"]["north"]) == (0, pytest.approx(80, abs=0.001))
    assert "points.csv: It does not say which points are control" in err


def test_a_question_names_its_flag(run):
    code, _, err = run("adjust rough.csv sights.csv")
    assert (code, "--order EN (X is east) or --order NE (X is north)" in err) == (2, True)


def test_the_datum_flags(run):
    assert run("adjust rough.csv sights.csv --order NE --fix A,B --json -")[1]["dof"] == 1
    free = run("adjust rough.csv sights.csv --order ne --free --json -")[1]
    assert (free["dof"], sum(point["east"] for point in free["points"].values())) == (0, pytest.approx(150))
    assert run("adjust rough.csv sights.csv --order NE --fix Z")[0] == 2


def test_the_instrument_and_the_scale(run):
    flags = "--instrument distance=5mm,distance-ppm=0,direction=1mgon"
    assert run(f"adjust points.csv sights.csv angle.csv {flags} --json -")[1]["sum_pvv"] == pytest.approx(4, abs=0.05)
    scaled = run(f"adjust points.csv sights.csv angle.csv {flags} --scale-factor 0.9999 --json -")[1]
    assert scaled["observations"][0]["residual"] == pytest.approx(0, abs=1e-5)
    assert "no instrument “T2”" in run("adjust points.csv sights.csv --instrument T2:zenith=1")[2]


@pytest.mark.parametrize(
    "flag",
    ["--instrument speed=1", "--instrument angle=x", "--confidence 95", "--epsg UTM", "--merge A", "--separator ab"],
)
def test_a_bad_flag_is_a_usage_error(run, flag):
    with pytest.raises(SystemExit) as stopped:
        run(f"adjust points.csv {flag}")
    assert stopped.value.code == 2


def test_a_merge_is_suggested_and_made(run):
    _, apart, err = run("adjust loop.rw5 --json -")
    assert "--merge 99=B" in err
    assert run("adjust loop.rw5 --merge 99=B --json -")[1]["dof"] == apart["dof"] + 3


def test_export_writes_all_that_is_asked(run, tmp_path):
    outputs = "--coordinates c.csv --residuals r.xlsx --dxf p.dxf --gama n.gkf --covariance k.csv --lists l.csv"
    assert run(f"export loop.rw5 --merge 99=B --refraction 0.2 {outputs} --plan p.svg --job j.sdjob")[0] == 0
    assert "<svg" in (tmp_path / "p.svg").read_text("utf-8")
    heights = [
        run(f"adjust {files} --json -")[1]["points"]["C"]["height"]
        for files in ("j.sdjob", "n.gkf", "l.csv --settings j.sdjob")
    ]
    assert math.isclose(min(heights), max(heights), abs_tol=1e-6)


def test_export_draws_a_png(run, tmp_path, qapp):
    assert run("export loop.rw5 --plan p.png")[0] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("outputs", ["", "--dxf plan.csv", "--lists points.csv", "--lists a.csv --residuals a.csv"])
def test_export_refuses_before_it_writes(run, tmp_path, outputs):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run(f"export points.csv sights.csv {outputs}")[0] == 2
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
