"""Accuracy on the plan: a pair's relative ellipse, tolerances, the control's share, and suspected blunders."""

import numpy as np

from surveydesk.accuracy.blunders.findings import BlunderSearch
from surveydesk.accuracy.covariances import Shares
from surveydesk.accuracy.pairs import PairAccuracy
from surveydesk.accuracy.tolerance import Outcome, ToleranceCheck
from surveydesk.arrays import Floats
from surveydesk.drawing.network_plan import plan_positions
from surveydesk.drawing.shapes import ErrorFigures, Ink, Layer, Lines, Markers, Plan, Shape, Vectors
from surveydesk.drawing.sight_layers import Sightlines
from surveydesk.network.ellipses import ellipses_of
from surveydesk.network.result import Adjustment
from surveydesk.survey.points import EAST, HEIGHT


def percent(share: float) -> str:
    return f"{share * 100:g} %"


def _layer(key: str, title: str, *shapes: Shape) -> list[Layer]:
    """Nothing, if there is nothing to draw. It is made ready here, in the worker."""
    drawn = tuple(shape for shape in shapes if len(shape.places))
    return list(Plan((Layer(key, title, drawn),)).prepared().layers) if drawn else []


def _positions(result: Adjustment) -> Floats:
    """A levelling is drawn at its given positions, or as a diagram."""
    return (
        result.coordinates[:, :2] if result.adjusted[:, :2].any() else plan_positions(result.job, result.coordinates)[0]
    )


def pair_layers(result: Adjustment, line: PairAccuracy) -> list[Layer]:
    start, end = _positions(result)[line.rows, :][:, None]
    a, b, bearing = np.array(line.ellipse)[:, None]
    factor, legend = result.confidence_factor(), f"{percent(result.job.settings.confidence)} relative ellipse"
    figure = ErrorFigures(
        (start + end) / 2, a * factor, b * factor, bearing, False, "Relative", ink=Ink.VECTOR, legend=legend
    )
    return _layer("pair", "The chosen pair", Lines(start, end, 1.8, ink=Ink.VECTOR), figure)


def tolerance_layers(result: Adjustment, check: ToleranceCheck) -> list[Layer]:
    ends = result.coordinates[check.rows, :2]
    passed, failed = (ends[check.outcomes == outcome] for outcome in (Outcome.PASS, Outcome.FAIL))
    return _layer(
        "tolerance",
        "Tolerance check",
        Lines(passed[:, 0], passed[:, 1], 2.2, ink=Ink.GOOD, legend="within tolerance"),
        Lines(failed[:, 0], failed[:, 1], 3.0, ink=Ink.BAD),
        Markers(failed.mean(axis=1), "cross", size=12, ink=Ink.BAD, legend="out of tolerance"),
    )


def control_share_layers(result: Adjustment, shares: Shares) -> list[Layer]:
    """At the magnification of the measurements' own ellipses, so that the two can be compared."""
    a, b, bearing = ellipses_of(shares.total * result.confidence_factor() ** 2)
    legend = "with the control's errors"
    figures = ErrorFigures(result.coordinates[:, :2], a, b, bearing, ink=Ink.WARNING, legend=legend)
    return _layer("control_share", "Ellipses with the control's errors", figures)


def shift_layers(result: Adjustment, shifts: Floats) -> list[Layer]:
    """What the largest error that could hide in one observation does to the points."""
    flat = np.abs(shifts[:, :2]).max() >= np.abs(shifts[:, HEIGHT]).max()
    offsets = shifts[:, :2] if flat else shifts[:, [EAST, HEIGHT]] * [0, 1]
    legend = f"{'shift' if flat else 'rise'} by an undetected error"
    arrows = Vectors(_positions(result), offsets, "Undetected", ink=Ink.WARNING, legend=legend)
    return _layer("shifts", "Effect of an undetected error", arrows)


def blunder_layers(search: BlunderSearch, coordinates: Floats) -> list[Layer]:
    """`coordinates` are those of the plan below: the marks must lie on its sights, however bent."""
    job = search.job.with_listed_points()
    suspects = [suspect for finding in search.findings for suspect in finding.suspects]
    sights, blamed = Sightlines.of(job), np.zeros(len(job.observations), bool)
    positions = plan_positions(job, coordinates, sights)[0]
    blamed[[suspect.row for suspect in suspects if not suspect.axes]] = True
    # Not in red: a gross error makes every sight around it red.
    lines = sights.drawn(positions, sights.carrying(blamed), Ink.TEXT, "", 3.0)
    control = positions[[suspect.row for suspect in suspects if suspect.axes]]
    return _layer(
        "blunders",
        "Blunders found",
        lines,
        Markers((lines.start + lines.end) / 2, "diamond", True, 11, ink=Ink.TEXT, legend="blunder?"),
        Markers(control, "circle", size=24, ink=Ink.TEXT, legend="control in doubt"),
    )
