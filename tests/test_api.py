"""What programs rely on. A change that breaks one of these tests breaks a promise."""

import numpy as np
import pytest

import surveydesk
from surveydesk.cli import main


@pytest.fixture
def job(tmp_path):
    (tmp_path / "points.csv").write_text("name,x,y,role\nA,0,0,fixed\nB,0,100,fixed\nC,80,50,new\n", encoding="utf-8")
    sights = "kind,station,target,value\ndistance,A,C,100\ndistance,B,C,100\ndistance,C,B,100.004\n"
    (tmp_path / "sights.csv").write_text(sights, encoding="utf-8")
    return surveydesk.read(tmp_path / "points.csv", str(tmp_path / "sights.csv"), order="NE")


def test_the_exported_names():
    assert set(surveydesk.__all__) >= {"read", "adjust", "Job", "Result", "InputError", "ComputationError"}
    assert all(hasattr(surveydesk, name) for name in surveydesk.__all__)


def test_reading_adjusting_and_the_covariance(job):
    result = surveydesk.adjust(job, method="rigorous")
    point = result.as_dict()["points"]["C"]
    assert result.converged
    assert "Global test passed" in str(result)
    assert np.hypot(point["east"] - 100, point["north"]) == pytest.approx(100.002)
    assert np.sqrt(np.diag(result.covariance(["A", "C"]))) == pytest.approx(
        [0, 0, 0, point["sd_east"], point["sd_north"], 0]
    )
    with pytest.raises(surveydesk.InputError, match="no point D"):
        result.covariance(["D"])


def test_writing(job, tmp_path, qapp):
    job.save(tmp_path / "job.sdjob")
    result = surveydesk.adjust(surveydesk.read(tmp_path / "job.sdjob"))
    assert result.as_dict() == surveydesk.adjust(job).as_dict()
    result.write_report(tmp_path / "report.pdf")
    result.write_archive(tmp_path / "archive.zip")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert main(["verify", str(tmp_path / "archive.zip")]) == 0
