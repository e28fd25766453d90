"""Points that their own observations cannot fix, even if all else were known. Finding them needs no solving."""

from collections import Counter
from dataclasses import replace

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import count_of, list_names
from surveydesk.network.geometry import by_kind, sights_of
from surveydesk.network.problem import Problem
from surveydesk.survey.kinds import DEFINITIONS, Kind
from surveydesk.survey.points import HEIGHT


def what_holds(problem: Problem, points: Ints) -> dict[int, str]:
    """For each point, its observations in words: "1 distance with C"."""
    job = problem.job
    wanted = np.zeros(len(job.points) + 1, bool)
    wanted[points] = True
    kinds: dict[int, Counter[int]] = {point: Counter() for point in points.tolist()}
    partners: dict[int, dict[str, None]] = {point: {} for point in kinds}
    for row, end in zip(*np.nonzero(wanted[job.ends] & problem.used[:, None]), strict=True):
        point = int(job.ends[row, end])
        kinds[point][int(job.observations.kind[row])] += 1
        others = job.ends[row, 1:] if end == 0 else job.ends[row, :1]
        partners[point].update(dict.fromkeys(job.points.name[others[others >= 0]]))
    return {
        point: list_names(count_of(number, Kind(kind).label) for kind, number in kinds[point].items())
        + (f" with {list_names(partners[point], 4)}" if partners[point] else "")
        for point in kinds
    }


def without_underobserved(problem: Problem, start: Floats) -> Problem:
    """Give up, again and again, the points whose own block of the normal equations is singular."""
    while True:
        blocks = _own_blocks(problem, start)
        unknown = problem.unknown.copy()
        unknown[list(problem.reference_marks), :2] = False
        blocks = blocks * (unknown[:, :, None] & unknown[:, None, :]) + np.eye(3) * ~unknown[:, :, None]
        doubtful = np.flatnonzero(np.linalg.det(blocks) < 1e-12 * np.trace(blocks, axis1=1, axis2=2) ** 3)
        values, vectors = np.linalg.eigh(blocks[doubtful])
        free = values < 1e-14 * values[:, -1:]
        lost = np.zeros_like(unknown)
        lost[doubtful] = (np.abs(vectors * free[:, None, :]) > 1e-6).any(axis=2)
        lost[lost[:, :HEIGHT].any(axis=1), :HEIGHT] = True
        if not lost.any():
            return problem
        arrows = np.full((len(start), 2, 3), np.nan)
        shown = free.any(axis=1)
        arrows[doubtful[shown], 0], arrows[doubtful[shown], 1] = start[doubtful[shown]], vectors[shown, :, 0]
        problem = replace(give_up(problem, lost & unknown), motions=(*problem.motions, arrows)[:8])


def give_up(problem: Problem, lost: Bools) -> Problem:
    reasons = {
        point: f"{holds} cannot fix its {'position' if lost[point, :HEIGHT].any() else 'height'}. Add an observation."
        for point, holds in what_holds(problem, np.flatnonzero(lost.any(axis=1))).items()
    }
    return problem.with_undetermined(lost, reasons)


def _own_blocks(problem: Problem, coordinates: Floats) -> Floats:
    """Each point's 3×3 sum of g g', with g the unit gradient of each of its observations."""
    job, used, count = problem.job, np.flatnonzero(problem.used), len(coordinates)
    blocks = np.zeros((count, 3, 3))
    for kind, places in by_kind(job, used):
        rows, definition = used[places], DEFINITIONS[kind]
        gradients = definition.equation(sights_of(job, kind, rows, coordinates))[1]
        by_end = [np.sum(gradients, axis=0), *gradients][: definition.points]
        for end, gradient in enumerate(by_end):
            points, weight = job.ends[rows, end], 1 / (np.einsum("ij,ij->i", gradient, gradient) + 1e-300)
            for first in definition.axes:
                for second in definition.axes:
                    products = gradient[:, first] * gradient[:, second] * weight
                    blocks[:, first, second] += np.bincount(points, products, count)
    return blocks
