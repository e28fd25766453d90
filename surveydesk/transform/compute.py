"""From the job's transformation set-up to its result."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import InputError, count_of, list_names
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.points import HEIGHT
from surveydesk.survey.transformation import SIDES, Side, TransformationSetup, dimensions_of
from surveydesk.survey.units import Units
from surveydesk.transform.comparison import Candidate, compare_models
from surveydesk.transform.estimation import estimate
from surveydesk.transform.geometry import check_geometry
from surveydesk.transform.pairs import Pairs, nearly_paired, pairs_of
from surveydesk.transform.parameters import known_mapping
from surveydesk.transform.point_sets import PointSet, listed_points, network_points
from surveydesk.transform.propagation import Transformed, transform_points
from surveydesk.transform.result import Fitting, Transformation
from surveydesk.transform.significance import PointTests, check_point_tests, common_point_tests, scale_test
from surveydesk.transform.slips import slip_in_parameters
from surveydesk.transform.stochastic import Weighting, weigh

_NOT_CONVERGED = "The adjustment of the network did NOT CONVERGE. Do not use these coordinates."
_SAME_HEIGHT = 0.05
_GENERAL = WeakKeyDictionary[Adjustment, Adjustment]()
"""For each nodal adjustment, so that an edit of the transformation does not adjust the network again."""


def transform_job(job: Job, adjustment: Adjustment | None = None, progress: Progress = quiet) -> Transformation:
    """Fit or apply the job's transformation. The adjustment is needed where the network is one of the sides."""
    setup, size = job.transformation, dimensions_of(job.transformation.model)
    if setup.model == "rigid" and not 1e-7 < setup.scale < 1e7:
        raise InputError("The known scale must be a factor above 0, such as 0.9996.")
    if setup.network and adjustment and adjustment.method == "nodal":
        adjustment = _with_whole_covariance(job, adjustment, part(progress, 0, 0))
    source, target = (_points(job, side, adjustment) for side in SIDES)
    if not source.placed(size).any():
        cure = "The spatial model needs heights" if source.placed(2).any() else "Type, paste or import some points"
        raise InputError(f"No source point has the coordinates to be transformed. {cure}.")
    pairs = pairs_of(source.names, target.names, setup.pairings)
    complete = source.placed(size)[pairs.source] & target.placed(size)[pairs.target]
    if size == 3 and len(complete) and not complete.any() and not setup.known:
        raise InputError("No common point has a height in both lists. Add the heights, or use a plane model.")
    warnings = _input_warnings(setup, source, target, pairs.take(~complete), adjustment)
    if alike := nearly_paired(source.names, target.names, pairs):
        listed = list_names(f"“{one}” with “{other}”" for one, other in alike)
        warnings.append(f"Not paired, since the names differ slightly: {listed}. Rename them if they are one point.")
    compute = _applied if setup.known else _fitted
    result = compute(setup, source, target, pairs.take(complete), job.settings.confidence, progress)
    alert = _NOT_CONVERGED if setup.network and adjustment and not adjustment.converged else ""
    warnings += [*result.warnings, *_accuracy_warnings(result)]
    if size == 2:
        warnings += _height_warnings(source, target, pairs, job.settings.units)
    return replace(result, warnings=(*warnings, *_extrapolation_warnings(result)), alert=alert)


def _with_whole_covariance(job: Job, nodal: Adjustment, progress: Progress) -> Adjustment:
    """The general adjustment has the nodal method's solution, and the covariance between its points as well."""
    if nodal not in _GENERAL:
        _GENERAL[nodal] = adjust_network(job, progress)
    general = _GENERAL[nodal]
    # Where heights take part the two differ, and the user chose the nodal coordinates.
    same = np.allclose(general.coordinates[:, :2], nodal.coordinates[:, :2], rtol=0, atol=5e-5, equal_nan=True)
    return general if same else nodal


def _extrapolation_warnings(result: Transformation) -> list[str]:
    names = result.source.names[result.outside]
    if not len(names):
        return []
    return [
        f"{count_of(len(names), 'point lies', 'points lie')} outside the outline of the common points, where the "
        f"transformation is extrapolated: {list_names(names)}."
    ]


