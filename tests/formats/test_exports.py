import csv
import json
import math
from dataclasses import replace

import ezdxf
import numpy as np
import openpyxl
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.exports.catalogue import EXPORTS
from surveydesk.formats.exports.job_lists import write_job_lists
from surveydesk.formats.exports.result_lists import write_covariance
from surveydesk.formats.reading import read_files
from surveydesk.methods import adjust
from surveydesk.progress import quiet
from surveydesk.survey.merging import merge_points
from surveydesk.survey.settings import Reductions
from surveydesk.survey.units import Units
from tests.formats.raw_files import rw5_loop
from tests.formats.site import read

HOSTILE = ["=1+1", "<b>", "%%d^J", '@"x",&']
CORRELATED = """<gama-local><network axes-xy="en"><points-observations>
<point id="A" x="0" y="0" z="0" adj="xyz"/><point id="B" adj="xyz"/><point id="C" adj="xyz"/>
<coordinates><point id="A" x="0" y="0" z="0"/><cov-mat dim="3" band="1">4 1 9 -2 16</cov-mat></coordinates>
<vectors><vec from="A" to="B" dx="100" dy="0" dz="1"/><vec from="B" to="C" dx="0" dy="80" dz="1"/>
<cov-mat dim="6" band="1">4 1 4 1 9 2 4 -1 4 1 9</cov-mat></vectors>
<obs from="A"><direction to="B" val="0"/><distance to="C" val="128.066"/><direction to="C" val="357.046"/>
<cov-mat dim="3" band="2">100 3 40 9 0 100</cov-mat></obs>
<height-differences><dh from="A" to="C" val="2.004" stdev="2"/></height-differences>
</points-observations></network></gama-local>"""


def with_settings(job, **changes):
    return replace(job, settings=replace(job.settings, **changes))


@pytest.fixture(scope="module")
def loop():
    job = merge_points(read(rw5_loop()), "99", "B")
    noise = np.random.default_rng(1).normal(size=len(job.observations)) * 1e-5
    return replace(job, observations=replace(job.observations, value=job.observations.value * (1 + noise)))


def export(key, result, path):
    EXPORTS[key].write(result, path, quiet)
    return path


def assert_same_result(first, second):
    rows = second.job.points.find(first.job.points.name)
    assert (second.dof, second.sum_pvv) == (first.dof, pytest.approx(first.sum_pvv, rel=1e-4, abs=1e-6))
    np.testing.assert_allclose(second.coordinates[rows], first.coordinates, rtol=0, atol=2e-6)
    np.testing.assert_allclose(second.sds[rows], first.sds, rtol=1e-3, atol=1e-8)


def test_gama_xml_reads_back_to_the_same_result(loop, tmp_path):
    reduced = with_settings(loop, reductions=Reductions(curvature=True, scale_factor=1.00002))
    for job in (loop, reduced, read(CORRELATED)):
        result = adjust(job)
        assert_same_result(result, adjust(read_files([export("gama", result, tmp_path / "out.gkf")])))


def test_every_reference_network_reads_back_to_the_same_result(shared, tmp_path):
    paths = [path for path in sorted((shared / "reference" / "networks").glob("*.gkf")) if path.stat().st_size < 20_000]
    assert len(paths) > 20
    for path in paths:
        result = adjust(read_files([path]))
        assert_same_result(result, adjust(read_files([export("gama", result, tmp_path / "out.gkf")])))


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
@pytest.mark.parametrize("units", [Units("gon", "m", "EN"), Units("dms", "usft", "NE"), Units("degrees", "ft", "EN")])
def test_the_lists_read_back_to_the_same_result(loop, tmp_path, ending, units):
    job = with_settings(loop, units=units)
    write_job_lists(job, path := tmp_path / f"lists{ending}")
    again = read_files([path])
    assert again.settings.units == units
    assert_same_result(adjust(job), adjust(again))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.lstrip('"').startswith("#")))


