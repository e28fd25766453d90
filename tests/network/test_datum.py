"""What cannot be determined is named, with the reason."""

import numpy as np
import pytest

from surveydesk.network.adjust import adjust_network
from surveydesk.network.datum import DatumError
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.simulation import Site, mesh

TRUTH = {"A": (0, 0, 1), "B": (400, 30, 5), "C": (380, 350, 9), "D": (-20, 300, 4), "X": (700, 500), "Y": (800, 200)}


def square(kinds=(Kind.DIRECTION, Kind.DISTANCE), names="ABCD"):
    site = Site({name: TRUTH[name] for name in names})
    for station in "ABCD":
        site.set_up(station, "ABCD".replace(station, ""), kinds)
    return site


@pytest.mark.parametrize("start", [None, 0.1])
@pytest.mark.parametrize(
    ("kinds", "fixed", "words"),
    [
        (
            (Kind.DIRECTION, Kind.DISTANCE),
            "A",
            "The network can rotate about A: fix a second point, add an azimuth, or adjust it as a free network.",
        ),
        ((Kind.DIRECTION, Kind.DISTANCE), "", "can shift and rotate: fix two points"),
        ((Kind.DIRECTION,), "A", "rotate about A and change its scale"),
        ((Kind.AZIMUTH, Kind.DISTANCE), "", "can shift: fix a point"),
        ((Kind.HEIGHT_DIFFERENCE,), "", "can move up and down: fix a height"),
        ((Kind.DIRECTION, Kind.SLOPE_DISTANCE, Kind.ZENITH), "AB", "can move up and down"),
    ],
)
def test_a_missing_datum_is_said_in_words(kinds, fixed, words, start):
    with pytest.raises(DatumError, match=words) as caught:
        adjust_network(square(kinds).job(fixed, start))
    assert caught.value.motions


def test_the_rotation_of_a_large_network_is_not_lost_in_rounding():
    with pytest.raises(DatumError, match="rotate about P0_0"):
        adjust_network(mesh(25).job(["P0_0"], 0.1))


@pytest.mark.parametrize("start", [None, 0.1])
@pytest.mark.parametrize("role", [Role.NEW, Role.DATUM])
@pytest.mark.parametrize(
    "loosely",
    [
        lambda site: site.each(Kind.DISTANCE, "C-X B-Y"),
        lambda site: site.each(Kind.DISTANCE, "C-X C-Y X-Y"),
        lambda site: site.each(Kind.DISTANCE, "C-X B-Y X-Y"),
        lambda site: site.each(Kind.DISTANCE, "X-Y"),
        lambda site: site.set_up("X", "CY"),
        lambda site: site,
    ],
)
def test_loose_points_are_named_and_the_rest_is_adjusted(loosely, role, start):
    fixed = "AB" if role == Role.NEW else ""
    job = loosely(square(names="ABCDXY")).job(fixed, start, role=role)
    result, core = adjust_network(job), adjust_network(square().job(fixed, start, role=role))
    assert set(result.undetermined) == {"X", "Y"}
    assert np.isnan(result.coordinates[4:]).all()
    assert result.dof == core.dof
    assert result.sum_pvv == pytest.approx(core.sum_pvv, rel=1e-6)
    assert set(result.left_out) == set(range(24, len(job.observations)))
    assert any("X" in warning for warning in result.warnings)


def test_a_free_network_in_two_parts_says_so():
    site = square(names="ABCDXY").set_up("X", "Y", (Kind.DISTANCE, Kind.AZIMUTH))
    assert "falls into 2 parts" in adjust_network(site.job(start=0.1, role=Role.DATUM)).warnings[0]


def test_a_point_with_a_position_and_no_height_keeps_its_position():
    site = square(names="ABCDX").set_up("C", "AX").each(Kind.HEIGHT_DIFFERENCE, "A-B C-X")
    result = adjust_network(site.job("AB", axes="ENH"))
    assert "height" in result.undetermined["X"]
    assert result.coordinates[4, :2] == pytest.approx(TRUTH["X"], abs=0.05)
    assert np.isnan(result.coordinates[4, 2])


def test_a_known_bearing_to_a_mark_without_coordinates_orients_the_network():
    site = square(names="ABCDX").each(Kind.AZIMUTH, "A-X").each(Kind.ANGLE, "A-X-B")
    result = adjust_network(site.job("A"))
    assert np.abs(site.errors(result)).max() < 0.03
    assert not result.undetermined


def test_angles_from_one_nodal_line_are_used_though_its_mark_has_no_position():
    site = square(names="ABCDX").each(Kind.ANGLE, "C-X-A C-X-B C-D-X")
    result = adjust_network(site.job("AB"))
    assert result.fit.used.all()
    assert "only C sights it" in result.undetermined["X"]
    assert result.dof == adjust_network(square().job("AB")).dof + 2
    assert np.isnan(result.coordinates[4]).all()


def test_a_resection_near_the_danger_circle_is_not_passed_off_as_good():
    truth = {name: (500 * np.sin(t), 500 * np.cos(t)) for name, t in zip("ABCP", (0, 1, 2, 4), strict=True)}
    truth["P"] = (truth["P"][0] * 1.001, truth["P"][1] * 1.001)
    result = adjust_network(Site(truth, noise=0).set_up("P", "ABC", (Kind.DIRECTION,)).job("ABC", 0.1))
    assert result.ellipses.a[3] > 1
    assert any("P" in warning and "weak" in warning for warning in result.warnings)


def test_a_mistyped_datum_point_is_named():
    job = square().job(start=0.1, role=Role.DATUM)
    assert not adjust_network(job).warnings
    result = adjust_network(job.with_table(job.points.edited([2], east=job.points.east[2] + 10)))
    assert "The datum point C lies" in result.warnings[0]
