"""The plane against the spatial similarity. They fit different coordinates, so the test is that of the tilt."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from surveydesk.errors import SurveyDeskError
from surveydesk.survey.transformation import Model
from surveydesk.transform.estimation import Estimate, estimate
from surveydesk.transform.geometry import check_geometry
from surveydesk.transform.result import Transformation
from surveydesk.transform.significance import ratio_limit
from surveydesk.transform.site import is_geocentric
from surveydesk.transform.stochastic import weigh


class Tilt(NamedTuple):
    plane: Estimate
    spatial: Estimate
    angle: float
    """Between the verticals of the two systems."""
    value: float
    limit: float


def tilt_of(result: Transformation) -> Tilt | None:
    """None unless the common points have heights and carry both models."""
    used = result.pairs.take(result.pairs.common)
    given = result.source.coordinates[used.source], result.target.coordinates[used.target]
    if not result.fitting or not np.isfinite(given).all() or is_geocentric(np.array(given)).any():
        return None

    def fit(model: Model) -> tuple[Estimate, bool]:
        weighting = weigh(replace(result.setup, model=model), result.source, result.target, used)
        check_geometry(model, weighting.common.names, weighting.common.source, weighting.common.target)
        return estimate(model, weighting.common), weighting.basis == "stated" and result.setup.sigma == "apriori"

    try:
        (plane, _), (spatial, apriori) = fit("similarity"), fit("similarity3d")
    except SurveyDeskError:
        return None
    mapping = spatial.mapping
    lean, gradients = mapping.matrix[:2, 2], mapping.derivatives[:, :2, 2]
    covariance = gradients.T @ mapping.covariance[3:, 3:] @ gradients
    micrometre = 1e-12 / float(spatial.tested.weights.variances.mean())
    variance = 1.0 if apriori else max(spatial.sum_pvv / spatial.dof, micrometre)
    value = float(lean @ np.linalg.pinv(covariance) @ lean) / 2 / variance
    limit = float(ratio_limit(result.confidence, 2, None if apriori else spatial.dof))
    return Tilt(plane, spatial, math.atan2(math.hypot(*lean), mapping.matrix[2, 2]), value, limit)