def _accuracy_warnings(result: Transformation) -> list[str]:
    """Beside points that state their accuracy, one that states none would look the best of all."""
    source, size = result.points.source, result.mapping.dimensions
    if not source.stated[:, :size].any():
        return []
    lacking = np.zeros(len(source), bool)
    for axis in range(size):
        lacking |= ~source.stated[:, axis] & (source.covariances[:, axis, axis] == 0)
    lacking[result.pairs.source[result.pairs.common]] = False
    if not len(names := source.names[lacking & result.placed]):
        return []
    return [f"Accuracies are too good where the source gives no standard deviation: {list_names(names)}."]


def _network_warnings(adjustment: Adjustment) -> list[str]:
    """A wrong observation swells the network's a-posteriori covariance, and so helps the fit to pass its tests."""
    test = adjustment.global_test
    if test is None or not adjustment.converged:
        return []
    if test.too_high:
        finding = f"fails its global test (σ₀ {test.sigma0:.2f})"
    elif len(adjustment.suspects):
        finding = "has a suspect observation"
    else:
        return []
    return [f"The network's own adjustment {finding}. Clear that up before you rely on these coordinates."]


def _height_warnings(source: PointSet, target: PointSet, pairs: Pairs, units: Units) -> list[str]:
    apart = np.abs(target.coordinates[pairs.target, HEIGHT] - source.coordinates[pairs.source, HEIGHT])
    if (largest := np.nanmax(apart, initial=0)) < _SAME_HEIGHT:
        return []
    size = units.error_with_unit(float(largest), signed=False)
    return [f"Heights stay as in the source, up to {size} from the target's. Only the spatial model transforms them."]


def _points(job: Job, side: Side, adjustment: Adjustment | None) -> PointSet:
    if job.transformation.network != side:
        return listed_points(job, side)
    if adjustment is None:
        raise InputError(f"The {side} is the job's adjusted network. Adjust the job first.")
    return network_points(adjustment)


def _input_warnings(
    setup: TransformationSetup, source: PointSet, target: PointSet, incomplete: Pairs, adjustment: Adjustment | None
) -> list[str]:
    warnings = _network_warnings(adjustment) if setup.network and adjustment else []
    if setup.pairings:
        sources, targets = set(source.names.tolist()), set(target.names.tolist())
        for each in setup.pairings:
            if each.source not in ("", each.target) and each.target in targets and each.source not in sources:
                warnings.append(f"{each.target} and {each.source} are paired, but the source has no {each.source}.")
    if len(lacking := source.names[~source.placed(dimensions_of(setup.model)) & (source.names != "")]):
        warnings.append(f"Not transformed, for want of a coordinate: {list_names(lacking)}.")
    if len(incomplete.target):
        warnings.append(f"Not used as a pair, for want of a coordinate: {list_names(target.names[incomplete.target])}.")
    if source.joint and setup.errors == "target" and not setup.known:
        warnings.append(
            "The network's errors do not reach the parameters, so these accuracies hold only in its own datum. "
            "Let the source's errors be carried."
        )
    if setup.network and adjustment and adjustment.solution is None:
        warnings.append(
            "The covariance between the network's points is left out. To carry it, use the rigorous method."
        )
    return warnings


def _applied(
    setup: TransformationSetup, source: PointSet, target: PointSet, pairs: Pairs, confidence: float, progress: Progress
) -> Transformation:
    assert setup.known
    mapping = known_mapping(setup, setup.known)
    points, size = transform_points(mapping, source, progress=progress), mapping.dimensions
    checks = pairs._replace(common=np.zeros_like(pairs.common))
    differences, covariances = _differences(points, target, checks)
    # With no fit, nothing tells how good a target point without standard deviations is.
    covariances[~target.stated[checks.target, :size].all(axis=1)] = np.nan
    tests = check_point_tests(differences, covariances, confidence, None)
    stretches = np.linalg.svd(mapping.matrix, compute_uv=False)
    warnings = []
    if slip := slip_in_parameters(
        setup, source.coordinates[pairs.source, :size], target.coordinates[pairs.target, :size]
    ):
        warnings.append(slip)
    if setup.model == "similarity3d" and np.ptp(stretches) > 1e-6 * stretches[0]:
        warnings.append(
            "The rotations are too large for the small-angle form: it distorts the points. Use exact rotations."
        )
    return Transformation(setup, confidence, points, source, target, checks, tests, None, tuple(warnings))


