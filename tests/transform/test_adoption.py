from dataclasses import replace

import numpy as np
import pytest

from surveydesk.errors import InputError
from surveydesk.formats.job_file.document import job_bytes, read_job
from surveydesk.methods import adjust
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.transformation import TransformationSetup
from surveydesk.transform import adoption
from surveydesk.transform.adoption import adopted, cautions
from surveydesk.transform.compute import transform_job
from tests.examples.local_network import fit_example
from tests.transform.sites import exact_site, job_of, listed
from tests.traverse.simulated import by_method, one_node


@pytest.fixture(scope="module")
def bridge():
    job = fit_example()
    return job, transform_job(job, adjust(job))


@pytest.mark.parametrize("most_kept", [300, 6])
def test_the_fit_stays_on_record_when_the_network_moves(bridge, monkeypatch, most_kept):
    monkeypatch.setattr(adoption, "MOST_KEPT", most_kept)
    job, result = bridge
    moved = read_job(job_bytes(adopted(job, result, "fixed")), "saved")
    again = transform_job(moved)
    assert moved.points.coordinates[:, :2] == pytest.approx(result.points.coordinates[:, :2], abs=1e-9, rel=0)
    assert moved.points.sds[:, :2] == pytest.approx(result.sds[:, :2])
    assert again.points.coordinates[:, :2] == pytest.approx(result.points.coordinates[:, :2], abs=1e-8, rel=0)
    assert again.points.covariances == pytest.approx(result.points.covariances, rel=1e-6, abs=1e-13)
    assert again.tests.value == pytest.approx(result.tests.value, rel=1e-6)
    assert len(moved.control_correlations) == (most_kept == 300)
    assert any("correlations" in text for text in cautions(job, result)) == (most_kept == 6)


@pytest.mark.parametrize("how", ["fixed", "coordinates"])
def test_a_rigid_fit_leaves_the_residuals_of_the_network_as_they_were(bridge, how):
    job, result = bridge
    assert adjust(adopted(job, result, how)).sum_pvv == pytest.approx(adjust(job).sum_pvv, rel=1e-4)


def test_weighted_points_carry_the_whole_covariance_into_the_next_adjustment():
    job = exact_site("similarity").noisy().job()
    result = transform_job(job)
    planless = Observations.of(kind=[Kind.DISTANCE], station="P1", target="P9", sd=1e3, value=1500.0)
    job = replace(adopted(job, result, "weighted"), observations=planless)
    found = adjust(job).solution.covariance(list(range(9)))
    assert found == pytest.approx(np.nan_to_num(result.points.covariance_among(np.arange(9))), abs=1e-9)


def test_points_that_the_job_has_stay_unless_they_are_to_be_overwritten():
    job = replace(exact_site("rigid").job(), points=Points.of(name=["P2"], east=1.0, north=2.0, height=3.0))
    result = transform_job(job)
    kept, moved = (adopted(job, result, "fixed", overwrite).points for overwrite in (False, True))
    assert len(kept) == len(moved) == 9
    assert kept.coordinates[0].tolist() == [1, 2, 3]
    assert moved.coordinates[0].tolist() == [*result.points.coordinates[1, :2], 3]
    assert moved.roles[0].tolist() == [Role.FIXED, Role.FIXED, Role.NEW]


def test_adding_twice_replaces_the_correlations():
    job = exact_site("rigid").job()
    result = transform_job(job)
    assert len(adopted(adopted(job, result, "fixed"), result, "weighted").control_correlations) == 1


def test_points_whose_only_error_is_the_parameters_cannot_be_weighted():
    site = exact_site("rigid").noisy()
    job = job_of(site.source, site.target)
    with pytest.raises(InputError, match="fully correlated"):
        adopted(job, transform_job(job), "weighted")


def test_a_nodal_adjustment_carries_the_whole_covariance_too():
    survey, names = one_node(2), ["a1", "b2", "c1"]
    control = listed([(survey.true[name].imag, survey.true[name].real) for name in names], np.eye(2) * 1e-4, names)
    job = replace(survey.job(), transformation=TransformationSetup(target=control).for_network())
    rigorous, nodal, classical = (
        transform_job(each, adjust(each))
        for each in (by_method(job, way) for way in ("rigorous", "nodal", "classical"))
    )
    assert nodal.points.covariances == pytest.approx(rigorous.points.covariances, rel=1e-6)
    assert nodal.warnings == rigorous.warnings
    assert any("use the rigorous method" in text for text in classical.warnings)


def test_points_that_stay_behind_in_the_old_system_are_named(bridge):
    job, result = bridge
    assert not any("left in the old system" in text for text in cautions(job, result))
    job = job.with_table(job.points.joined(Points.of(name=["spare"], east=[1.0], north=[2.0], enabled=[False])))
    assert any(text.endswith("old system: spare.") for text in cautions(job, transform_job(job, adjust(job))))
