import json
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Transformer

from surveydesk.errors import InputError
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.transformation import KnownParameters, PointList
from surveydesk.transform.proj import proj_string, read_proj_string
from tests.transform.sites import MODELS, exact_site, fitted

GEOCENTRIC = np.array([[4157222.543, 664789.307, 4774952.099], [-2051000.5, 5212836.2, -3045106.0]])


def by_pyproj(text, points):
    return np.transpose(Transformer.from_pipeline(text).transform(*points.T))


def applied(points, model, known):
    return fitted(points, PointList.of(), model, known=known)


@pytest.mark.parametrize("model", MODELS)
def test_pyproj_gives_the_same_coordinates(model):
    site = exact_site(model).noisy()
    result = site.fit()
    expected = result.points.coordinates[:, : site.source.shape[1]]
    assert by_pyproj(proj_string(result.mapping), site.source) == pytest.approx(expected, abs=1e-6, rel=0)


@pytest.mark.parametrize("convention", ["position_vector", "coordinate_frame"])
def test_both_conventions_mean_what_they_mean_to_proj(convention):
    site = exact_site("similarity3d")
    x, y, z, *angles, scale = site.fit().parameters(convention=convention).values
    rx, ry, rz = np.divide(angles, ARCSECOND)
    text = f"+proj=helmert +exact +convention={convention} +{x=:f} +{y=:f} +{z=:f} +{rx=:f} +{ry=:f} +{rz=:f}"
    assert by_pyproj(f"{text} +s={(scale - 1) * 1e6}", site.source[:6]) == pytest.approx(site.target, abs=1e-5, rel=0)


@pytest.mark.parametrize(
    "text",
    [
        "+proj=helmert +x=-81 +y=-89 +z=-115",
        "+proj=helmert +x=582 +y=105 +z=414 +rx=-1.04 +ry=-0.35 +rz=30.8 +s=8.3 +convention=position_vector",
        "+proj=helmert +x=5 +rx=50000 +ry=-90000 +rz=400000 +s=-2 +exact +convention=coordinate_frame",
        "+proj=molobadekas +x=-270 +rx=-5.2 +rz=2.3 +s=-5 +px=2464351 +py=-5783466 +convention=coordinate_frame",
        "+proj=helmert +x=-9597.3 +y=0.6112 +s=0.3047 +theta=-1244.4",
        "+proj=affine +xoff=10 +s11=0.9 +s12=0.2 +s21=-0.1",
    ],
)
def test_a_proj_string_is_applied_as_proj_does_and_inverted_exactly(text):
    model, known = read_proj_string(text)
    forward = applied(GEOCENTRIC, model, known)
    assert forward.points.coordinates == pytest.approx(by_pyproj(text, GEOCENTRIC), abs=1e-6, rel=0)
    back = applied(forward.points.coordinates, model, replace(known, inverse=True))
    assert back.points.coordinates == pytest.approx(GEOCENTRIC, abs=1e-7, rel=0)
    assert by_pyproj(proj_string(back.mapping), forward.points.coordinates) == pytest.approx(
        GEOCENTRIC, abs=1e-6, rel=0
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("+proj=utm +zone=33", "one operation"),
        ("+proj=pipeline +step +proj=helmert +x=1", "one operation"),
        ("+proj=helmert +rx=1", "need \\+convention"),
        ("+proj=helmert +x=1 +dx=0.1 +t_epoch=2010", "\\+dx and \\+t_epoch cannot be applied"),
        ("+proj=helmert +x=one", "“one” is not a number"),
    ],
)
def test_what_cannot_be_applied_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_proj_string(text)


def test_large_angles_in_the_small_angle_form_are_warned_of():
    model, known = read_proj_string("+proj=helmert +rz=3600 +convention=position_vector")
    assert "too large for the small-angle form" in applied(GEOCENTRIC, model, known).warnings[0]
    assert not applied(GEOCENTRIC, model, replace(known, exact=True)).warnings


def test_the_published_vectors(shared):
    vectors = json.loads((shared / "reference/worked/apply-seven-parameters.json").read_text("utf-8"))["vectors"]
    assert len(vectors) == 5
    for vector in vectors:
        values = np.array([*vector["t"], *vector["r_arcsec"], vector["s_ppm"]])
        if rates := vector.get("rates"):
            values += np.array([*rates["t"], *rates["r_arcsec"], rates["s_ppm"]]) * (rates["epoch"] - rates["t_epoch"])
        known = KnownParameters(
            (*values[:3], *values[3:6] * ARCSECOND, 1 + values[6] * 1e-6),
            pivot=tuple(vector.get("pivot", (0, 0, 0))),
            convention=vector["convention"],
            exact=vector.get("exact", False),
        )
        found = applied([vector["input"]], "similarity3d", known).points.coordinates[0]
        assert np.abs(found - vector["published_output"]).max() <= vector["source_tolerance"], vector["name"]
