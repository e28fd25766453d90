"""Observations on the plan: one line for all that was measured between two points, and the residual vectors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.drawing.shapes import Ink, Layer, Lines, Markers, Shape, Vectors
from surveydesk.survey.job import BACKSIGHT, STATION, TARGET, Job
from surveydesk.survey.kinds import POINT_COUNT, Kind

if TYPE_CHECKING:
    from surveydesk.network.result import Adjustment

LARGE_TEST_VALUE = 2.0


@dataclass(frozen=True, eq=False)
class Sightlines:
    """The pairs of points that observations join. An angle has two legs; an observed coordinate joins one to itself."""

    pairs: Ints
    """The point rows of each line."""
    leg_rows: Ints
    """The observation row of each leg."""
    leg_lines: Ints
    """The line of each leg."""
    observation_ids: Ints

    @classmethod
    def of(cls, job: Job) -> Self:
        ends, count = job.ends, max(len(job.points), 1)
        angles = np.flatnonzero(ends[:, BACKSIGHT] >= 0)
        rows = np.concatenate([np.arange(len(ends)), angles])
        near, far = ends[rows, STATION], np.concatenate([_targets(job), ends[angles, BACKSIGHT]])
        known = (near >= 0) & (far >= 0)
        keys, lines = np.unique((np.minimum(near, far) * count + np.maximum(near, far))[known], return_inverse=True)
        return cls(np.column_stack(np.divmod(keys, count)), rows[known], lines, job.observations.id)

    def carrying(self, observations: Bools) -> Bools:
        """The lines with at least one of the observations."""
        return np.bincount(self.leg_lines[observations[self.leg_rows]], minlength=len(self.pairs)) > 0

    def drawn(
        self, positions: Floats, chosen: Bools, ink: Ink, legend: str, width: float = 1.0, dashed: bool = False
    ) -> Lines:
        legs = chosen[self.leg_lines]
        return Lines(
            positions[self.pairs[chosen, 0]],
            positions[self.pairs[chosen, 1]],
            width,
            dashed,
            observation_ids=self.observation_ids[self.leg_rows[legs]],
            observation_lines=(np.cumsum(chosen) - 1)[self.leg_lines[legs]],
            ink=ink,
            legend=legend,
        )


def sight_layers(job: Job, result: "Adjustment | None", sights: Sightlines, positions: Floats) -> list[Layer]:
    used = result.fit.used if result else job.observations.enabled
    unread = np.isnan(job.observations.value)
    measured, planned = sights.carrying(used & ~unread), sights.carrying(job.observations.enabled & unread)
    shapes: list[Shape] = [sights.drawn(positions, planned & ~measured, Ink.POINT, "planned", dashed=True)]
    unused = sights.drawn(positions, ~measured & ~planned, Ink.FAINT, "not used", dashed=True)
    layers = [Layer("unused", "Sights that are not used", (unused,))]
    if result is None or np.isnan(result.fit.test_weight).all():
        return [*layers, Layer("sights", "Sights", (*shapes, sights.drawn(positions, measured, Ink.FAINT, "sight")))]
    if result.planned:
        shapes.append(sights.drawn(positions, measured, Ink.FAINT, "sight"))
    else:
        shapes += _tested_lines(result, sights, positions)
    unchecked = sights.carrying(used & ~result.fit.checked)
    marked = sights.drawn(positions, unchecked, Ink.ACCENT, "unchecked", 1.7, dashed=True)
    # The sights come last, so that no dashes hide a suspect.
    return [*layers, Layer("unchecked", "Unchecked observations", (marked,)), Layer("sights", "Sights", tuple(shapes))]


def _tested_lines(result: "Adjustment", sights: Sightlines, positions: Floats) -> list[Shape]:
    """Each line takes the colour and the width of its worst observation."""
    checked, limit = result.fit.checked, result.outlier_limit
    sizes = np.abs(result.fit.test_value)
    suspect = sights.carrying(checked & (sizes > limit))
    large = sights.carrying(checked & (sizes > LARGE_TEST_VALUE)) & ~suspect
    ordinary = sights.carrying(checked) & ~large & ~suspect
    suspect_points = sights.pairs[suspect & (sights.pairs[:, 0] == sights.pairs[:, 1]), 0]
    return [
        sights.drawn(positions, ordinary, Ink.GOOD, f"|w| ≤ {min(LARGE_TEST_VALUE, limit):.2g}"),
        sights.drawn(positions, large, Ink.WARNING, f"|w| {LARGE_TEST_VALUE:g} to {limit:.1f}", 1.8),
        sights.drawn(positions, suspect, Ink.BAD, f"suspect: |w| > {limit:.1f}", 3.0),
        Markers(positions[suspect_points], "diamond", size=18, ink=Ink.BAD, legend="suspect coordinate"),
    ]


def residual_layers(result: "Adjustment", positions: Floats, schematic: bool) -> list[Layer]:
    """Each arrow shows how the residuals of one sight move its target. It starts two thirds of the way there."""
    job = result.job
    stations, targets = job.ends[:, STATION], _targets(job)
    rows = np.flatnonzero(result.fit.used & np.isfinite(result.fit.residual) & (stations >= 0) & (targets >= 0))
    keys, sight_of = np.unique(stations[rows] * len(positions) + targets[rows], return_inverse=True)
    near, far = (positions[points] for points in np.divmod(keys, max(len(positions), 1)))
    step = far - near
    length = np.maximum(np.hypot(step[:, 0], step[:, 1]), 1e-9)
    kinds, residuals = job.observations.kind[rows], result.fit.residual[rows]

    def largest(*chosen: Kind) -> Floats:
        """Of repeated measurements, the residual that is largest in size."""
        among = np.isin(kinds, chosen)
        highest, lowest = np.zeros(len(keys)), np.zeros(len(keys))
        np.maximum.at(highest, sight_of[among], residuals[among])
        np.minimum.at(lowest, sight_of[among], residuals[among])
        return np.where(highest >= -lowest, highest, lowest)

    along = largest(Kind.DISTANCE, Kind.SLOPE_DISTANCE) / length
    turn = largest(Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)
    east = along * step[:, 0] + turn * step[:, 1] + largest(Kind.VECTOR_EAST, Kind.EAST)
    north = along * step[:, 1] - turn * step[:, 0] + largest(Kind.VECTOR_NORTH, Kind.NORTH)
    rise = largest(Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_HEIGHT, Kind.HEIGHT)
    if not schematic:
        rise -= largest(Kind.ZENITH) * length
    origins = near + step * (2 / 3)
    flat = Vectors(origins, np.column_stack([east, north]), ink=Ink.VECTOR)
    upright = Vectors(origins, np.column_stack([np.zeros(len(rise)), rise]), "Height residuals", ink=Ink.VECTOR)
    heights_only = schematic or not result.adjusted[:, :2].any()
    layers = [Layer("height_residuals", "Height residuals", (upright,), heights_only)]
    return layers if schematic else [Layer("residuals", "Residual vectors", (flat,)), *layers]


def _targets(job: Job) -> Ints:
    return np.where(POINT_COUNT[job.observations.kind] == 1, job.ends[:, STATION], job.ends[:, TARGET])
