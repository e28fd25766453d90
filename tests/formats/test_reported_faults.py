"""What users report against other programs: one test for each row of the table."""

import math
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.exports.catalogue import EXPORTS
from surveydesk.formats.exports.job_lists import write_job_lists
from surveydesk.formats.exports.result_lists import write_covariance
from surveydesk.formats.job_file.document import job_bytes
from surveydesk.formats.json_results.adjustment import adjustment_json
from surveydesk.methods import adjust
from surveydesk.progress import quiet
from surveydesk.report.adjustment.field_sections import rounds_table
from surveydesk.report.adjustment.verdict import summary_text
from surveydesk.report.compose import compose_report
from surveydesk.survey.settings import Reductions
from surveydesk.survey.units import Units
from surveydesk.traverse.review import review_of
from tests.formats.site import read, remarks

DMS = Units("dms")
NAMES = "name,east,north,role\n01,500000,5000000,fixed\n1,500100,5000000,fixed\n0,500050,5000080,new\n"
DISTANCES = "from,to,distance,use,note\n01,0,94.34,,\n1,0,94.35,,\n0,1,94.34,,\n0,01,99,no,wrong prism\n"


def direction(written, **options):
    return read(f"station,target,direction\nA,B,{written}\n", **options).observations.value[0]


@pytest.mark.parametrize(
    ("written", "shown"), [("133.4800", "133°48′00.0″"), ("20.2", "20°20′00.0″"), ("20.02", "20°02′00.0″")]
)
def test_packed_digits_are_read_as_text(written, shown):
    assert DMS.format_angle(direction(written, angles="packed")) == shown


def test_seconds_carry_into_the_minutes():
    assert DMS.format_angle(direction("321°01′59.96″")) == "321°02′00.0″"


def test_a_negative_angle_below_one_degree_stays_negative():
    assert DMS.format_angle(DMS.parse_angle("-0-01-00")) == "-0°01′00.0″"
    assert math.degrees(direction("-0-01-00")) == pytest.approx(-1 / 60)


def test_two_faces_are_one_target_with_their_difference():
    job = read("station,target,direction\nA,B,0-00-00\nA,B,180-00-09\n")
    assert [DMS.format_angle(value) for value in job.observations.value] == ["0°00′04.5″"]
    assert {column.title: column.text(0) for column in rounds_table(job).columns}["Face difference"] == "-9.0"


def test_the_mean_across_zero():
    job = read("MO,UN1,AU0\nOC,OPA,N 1,E 1\nSS,OPA,FPB,AR359.5959\nSS,OPA,FPB,AR0.0001\n")
    assert DMS.format_angle(job.observations.value[0]) == "0°00′00.0″"


def test_a_level_loop_is_accepted_with_its_misclosure():
    job = read("E A 10 !\nL A-A 0.002 500\nL A-B 1.000 100\nL B-C 1.000 100\nL C-A -1.997 100\n")
    assert "from A back to A has a misclosure of +2.0 mm" in remarks(job)
    result = adjust(job)
    assert np.nansum(result.fit.residual) == pytest.approx(-0.003)
    assert np.abs(review_of(job).levels.misclosure) == pytest.approx([0.003, 0.002])


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_names_that_look_like_one_number_stay_apart(tmp_path, ending):
    path = tmp_path / f"out{ending}"
    notes = EXPORTS["coordinates"].write(adjust(read(NAMES, DISTANCES)), path, quiet)
    assert read(path.read_bytes()).points.name.tolist() == ["01", "1", "0"]
    if ending == ".xlsx":
        assert [row[0] for row in openpyxl.load_workbook(path).active.values][1:] == ["01", "1", "0"]
    else:
        assert "Use xlsx" in notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "",
        "Dear Sir,\nplease find the data attached.\n",
        "name,east,north\n",
        ".2D\n# nothing\n",
        "<gama-local/>",
        "<LandXML/>",
        "JB,NMx\n",
    ],
)
def test_a_file_in_which_nothing_is_recognized_is_an_error(content):
    with pytest.raises(InputError):
        read(content)


def test_a_run_that_did_not_converge_is_marked_in_every_output(tmp_path):
    job = read(NAMES, DISTANCES)
    job = replace(job, settings=replace(job.settings, reductions=Reductions(epsg=32633)))
    result = replace(adjust(job), converged=False)
    for key, export in EXPORTS.items():
        path = tmp_path / (key + next(iter(export.types)))
        assert "NOT CONVERGED" in export.write(result, path, quiet)[0]
        assert "NOT CONVERGED" in path.read_text("utf-8")
    write_covariance(result, ["0"], tmp_path / "k.xlsx")
    assert "NOT CONVERGED" in openpyxl.load_workbook(tmp_path / "k.xlsx").active["A1"].value
    assert "NOT CONVERGED" in compose_report(job, result).alert
    assert "not converge" in summary_text(result).lower()
    assert adjustment_json(result)["converged"] is False


def test_switched_off_observations_survive_or_the_export_says_so(tmp_path):
    job = read(NAMES, DISTANCES)
    write_job_lists(job, tmp_path / "lists.csv")
    for again in (read(job_bytes(job)), read((tmp_path / "lists.csv").read_bytes())):
        assert (again.observations.enabled[3], again.observations.note[3]) == (False, "wrong prism")
    (note,) = EXPORTS["gama"].write(adjust(job), tmp_path / "out.gkf", quiet)
    assert "cannot hold the observations that are switched off" in note
