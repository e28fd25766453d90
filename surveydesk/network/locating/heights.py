"""Start heights, from levelling, zenith angles and slope distances."""

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.network.locating.forest import integrate
from surveydesk.network.locating.lines import Grouping, partner_rows
from surveydesk.network.problem import Problem
from surveydesk.survey.job import STATION, TARGET
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT, Role


def carry_heights(problem: Problem, coordinates: Floats, seed: int) -> Floats:
    """Heights from the control, or else from given values. NaN for a point that no height difference reaches."""
    job, observations = problem.job, problem.job.observations
    levelled, zeniths = problem.rows_of(Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT), problem.rows_of(Kind.ZENITH)
    angle, slopes = observations.value[zeniths], partner_rows(problem, zeniths, Kind.SLOPE_DISTANCE)
    spans = coordinates[job.ends[zeniths, TARGET], :2] - coordinates[job.ends[zeniths, STATION], :2]
    slope = np.hypot(*spans.T) / np.maximum(np.abs(np.sin(angle)), 1e-3)
    slope = np.where(slopes >= 0, observations.value[slopes], slope)
    rows = np.concatenate([levelled, zeniths])
    rises = np.concatenate([observations.value[levelled], slope * np.cos(angle)])
    rises += observations.instrument_height[rows] - observations.target_height[rows]
    ends, control = job.ends[rows[np.isfinite(rises)]], problem.control[:, HEIGHT]
    heights, part = integrate(ends[:, STATION], ends[:, TARGET], rises[np.isfinite(rises)], control, seed)

    # A new point at height 0 holds a placeholder, which must not choose the side of a slope distance.
    offsets = np.where((job.points.height == 0) & (job.points.role_height == Role.NEW), np.nan, job.points.height)
    offsets -= heights
    hinted = np.bincount(part, np.isfinite(offsets))
    floating = np.bincount(part, np.isfinite(control)) == 0
    heights += (floating * np.bincount(part, np.nan_to_num(offsets)) / np.maximum(hinted, 1))[part]
    return np.where((floating & (hinted == 0) & (np.bincount(part) == 1))[part], np.nan, heights)


def place_by_spheres(problem: Problem, coordinates: Floats) -> list[int]:
    """Complete, in place, the points whose height only slope distances give. Returns those whose side was a guess."""
    job, observations = problem.job, problem.job.observations
    rows = problem.rows_of(Kind.SLOPE_DISTANCE)
    near, far = job.ends[rows, :2].T.ravel(), job.ends[rows, 1::-1].T.ravel()
    lift = observations.target_height[rows] - observations.instrument_height[rows]
    lifts, radii = np.concatenate([lift, -lift]), np.tile(observations.value[rows], 2)
    sights, guessed = Grouping(near, len(coordinates)), []
    waiting = np.flatnonzero((sights.sizes > 0) & np.isnan(coordinates[:, HEIGHT])).tolist()
    while waiting:
        placed = np.asarray(np.isfinite(coordinates).all(axis=1))
        point = max(waiting, key=lambda point: len(set(far[sights[point]][placed[far[sights[point]]]])))
        waiting.remove(point)
        own = sights[point][placed[far[sights[point]]]]
        centres = coordinates[far[own]] + lifts[own, None] * [0, 0, 1]
        if (height := _only_height(coordinates[point], centres, radii[own])) is not None:
            coordinates[point, HEIGHT], certain = height, True
        elif len(set(far[own])) >= 3:
            coordinates[point], certain = _trilaterate(centres, radii[own])
        else:
            level = np.hypot(*(centres - coordinates[point])[:, :2].T)
            above = centres[:, HEIGHT] + np.sqrt(np.maximum(radii[own] ** 2 - level**2, 1))
            coordinates[point, HEIGHT], certain = above.mean() if len(own) else 0.0, False
        if not certain:
            guessed.append(point)
    return guessed


def _only_height(position: Floats, centres: Floats, radii: Floats) -> float | None:
    """Where the plan position is right, two spheres decide: only one height on its plumb line fits them both."""
    level = np.hypot(*(centres - position)[:, :2].T)
    if len(radii) < 2 or np.isnan(level).any():
        return None
    steepest = np.argmax(radii - level)
    rise = np.sqrt(max(radii[steepest] ** 2 - level[steepest] ** 2, 0))
    both = centres[steepest, HEIGHT] + np.array([rise, -rise])
    misses = np.abs(np.hypot(level, both[:, None] - centres[:, HEIGHT]) - radii).max(axis=1)
    noise = 0.01 + 1e-4 * radii.max()
    return float(both[misses.argmin()]) if misses.min() < noise and misses.max() > 10 * noise else None


def _trilaterate(centres: Floats, radii: Floats) -> tuple[Floats, bool]:
    """Solve in the plane of the centres, then choose the side. Where both fit, take the upper."""
    middle = centres.mean(axis=0)
    axes = np.linalg.svd(centres - middle, full_matrices=False)[2]
    local, normal = (centres - middle) @ axes.T, axes[2] * (1 if axes[2, HEIGHT] >= 0 else -1)
    powers = (local**2).sum(axis=1) - radii**2
    foot = np.linalg.lstsq(2 * local[:, :2], powers - powers.mean(), rcond=None)[0]
    rise = np.sqrt(max(float((radii**2 - ((local[:, :2] - foot) ** 2).sum(axis=1)).mean()), 1e-4))
    both = [middle + foot @ axes[:2] + side * rise * normal for side in (1, -1)]
    upper, lower = (float(np.abs(np.linalg.norm(centres - point, axis=1) - radii).max()) for point in both)
    certain = max(upper, lower) > 3 * min(upper, lower) + 1e-4 * radii.max()
    return both[bool(certain and lower < upper)], bool(certain)
