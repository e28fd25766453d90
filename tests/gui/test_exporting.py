import pytest

from tests.formats.raw_files import rw5_loop
from tests.formats.site import read


@pytest.fixture
def loaded(desk):
    desk.load(read(rw5_loop()))
    return desk


@pytest.mark.parametrize(
    ("item", "name", "words"),
    [
        ("Coordinates", "c.csv", "North [US ft]"),
        ("Residuals", "r.csv", "slope distance"),
        ("DXF drawing", "p.dxf", "ELLIPSES"),
        ("Gama XML", "n.gkf", "<z-angle"),
        ("Points and observations as lists", "l.csv", "Instrument height"),
    ],
)
def test_each_export_adjusts_first_if_need_be(loaded, tmp_path, item, name, words):
    loaded.paths.append(tmp_path / name)
    next(each for each in loaded.action("Export").menu().actions() if each.text() == f"{item}…").trigger()
    loaded.settle()
    assert words in (tmp_path / name).read_text("utf-8")


def test_the_covariance_follows_the_selection(loaded, tmp_path):
    points = loaded.session.job.points
    loaded.session.select(points.id[points.find(["C"])])
    loaded.paths.append(tmp_path / "k.csv")
    loaded.menu("Covariance of the selected points")
    assert "Coordinate,C north,C east,C height\n" in (tmp_path / "k.csv").read_text("utf-8")


def test_geojson_asks_for_the_system_first(loaded):
    loaded.menu("GeoJSON")
    assert "EPSG code" in loaded.messages[-1]


def test_what_an_export_cannot_hold_is_said(desk, tmp_path):
    desk.load(read("name,height\nA,1\n", "from,to,dh,use\nA,B,1,yes\nA,B,2,no\n"))
    desk.paths.append(tmp_path / "n.gkf")
    desk.menu("Gama XML")
    assert "switched off" in desk.messages[-1]
