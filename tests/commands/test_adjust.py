import json

import pytest

from surveydesk import qt_check
from surveydesk.cli import main
from surveydesk.errors import SurveyDeskError
from surveydesk.formats.job_file.document import save_job
from surveydesk.network import iteration
from tests.examples.networks import bridge_example
from tests.simulation import corners, mesh


@pytest.fixture
def run(tmp_path, capsys):
    def adjust(job, *flags):
        save_job(job, tmp_path / "job.sdjob")
        return main(["adjust", str(tmp_path / "job.sdjob"), *map(str, flags)]), *capsys.readouterr()

    return adjust


def test_a_failed_test_is_still_computed_and_summed_up(run):
    code, out, err = run(bridge_example())
    assert (code, err) == (0, "")
    assert "Suspect: distance W3→Pier2" in out


def test_the_json_keeps_its_keys_and_has_a_row_for_every_observation(run):
    job = bridge_example()
    code, out, _ = run(job.with_table(job.observations.edited([31], enabled=False, note="wrong")), "--json", "-")
    result = json.loads(out, parse_constant=pytest.fail)
    assert code == 0
    assert result.keys() >= {
        *("program", "method", "converged", "iterations", "planned", "dof", "defect", "sum_pvv", "sigma0", "sigma"),
        *("confidence", "global_test", "variance_factors", "undetermined", "warnings", "points", "observations"),
    }
    assert result["points"]["W1"].keys() >= {"fixed", "east", "north", "sd_east", "sd_north", "ellipse"}
    assert result["points"]["W1"]["east"] == pytest.approx(452_448.21, abs=0.005)
    assert len(result["observations"]) == len(job.observations)
    unused = dict.fromkeys(["sd", "residual", "redundancy", "normalized", "studentized"])
    named = {"kind": "distance", "station": "W3", "target": "Pier2", "observed": 306.5269}
    assert result["observations"][31].items() >= {**named, **unused, "used": False, "reason": "wrong"}.items()


def test_no_datum_is_exit_1(run):
    code, out, err = run(mesh(3).job(["P0_0"], 0.1), "--json", "-")
    assert (code, out) == (1, "")
    assert "rotate about P0_0" in err


def test_no_convergence_is_exit_1_and_said_everywhere(run, monkeypatch, tmp_path):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    code, out, err = run(mesh(3).job(corners(3), 0.5), "--json", "-", "--report", tmp_path / "report.html")
    assert (code, json.loads(out)["converged"]) == (1, False)
    assert "did not converge" in err
    assert "did not converge" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_input_is_never_overwritten(run, tmp_path):
    code, _, err = run(bridge_example(), "--json", tmp_path / "job.sdjob")
    assert code == 2
    assert "input files" in err


def test_a_missing_file_is_exit_2(capsys):
    assert main(["adjust", "nowhere.gkf"]) == 2
    assert "nowhere.gkf" in capsys.readouterr().err


def test_a_missing_qt_library_is_named_with_its_package(monkeypatch):
    monkeypatch.setattr(qt_check.sys, "platform", "linux")
    monkeypatch.setattr(qt_check, "_loads", lambda library: "cursor" not in library)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    with pytest.raises(SurveyDeskError, match=r"apt-get install libxcb-cursor0$"):
        qt_check.require_qt(window=True)
