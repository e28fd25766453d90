"""Variance components for each kind of observation and each instrument, and re-weighting by them (Förstner)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import ComputationError
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment, VarianceFactor
from surveydesk.network.statistics import chi_square_quantile
from surveydesk.network.weights import instrument_of, standard_deviations
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.observations import HELD_ANGLE_SD, HELD_LENGTH_SD
from surveydesk.survey.points import Role

LEAST_REDUNDANCY = 3.0
"""A group with less says too little about its accuracy to be re-weighted."""
_MOST_ROUNDS = 15
_SETTLED_WITHIN = 0.005
_RANGE = ("distance", "distance_ppm")
_INSTRUMENT_FIELDS = {
    Kind.DIRECTION: ("direction",),
    Kind.ANGLE: ("angle",),
    Kind.AZIMUTH: ("azimuth",),
    Kind.DISTANCE: _RANGE,
    Kind.SLOPE_DISTANCE: _RANGE,
    Kind.ZENITH: ("zenith",),
    Kind.HEIGHT_DIFFERENCE: ("levelling", "height_difference", "height_difference_ppm"),
}


@dataclass(frozen=True, eq=False)
class Component:
    kind: Kind
    instrument: int
    """Its index in the job's settings."""
    rows: Ints
    """Also those that are switched off."""
    share: VarianceFactor
    stated_sd: float
    """The root mean square of the group's a-priori standard deviations."""

    @property
    def sigma0(self) -> float:
        """Actual over stated standard deviation."""
        return math.sqrt(max(self.share.factor, 0))

    @property
    def estimable(self) -> bool:
        # Readings that agree exactly were computed, not measured.
        return self.share.redundancy >= LEAST_REDUNDANCY and self.sigma0 > 1e-3

    def interval(self, confidence: float) -> tuple[float, float]:
        """Where the true `sigma0` lies."""
        if not self.estimable:
            return math.nan, math.nan
        dof, tail = self.share.redundancy, (1 - confidence) / 2
        lower, upper = (self.sigma0 * math.sqrt(dof / chi_square_quantile(p, dof)) for p in (1 - tail, tail))
        return lower, upper


@dataclass(frozen=True, eq=False)
class Reweighting:
    job: Job
    factors: list[tuple[Component, float]]
    """What the standard deviations of each re-weighted group were multiplied by."""
    settled: bool


def variance_components(result: Adjustment) -> list[Component]:
    """Held values and weighted control are no measurements of this survey, and belong to no group."""
    job, fit = result.job, result.fit
    kinds = job.observations.kind
    keys = np.where(_measured(job), instrument_of(job, np.arange(len(kinds))) * len(Kind) + kinds, -1)
    components = []
    for key in np.unique(keys[fit.used & (keys >= 0)]).tolist():
        members, (instrument, kind) = keys == key, divmod(key, len(Kind))
        stated = math.sqrt(np.mean(fit.sd[members & fit.used] ** 2))
        share = fit.variance_factor(members)
        components.append(Component(Kind(kind), instrument, np.flatnonzero(members), share, stated))
    return components


def _measured(job: Job) -> Bools:
    observations = job.observations
    held = observations.sd <= np.where(IS_ANGULAR[observations.kind], HELD_ANGLE_SD, HELD_LENGTH_SD)
    rows = np.flatnonzero(observations.kind >= Kind.EAST)
    held[rows] |= job.points.roles[job.ends[rows, 0], observations.kind[rows] - Kind.EAST] == Role.WEIGHTED
    return ~held


def reweighted(job: Job, progress: Progress = quiet) -> Reweighting:
    """Scale each group's standard deviations, and adjust again, until every group's variance factor is 1."""
    first = result = adjust_network(job, part(progress, 0, 0.2))
    if not first.converged or first.planned:
        cure = "It has no readings yet." if first.planned else "It did not converge: run Find blunders first."
        raise ComputationError(f"The accuracy of the observations cannot be estimated from this adjustment. {cure}")
    groups = [component for component in variance_components(first) if component.estimable]
    if not groups:
        raise ComputationError(
            f"No group of observations has a redundancy of {LEAST_REDUNDANCY:g} or more, so none can be re-weighted."
        )
    factors, scaled, settled = np.ones(len(groups)), job, False
    for number in range(_MOST_ROUNDS):
        now = {(each.kind, each.instrument): each for each in variance_components(result) if each.estimable}
        steps = np.array([now[key].sigma0 if (key := (g.kind, g.instrument)) in now else 1.0 for g in groups])
        if settled := bool(np.abs(steps - 1).max() < _SETTLED_WITHIN):
            break
        factors *= steps
        scaled = _scaled(job, first, groups, factors)
        share = part(progress, 1 - 0.8 * 0.7**number, 1 - 0.8 * 0.7 ** (number + 1))
        result = adjust_network(scaled, share, previous=result)
    return Reweighting(scaled, list(zip(groups, factors.tolist(), strict=True)), settled)


def _scaled(job: Job, result: Adjustment, groups: list[Component], factors: Floats) -> Job:
    """Change the instruments where they give the weights, and the rows where that cannot do it."""
    sd, instruments = job.observations.sd.copy(), list(job.settings.instruments)
    wanted = result.fit.sd[: len(sd)].copy()
    for group, factor in zip(groups, factors.tolist(), strict=True):
        sd[group.rows] *= factor
        wanted[group.rows] *= factor
        if np.isnan(sd[group.rows]).any():
            original = job.settings.instruments[group.instrument]
            names = _INSTRUMENT_FIELDS.get(group.kind, ("coordinate",))
            values: dict[str, Any] = {name: getattr(original, name) * factor for name in names}
            instruments[group.instrument] = replace(instruments[group.instrument], **values)
    settings = replace(job.settings, instruments=tuple(instruments))
    # Centring, and a figure that two kinds share, do not scale with one group.
    rows = np.flatnonzero(np.isnan(sd) & np.isfinite(wanted))
    assert result.solution is not None
    given = standard_deviations(replace(result.job, settings=settings), rows, result.solution.linearized_at)
    missed = rows[np.abs(given / wanted[rows] - 1) > 1e-4]
    sd[missed] = wanted[missed]
    return replace(job, settings=settings, observations=replace(job.observations, sd=sd))
