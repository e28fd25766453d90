import json
import math

import numpy as np
import pytest

from surveydesk.cli import main
from surveydesk.formats.job_file.document import save_job
from surveydesk.network import iteration
from surveydesk.survey.units import Units
from tests.accuracy.networks import network, with_errors, with_settings
from tests.accuracy.staged import in_stages, intersections
from tests.examples.networks import bridge_example
from tests.examples.planned_network import planning_example


@pytest.fixture
def run(tmp_path, capsys):
    """Jobs among the words are saved first. With --json, the output is parsed."""

    def command(*words):
        paths = [word if isinstance(word, str) else tmp_path / f"job{place}.sdjob" for place, word in enumerate(words)]
        for word, path in zip(words, paths, strict=True):
            if word is not path:
                save_job(word, path)
        code, (out, err) = main([*map(str, paths)]), capsys.readouterr()
        return code, json.loads(out, parse_constant=pytest.fail) if "--json" in paths and out else out, err

    return command


def test_the_reference_distances(shared, run):
    cases = sorted((shared / "reference" / "distances").glob("*.case.json"))
    assert cases
    for path in cases:
        case = json.loads(path.read_text(encoding="utf-8"))
        command, file, *ends = case["args"]
        code, got, _ = run(command, str(path.parent / file), *ends, "--json", "-")
        assert code == 0
        assert got["distance"] == pytest.approx(case["result"].pop("distance"), abs=1e-4)
        for key, expected in case["result"].items():
            value = {axis: got[key][axis] for axis in expected} if isinstance(expected, dict) else got[key]
            assert value == pytest.approx(expected, rel=5e-3, abs=1e-5), path.name


def test_a_distance_in_words_and_in_json(run):
    job = planning_example()
    code, text, _ = run("distance", job, "WestPortal", "EastPortal", "--measured", "971.87", "--measured-sd", "1")
    _, data, _ = run("distance", job, "WestPortal", "EastPortal", "--json", "-")
    assert code == 0
    assert data["distance"] == pytest.approx(math.hypot(970, 60))
    assert data["sd"] == pytest.approx(math.hypot(data["from_measurements"]["sd"], data["from_control"]["sd"]))
    assert data["height_difference"] is None
    assert f"971.8539 m ± {data['sd'] * 1000:.1f} mm" in text
    assert "does NOT agree: it differs by +16.1 mm" in text
    assert "Error circles" in text


def test_a_measured_distance_is_in_the_unit_of_the_job(run):
    job = with_settings(planning_example(), units=Units(length="ft"))
    _, data, _ = run("distance", job, "W1", "W2", "--measured", "798.3", "--measured-sd", "0.01", "--json", "-")
    assert (data["measured"]["distance"], data["measured"]["sd"]) == pytest.approx((798.3 * 0.3048, 0.003048))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("W1", "Nowhere"), "no point “Nowhere”"),
        (("W1", "W1"), "two different"),
        (("W1", "W2", "--measured-sd", "2"), "add --measured"),
    ],
)
def test_a_wrong_request_is_bad_input(run, words, said):
    code, out, err = run("distance", planning_example(), *words)
    assert (code, out) == (2, "")
    assert said in err


@pytest.mark.parametrize("limit", ["-5", "0+0", "1+2+3", "fine"])
def test_a_tolerance_that_makes_no_sense_is_refused(run, limit):
    with pytest.raises(SystemExit, match="2"):
        run("adjust", planning_example(), f"--tolerance={limit}")


def test_blunders_are_listed_and_left_in_unless_accepted(run):
    code, text, _ = run("adjust", bridge_example(), "--find-blunders")
    assert code == 0
    assert "1 blunder found" in text
    assert "Global test failed" in text
    _, data, err = run("adjust", bridge_example(), "--accept-blunders", "--json", "-")
    (suspect,) = data["blunders"]["findings"][0]["suspects"]
    assert (suspect["kind"], suspect["station"], suspect["target"]) == ("distance", "W3", "Pier2")
    assert suspect["error"] == pytest.approx(0.034, abs=0.005)
    assert data["observations"][suspect["index"]]["reason"].startswith("Blunder")
    assert data["global_test"]["passed"]
    assert "distance W3→Pier2 was switched off" in err


def test_blunders_are_listed_when_the_adjustment_does_not_converge(run, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 1)
    job = with_errors(bridge_example(), [5], 90.0)
    code, data, _ = run("adjust", job, "--find-blunders", "--json", "-")
    assert (code, data["converged"]) == (1, False)
    assert {finding["suspects"][0]["index"] for finding in data["blunders"]["findings"]} == {5, 31}


def test_planning_with_reliability_and_a_chain_of_corners(run):
    flags = ("--plan", "--reliability", "--tolerance", "3+1", "--corners", "Pier1,Pier2,E2", "--json", "-")
    code, data, _ = run("adjust", bridge_example(), *flags)
    assert (code, data["planned"]) == (0, True)
    assert len(data["reliability"]["observations"]) == len(data["observations"])
    row, extra = data["observations"][1], data["reliability"]["observations"][1]
    assert extra["detectable_error"] == pytest.approx(
        data["reliability"]["delta0"] * row["sd"] / math.sqrt(row["redundancy"])
    )
    first, second = data["tolerance"]["pairs"]
    assert (first["from"], first["to"], second["to"]) == ("Pier1", "Pier2", "E2")
    assert first["allowed"] == pytest.approx(0.003 + 1e-6 * first["distance"])
    assert run("adjust", bridge_example(), "--plan", "--reweight")[0] == 2


def test_the_tolerance_of_a_job_is_always_checked_and_a_flag_overrides_it(run):
    assert "FAILED (8 mm + 4 ppm at 95 %): 1 of 3 pairs" in run("adjust", planning_example())[1]
    assert "Passed (ALTA/NSPS, 20 mm + 50 ppm at 95 %)" in run("adjust", planning_example(), "--tolerance", "alta")[1]


def test_reweighting(run):
    rng = np.random.default_rng(1)
    _, data, err = run("adjust", network("mesh", 5, rng).observed(rng, 3.0), "--reweight", "--json", "-")
    assert data["sigma0"] == pytest.approx(1, abs=0.01)
    assert [each["sd_factor"] for each in data["reweighted"]] == pytest.approx([3, 3], rel=0.3)
    assert "re-weighted" in err


def test_a_series_of_stages(run):
    first, second, third = jobs = [design.job for design in intersections()[1]]
    _, data, _ = run("adjust", third, "--control-from", first, "--control-from", second, "--json", "-")
    last = in_stages(jobs)
    expected = math.sqrt(last.of_points().control[last.result.job.points.row_by_name["E"], 0, 0])
    assert data["from_control"]["points"]["E"]["sd_east"] == pytest.approx(expected)
    code, _, err = run("adjust", third, "--control-from", second)
    assert code == 1
    assert "earlier stage" in err
