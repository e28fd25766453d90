"""Plane start coordinates: grow from the control, and fit local frames onto it where that gets stuck."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Array, Bools, Ints
from surveydesk.network.locating.frame import Frame, fit_similarity
from surveydesk.network.locating.lines import Lines
from surveydesk.progress import Progress

DECISIVELY_NEARER = 0.6
"""A given position chooses between two solutions if it is this much nearer to one."""


class Located(NamedTuple):
    position: Array
    two_sided: list[int]
    """Points left without a position because two fit equally well."""
    guessed: list[int]
    """Points whose positions rest on a guess. Another seed guesses otherwise."""
    turned: bool
    """Whether nothing oriented even the first part."""


def locate_in_plane(lines: Lines, control: Array, hints: Array, wanted: Bools, progress: Progress) -> Located:
    """`control` is trusted. `hints` are given start values, used only for what the observations leave open."""
    total = int(wanted.sum())
    world = Frame(lines, progress)
    world.rotations[lines.north_family] = 1
    known = np.flatnonzero(wanted & ~np.isnan(control))
    world.place(known, control[known])
    world.grow(total)

    waiting: list[Frame] = []
    for frame in _local_frames(world, total, progress):
        waiting.append(frame)
        while fitted := [frame for frame in waiting if _fit(frame, world, world.position)]:
            waiting = [frame for frame in waiting if frame not in fitted]
            world.grow(total)
        if frame.count >= total and frame.scaled and not frame.mirrored:
            break

    open_at_guess, turned = np.zeros(len(wanted), bool), False
    random = np.random.default_rng(lines.seed) if lines.seed else None
    while world.count < total:
        # Hints may be as useless as any guess, so some seeds do without them while they can.
        if (lines.seed % 4 == 3 and waiting) or not _follow_hints(world, waiting, hints):
            still_open, first_part = np.isnan(world.position), world.count < 2
            # With no control and no hints, a network may lie in any way, even mirrored: that is its datum.
            hand_matters = not first_part or (np.isfinite(hints).sum() > 2 and any(each.mirrored for each in waiting))
            if lines.seed % 2 == 0 and _place_at_hints(world, hints, wanted):
                open_at_guess |= still_open
            elif _place_anyhow(world, waiting, random, bool(hand_matters)):
                open_at_guess |= still_open & hand_matters
                turned |= first_part and not world.lines.by_family.sizes[lines.north_family]
            elif _place_at_hints(world, hints, wanted):
                open_at_guess |= still_open
            elif not _follow_hints(world, waiting, hints):
                break
        world.grow(total)
    guessed = np.flatnonzero(open_at_guess & ~np.isnan(world.position)).tolist()
    return Located(world.position, _two_sided(world), guessed, bool(turned))


def _two_sided(world: Frame) -> list[int]:
    return [point for point in world.undecided if np.isnan(world.position[point])]


def _local_frames(world: Frame, total: int, progress: Progress) -> Iterator[Frame]:
    """Frames grown from the largest figures, then from lone distances, then from lone sights."""
    lines = world.lines
    for scaled in (True, False):
        covered = np.zeros(lines.point_count, bool)
        figures = np.argsort(-lines.figures.sizes, kind="stable").tolist() if scaled else []
        is_seed = np.isfinite(lines.length) if scaled else lines.by_family.sizes[lines.family] > 1
        for seed in [*figures, *(-1 - np.flatnonzero(is_seed)).tolist()]:
            if world.count >= total:
                return
            if seed >= 0:
                points, positions = lines.corner_point[lines.figures[seed]], lines.corner_position[lines.figures[seed]]
            else:
                points = np.array([lines.first[-1 - seed], lines.second[-1 - seed]])
                positions = np.array([0, lines.length[-1 - seed] if scaled else 100], complex)
            if (covered[points] | ~np.isnan(world.position[points])).all():
                continue
            frame = Frame(lines, progress, scaled)
            frame.place(points, positions)
            frame.grow(total)
            if frame.count == 2 and frame.undecided:
                point, both = next(iter(frame.undecided.items()))
                frame.mirrored = True
                frame.place([point], both[:1])
                frame.grow(total)
            if frame.count > 2 or seed >= 0:
                covered |= ~np.isnan(frame.position) if frame.count > 3 else False
                yield frame


def _fit(frame: Frame, world: Frame, anchors: Array) -> bool:
    """Carry a frame into the world, if enough of its points have `anchors`."""
    points = np.flatnonzero(~np.isnan(frame.position))
    local, targets = frame.position[points], anchors[points]
    common = ~np.isnan(targets)
    north = frame.rotation(frame.lines.north_family) if frame.scaled and not frame.mirrored else None
    if common.sum() == 1 and north:
        world.place(points, (local - local[common]) / north + targets[common])
        return True
    if common.sum() < 2:
        return False
    fits = []
    for source in (local, local.conj()) if frame.mirrored else (local,):
        factor, shift = fit_similarity(source[common], targets[common])
        placed = factor * source + shift
        if frame.scaled and abs(abs(factor) - 1) > 0.01:
            centre = targets[common].mean()
            placed = centre + (placed - centre) / abs(factor)
        misses = np.abs(placed - targets)[common]
        if frame.mirrored:
            misses = np.append(misses, _misses_of_ties(world, points, placed))
        fits.append((float(misses.mean()), placed))
    fits.sort(key=lambda fit: fit[0])
    if frame.mirrored and fits[1][0] < 3 * fits[0][0] + 1e-3 * np.abs(local).max():
        return False
    world.place(points, fits[0][1])
    return True


def _misses_of_ties(world: Frame, points: Ints, placed: Array) -> Array:
    """How far the measured lengths from a frame's points to other points of the world are off."""
    lines, position = world.lines, world.position.copy()
    position[points] = placed
    ties = np.isin(lines.first, points) != np.isin(lines.second, points)
    misses: Array = np.abs(np.abs(position[lines.second] - position[lines.first]) - lines.length)[ties]
    return misses[np.isfinite(misses)]


