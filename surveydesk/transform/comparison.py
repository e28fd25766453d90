"""The plane models on the same points under the same weights, to see which the data support."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from surveydesk.errors import SurveyDeskError
from surveydesk.progress import Progress, quiet
from surveydesk.survey.transformation import Model
from surveydesk.transform.estimation import Estimate, estimate
from surveydesk.transform.geometry import check_geometry
from surveydesk.transform.significance import ratio_limit

NESTED_MODELS: tuple[Model, ...] = ("rigid", "similarity", "affine")


class Candidate(NamedTuple):
    fit: Estimate
    gain: float
    """The test value of the parameters that it adds to the model before it; NaN if there is no test."""
    limit: float
    supported: bool
    """It is the simplest model that no richer one beats."""


def _gain(simple: Estimate, rich: Estimate, confidence: float, aposteriori: bool) -> tuple[float, float]:
    if aposteriori and not rich.dof:
        return math.nan, math.nan
    added = simple.dof - rich.dof
    micrometre = 1e-12 / float(rich.tested.weights.variances.mean())
    variance = max(rich.sum_pvv / rich.dof, micrometre) if aposteriori else 1.0
    limit = float(ratio_limit(confidence, added, rich.dof if aposteriori else None))
    return max(simple.sum_pvv - rich.sum_pvv, 0) / added / variance, limit


def compare_models(
    chosen: Estimate, rigid_scale: float, confidence: float, aposteriori: bool, progress: Progress = quiet
) -> tuple[Candidate, ...]:
    """Models that the points cannot carry are left out."""
    common, fits = chosen.common, []
    for model in NESTED_MODELS:
        if model == chosen.model:
            fits.append(chosen)
            continue
        with suppress(SurveyDeskError):
            check_geometry(model, common.names, common.source, common.target)
            fits.append(estimate(model, common, rigid_scale, progress))

    def beaten(place: int) -> bool:
        tests = (_gain(fits[place], richer, confidence, aposteriori) for richer in fits[place + 1 :])
        return any(value > limit for value, limit in tests)

    best = next((place for place in range(len(fits)) if not beaten(place)), -1)
    gains = [(math.nan, math.nan), *(_gain(a, b, confidence, aposteriori) for a, b in pairwise(fits))]
    return tuple(Candidate(fit, *gains[place], place == best) for place, fit in enumerate(fits))
