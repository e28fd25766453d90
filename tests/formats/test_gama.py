"""Gama XML in every convention, and as people write it by hand."""

import math

import numpy as np
import pytest

from surveydesk.cli import main
from surveydesk.errors import InputError
from surveydesk.formats.gama.reader import read_gama
from surveydesk.network.adjust import adjust_network
from surveydesk.report.adjustment.tables import coordinate_table

CONTROL = '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="0" y="100" fix="xy"/>'
POLAR = (
    '<point id="C" adj="xy"/>'
    '<obs from="A"><direction to="B" val="100"/><direction to="C" val="50"/><distance to="C" val="70.7107"/></obs>'
)


def text_of(body, network="", parameters=""):
    return (
        f"<gama-local><network {network}><parameters {parameters}/>\n"
        f'<points-observations distance-stdev="2" direction-stdev="10" angle-stdev="10" azimuth-stdev="10">\n{body}'
        "</points-observations></network></gama-local>"
    )


def job_of(body, network="", parameters=""):
    return read_gama(text_of(body, network, parameters).encode(), "net.gkf")


@pytest.mark.parametrize("sense", ["left", "right"])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_every_convention_gives_the_same_survey(axes, sense):
    def in_axes(east, north):
        return [{"e": east, "w": -east, "n": north, "s": -north}[letter] for letter in axes]

    (x, y), (dx, dy), (u, v) = in_axes(10, 20), in_axes(30, 40), in_axes(3, 4)
    turn = 1 if sense == "left" else -1
    body = (
        f'<point id="A" x="{x}" y="{y}" z="5" fix="xyz"/><point id="B" adj="xyz"/><point id="C" adj="xy"/>'
        f'<vectors><vec from="A" to="B" dx="{dx}" dy="{dy}" dz="1" from_dh="1.5" to_dh="2"/>'
        f'<cov-mat dim="3" band="1">{u * u + 1} {u * v} {v * v + 1} 0 1</cov-mat></vectors>'
        f'<obs from="A"><azimuth to="C" val="{turn * 100 % 400}"/><distance to="C" val="80"/></obs>'
    )
    result = adjust_network(job_of(body, f'axes-xy="{axes}" angles="{sense}-handed"'))
    assert result.coordinates[1] == pytest.approx([40, 60, 5.5])
    assert result.coordinates[2, :2] == pytest.approx([90, 20])
    assert result.ellipses.bearing[1] == pytest.approx(math.atan2(3, 4))


@pytest.mark.parametrize(
    ("body", "network", "parameters", "word"),
    [
        (CONTROL, 'axes_xy="en"', "", "axes_xy"),
        (CONTROL, "", 'sigma_act="apriori"', "sigma_act"),
        ('<point id="A" x="1" y="2" fixed="xy" adj="xy"/>', "", "", "fixed"),
        ('<obs from="A" fromdh="1.5"/>', "", "", "fromdh"),
        ('<vectors><vec from="A" to="B" dx="1" dy="1" dz="1" stdev="1"/></vectors>', "", "", "stdev"),
        ('<obs from="A"><distance to="B" val="1" sd="1"/></obs>', "", "", "sd"),
    ],
)
def test_a_misspelt_attribute_is_refused(body, network, parameters, word):
    with pytest.raises(InputError, match=f"line .*“{word}” is not an attribute"):
        job_of(body, network, parameters)


@pytest.mark.parametrize(
    "body",
    [
        CONTROL.replace('fix="xy"', 'fix="xyz"') + POLAR,
        CONTROL + POLAR + '<point id="D" x="5" y="5"/>',
        CONTROL + POLAR.replace('adj="xy"', 'x="" y="" adj="xy"').replace('val="50"', 'val="50" stdev=""'),
        CONTROL + POLAR.replace('<direction to="C" val="50"/>', '<angle to="C" rs="B" val="50"/>'),
    ],
)
def test_harmless_habits_change_nothing(body):
    result = adjust_network(job_of(body))
    assert result.coordinates[2, :2] == pytest.approx([50, 50], abs=1e-4)
    assert not result.warnings


@pytest.mark.parametrize(
    ("body", "parameters", "words"),
    [
        ('<point id="B" adj="xy"/>', "", "no longer fixed"),
        ("", 'ellipsoid="wgs84"', "ellipsoid and the latitude are not used"),
        ('<height-differences><dh from="A" to="A" val="0.004" dist="1"/></height-differences>', "", "of +4.0 mm"),
    ],
)
def test_what_could_surprise_is_remarked(body, parameters, words):
    assert words in " ".join(job_of(CONTROL + POLAR + body, "", parameters).sources[0].remarks)


def test_a_height_without_fix_or_adj_is_named_as_the_reason():
    result = adjust_network(job_of(CONTROL + POLAR + '<obs from="A"><s-distance to="C" val="71"/></obs>'))
    assert result.left_out == {3: "Point A has a height that is neither fixed nor adjusted."}


def test_a_sight_between_points_fixed_on_one_spot_is_left_out():
    twin = '<point id="A2" x="0" y="0" fix="xy"/>'
    result = adjust_network(job_of(CONTROL + POLAR.replace("</obs>", '<direction to="A2" val="7"/></obs>') + twin))
    assert list(result.left_out) == [3]
    assert result.coordinates[2, :2] == pytest.approx([50, 50], abs=1e-4)


@pytest.mark.parametrize(("given", "words"), [('x="0" y="100"', "other datum points"), ("", "local system")])
def test_datum_points_without_coordinates_are_named(given, words):
    points = f'<point id="A" x="0" y="0" adj="XY"/><point id="B" {given} adj="XY"/>'
    sights = POLAR.replace('"xy"', '"XY"').replace("</obs>", '<distance to="B" val="100"/></obs>')
    result = adjust_network(job_of(points + sights))
    assert np.linalg.norm(result.coordinates[1, :2] - result.coordinates[2, :2]) == pytest.approx(70.7107, abs=1e-3)
    assert "C, so" in result.warnings[0]
    assert words in result.warnings[0]


@pytest.mark.parametrize(("distance", "status"), [(70.9, 0), (7071.1, 1)])
def test_a_blunder_is_named_beside_the_json(distance, status, tmp_path, capsys):
    checks = '<obs from="B"><direction to="A" val="0"/><direction to="C" val="50"/><distance to="C" val="70.71"/></obs>'
    wrong = f'<obs from="C"><distance to="A" val="{distance}"/></obs>'
    (path := tmp_path / "net.gkf").write_text(text_of(CONTROL + POLAR + checks + wrong), "utf-8")
    assert main(["adjust", str(path), "--json", "-"]) == status
    assert "distance C→A" in capsys.readouterr().err


def test_observed_coordinates_are_shown_as_weighted_control():
    observed = CONTROL.replace("fix", "adj") + '<cov-mat dim="4" band="0">1 1 1 1</cov-mat>'
    roles = coordinate_table(adjust_network(job_of(f"<coordinates>{observed}</coordinates>{POLAR}"))).columns[-1]
    assert [roles.text(row) for row in range(3)] == ["weighted", "weighted", "new"]
