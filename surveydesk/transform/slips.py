"""Slips that make a fit senseless, found without any standard deviation: in the lists, or in known parameters."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from surveydesk.arrays import Floats, Texts
from surveydesk.survey.transformation import CONVENTION_NAMES, TransformationSetup
from surveydesk.transform.closed_forms import best_similarity
from surveydesk.transform.parameters import known_mapping

_GROSS = 0.05
"""A misfit, as a share of the size of the figure."""
_CURED = 0.02
"""The share of the misfit that may be left once the slip is undone."""
_MOST_TRIED = 12


def _misfits(source: Floats, target: Floats) -> Floats:
    """Of the best similarity, as shares of the size of the figure."""
    source, target = source - source.mean(axis=0), target - target.mean(axis=0)
    rotation, scale = best_similarity(source, target)
    return np.asarray((scale * source @ rotation.T - target) / _rms(target))


def _rms(vectors: Floats) -> float:
    return float(np.sqrt(np.mean(np.sum(vectors**2, axis=1))))


def _undone(names: Texts, source: Floats, target: Floats, rows: list[int]) -> Iterator[tuple[str, Floats, Floats]]:
    """Each slip that these rows could hold, with the lists as they would be without it."""
    for first, second in combinations(rows, 2):
        mended = target.copy()
        mended[[first, second]] = target[[second, first]]
        yield f"The names {names[first]} and {names[second]} seem to be exchanged in one list.", source, mended
    for row in rows:
        for side, given in (("source", source), ("target", target)):
            mended = given.copy()
            mended[row, :2] = given[row, 1::-1]
            text = f"East and north of {names[row]} seem to be swapped in the {side} list."
            yield (text, mended, target) if side == "source" else (text, source, mended)


def slip_in_lists(names: Texts, source: Floats, target: Floats) -> str:
    """Two names that are exchanged, or one point with east and north swapped. It takes four points to tell."""
    misfits = _misfits(source, target)
    if len(names) < 4 or (given := _rms(misfits)) < _GROSS:
        return ""
    worst = np.sort(np.argsort(-np.sum(misfits**2, axis=1))[:_MOST_TRIED]).tolist()
    left, text = min((_rms(_misfits(*lists)), text) for text, *lists in _undone(names, source, target, worst))
    return text if left < _CURED * given else ""


def figures_differ(source: Floats, target: Floats) -> bool:
    return _rms(_misfits(source, target)) > _GROSS


def slip_in_parameters(setup: TransformationSetup, source: Floats, target: Floats) -> str:
    """Whether the check points ask for the other direction, or the other sense of the rotations."""
    known = setup.known
    if known is None or not len(source):
        return ""
    others = {"the other way round: change “Inverse”": replace(known, inverse=not known.inverse)}
    if setup.model == "similarity3d":
        convention = next(each for each in CONVENTION_NAMES if each != known.convention)
        others[f"in the {CONVENTION_NAMES[convention].lower()} convention"] = replace(known, convention=convention)
    given = _rms(known_mapping(setup, known).apply(source) - target)
    for text, other in others.items():
        if _rms(known_mapping(setup, other).apply(source) - target) < 0.1 * given - 1e-6:
            return f"The check points fit far better with the parameters applied {text}."
    return ""
