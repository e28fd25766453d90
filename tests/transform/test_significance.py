from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from surveydesk.survey.transformation import Pairing
from surveydesk.transform.compute import transform_job
from tests.transform.sites import MODELS, exact_site, fitted, listed


def with_blunder(site, row=2, size=0.15):
    target = site.target.copy()
    target[row, 0] += size
    return site._replace(target=target)


@pytest.mark.parametrize("model", MODELS)
def test_a_points_test_is_the_drop_in_pvv_without_it_and_equals_its_test_as_a_check_point(model):
    site = with_blunder(exact_site(model, common=8).noisy())
    result, without = site.fit(), site.fit(pairings=(Pairing("P3", "P3", common=False),))
    drop = result.fitting.estimate.sum_pvv - without.fitting.estimate.sum_pvv
    assert result.suspects[0] == 2 and without.suspects.tolist() == [2]
    assert result.tests.value[2] == pytest.approx(drop / site.source.shape[1], rel=1e-3)
    assert without.tests.value[2] == pytest.approx(result.tests.value[2], rel=1e-3)
    assert result.tests.error[2] == pytest.approx(-without.misfits[2], abs=1e-4)


def test_a_blunder_is_found_without_standard_deviations():
    site = with_blunder(exact_site("similarity", common=8).noisy())
    result = fitted(site.source, site.target)
    assert result.suspects.tolist() == [2]
    assert result.tests.limit[2] == pytest.approx(stats.f.ppf(0.95 ** (1 / 8), 2, 10))


@pytest.mark.parametrize("stated", [True, False])
def test_false_alarms_are_as_rare_as_the_confidence_level_says(stated):
    site = exact_site("similarity", shape=[1.0, 1.0])
    site = site._replace(target_covariances=np.broadcast_to(1e-4 * np.eye(2), (6, 2, 2)))
    job = replace(site.job(), settings=replace(site.job().settings, confidence=0.8))
    alarms = []
    for seed in range(150):
        target = listed(site.noisy(seed).target, site.target_covariances if stated else None)
        setup = replace(job.transformation, source=listed(site.source), target=target, errors="target")
        result = transform_job(replace(job, transformation=setup))
        alarms.append((result.tests.failed.any(), result.fitting.scale_test.significant))
    assert np.mean(alarms, axis=0) == pytest.approx([0.2, 0.2], abs=0.085)


@pytest.mark.parametrize("truth", MODELS[:3])
def test_the_comparison_finds_the_model_that_made_the_data(truth):
    result = exact_site(truth, common=8).noisy()._replace(model="rigid" if truth != "affine" else "affine").fit()
    assert [each.fit.model for each in result.fitting.candidates if each.supported] == [truth]


def test_the_rigid_fit_tests_its_known_scale():
    site = exact_site("similarity").noisy()._replace(model="rigid")
    assert site.fit().fitting.scale_test.significant
    assert not site.fit(scale=0.9996).fitting.scale_test.significant


def test_lists_that_agree_exactly_raise_no_alarm():
    site = exact_site("rigid")
    result = fitted(site.source, site.target)
    assert not len(result.suspects) and not result.fitting.scale_test.significant
    assert result.fitting.candidates[0].supported
