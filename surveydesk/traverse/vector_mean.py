"""A single node: where each traverse alone would put it, and their vector mean (Stevanović 1990, equation 33)."""

from dataclasses import dataclass

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.traverse.bearings import directions_at
from surveydesk.traverse.courses import courses_of
from surveydesk.traverse.framework import positions_of
from surveydesk.traverse.nodal import NodalAdjustment
from surveydesk.traverse.paths import Paths
from surveydesk.traverse.review import Review


@dataclass(frozen=True, eq=False)
class VectorMean:
    """A row for each traverse from the control to the node. One with no orientation has NaN: it gives only a range."""

    node: str
    nodal_line_to: str
    names: list[str]
    bearing: Floats
    """Of the nodal line."""
    position: Array
    covariance: Floats
    """A priori, of that bearing, east and north."""
    mean_bearing: float
    mean_position: complex
    mean_covariance: Floats
    """A priori, of east and north."""


def vector_mean_of(review: Review, result: NodalAdjustment) -> VectorMean | None:
    """None unless the network has exactly one node."""
    provisional, framework = review.provisional, review.provisional.framework
    if len(review.layout.nodes) != 1:
        return None
    node = int(review.layout.nodes[0])
    chains = [chain[::-1] if chain[0] == node else chain for chain in review.layout.chains]
    chains = [chain for chain in chains if chain[-1] == node and framework.control[chain[0]]]
    if not chains:
        return None
    paths = Paths.of(chains)
    lines = framework.reference[framework.sight(paths.station[paths.last], paths.behind[paths.last])]
    courses = courses_of(
        provisional, paths, np.zeros(len(chains), bool), np.column_stack([np.full_like(lines, -1), lines])
    )
    line = lines[0]
    position = positions_of(result.coordinates)
    exists = np.where(courses.complete & np.isfinite(courses.angular), 1, np.nan)
    return VectorMean(
        framework.names[node],
        framework.names[framework.sights.second[line]],
        [review.name_along(chain) for chain in chains],
        (provisional.directions[line] + courses.angular) % (2 * np.pi),
        (framework.known[paths.station[paths.first]] + paths.total(courses.steps)) * exists,
        courses.covariance() * exists[:, None, None],
        float(directions_at(framework, position)[line]),
        complex(position[node]),
        result.cofactors[node, :2, :2],
    )
