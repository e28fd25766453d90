"""Traverses on the plan: their direction of computation, their misclosures, and the shifts between methods."""

from dataclasses import replace

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.drawing.shapes import Ink, Labels, Layer, Lines, Markers, Plan, Shape, Vectors
from surveydesk.network.ellipses import ellipses_of
from surveydesk.traverse.comparison import Comparison
from surveydesk.traverse.framework import east_north
from surveydesk.traverse.review import Review
from surveydesk.traverse.vector_mean import VectorMean

_MARK_SHARE = 0.6
"""Of the median leg: how long a sight to a far or unknown point is drawn."""
_OUTLINE = np.linspace(0, 2 * np.pi, 97)


def _layer(key: str, title: str, *shapes: Shape) -> Layer:
    return Layer(key, title, tuple(shape for shape in shapes if len(shape.places)))


def course_layer(review: Review, row: int) -> Layer:
    """One path as measured, so that a gross error shows as a true gap."""
    courses, slots = review.closures.courses, review.closures.courses.paths.slots(row)
    steps = np.where(courses.gaps[slots], np.nan, courses.length[slots] * np.exp(1j * courses.bearing[slots]))
    start = review.provisional.position[courses.paths.station[slots.start]]
    run = east_north(start + np.append(0, np.cumsum(steps[:-1])))
    return _layer(
        "course", "Chosen traverse", Lines(run[:-1], run[1:], 2.5, arrows=True, ink=Ink.ACCENT, legend="as measured")
    )


def misclosure_layer(review: Review, chosen: int | None = None) -> Layer:
    """Magnified arrows from the known end to the computed one, and a mark on each most likely error."""
    closures, paths, position = review.closures, review.closures.courses.paths, review.provisional.position
    ends, shown = east_north(position[paths.station[paths.last]]), closures.independent.copy()
    shown[[] if chosen is None else chosen] = True

    def arrows(rows: Bools, ink: Ink, legend: str) -> Vectors:
        return Vectors(ends[rows], closures.misclosure[rows], "Misclosures", ink=ink, legend=legend)

    suspects = [each.suspects[0] for each in review.culprits.values()]
    spots = np.array([(position[each.station] + position[each.target]) / 2 for each in suspects], complex)
    return _layer(
        "misclosures",
        "Misclosures",
        arrows(shown & ~closures.failed, Ink.TEXT, "misclosure"),
        arrows(shown & closures.failed, Ink.BAD, "failed misclosure"),
        Markers(east_north(spots), "diamond", size=16, ink=Ink.BAD, legend="most likely error"),
    )


def node_layer(review: Review) -> Layer:
    nodes = east_north(review.provisional.position[review.layout.nodes])
    return _layer("nodes", "Nodal points", Markers(nodes, "square", size=12, ink=Ink.ACCENT, legend="nodal point"))


def comparison_layer(comparison: Comparison) -> Layer:
    """The shifts have a scale of their own: at that of the ellipses they would hide under the points."""
    rigorous, shifts = comparison.rigorous, comparison.shifts(comparison.classical)
    origins, level = rigorous.coordinates[comparison.points, :2], rigorous.job.settings.confidence * 100
    return _layer(
        "classical_shifts",
        "Classical shifts",
        Markers(origins[comparison.matters], "diamond", size=16, ink=Ink.BAD, legend=f"leaves its {level:g} % ellipse"),
        Vectors(origins, shifts, "Shifts", ink=Ink.ACCENT, legend="to the classical position"),
    )


def comparison_plan(review: Review, comparison: Comparison) -> Plan:
    _, points, labels = _network_layers(review)
    legs = _layer("legs", "Legs", Lines(*_legs(review), ink=Ink.FAINT))
    return Plan((legs, points, replace(labels, shapes=labels.shapes[:1]), comparison_layer(comparison)))


def sketch_of(review: Review) -> Plan:
    """The network, with the direction in which each traverse is computed."""
    return Plan((*_network_layers(review), misclosure_layer(review)))