def test_coordinates_and_residuals_are_in_the_jobs_units(loop, tmp_path):
    result = adjust(loop)
    point = rows_of(export("coordinates", result, tmp_path / "c.csv"))[2]
    assert float(point["North [US ft]"]) * 1200 / 3937 == pytest.approx(result.coordinates[2, 1], abs=1e-5)
    direction, distance, *_ = rows_of(export("residuals", result, tmp_path / "r.csv"))
    assert float(direction["Residual"]) == pytest.approx(math.degrees(result.fit.residual[0]) * 3600, abs=1e-3)
    assert (direction["SD unit"], distance["SD unit"]) == ("seconds", "US ft")


def test_the_covariance_of_two_points_by_hand(tmp_path):
    job = with_settings(read("name,height\nA,10\n", "from,to,dh,sd [mm]\nA,B,1,3\nB,C,1,4\n"), sigma="apriori")
    (note,) = write_covariance(adjust(job), ["C", "A", "B"], tmp_path / "k.csv")
    matrix = [[float(row[f"{name} height"]) for name in "CB"] for row in rows_of(tmp_path / "k.csv")]
    np.testing.assert_allclose(matrix, [[25e-6, 9e-6], [9e-6, 9e-6]])
    assert note.endswith("matrix: A.")
    with pytest.raises(InputError, match="no point Q"):
        write_covariance(adjust(job), ["Q"], tmp_path / "k.csv")


def test_dxf_has_its_layers_and_true_ellipses(loop, tmp_path):
    result = adjust(loop)
    drawing = ezdxf.readfile(export("dxf", result, tmp_path / "plan.dxf"))
    assert not drawing.audit().has_errors
    layers = drawing.modelspace().groupby("layer")
    counts = {name: len(layers[name]) for name in ("CONTROL", "POINTS", "LABELS", "SIGHTS", "ELLIPSES")}
    assert counts == {"CONTROL": 2, "POINTS": 2, "LABELS": 4, "SIGHTS": 4, "ELLIPSES": 2}
    assert layers["RESIDUALS"]
    foot = loop.settings.units.metres
    assert np.array(layers["POINTS"][0].dxf.location) * foot == pytest.approx(result.coordinates[2])
    magnified = next(float(note.dxf.text.split()[-2]) for note in layers["NOTES"] if "Ellipses" in note.dxf.text)
    axis, (a, _, bearing) = layers["ELLIPSES"][0].dxf.major_axis, (values[2] for values in result.ellipses)
    assert axis.magnitude * foot == pytest.approx(a * result.confidence_factor() * magnified)
    assert math.atan2(axis.x, axis.y) == pytest.approx(bearing)


def test_geojson_is_longitude_and_latitude(loop, tmp_path):
    with pytest.raises(InputError, match="EPSG"):
        export("geojson", adjust(loop), tmp_path / "none.geojson")
    job = read("name,east,north\nA,500000,0\nB,500000,100\n", "from,to,distance\nA,B,100.04\n")
    result = adjust(with_settings(job, reductions=Reductions(epsg=32633)))
    first, _, sight = json.loads(export("geojson", result, tmp_path / "a.geojson").read_bytes())["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [15, 0]}
    assert (first["properties"]["height"], sight["geometry"]["type"]) == (None, "LineString")


def test_names_stay_text_in_every_export(loop, tmp_path):
    for old, new in zip("ABCD", HOSTILE, strict=True):
        loop = loop.renamed(old, new)
    result = adjust(loop)
    for key, ending in (("coordinates", ".csv"), ("coordinates", ".xlsx"), ("gama", ".gkf")):
        assert sorted(read_files([export(key, result, tmp_path / f"out{ending}")]).points.name) == sorted(HOSTILE)
    assert rows_of(tmp_path / "out.csv")[0]["Name"] == "'=1+1"
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"].data_type == "s"
    labels = ezdxf.readfile(export("dxf", result, tmp_path / "out.dxf")).modelspace().groupby("layer")["LABELS"]
    assert "%%%%%%d^ J" in [label.dxf.text for label in labels]