def _follow_hints(world: Frame, waiting: list[Frame], hints: Array) -> bool:
    """Let given values choose a side, or carry a frame."""
    before = world.count
    for point in _two_sided(world):
        near, far = sorted(world.undecided[point], key=lambda at: abs(at - hints[point]))
        if abs(near - hints[point]) < DECISIVELY_NEARER * abs(far - hints[point]):
            world.place([point], [near])
    if world.count > before:
        return True
    anchors = np.where(np.isnan(world.position), hints, world.position)
    anchors[_two_sided(world)] = np.nan
    for frame in waiting:
        if _fit(frame, world, anchors):
            waiting.remove(frame)
            return True
    return False


def _place_at_hints(world: Frame, hints: Array, wanted: Bools) -> bool:
    hinted = np.setdiff1d(np.flatnonzero(wanted & np.isnan(world.position) & ~np.isnan(hints)), _two_sided(world))
    world.place(hinted, hints[hinted])
    return len(hinted) > 0


def _place_anyhow(world: Frame, waiting: list[Frame], random: np.random.Generator | None, mirror: bool) -> bool:
    """Put down a frame that nothing holds, so that the adjustment can say how it is loose, or treat it as free."""
    for frame in sorted(waiting, key=lambda frame: -frame.count):
        waiting.remove(frame)
        points = np.flatnonzero(~np.isnan(frame.position))
        common = points[~np.isnan(world.position[points])]
        if len(common) == len(points):
            continue
        if random and frame.mirrored and mirror and random.random() < 0.5:
            frame.position = frame.position.conj()
        frame.mirrored = False
        if not _fit(frame, world, world.position):
            north = frame.rotation(frame.lines.north_family)
            local = frame.position / (north or 1)
            if random and not north:
                local *= np.exp(2j * np.pi * random.random() + (0 if frame.scaled else random.normal(1, 1)))
            shift = world.position[common[0]] - local[common[0]] if len(common) else 1000 + 1000j - local[points[0]]
            world.place(points, local[points] + shift)
        return True
    return False
