"""Dividing a crowded plan into sheets."""

import math

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.drawing.places import Bounds
from surveydesk.drawing.shapes import Ink, Labels, Layer, Lines

_POINTS_A_SHEET = 110
_MOST_SHEETS = 24


def sheet_frames(positions: Floats) -> list[Bounds]:
    """Frames that hold about equal numbers of points. There are none if one page will do, or if too many would."""
    count = math.ceil(len(positions) / _POINTS_A_SHEET)
    return _divided(positions, count) if 2 < count <= _MOST_SHEETS else []


def _divided(positions: Floats, count: int) -> list[Bounds]:
    if count == 1:
        return [Bounds(*positions.min(axis=0).tolist(), *positions.max(axis=0).tolist())]
    width, height = np.ptp(positions, axis=0)
    # A page is taller than wide. Sheets are numbered from the west and from the north.
    order = np.argsort(positions[:, 0] if 1.3 * width > height else -positions[:, 1], kind="stable")
    cut = len(positions) * (count // 2) // count
    return _divided(positions[order[:cut]], count // 2) + _divided(positions[order[cut:]], count - count // 2)


def sheet_layer(frames: list[Bounds]) -> Layer:
    """Where each sheet lies, for the overview."""
    corners = np.array(frames)[:, [[0, 3], [2, 3], [2, 1], [0, 1]]]
    edges = Lines(corners.reshape(-1, 2), np.roll(corners, 1, axis=1).reshape(-1, 2), ink=Ink.ACCENT, legend="sheet")
    names = np.array([f"Sheet {number + 1}" for number in range(len(frames))], object)
    return Layer("sheets", "Sheets", (edges, Labels((corners[:, 1] + corners[:, 2]) / 2, names, ink=Ink.ACCENT)))