def _legs(review: Review) -> tuple[Floats, Floats]:
    paths, position = review.closures.courses.paths, _positions(review)
    slots = (paths.path < len(review.traverses)) & ~paths.is_last
    return east_north(position[paths.station[slots]]), east_north(position[paths.ahead[slots]])


def _positions(review: Review) -> Array:
    return np.where(np.isfinite(review.provisional.position), review.provisional.position, complex(np.nan, np.nan))


def positions_for_plan(review: Review) -> Floats:
    """Provisional east and north of every point, or NaN."""
    return east_north(_positions(review))


def _network_layers(review: Review) -> tuple[Layer, Layer, Layer]:
    framework, paths, position = review.closures.framework, review.closures.courses.paths, _positions(review)
    count, on_path = len(review.traverses), np.zeros(framework.count, bool)
    on_path[paths.station[paths.path < count]] = True
    is_node = np.isin(np.arange(framework.count), review.layout.nodes)
    start, end = _legs(review)

    sights = np.flatnonzero(framework.orienting & on_path[framework.sights.first] & ~on_path[framework.sights.second])
    reach = _MARK_SHARE * float(np.median(framework.legs.value)) if len(framework.legs.value) else 0
    stations = position[framework.sights.first[sights]]
    marks = east_north(stations + reach * np.exp(1j * review.provisional.directions[sights]))

    def markers(members: Bools) -> Floats:
        return east_north(position[on_path & members])

    middles: Ints = (paths.first + paths.last - 1)[:count] // 2
    order = np.flatnonzero(on_path)[np.argsort(~(framework.control | is_node)[on_path], kind="stable")]
    return (
        _layer(
            "traverses",
            "Traverses",
            Lines(start, end, 1.4, arrows=True, legend="direction of computation"),
            Lines(east_north(stations), marks, dashed=True, ink=Ink.FAINT, legend="known bearing"),
        ),
        _layer(
            "points",
            "Points",
            Markers(markers(~framework.control & ~is_node), size=5, ink=Ink.POINT, legend="station"),
            Markers(markers(is_node), "square", True, 8, ink=Ink.ACCENT, legend="nodal point"),
            Markers(markers(framework.control), "triangle", True, 10, ink=Ink.CONTROL, legend="control"),
        ),
        _layer(
            "labels",
            "Labels",
            Labels(east_north(position[order]), framework.names[order]),
            Labels(marks, framework.names[framework.sights.second[sights]], ink=Ink.FAINT),
            Labels(
                east_north((position[paths.station[middles]] + position[paths.ahead[middles]]) / 2),
                np.array(review.names[:count], object),
                ink=Ink.ACCENT,
            ),
        ),
    )


def vector_mean_plan(mean: VectorMean) -> Plan:
    """The node's surroundings at a large scale, so that positions and 1σ ellipses need no magnifying."""
    shown = np.isfinite(mean.position)
    own, centre = east_north(mean.position[shown]), east_north(np.array([mean.mean_position]))

    def outlines(centres: Floats, covariances: Floats, ink: Ink, width: float, legend: str) -> Lines:
        a, b, bearing = (values[:, None] for values in ellipses_of(covariances))
        ring = centres[:, None] + east_north((a * np.cos(_OUTLINE) + 1j * b * np.sin(_OUTLINE)) * np.exp(1j * bearing))
        return Lines(ring[:, :-1].reshape(-1, 2), ring[:, 1:].reshape(-1, 2), width, ink=ink, legend=legend)

    shapes = (
        outlines(own, mean.covariance[shown, 1:, 1:], Ink.ELLIPSE, 1, "by one traverse (1σ)"),
        outlines(centre, mean.mean_covariance[None], Ink.ACCENT, 2, "vector mean (1σ)"),
        Lines(own, np.broadcast_to(centre, own.shape), dashed=True, ink=Ink.FAINT),
        Markers(own, filled=True, size=6, ink=Ink.ELLIPSE),
        Markers(centre, "square", True, 7, ink=Ink.ACCENT),
        Labels(np.vstack([centre, own]), np.array([mean.node, *np.array(mean.names, object)[shown]], object)),
    )
    return Plan((_layer("vector_mean", "Vector mean", *shapes),))
