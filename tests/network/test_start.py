"""Start coordinates are found from the observations alone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.network.adjust import adjust_network
from surveydesk.network.start import rough_coordinates
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import Role
from tests.simulation import Site, corners, mesh

DIRECTIONS, DISTANCES = (Kind.DIRECTION,), (Kind.DISTANCE,)
SPATIAL = (Kind.DIRECTION, Kind.SLOPE_DISTANCE, Kind.ZENITH)
FIGURES = {
    "polar": lambda s: s.set_up("A", "BPQ"),
    "intersection": lambda s: s.set_up("A", "BPQ", DIRECTIONS).set_up("B", "APQ", DIRECTIONS),
    "azimuths": lambda s: s.each(Kind.AZIMUTH, "A-P B-P Q-A Q-B"),
    "resection": lambda s: s.set_up("P", "ABC", DIRECTIONS).set_up("Q", "ABC", DIRECTIONS),
    "resection by angles": lambda s: s.each(Kind.ANGLE, "P-A-B P-B-C Q-C-A Q-A-B"),
    "free station": lambda s: s.set_up("P", "ABQ"),
    "trilateration": lambda s: s.each(Kind.DISTANCE, "A-P B-P C-P A-Q B-Q P-Q"),
    "Hansen": lambda s: s.set_up("P", "ABQ", DIRECTIONS).set_up("Q", "ABP", DIRECTIONS),
    "unoriented traverse": lambda s: s.each(Kind.ANGLE, "P-A-Q Q-P-B").each(Kind.DISTANCE, "A-P P-Q Q-B"),
    "vectors": lambda s: s.each(Kind.VECTOR_EAST, "A-P Q-P").each(Kind.VECTOR_NORTH, "A-P Q-P"),
}


def scattered(seed):
    """One well-shaped figure, turned, mirrored and shaken."""
    random = np.random.default_rng(seed)
    spots = np.array([0, 900, 400 + 900j, 250 + 330j, 660 + 230j]) + random.normal(0, 20, (5, 2)) @ [1, 1j]
    spots = (spots if seed % 2 else spots.conj()) * np.exp(1j * random.uniform(0, 7)) + 5e5 + 5e6j
    return Site({n: (z.real, z.imag, random.uniform(0, 150)) for n, z in zip("ABCPQ", spots, strict=True)}, seed)


def assert_found(site, job, within=0.3):
    result = adjust_network(job)
    assert result.converged
    assert not result.undetermined
    assert np.abs(site.errors(result)).max() < within


@settings(max_examples=6)
@given(st.integers(0, 10_000))
@pytest.mark.parametrize("figure", FIGURES)
def test_classical_figures(figure, seed):
    site = FIGURES[figure](scattered(seed))
    assert_found(site, site.job("ABC"))


@pytest.mark.parametrize(
    "kinds", [DIRECTIONS, DISTANCES, DIRECTIONS + DISTANCES, SPATIAL, (Kind.DIRECTION, Kind.ZENITH)]
)
def test_a_mesh_whose_control_points_do_not_see_each_other(kinds):
    site = mesh(8, kinds=kinds, relief=30)
    assert_found(site, site.job(corners(8), axes="ENH" if Kind.ZENITH in kinds else "EN"))


@pytest.mark.parametrize("useless", ["zeros", "swapped", "far", "shuffled"])
@pytest.mark.parametrize("kinds", [DISTANCES, DIRECTIONS + DISTANCES])
def test_useless_start_values_are_replaced(kinds, useless):
    site = mesh(5, kinds=kinds)
    job = site.job(corners(5), 0.1)
    new = np.flatnonzero(~np.isin(job.points.name, corners(5)))
    east, north = job.points.east[new], job.points.north[new]
    values = {"zeros": (0, 0), "swapped": (north, east), "far": (east + 1e6, north), "shuffled": (east[::-1], north)}
    assert_found(site, job.with_table(job.points.edited(new, east=values[useless][0], north=values[useless][1])))


def test_two_distances_are_ambiguous_until_a_rough_position_chooses():
    site = scattered(1).each(Kind.DISTANCE, "A-P B-P").set_up("A", "BQ")
    assert "two positions" in adjust_network(site.job("ABC")).undetermined["P"]
    assert_found(site, site.job("ABC", start=60))


QUADRILATERAL = {"A": (1000, 1000), "B": (1400, 1050), "C": (1350, 1400), "D": (980, 1320), "E": (1200, 1200)}


def placed(job, **positions):
    east, north = zip(*positions.values(), strict=True)
    return job.with_table(job.points.edited(job.points.find(list(positions)), east=east, north=north))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "ambiguous",
    [
        lambda s: s.each(Kind.DISTANCE, "A-P A-Q B-P B-Q P-Q"),
        lambda s: s.set_up("P", "AQ").each(Kind.DISTANCE, "B-Q"),
    ],
)
def test_of_two_solutions_that_fit_alike_neither_is_given(ambiguous, seed):
    site = ambiguous(scattered(seed)).set_up("A", "BC")
    reasons = adjust_network(site.job("AB")).undetermined
    assert "two positions" in reasons["P"]
    assert "Q" in reasons
    assert_found(site, site.job("AB", start=25))


def test_a_hinged_part_is_turned_until_its_other_ties_fit():
    site = scattered(1).set_up("P", "AQ").each(Kind.DISTANCE, "B-Q C-P")
    result = adjust_network(site.job("ABC"))
    assert np.abs(site.errors(result)).max() < 0.1
    assert result.undetermined == {}


def test_a_start_value_of_zero_chooses_no_side():
    site = Site(QUADRILATERAL).each(Kind.DISTANCE, "A-C B-C").set_up("A", "BDE")
    assert "two positions" in adjust_network(placed(site.job("AB", 0.1), C=(0, 0))).undetermined["C"]


def test_a_free_distance_network_takes_its_hand_from_its_datum_points():
    site = Site(QUADRILATERAL).each(Kind.DISTANCE, "A-B A-C A-D B-C B-D C-D E-A E-B E-C E-D")
    job = site.job(start=0.01)
    job = job.with_table(job.points.edited([0, 1, 2], role_east=Role.DATUM, role_north=Role.DATUM))
    assert_found(site, placed(job, D=(1320, 980), E=(1200, 900)))
    assert_found(site, placed(job, D=(np.nan, np.nan), E=(np.nan, np.nan)))


def test_slope_distances_alone_place_a_point_or_warn_of_its_mirror_image():
    truth = {"A": (0, 0, 0), "B": (100, 0, 5), "C": (0, 100, 2), "D": (90, 90, 40), "P": (40, 50, -20)}
    site = Site(truth).each(Kind.SLOPE_DISTANCE, "A-P B-P C-P")
    assert "mirror image" in adjust_network(site.job("ABCD", axes="ENH")).warnings[0]
    assert_found(site, site.each(Kind.SLOPE_DISTANCE, "D-P").job("ABCD", axes="ENH"))


@pytest.mark.parametrize("placeholder", [np.nan, 0.0])
def test_two_slope_distances_give_the_height_of_a_point_that_has_a_position(placeholder):
    site = Site({"A": (0, 0, -10), "B": (100, 0, -30), "P": (40, 50, -60)})
    job = site.set_up("A", "BP").set_up("B", "AP").each(Kind.SLOPE_DISTANCE, "A-P B-P").job("AB", axes="ENH")
    result = adjust_network(job.with_table(job.points.edited([2], height=placeholder)))
    assert result.coordinates[2] == pytest.approx(site.truth["P"], abs=0.03)
    assert not result.warnings


def test_a_half_typed_job_can_be_drawn():
    site = scattered(1).set_up("A", "BP")
    job = site.job("ABC")
    job = replace(job, observations=job.observations.joined(type(job.observations).of(1, station="P")))
    assert rough_coordinates(job)[3, :2] == pytest.approx(site.truth["P"][:2], abs=0.1)
