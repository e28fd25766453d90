"""What lies under the pointer or in a rubber band, and the shapes that show a selection."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.drawing.places import Bounds
from surveydesk.drawing.shapes import Ink, Labels, Lines, Markers, Shape


class Picked(NamedTuple):
    point_ids: Ints
    observation_ids: Ints


_MOST_NAMED = 24
_NO_IDS = np.empty(0, np.int64)
NOTHING = Picked(_NO_IDS, _NO_IDS)


def pick_at(shapes: Sequence[Shape], east: float, north: float, reach: float) -> Picked:
    """The nearest point within reach, or else the observations of the nearest line."""
    near = Bounds(east, north, east, north).grown(reach)
    points: list[tuple[float, int]] = []
    lines: list[tuple[float, Ints]] = []
    for shape in shapes:
        if isinstance(shape, Markers) and shape.point_ids is not None:
            rows = shape.places.rows[shape.places.within(near)]
            distances = np.linalg.norm(shape.positions[rows] - (east, north), axis=1)
            points += zip(distances.tolist(), shape.point_ids[rows].tolist(), strict=True)
    if points and min(points)[0] <= reach:
        return Picked(np.array([min(points)[1]]), _NO_IDS)
    for shape in shapes:
        if isinstance(shape, Lines) and shape.observation_ids is not None:
            rows = shape.places.rows[shape.places.within(near)]
            start, step = shape.start[rows] - (east, north), shape.end[rows] - shape.start[rows]
            share = (-(start * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18)).clip(0, 1)
            distances = np.linalg.norm(start + share[:, None] * step, axis=1)
            if (nearest := distances.min(initial=np.inf)) <= reach:
                lines.append((nearest, _observations_on(shape, rows[distances <= nearest + reach * 1e-6])))
    # One sight may be drawn by several shapes.
    least = min((distance for distance, _ in lines), default=0)
    return Picked(_NO_IDS, _united([ids for distance, ids in lines if distance <= least + reach * 1e-6]))


def pick_within(shapes: Sequence[Shape], bounds: Bounds) -> Picked:
    """The points inside, and the observations of the lines that lie wholly inside."""
    points, observations = [], []
    for shape in shapes:
        if isinstance(shape, Markers) and shape.point_ids is not None:
            points.append(shape.point_ids[shape.places.rows[shape.places.within(bounds)]])
        elif isinstance(shape, Lines) and shape.observation_ids is not None:
            east, north = shape.places.columns[0::2], shape.places.columns[1::2]
            inside = (bounds.west <= east) & (east <= bounds.east) & (bounds.south <= north) & (north <= bounds.north)
            observations.append(_observations_on(shape, shape.places.rows[inside.all(axis=0)]))
    return Picked(_united(points), _united(observations))


def highlights(shapes: Sequence[Shape], selected: Picked) -> list[Shape]:
    positions, segments = [np.empty((0, 2))], [np.empty((0, 4))]
    for shape in shapes:
        if isinstance(shape, Markers) and shape.point_ids is not None and len(selected.point_ids):
            positions.append(shape.positions[np.isin(shape.point_ids, selected.point_ids)])
        elif isinstance(shape, Lines) and shape.observation_ids is not None and len(selected.observation_ids):
            rows = np.flatnonzero(np.isin(shape.observation_ids, selected.observation_ids))
            if shape.observation_lines is not None:
                rows = np.flatnonzero(np.bincount(shape.observation_lines[rows]))
            segments.append(np.hstack([shape.start.take(rows, axis=0), shape.end.take(rows, axis=0)]))
    ends = np.concatenate(segments)
    # An observed coordinate is a line of no length.
    positions.append(ends[(ends[:, 0] == ends[:, 2]) & (ends[:, 1] == ends[:, 3]), :2])
    centres = np.concatenate(positions)
    return [
        Lines(ends[:, :2], ends[:, 2:], width=5, ink=Ink.SELECTION),
        Markers(centres, size=16, filled=True, ink=Ink.SELECTION),
    ]


def selected_labels(shapes: Sequence[Shape], marks: Sequence[Shape]) -> list[Shape]:
    """The labels at a few `highlights`, so that these are placed before all others."""
    spots = np.concatenate([mark.places.columns.T[: _MOST_NAMED + 1].reshape(-1, 2) for mark in marks])
    if not 0 < len(spots) <= _MOST_NAMED:
        return []
    named: list[Shape] = []
    for shape in shapes:
        if isinstance(shape, Labels):
            rows = np.isin(shape.positions[:, 0], spots[:, 0]) & np.isin(shape.positions[:, 1], spots[:, 1])
            named.append(Labels(shape.positions[rows], shape.texts[rows], ink=shape.ink))
    return named


def _observations_on(lines: Lines, rows: Ints) -> Ints:
    assert lines.observation_ids is not None
    if lines.observation_lines is None:
        return lines.observation_ids[rows]
    chosen = np.zeros(len(lines.start), bool)
    chosen[rows] = True
    return lines.observation_ids[chosen[lines.observation_lines]]


def _united(all_ids: list[Ints]) -> Ints:
    ids = np.sort(np.concatenate([_NO_IDS, *all_ids]))
    return ids.compress(np.diff(ids, prepend=-1) != 0)
