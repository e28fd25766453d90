"""Positions for a diagram of a network that has none, such as a levelling: connected points lie close together."""

import math

import numpy as np

from surveydesk.arrays import Floats, Ints

_PIVOTS = 12
_RELAXED_UP_TO = 200


def schematic_positions(count: int, first: Ints, second: Ints) -> Floats:
    """Lay out `count` points, joined in pairs by lines about one unit long. Separate parts lie side by side."""
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count)).tocsr()
    _, part_of = csgraph.connected_components(links, directed=False)
    order = np.argsort(part_of, kind="stable")
    links = links[order][:, order]
    ends = np.cumsum(np.bincount(part_of)).tolist()
    parts = []
    for start, end in zip([0, *ends], ends, strict=False):
        size = end - start
        if size <= 2:
            parts.append(np.array([[0.0, 0.0], [1.0, 0.0]])[:size])
            continue
        pivots = np.linspace(0, size - 1, size if size <= _RELAXED_UP_TO else _PIVOTS).round().astype(int)
        steps = csgraph.dijkstra(links[start:end, start:end], directed=False, unweighted=True, indices=pivots)
        parts.append(_relaxed(_unfolded(steps), steps) if size <= _RELAXED_UP_TO else _unfolded(steps))
    positions = np.empty((count, 2))
    positions[order] = _side_by_side(parts)
    return positions


def _unfolded(steps: Floats) -> Floats:
    """Classical scaling of the number of steps from a few pivots to every point."""
    squares = steps.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    positions: Floats = axes[:, :2] * np.sqrt(strengths[:2])
    positions *= steps.max() / np.ptp(positions[:, 0])
    # Points with the same neighbours would coincide.
    return positions + np.random.default_rng(0).uniform(-0.2, 0.2, positions.shape)


def _relaxed(positions: Floats, steps: Floats) -> Floats:
    """Stress majorization: distances in the diagram come close to the number of steps."""
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    spread = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(40):
        east, north = positions.T
        pull = weights * steps / np.maximum(np.hypot(east[:, None] - east, north[:, None] - north), 1e-9)
        positions = spread @ (pull.sum(axis=1)[:, None] * positions - pull @ positions)
    return positions


def _side_by_side(parts: list[Floats]) -> Floats:
    sizes = [np.ptp(part, axis=0) + 1 for part in parts]
    room = 1.4 * math.sqrt(sum(width * height for width, height in sizes))
    placed, left, top, row_height = [], 0.0, 0.0, 0.0
    for part, (width, height) in zip(parts, sizes, strict=True):
        if left and left + width > room:
            left, top, row_height = 0.0, top - row_height, 0.0
        placed.append(part - (part[:, 0].min() - left, part[:, 1].max() - top))
        left, row_height = left + width, max(row_height, height)
    return np.concatenate(placed)
