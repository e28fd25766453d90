"""The least-squares fit of a model to common points: Gauss-Markov, or Gauss-Helmert with errors in both systems."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surveydesk.arrays import Floats, Texts
from surveydesk.errors import ComputationError, InputError, list_names
from surveydesk.progress import Progress, quiet
from surveydesk.survey.transformation import Errors, Model
from surveydesk.transform.closed_forms import start_matrix
from surveydesk.transform.mapping import Mapping
from surveydesk.transform.parameters import SPINS
from surveydesk.transform.weights import NO_VARIANCE, LinearFit, Weights, carried_across, times

MOST_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class CommonPoints:
    names: Texts
    source: Floats
    target: Floats
    source_covariance: Floats
    """Stacked blocks, as in `weights`. Zero with errors in the target only."""
    target_covariance: Floats
    errors: Errors

    def misclosure_covariance(self, matrix: Floats) -> Floats:
        return self.target_covariance + carried_across(self.source_covariance, matrix)


@dataclass(frozen=True, eq=False)
class Estimate:
    model: Model
    common: CommonPoints
    mapping: Mapping
    """About the centroid, with the a-priori covariance."""
    solved: LinearFit
    """Under the weights of the fit."""
    tested: LinearFit
    """Under the whole covariance of the misclosures. It differs only where the source's errors are carried."""
    source_residuals: Floats
    target_residuals: Floats

    @property
    def dof(self) -> int:
        return self.common.source.size - len(self.mapping.covariance)

    @cached_property
    def sum_pvv(self) -> float:
        return self.tested.sum_pvv if self.dof else 0.0

    @property
    def rms(self) -> float:
        """Of the distances between the transformed and the given common points."""
        misfits = self.target_residuals - self.source_residuals @ self.mapping.matrix.T
        return float(np.sqrt(np.mean(np.sum(misfits**2, axis=1))))


def _derivatives(model: Model, matrix: Floats) -> Floats:
    """By small turns and stretches of the matrix as it stands, which have no singular angles."""
    if model == "affine":
        return np.eye(4).reshape(4, 2, 2)
    turns = SPINS if model == "similarity3d" else SPINS[2:, :2, :2]
    return turns @ matrix if model == "rigid" else np.concatenate([turns @ matrix, matrix[None]])


def _stepped(model: Model, mapping: Mapping, step: Floats) -> Mapping:
    size = mapping.dimensions
    matrix = mapping.matrix + np.tensordot(step[size:], mapping.derivatives, 1)
    if model != "affine":
        left, _, right = np.linalg.svd(matrix)
        matrix = left @ right * mapping.scale * (1 if model == "rigid" else np.exp(np.clip(step[-1], -1, 1)))
    return replace(mapping, image=mapping.image + step[:size], matrix=matrix, derivatives=_derivatives(model, matrix))


def _target_weights(common: CommonPoints) -> Weights:
    covariance = common.target_covariance
    if covariance.max() > NO_VARIANCE:
        return Weights(covariance)
    return Weights(covariance + np.eye(covariance.shape[1]))


def estimate(model: Model, common: CommonPoints, rigid_scale: float = 1.0, progress: Progress = quiet) -> Estimate:
    source_centroid, target_centroid = common.source.mean(axis=0), common.target.mean(axis=0)
    source, target = common.source - source_centroid, common.target - target_centroid
    mapping, solved, source_residuals = _iterate(model, common, source, target, rigid_scale, progress)
    target_residuals = mapping.apply(source + source_residuals) - target
    covariance = common.misclosure_covariance(mapping.matrix)
    tested = replace(solved, weights=Weights(covariance)) if common.errors == "carried" else solved
    _refuse_conflicts(common.names, tested)
    mapping = replace(
        mapping,
        pivot=source_centroid,
        image=mapping.image + target_centroid,
        covariance=np.tensordot(solved.gain, times(covariance, solved.gain), ((0, 1), (0, 1))),
    )
    return Estimate(model, common, mapping, solved, tested, source_residuals, target_residuals)


def _iterate(
    model: Model, common: CommonPoints, source: Floats, target: Floats, rigid_scale: float, progress: Progress
) -> tuple[Mapping, LinearFit, Floats]:
    matrix, origin = start_matrix(model, source, target, rigid_scale), np.zeros(source.shape[1])
    mapping = Mapping(origin, origin, matrix, _derivatives(model, matrix), np.zeros((0, 0)))
    weights, source_residuals = _target_weights(common), np.zeros_like(source)
    tolerance = 1e-9 + 1e-11 * np.abs(target).max()
    damping, last_move = 1.0, np.zeros_like(source)
    for iteration in range(MOST_ITERATIONS):
        progress("Fitting the transformation", iteration / (iteration + 3))
        if common.errors == "both":
            weights = Weights(common.misclosure_covariance(mapping.matrix))
        # The derivatives belong at the adjusted source points. The misclosure of the observed ones already has
        # the residuals' share taken off, since every model is linear in the coordinates.
        solved = LinearFit(mapping.design(source + source_residuals), target - mapping.apply(source), weights)
        if common.errors == "both":
            source_residuals = -times(common.source_covariance, solved.weighted_residuals @ mapping.matrix)
        move = solved.design @ solved.step
        if np.sum(move * last_move) < -0.5 * np.sum(last_move**2):
            damping /= 2  # A gross misfit makes the steps overshoot.
        mapping, last_move = _stepped(model, mapping, damping * solved.step), move
        if iteration and np.abs(move).max() < tolerance:
            return mapping, solved, source_residuals
        if not 1e-9 < mapping.scale < 1e9:
            break
    raise ComputationError(
        "The fit did not converge: the two lists differ grossly. Look for mixed-up names or different length units. "
        "A fit with errors in the target only may show which points they are."
    )


def _refuse_conflicts(names: Texts, fit: LinearFit) -> None:
    """Whatever part of a residual the covariance does not allow was forced on an error-free coordinate."""
    residuals = fit.design @ fit.step - fit.misclosure
    forced = np.abs(residuals - times(fit.weights.covariance, fit.weighted_residuals)).max(axis=1)
    if len(conflicting := names[forced > 1e-5 + 1e-3 * np.abs(residuals).max()]):
        raise InputError(
            f"The common points {list_names(conflicting)} count as error-free, but the model cannot fit them all "
            "exactly. Give them standard deviations above zero in the target list, or make some of them check points."
        )
