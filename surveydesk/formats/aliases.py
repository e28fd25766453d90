"""Finding the points that were surveyed under two names."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.formats.lists.headings import plain_word
from surveydesk.survey.job import STATION, TARGET, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT, Role

Pairs = dict[tuple[int, int], str]
"""Two point rows, the lower first, and why they may be one point."""

_SAME_SHOT = 0.05
"""Metres between two shots of one detail."""
_SAME_MARK = (0.1, 1 / 3000, 1.0)
"""A traverse misses its marks by more: at least, as a share of the job's extent, and at most."""
_SAME_HEIGHT = 0.3
_SAME_NAME = "nearly the same name"
_NEIGHBOURS = 12


class Alias(NamedTuple):
    """A name that is likely to be another point's."""

    alias: str
    name: str
    apart: float
    """In plan, by the unadjusted observations; NaN where one has no position."""
    closes: bool
    """Merging them closes a loop or ties in control. Otherwise the alias is only a check shot."""
    reason: str


def suggest_aliases(job: Job, positions: Floats) -> list[Alias]:
    """`positions` are the rough coordinates of `job.with_listed_points()`. Pairs that close a loop come first."""
    job = job.with_listed_points()
    points, ends = job.points, job.ends[job.observations.enabled]
    count = len(points)
    sighted = np.bincount(ends.ravel() + 1, minlength=count + 1)[1:]
    occupied = np.bincount(ends[:, STATION] + 1, minlength=count + 1)[1:] > 0
    is_control = ((points.roles == Role.FIXED) | (points.roles == Role.WEIGHTED)).any(axis=1)
    reasons = _by_position(positions, occupied | is_control) | _by_name(job, positions)
    if not reasons:
        return []
    # The name to keep: control, then a station, then the better observed, then the earlier.
    rank = np.argsort(
        np.lexsort((np.arange(count), -sighted, ~occupied, ~(is_control & (sighted > 0)), ~is_control & (sighted == 0)))
    )
    joined = set((np.sort(ends[:, :2], axis=1) @ [count, 1]).tolist())
    best: dict[int, tuple[int, str]] = {}
    for (one, other), reason in reasons.items():
        kept, gone = sorted((one, other), key=lambda row: rank[row])
        if not sighted[gone]:
            kept, gone = gone, kept
        # A point that a field file only stores was computed from its own shots, and is no control for them.
        if not sighted[kept] and points.source[kept] == points.source[gone] >= 0 and reason != _SAME_NAME:
            continue
        usable = sighted[gone] and one * count + other not in joined and points.enabled[[one, other]].all()
        if usable and (gone not in best or rank[kept] < rank[best[gone][0]]):
            best[gone] = kept, reason
    closing = occupied | _in_several_sets(job)
    found = [
        Alias(
            points.name[gone],
            points.name[kept],
            float(np.hypot(*(positions[gone] - positions[kept])[:2])),
            bool(closing[gone] or not sighted[kept]),
            reason,
        )
        for gone, (kept, reason) in sorted(best.items())
        if kept not in best
    ]
    return sorted(found, key=lambda each: not each.closes)


def _in_several_sets(job: Job) -> Bools:
    """A check shot is taken once. A closing sight is read again, or serves as a backsight."""
    observations, count = job.observations, len(job.points)
    rows = np.flatnonzero(observations.kind == Kind.DIRECTION)
    sets = np.unique(job.ends[rows, STATION] * 2**32 + observations.set[rows], return_inverse=True)[1]
    targets = np.unique(sets * count + job.ends[rows, TARGET]) % count
    turned = job.ends[observations.kind == Kind.ANGLE, 1:].ravel()
    several: Bools = np.bincount(np.concatenate([targets, turned[turned >= 0]]), minlength=count) > 1
    return several


def _by_position(positions: Floats, is_mark: Bools) -> Pairs:
    placed = np.flatnonzero(np.isfinite(positions[:, :2]).all(axis=1))
    if len(placed) < 2:
        return {}
    least, share, most = _SAME_MARK
    reach = float(np.clip(np.hypot(*np.ptp(positions[placed, :2], axis=0)) * share, least, most))
    pairs = placed[_neighbours(positions[placed, :2], reach)]
    gaps = np.abs(positions[pairs[:, 0]] - positions[pairs[:, 1]])
    near = (is_mark[pairs].any(axis=1) | (np.hypot(gaps[:, 0], gaps[:, 1]) < _SAME_SHOT)) & ~(
        gaps[:, HEIGHT] > _SAME_HEIGHT
    )
    return dict.fromkeys(map(tuple, pairs[near].tolist()), "the same place")


def _neighbours(positions: Floats, reach: float) -> Ints:
    from scipy.spatial import KDTree

    # Many points on one spot are placeholders.
    _, spot = np.unique(positions[:, 0] + 1j * positions[:, 1], return_inverse=True)
    rows = np.flatnonzero(np.bincount(spot)[spot] <= _NEIGHBOURS)
    if len(rows) < 2:
        return np.zeros((0, 2), int)
    near = np.asarray(KDTree(positions[rows]).query(positions[rows], _NEIGHBOURS, distance_upper_bound=reach)[1])
    own, place = np.nonzero((near < len(rows)) & (near != np.arange(len(rows))[:, None]))
    return np.sort(rows[np.column_stack([own, near[own, place]])], axis=1)


def _by_name(job: Job, positions: Floats) -> Pairs:
    """Names that differ only in case or punctuation, and descriptions that end in a point's name."""
    points, alike = job.points, defaultdict(list)
    for row, name in enumerate(points.name.tolist()):
        alike[plain_word(name)].append(row)
    pairs = {(rows[0], row): _SAME_NAME for word, rows in alike.items() if word for row in rows[1:]}
    for row in np.flatnonzero(points.note != "").tolist():
        named = points.row_by_name.get(points.note[row].replace(",", " ").rpartition(" ")[2], row)
        if named != row and np.isfinite(positions[[row, named], 0]).all():
            pairs[min(row, named), max(row, named)] = f"described as “{points.note[row]}”"
    return {
        (one, other): reason
        for (one, other), reason in pairs.items()
        if not (np.abs(positions[one] - positions[other]) > _SAME_MARK[-1]).any()
    }
