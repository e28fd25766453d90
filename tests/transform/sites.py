"""Simulated lists for a transformation, and a solution by a general least-squares solver to compare with."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from surveydesk.survey.job import Job
from surveydesk.survey.points import AXES
from surveydesk.survey.transformation import CORRELATION_COLUMNS, PointList, TransformationSetup, dimensions_of
from surveydesk.transform.compute import transform_job

MODELS = ("rigid", "similarity", "affine", "similarity3d")
SHAPES = {
    "rigid": [2.1],
    "similarity": [-2.9, 0.9996],
    "affine": [0.8, 0.61, -0.59, 0.81],
    "similarity3d": [1.1, -0.7, 2.2, 1.0003],
}
SHIFT = np.array([552_000.0, 6_039_000.0, 310.0])


def matrix_of(model, shape):
    if model == "affine":
        return np.reshape(shape, (2, 2))
    if model == "similarity3d":
        return Rotation.from_rotvec(shape[:3]).as_matrix() * shape[3]
    cos, sin = np.cos(shape[0]), np.sin(shape[0])
    return np.array([[cos, sin], [-sin, cos]]) * (shape[1] if model == "similarity" else 1)


def listed(coordinates, covariances=None, names=None):
    coordinates = np.asarray(coordinates, float)
    size = coordinates.shape[1]
    columns = dict(zip(AXES, coordinates.T, strict=False))
    if covariances is not None:
        covariances = np.broadcast_to(covariances, (len(coordinates), size, size))
        sds = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
        columns |= {f"sd_{axis}": values for axis, values in zip(AXES, sds.T, strict=False)}
        for name, (i, j) in CORRELATION_COLUMNS.items():
            if j < size and covariances[:, i, j].any():
                columns[name] = covariances[:, i, j] / sds[:, i] / sds[:, j]
    return PointList.of(name=names or [f"P{number}" for number in range(1, len(coordinates) + 1)], **columns)


def job_of(source, target, model="similarity", **choices):
    source, target = (each if isinstance(each, PointList) else listed(each) for each in (source, target))
    return Job(transformation=TransformationSetup(source, target, model=model, **choices))


def fitted(source, target, model="similarity", **choices):
    return transform_job(job_of(source, target, model, **choices))


class Site(NamedTuple):
    """The first points of the source are the common points."""

    model: str
    source: np.ndarray
    target: np.ndarray
    source_covariances: np.ndarray
    target_covariances: np.ndarray

    def disturbed(self, normal):
        """Add errors, from standard normal numbers for the source and then for the target."""
        draws, count = np.reshape(normal, (-1, self.source.shape[1], 1)), len(self.source)
        errors = (np.linalg.cholesky(np.vstack([self.source_covariances, self.target_covariances])) @ draws)[..., 0]
        return self._replace(source=self.source + errors[:count], target=self.target + errors[count:])

    def noisy(self, seed=0):
        return self.disturbed(np.random.default_rng(seed).normal(size=self.source.size + self.target.size))

    def job(self, errors="both", sigma="apriori", **choices):
        lists = listed(self.source, self.source_covariances), listed(self.target, self.target_covariances)
        return job_of(*lists, self.model, errors=errors, sigma=sigma, **choices)

    def fit(self, *args, **choices):
        return transform_job(self.job(*args, **choices))


def exact_site(model, common=6, new=3, seed=1, shape=None):
    random, size = np.random.default_rng(seed), dimensions_of(model)
    source = random.uniform(0, 1000, (common + new, size)) + 3000
    source[common:, 0] += np.linspace(0, 1500, new)
    roots = random.normal(0, 0.004, (2 * common + new, size, size))
    covariances = roots @ roots.mT + 4e-6 * np.eye(size)
    target = source[:common] @ matrix_of(model, shape or SHAPES[model]).T + SHIFT[:size]
    return Site(model, source, target, covariances[: common + new], covariances[common + new :])


def general_solution(site, errors):
    """The true source points are unknowns too. Gives all transformed points, both residuals, and v'Pv."""
    count, size = site.target.shape
    centre, image, start = site.source[:count].mean(axis=0), site.target.mean(axis=0), SHAPES[site.model]
    covariances = [*site.target_covariances, *(site.source_covariances[:count] if errors == "both" else [])]
    whitener = np.linalg.inv(np.linalg.cholesky(block_diag(*covariances)))
    parameters = size + len(start)

    def moved(unknowns, points):
        return unknowns[:size] + (points - centre) @ matrix_of(site.model, start + unknowns[size:parameters] / 1e3).T

    def residuals(unknowns):
        of_source = unknowns[parameters:].reshape(-1, size)
        adjusted = site.source[:count] + (of_source if len(of_source) else 0)
        return np.vstack([moved(unknowns, adjusted) - (site.target - image), of_source])

    zeros = np.zeros(parameters + (errors == "both") * count * size)
    found = least_squares(lambda x: whitener @ residuals(x).ravel(), zeros, "3-point", xtol=1e-14, ftol=1e-14)
    return moved(found.x, site.source) + image, *np.split(residuals(found.x), [count]), 2 * found.cost


def balanced_draws(size, seed=0):
    """Seeded normal numbers whose sample has exactly zero mean and unit covariance: no sampling noise is left."""
    draws = np.random.default_rng(seed).normal(size=(size + 2, size))
    draws -= draws.mean(axis=0)
    return draws @ np.linalg.inv(np.linalg.cholesky(np.cov(draws.T))).T
