"""The residuals as the plots need them. It is made in the worker."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.result import Adjustment
from surveydesk.survey.kinds import IS_ANGULAR, POINT_COUNT, Kind

BIN_WIDTH = 0.5
_COLUMNS, _ROWS = 120, 32


@dataclass(frozen=True, eq=False)
class ResidualSpread:
    """The checked observations of one kind, or of all."""

    ids: Ints
    normalized: Floats
    suspect: Bools
    limit: float
    edges: Floats
    bins: Ints
    """The outermost bins also hold all that lies beyond them."""
    lengths: Floats
    """In the job's unit; NaN where there is no sight."""
    heights: Floats
    """What is plotted against length: the residual in its small unit, or for mixed kinds the normalized one."""
    dots: Ints
    """Those that are drawn. Of many that fall on one spot, one is enough."""
    length_title: str
    height_title: str

    @classmethod
    def of(cls, result: Adjustment, kind: Kind | None) -> Self:
        job, fit, units = result.job, result.fit, result.job.settings.units
        kinds = job.observations.kind
        rows = np.flatnonzero(fit.checked & np.isfinite(fit.normalized) & ((kinds == kind) | (kind is None)))
        normalized, reach = fit.normalized[rows], np.ceil(result.outlier_limit) + 1
        edges = np.arange(-reach, reach + BIN_WIDTH / 2, BIN_WIDTH)
        ends = job.ends[rows]
        spans = result.coordinates[ends[:, 1], :2] - result.coordinates[ends[:, 0], :2]
        lengths = np.where(POINT_COUNT[kinds[rows]] > 1, np.hypot(*spans.T), np.nan)
        lengths = np.where(job.observations.length[rows] > 0, job.observations.length[rows], lengths) / units.metres
        heights, title = normalized, "normalized residual"
        if kind is not None:
            angular = bool(IS_ANGULAR[kind])
            heights, title = fit.residual[rows] / units.small_size(angular), f"residual [{units.small_symbol(angular)}]"
        suspect = np.abs(fit.test_value[rows]) > result.outlier_limit
        return cls(
            job.observations.id[rows],
            normalized,
            suspect,
            result.outlier_limit,
            edges,
            np.digitize(normalized, edges[1:-1]),
            lengths,
            heights,
            thinned(lengths, heights, np.arange(len(rows))),
            f"sight length [{units.length_symbol}]",
            title,
        )

    def counts(self, among: Ints | slice = slice(None)) -> Ints:
        return np.bincount(self.bins[among], minlength=len(self.edges) - 1)


def thinned(x: Floats, y: Floats, among: Ints) -> Ints:
    """One for each cell of a grid that is about as fine as a dot, so that no outlier is lost."""
    among = among[np.isfinite(x[among])]
    if len(among) <= _COLUMNS * _ROWS:
        return among

    def cells(values: Floats, count: int) -> Ints:
        return np.digitize(values, np.linspace(values.min(), values.max(), count + 1)[1:-1])

    kept = np.full((_COLUMNS, _ROWS), -1)
    kept[cells(x[among], _COLUMNS), cells(y[among], _ROWS)] = among
    return kept[kept >= 0]
