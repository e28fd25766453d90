"""Seeded simulations against the propagated covariances."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from surveydesk.errors import InputError
from surveydesk.methods import adjust
from surveydesk.survey.points import Role
from surveydesk.survey.transformation import KnownParameters, ListCorrelation, PointList
from surveydesk.transform.compute import transform_job
from surveydesk.transform.mapping import sds_of
from surveydesk.transform.parameters import affine_figures
from tests.examples.local_network import CONTROL, CONTROL_SD, LOCAL, exact_observations, fit_example, national
from tests.transform.sites import MODELS, balanced_draws, exact_site, fitted, listed


def assert_scatter(samples, covariance, tolerance=2e-3):
    """Every variance and every correlation."""
    scales = np.outer(*[sds_of(covariance)] * 2)
    scatter = np.cov(np.reshape(samples, (len(samples), -1)).T)
    assert scatter / scales == pytest.approx(covariance / scales, abs=tolerance)


def assert_points_scatter(runs, result):
    size, count = result.mapping.dimensions, len(result.source)
    samples = np.array([run.points.coordinates[:, :size] for run in runs])
    for row in range(count):
        assert_scatter(samples[:, row], result.points.covariances[row])
    whole = result.points.covariance_among(np.arange(count)).reshape(count, 3, count, 3)[:, :size, :, :size]
    assert_scatter(samples, whole.reshape(count * size, -1))


@pytest.mark.parametrize("errors", ["target", "carried", "both"])
@pytest.mark.parametrize("model", MODELS)
def test_new_points_common_points_and_parameters_scatter_as_propagated(model, errors):
    site = exact_site(model, common=4, new=2)
    if errors == "target":
        # That model's premise: the common points have no errors in the source.
        site.source_covariances[:4] *= 1e-10
    runs = [site.disturbed(draw).fit(errors) for draw in balanced_draws(site.source.size + site.target.size)]
    result = site.fit(errors)
    assert_points_scatter(runs, result)
    for convention in ("position_vector", "coordinate_frame"):
        assert_scatter(
            [run.parameters(False, convention).values for run in runs], result.parameters(False, convention).covariance
        )
    assert np.std([run.scale for run in runs], ddof=1) == pytest.approx(result.mapping.scale_sd, rel=1e-3, abs=1e-12)
    if model == "affine":
        figures = [[value for _, value, _ in affine_figures(run.parameters())] for run in runs]
        sds = [sd for _, _, sd in affine_figures(result.parameters())]
        assert np.std(figures, axis=0, ddof=1) == pytest.approx(sds, rel=1e-3)


def test_a_spatial_network_of_correlated_points_scatters_as_propagated():
    site = exact_site("similarity3d", common=4, new=2)
    factors = np.random.default_rng(3).normal(size=(site.source.size, site.source.size + 4))
    factors /= np.linalg.norm(factors, axis=1, keepdims=True)
    correlations = (factors @ factors.T).reshape(6, 3, 6, 3)
    own = 1e-4 * correlations[np.arange(6), :, np.arange(6)]
    group = ListCorrelation(tuple(listed(site.source).name), factors)

    def fit(draw):
        source = site.source + 0.01 * (factors @ draw[site.target.size :]).reshape(-1, 3)
        target = site.disturbed([*np.zeros(site.source.size), *draw[: site.target.size]]).target
        return site._replace(source=source, target=target, source_covariances=own).fit(source_correlation=group)

    draws = balanced_draws(site.target.size + factors.shape[1])
    assert_points_scatter([fit(draw) for draw in draws], fit(0 * draws[0]))


def test_only_common_points_have_a_cross_term_and_it_matters():
    points = exact_site("similarity").fit().points
    share = np.trace(points.cross_term, axis1=1, axis2=2) / np.trace(points.covariances, axis1=1, axis2=2)
    assert (share[:6] < -0.05).all() and not share[6:].any()


def test_equal_accuracies_double_the_parameters_covariance_when_the_source_is_carried():
    site = exact_site("rigid")
    lists = listed(site.source, 1e-4 * np.eye(2)), listed(site.target, 1e-4 * np.eye(2))
    alone, carried = (fitted(*lists, "rigid", errors=each, sigma="apriori") for each in ("target", "carried"))
    assert carried.points.from_parameters == pytest.approx(2 * alone.points.from_parameters, rel=1e-6)


def network_runs(job, draws):
    exact = exact_observations()
    true_control = national([LOCAL[name][:2] for name in CONTROL])
    for draw in draws:
        observations = exact.edited(slice(None), value=exact.value + exact.sd * draw[: len(exact)])
        control = true_control + CONTROL_SD * draw[len(exact) :].reshape(-1, 2)
        yield replace(job, observations=observations), listed(control, CONTROL_SD**2 * np.eye(2), CONTROL)


@cache
def simulated_networks(datum):
    """The error-free network first, then the simulated ones: each adjusted, and with its control."""
    job = fit_example()
    job = replace(job, settings=replace(job.settings, sigma="apriori"))
    if datum == "fixed":
        points = job.points.edited(slice(None), role_east=Role.NEW, role_north=Role.NEW)
        job = replace(job, points=points.edited([0], role_east=Role.FIXED).edited([0, 3], role_north=Role.FIXED))
    draws = balanced_draws(len(job.observations) + 2 * len(CONTROL))
    return [(adjust(each), control) for each, control in network_runs(job, [0 * draws[0], *draws])]


def fit_networks(networks, **choices):
    for adjustment, control in networks:
        setup = replace(adjustment.job.transformation, target=control, **choices)
        yield transform_job(replace(adjustment.job, transformation=setup), adjustment)


@pytest.mark.parametrize(
    ("datum", "model", "errors"),
    [
        ("free", "rigid", "carried"),
        ("free", "affine", "both"),
        ("fixed", "rigid", "carried"),
        ("fixed", "similarity", "both"),
    ],
)
def test_the_points_of_a_correlated_network_scatter_as_propagated(datum, model, errors):
    result, *runs = fit_networks(simulated_networks(datum), model=model, errors=errors)
    assert_points_scatter(runs, result)
    # The check point is tested against the covariance of its misfit, so its test value averages 1.
    values = np.array([run.tests.value for run in runs])
    assert values.sum(axis=0) / (len(runs) - 1) == pytest.approx(1, abs=0.01)


def test_a_network_as_the_target_tests_its_check_point_with_the_correlations():
    runs = [
        transform_job(
            replace(
                each.job, transformation=replace(each.job.transformation, target=control, errors="both").exchanged()
            ),
            each,
        )
        for each, control in simulated_networks("fixed")
    ]
    assert_points_scatter(runs[1:], runs[0])
    assert sum(run.tests.value for run in runs[1:]) / (len(runs) - 2) == pytest.approx(1, abs=0.01)


def test_the_datum_of_the_local_network_changes_nothing():
    adjustment, control = simulated_networks("fixed")[0]
    datum = adjustment.job.points.edited(slice(None), role_east=Role.DATUM, role_north=Role.DATUM)
    one, other = fit_networks([(adjustment, control), (adjust(replace(adjustment.job, points=datum)), control)])
    assert one.points.covariances == pytest.approx(other.points.covariances, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_known_parameters_scatter_as_propagated(model, inverse):
    site = exact_site(model, common=4, new=0)
    parameters = site.fit().parameters(at_centroid=True)
    points, own = (site.target, site.target_covariances) if inverse else (site.source, site.source_covariances)
    count, root = len(parameters.values), np.linalg.cholesky(parameters.covariance)

    def applied(draw):
        known = replace(parameters, values=parameters.values + root @ draw[:count]).as_known()
        errors = np.linalg.cholesky(own) @ draw[count:].reshape(len(points), -1, 1)
        return fitted(
            listed(points + errors[..., 0], own), PointList.of(), model, known=replace(known, inverse=inverse)
        )

    result = applied(np.zeros(count + points.size))
    expected = site.source if inverse else site.target
    assert result.points.coordinates[:, : points.shape[1]] == pytest.approx(expected, abs=1e-7, rel=0)
    assert_points_scatter([applied(draw) for draw in balanced_draws(count + points.size)], result)


def worked_example(source_covariance):
    """Skeivalas and Dargis, section 3. Their x is north, so their rotation from x to y is clockwise."""
    along, across = 0.99979550316, 1.83813e-6
    values = (553665.202, 6039264.438, np.arctan2(across, along), np.hypot(along, across))
    sds = np.sqrt(1.7e-6 * np.array([0.143, 0.143, 0.368e-9 / along**2, 0.368e-9]))
    source = listed([[21255.800, 30993.640], [21061.820, 30869.460]], source_covariance)
    return fitted(source, PointList.of(), known=KnownParameters(values, tuple(sds)))


def test_the_worked_example():
    points = worked_example(np.diag([1e-6, 4e-6])).points
    assert sds_of(points.from_parameters) ** 2 / 1.7e-6 == pytest.approx(np.array([[0.663] * 2, [0.657] * 2]), abs=5e-4)
    assert sds_of(points.from_source) == pytest.approx(np.array([[0.001, 0.002]] * 2), rel=1e-3)
    north = 6039264.438 + 0.99979550316 * 30993.640 - 1.83813e-6 * 21255.800
    assert points.coordinates[0, 1] == pytest.approx(north, abs=1e-6)


def test_the_printed_covariance_of_the_worked_example_is_refused():
    with pytest.raises(InputError, match="P1 and P2 is not positive semi-definite"):
        worked_example(np.array([[1e-6, 4e-6], [4e-6, 4e-6]]))