def _fitted(
    setup: TransformationSetup, source: PointSet, target: PointSet, pairs: Pairs, confidence: float, progress: Progress
) -> Transformation:
    size, used = dimensions_of(setup.model), pairs.take(pairs.common)
    coordinates = source.coordinates[used.source, :size], target.coordinates[used.target, :size]
    warnings = check_geometry(setup.model, source.names[used.source], *coordinates)
    weighting = weigh(setup, source, target, used)
    fitting = _fitting(setup, weighting, confidence, part(progress, 0, 0.6))
    fit, factor = fitting.estimate, fitting.variance_factor
    if fitting.basis == "equal" and setup.sigma == "apriori":
        warnings.append("Without standard deviations there is no a-priori accuracy: it is taken from the residuals.")

    # The variance factor speaks only for the errors that took part in the fit.
    weighed, links = source, None
    if fit.common.errors != "target":
        weighed = source.filled(factor, size) if fitting.basis == "equal" else source.scaled(factor)
        links = weighed.covariance_with(used.source, -fit.mapping.matrix.T @ fit.solved.gain)
    mapping = replace(fit.mapping, covariance=fit.mapping.covariance * factor)
    points = transform_points(mapping, weighed, links, part(progress, 0.6, 1))
    tests = _pair_tests(fitting, points, target, pairs, confidence)
    warnings += weighting.warnings
    return Transformation(setup, confidence, points, source, target, pairs, tests, fitting, tuple(warnings))


def _pair_tests(fitting: Fitting, points: Transformed, target: PointSet, pairs: Pairs, confidence: float) -> PointTests:
    fit, size, stated = fitting.estimate, points.mapping.dimensions, fitting.basis == "stated"
    target = target.scaled(fitting.variance_factor) if stated else target.filled(fitting.target_sd**2, size)
    checks = pairs.take(~pairs.common)
    differences, covariances = _differences(points, target, checks)
    if target.joint is not None:
        _, with_parameters = target.covariance_with(pairs.target[pairs.common], fit.solved.gain)
        design = points.mapping.design(points.source.coordinates[checks.source, :size])
        half = design @ with_parameters[checks.target, :size].mT
        covariances -= half + half.mT
    of_checks = check_point_tests(differences, covariances, confidence, fit.dof if fitting.aposteriori else None)
    of_common = common_point_tests(fit, confidence, stated)
    order = np.argsort(np.argsort(~pairs.common, kind="stable"))
    return PointTests(*(np.concatenate(both)[order] for both in zip(of_common, of_checks, strict=True)))


def _differences(points: Transformed, target: PointSet, pairs: Pairs) -> tuple[Floats, Floats]:
    """Transformed minus given, and the sum of their covariances."""
    size = points.mapping.dimensions
    differences = points.coordinates[pairs.source, :size] - target.coordinates[pairs.target, :size]
    return differences, points.covariances[pairs.source] + target.covariances[pairs.target, :size, :size]


def _fitting(setup: TransformationSetup, weighting: Weighting, confidence: float, progress: Progress) -> Fitting:
    fit, stated = (
        estimate(setup.model, weighting.common, setup.scale, part(progress, 0, 0.3)),
        weighting.basis == "stated",
    )
    aposteriori = weighting.basis == "equal" or (stated and setup.sigma == "aposteriori" and fit.dof > 0)
    by_scatter, candidates = aposteriori or not stated, tuple[Candidate, ...]()
    if setup.model != "similarity3d":
        candidates = compare_models(fit, setup.scale, confidence, by_scatter, part(progress, 0.3, 1))
    # The rigid model has no scale of its own to test, so the similarity on the same points speaks for it.
    with_scale = next((each.fit for each in candidates if each.fit.model == "similarity"), None)
    tested, expected = (with_scale, setup.scale) if setup.model == "rigid" else (fit, 1.0)
    test = scale_test(tested, expected, confidence, by_scatter) if tested else None
    return Fitting(fit, weighting.basis, aposteriori, weighting.target_variance, test, candidates)
