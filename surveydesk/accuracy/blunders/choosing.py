"""Choosing between explanations: these blunders, those blunders, or standard deviations that are too small."""

import math

import numpy as np

from surveydesk.accuracy.blunders.linear_model import LinearModel
from surveydesk.accuracy.blunders.loosened import LooseNetwork
from surveydesk.accuracy.blunders.robust import MEDIAN_TO_SD
from surveydesk.accuracy.blunders.snooping import Snooping
from surveydesk.arrays import Floats, Ints
from surveydesk.network.result import UNCHECKED_BELOW
from surveydesk.network.statistics import sigma0_limits
from surveydesk.survey.kinds import Kind

AT_STATED_ACCURACY = 20
"""This many suspects are taken at the stated accuracy, before that itself is looked at."""
_CONTROL = len(Kind)
_LENIENT_ROUNDS, _MOST_ROUNDS = 3, 15


def choose_suspects(
    model: LinearModel, network: LooseNetwork, limit: float, seeds: list[int], most: int
) -> tuple[Snooping, dict[Kind, float]]:
    """`seeds` are the robust estimate's suspects. Also returns each kind's excess of scatter, where it has one."""
    groups = np.append(np.where(network.is_control, _CONTROL, network.kinds), np.full(len(model.positions), _CONTROL))
    eligible = (groups != _CONTROL) | (not network.trusting)
    # Blunders can mask each other from plain snooping, and the robust estimate can be led astray: try both.
    tries = []
    for each in [seeds, []] if 0 < len(seeds) <= AT_STATED_ACCURACY else [seeds]:
        tries.append(Snooping(model, limit, each, eligible))
        tries[-1].settle(len(seeds) + AT_STATED_ACCURACY)
    snooping = min(tries, key=lambda each: each.cost)
    scales = _settle_with_scatter(snooping, groups, most)
    if len(snooping.suspects) > max(snooping.dof / 5, 2):
        # With so many taken out, too little is left to show that all scatter more than stated.
        doubting = Snooping(model, limit, [], eligible)
        other_scales = _settle_with_scatter(doubting, groups, most)
        if doubting.cost < snooping.cost:
            snooping, scales = doubting, other_scales
    return snooping, {Kind(kind): scale for kind, scale in enumerate(scales[:_CONTROL].tolist()) if scale > 1}


def _settle_with_scatter(snooping: Snooping, groups: Ints, most: int) -> Floats:
    scales = np.ones(_CONTROL + 1)
    for number in range(_MOST_ROUNDS):
        # A slight excess is followed up at first, since the suspects that were taken out hide most of a real one.
        lenient = number < _LENIENT_ROUNDS
        now = _scatter(snooping, groups, 0.9 if lenient else 0.999)
        steady = np.allclose(now, scales, rtol=0.02) and (now.max() == 1 or not lenient)
        if steady and (len(snooping.suspects) >= most or snooping.open_gains(snooping.tests).max() <= 0):
            break
        scales, snooping.scales = now, now[groups]
        snooping.settle(most)
    return scales


def _scatter(snooping: Snooping, groups: Ints, confidence: float) -> Floats:
    """For each kind, and last for the control: actual over stated standard deviation, where that is surely above 1."""
    pull, weight, _ = snooping.tests
    scales, groups = np.ones(_CONTROL + 1), np.where(weight >= UNCHECKED_BELOW, groups[: len(weight)], _CONTROL)
    for kind in np.unique(groups[groups != _CONTROL]):
        members = groups == kind
        sizes, dof = np.abs(pull[members]) / np.sqrt(weight[members]), int(np.minimum(weight[members], 1).sum())
        # The median keeps blunders that are still in from passing as scatter.
        scale = min(math.sqrt(np.mean(sizes**2)), 1.25 * MEDIAN_TO_SD * float(np.median(sizes)))
        if dof and scale > sigma0_limits(confidence, dof)[1]:
            scales[kind] = scale
    # The control is judged by the observations, and no more finely than the worst of them allow.
    scales[_CONTROL] = scales.max()
    return scales
