"""How good is this distance? The line between any two points, from their full covariance."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from surveydesk.accuracy.covariances import Covariances, Shares, difference_of
from surveydesk.arrays import Floats
from surveydesk.errors import ComputationError, InputError
from surveydesk.network.ellipses import ellipses_of
from surveydesk.network.reductions import reductions_of
from surveydesk.network.result import Adjustment
from surveydesk.network.statistics import region_factor
from surveydesk.network.weights import standard_deviations
from surveydesk.survey.checks import PointPair
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import HEIGHT

_NOISE = 1e-8
"""A standard deviation below this, in metres, is rounding: the quantity is held."""


class Quantity(NamedTuple):
    """A value, NaN if the points do not give it, and the two shares of its standard deviation."""

    value: float
    from_measurements: float
    from_control: float
    datum_bound: bool = False
    """In a free network: the observations do not fix it, so that another datum would give another value."""

    @property
    def sd(self) -> float:
        return math.hypot(self.from_measurements, self.from_control)

    @property
    def exists(self) -> bool:
        return math.isfinite(self.value)


class Approximations(NamedTuple):
    """The distance's standard deviation by Runje's three classes of formula. All take the points as independent."""

    uncorrelated: float
    """(15), (16): each point's error curve in the direction of the line."""
    axes_only: float
    """(17): also without each point's east-north covariance."""
    circular: float
    """(18), (19): each error curve replaced by a circle."""


class DistanceTest(NamedTuple):
    measured: float
    measured_sd: float
    difference: float
    """Measured, reduced to the grid, minus computed."""
    allowed: float
    """The largest difference that chance explains, at the job's confidence level."""

    @property
    def passed(self) -> bool:
        return abs(self.difference) <= self.allowed


@dataclass(frozen=True, eq=False)
class PairAccuracy:
    pair: PointPair
    rows: tuple[int, int]
    distance: Quantity
    """Horizontal, on the grid."""
    ground_distance: float
    bearing: Quantity
    height_difference: Quantity
    ellipse: tuple[float, float, float]
    """The relative ellipse at 1-sigma: a, b, and the bearing of a."""
    approximations: Approximations
    test: DistanceTest | None

    @property
    def ratio(self) -> float:
        """The N of 1:N."""
        return self.distance.value / self.distance.sd if self.distance.sd > 0 else math.nan

    @property
    def scale_error(self) -> float:
        """What the control's errors do to this line, as a share of its length."""
        return self.distance.from_control / self.distance.value if self.distance.value > 0 else math.nan


def pair_accuracy(covariances: Covariances, pair: PointPair) -> PairAccuracy:
    result = covariances.result
    rows = _rows_of(result, pair)
    offset = result.coordinates[rows[1]] - result.coordinates[rows[0]]
    if np.isnan(offset[:2]).any() and np.isnan(offset[HEIGHT]):
        raise ComputationError(f"{pair.start} and {pair.end} have neither both a position nor both a height.")
    joint = covariances.joint(np.array(rows))
    relative = Shares(*map(difference_of, joint))
    motions = covariances.free_motions(*rows)
    length = float(np.hypot(*offset[:2]))
    # Two points on one plumb line have a height difference, but no direction between them.
    east, north = offset[:2] / length if length > 0 else (math.nan, math.nan)
    along, across = np.array([east, north, 0]), np.array([north, -east, 0])

    def quantity(value: float, gradient: Floats, lever: float = 1.0) -> Quantity:
        if math.isnan(value):
            return Quantity(math.nan, math.nan, math.nan)
        measurements, control = (_sd_along(gradient, share) / lever for share in relative)
        bound = np.linalg.norm(gradient @ motions) > 1e-4 * np.linalg.norm(motions) + 1e-9
        return Quantity(value, measurements, control, bool(bound))

    distance = quantity(length, along)
    apart = (joint.total[:3, :3] + joint.total[3:, 3:]) * [1, 1, 0]
    reduction, instrument_sd = _as_observed(result, pair) if length > 0 else (0.0, math.nan)
    a, b, bearing = ellipses_of(relative.total if math.isfinite(length) else relative.total * np.nan)
    return PairAccuracy(
        pair,
        rows,
        distance,
        length - reduction,
        quantity(math.atan2(east, north) % math.tau, across, length),
        quantity(float(offset[HEIGHT]), np.array([0.0, 0.0, 1.0])),
        (float(a), float(b), float(bearing)),
        Approximations(*(_sd_along(along, k) for k in (apart, apart * np.eye(3), np.eye(3) * apart.trace() / 2))),
        _test(result, pair, distance, reduction, instrument_sd),
    )


def _sd_along(direction: Floats, covariance: Floats) -> float:
    sd = float(np.sqrt(np.maximum(direction @ covariance @ direction, 0)))
    return 0.0 if sd < _NOISE else sd


def _rows_of(result: Adjustment, pair: PointPair) -> tuple[int, int]:
    if pair.start == pair.end:
        raise InputError(f"Both ends are “{pair.start}”. Name two different points.")
    start, end = result.job.points.find([pair.start, pair.end]).tolist()
    for name, row in ((pair.start, start), (pair.end, end)):
        if row < 0:
            raise InputError(f"There is no point “{name}”. Check its spelling: capitals count.")
        if np.isnan(result.coordinates[row]).all():
            reason = result.undetermined.get(name, "it is neither fixed nor adjusted.")
            raise ComputationError(f"{name} has no coordinates: {reason}")
    return start, end


def _as_observed(result: Adjustment, pair: PointPair) -> tuple[float, float]:
    """The reduction to the grid of a distance measured along the line, and the first instrument's accuracy for it."""
    sd = math.nan if pair.measured is not None and pair.measured_sd is None else 1.0
    line = Observations.of(1, kind=Kind.DISTANCE, station=pair.start, target=pair.end, sd=sd)
    job, row = replace(result.job, observations=line), np.zeros(1, int)
    return reductions_of(job, row, result.coordinates).item(), standard_deviations(job, row, result.coordinates).item()


def _test(
    result: Adjustment, pair: PointPair, distance: Quantity, reduction: float, instrument_sd: float
) -> DistanceTest | None:
    if pair.measured is None:
        return None
    if not distance.value > 0:
        raise ComputationError(f"There is no horizontal distance from {pair.start} to {pair.end} to test against.")
    sd = instrument_sd if pair.measured_sd is None else pair.measured_sd
    # Only the measurements' share has an estimated variance, and so Student's wider limit.
    known = region_factor(result.job.settings.confidence, 1) * math.hypot(sd, distance.from_control)
    allowed = math.hypot(known, result.confidence_factor(1) * distance.from_measurements)
    return DistanceTest(pair.measured, sd, pair.measured + reduction - distance.value, allowed)
