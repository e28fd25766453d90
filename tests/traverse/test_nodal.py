from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from surveydesk.network.adjust import adjust_network
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.kinds import Kind
from surveydesk.survey.settings import Reductions
from surveydesk.traverse.nodal import adjust_nodal
from surveydesk.traverse.obstacles import NotTraverseNetwork
from tests.traverse.simulated import Survey, link, network, one_node, with_error

seeds = st.integers(0, 10**6)


def assert_equals_rigorous(job):
    nodal, rigorous = adjust_nodal(job), adjust_network(job)
    assert nodal.converged and rigorous.converged
    assert nodal.dof == rigorous.dof
    assert nodal.fit.redundancy.sum() == pytest.approx(nodal.dof, abs=1e-3)
    assert nodal.sum_pvv == pytest.approx(rigorous.sum_pvv, rel=1e-4, abs=1e-6)
    assert_allclose(nodal.coordinates, rigorous.coordinates, rtol=0, atol=1e-6)
    assert_allclose(nodal.sds, rigorous.sds, rtol=2e-4, atol=1e-8)
    assert_allclose(nodal.cofactors, rigorous.cofactors, rtol=2e-4, atol=2e-9)
    assert_allclose(nodal.fit.residual / nodal.fit.sd, rigorous.fit.residual / rigorous.fit.sd, atol=5e-3)
    assert_allclose(nodal.fit.redundancy, rigorous.fit.redundancy, atol=1e-4)


@given(seeds, st.booleans(), st.integers(2, 4))
def test_equals_rigorous_on_random_networks(seed, sets, side):
    assert_equals_rigorous(network(seed, sets, side).job())


@given(seeds, st.booleans())
def test_equals_rigorous_with_sideshots_spurs_repeats_azimuths_and_weighted_control(seed, sets):
    assert_equals_rigorous(network(seed, sets, extras=True).job())


@pytest.mark.parametrize("start", [True, False])
@pytest.mark.parametrize("end", [True, False])
def test_equals_rigorous_on_a_link_however_it_is_oriented(start, end):
    assert_equals_rigorous(link(3, start, end).job())


def test_equals_rigorous_with_centring_and_a_scale_factor():
    instruments = (Instrument(centring=0.001, target_centring=0.0015),)
    job = network(5, sets=False, extras=True).job(instruments=instruments, reductions=Reductions(scale_factor=0.9996))
    legs = job.observations.kind == Kind.DISTANCE
    assert_equals_rigorous(job.with_table(job.observations.edited(legs, value=job.observations.value[legs] / 0.9996)))


def test_equals_rigorous_on_a_map_grid():
    job = network(6, sets=True).job(reductions=Reductions(epsg=32633, mean_height=-2500))
    assert_equals_rigorous(job)
    assert np.abs(adjust_nodal(job).fit.reduction).max() > 1e-4


def test_equals_rigorous_on_a_loop_with_one_known_point_and_bearing():
    survey = Survey(1)
    for name, east, north in (("A", 0, 0), ("B", 10, 300), ("C", 280, 340), ("D", 330, -20)):
        survey.point(name, east, north, known=name == "A")
    survey.azimuth("A", "B", held=True)
    survey.traverse(list("ABCDA"), closing_sight="B")
    assert_equals_rigorous(survey.job())


def test_equals_rigorous_on_an_open_traverse():
    job = link(2, end=False).job()
    job = job.with_table(job.points.edited(job.points.name == "B", role_east=0, role_north=0))
    assert_equals_rigorous(job)
    assert adjust_nodal(job).dof == 0


def test_equals_rigorous_with_a_gross_error():
    job = one_node().job(instruments=(Instrument(distance_ppm=0),))
    assert_equals_rigorous(with_error(with_error(job, 2, 0.5), 9, 10))


def test_a_nodal_line_to_a_mark_with_no_coordinates_checks_the_bearings():
    survey = one_node()
    survey.rows = [row for row in survey.rows if row["station"] != "N"]
    survey.beside("tower", "N", 2000)
    for last in ("a3", "b3", "c3"):
        survey.angle("N", last, "tower")
    assert_equals_rigorous(survey.job())
    result = adjust_nodal(survey.job())
    assert result.dof == 6
    assert result.fit.redundancy[-3:].min() > 0.05
    assert not result.undetermined


def test_slope_distances_are_levelled_and_heights_are_left_with_a_warning():
    flat = link(4).job()
    table, legs = flat.observations, np.flatnonzero(flat.observations.kind == Kind.DISTANCE)
    zeniths = np.radians([84, 93, 275, 90, 88])
    sloped = table.edited(legs, kind=Kind.SLOPE_DISTANCE, value=table.value[legs] / np.abs(np.sin(zeniths)))
    job = flat.with_table(sloped.joined(table.take(legs).edited(slice(None), kind=Kind.ZENITH, value=zeniths)))
    result = adjust_nodal(job)
    assert_allclose(result.coordinates, adjust_nodal(flat).coordinates, rtol=0, atol=1e-4)
    assert (len(result.left_out), result.dof, result.adjusted[:, 2].any()) == (5, 3, False)
    assert "in plan only" in result.warnings[0]


@pytest.mark.parametrize("by", ["levelling", "a zenith angle that is off", "nothing"])
def test_a_slope_distance_without_its_zenith_angle(by):
    flat = link(4).job()
    table, level = flat.observations, flat.observations.value[3]
    table = table.edited([3], kind=Kind.SLOPE_DISTANCE, value=np.hypot(level, 12.5), target_height=2.5)
    line = table.take([3])
    if by == "levelling":
        table = table.joined(line.edited([0], kind=Kind.HEIGHT_DIFFERENCE, value=10, target_height=0))
    elif by == "nothing":
        with pytest.raises(NotTraverseNetwork, match="nothing reduces it to the horizontal"):
            adjust_nodal(flat.with_table(table))
        return
    else:
        table = table.joined(line.edited([0], kind=Kind.ZENITH, value=np.arctan2(level, 12.5), enabled=False))
    result = adjust_nodal(flat.with_table(table))
    assert_allclose(result.coordinates, adjust_nodal(flat).coordinates, rtol=0, atol=1e-4)
    assert ("switched off" in result.warnings[0]) == (by != "levelling")


def test_does_not_use_the_general_adjustment(monkeypatch):
    monkeypatch.setattr("surveydesk.network.iteration._Iteration", None)
    monkeypatch.setattr("surveydesk.network.equations.Equations.__init__", None)
    result = adjust_nodal(one_node().job())
    assert len(result.traverses.network.point_of_unknown) == 3


def test_a_run_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("surveydesk.traverse.nodal.MOST_ITERATIONS", 1)
    result = adjust_nodal(one_node().job())
    assert not result.converged
    assert "did not converge" in result.warnings[0]


def test_a_point_on_no_traverse_is_named():
    job = link().job()
    job = replace(job, points=job.points.joined(type(job.points).of(name=["idle"])))
    assert list(adjust_nodal(job).undetermined) == ["idle"]
