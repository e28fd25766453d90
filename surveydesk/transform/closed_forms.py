"""Equal-weight solutions that need no start values. Their coordinates are reduced to the centroids."""

import math

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.survey.transformation import Model


def best_similarity(source: Floats, target: Floats, mirrored: bool = False) -> tuple[Floats, float]:
    """The rotation, or the reflection, and the scale that fit best (orthogonal Procrustes)."""
    left, sizes, right = np.linalg.svd(target.T @ source)
    signs = np.ones(len(sizes))
    signs[-1] = np.sign(np.linalg.det(left @ right)) * (-1 if mirrored else 1)
    return left * signs @ right, float(sizes @ signs / np.sum(source**2))


def start_matrix(model: Model, source: Floats, target: Floats, rigid_scale: float) -> Floats:
    if model == "affine":
        return np.asarray(np.linalg.lstsq(source, target, rcond=None)[0].T, float)
    rotation, scale = best_similarity(source, target)
    return rotation * (rigid_scale if model == "rigid" else scale)


def molnar_rotation(source: Floats, target: Floats, scale: float) -> float:
    """Molnar's formula (29), which gives the tangent of half the angle. Clockwise; NaN near 180°, where it fails."""
    source, target = scale * (source - source.mean(axis=0)), target - target.mean(axis=0)
    below = float(np.sum((source + target) ** 2))
    if below < 1e-4 * np.sum(source**2):
        return math.nan
    return 2 * math.atan(2 * float(target[:, 0] @ source[:, 1] - target[:, 1] @ source[:, 0]) / below)
