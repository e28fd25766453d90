"""What a job keeps about its coordinate transformation."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.survey.points import Points
from surveydesk.survey.settings import Sigma
from surveydesk.survey.table import column

Model = Literal["rigid", "similarity", "affine", "similarity3d"]
Errors = Literal["target", "carried", "both"]
Convention = Literal["position_vector", "coordinate_frame"]
Side = Literal["source", "target"]

SIDES: tuple[Side, Side] = ("source", "target")
MODEL_NAMES: dict[Model, str] = {
    "rigid": "Rigid (3 parameters)",
    "similarity": "Similarity (4 parameters)",
    "affine": "Affine (6 parameters)",
    "similarity3d": "Spatial (7 parameters)",
}
ERROR_NAMES: dict[Errors, str] = {
    "target": "Target only",
    "carried": "Target, source carried",
    "both": "Both systems",
}
CONVENTION_NAMES: dict[Convention, str] = {"position_vector": "Position vector", "coordinate_frame": "Coordinate frame"}
SELECTION_OFFSETS: dict[Side, int] = {"source": 1 << 40, "target": 1 << 41}
"""Added to the row ids of a list, so that the shared selection can tell them from the job's points."""
CORRELATION_COLUMNS = {"corr_en": (0, 1), "corr_eh": (0, 2), "corr_nh": (1, 2)}


def other_side(side: Side) -> Side:
    return "target" if side == "source" else "source"


def dimensions_of(model: Model) -> int:
    return 3 if model == "similarity3d" else 2


@dataclass(frozen=True, eq=False)
class PointList(Points):
    """Points with the correlations between their own coordinates. Roles play no part."""

    corr_en: Floats = column(float, np.nan)
    corr_eh: Floats = column(float, np.nan)
    corr_nh: Floats = column(float, np.nan)

    @classmethod
    def from_points(cls, points: Points) -> Self:
        return cls.of(len(points), **points.columns())


@dataclass(frozen=True, eq=False)
class ListCorrelation:
    """Correlations between the points of a list that came from a network."""

    names: tuple[str, ...]
    factors: Floats
    """F, with rows for east, north and height of each point in turn. Between two points the correlation is F F'."""


@dataclass(frozen=True)
class Pairing:
    """Overrides the rule that a target point and the source point of its name are a common point."""

    target: str
    source: str
    """Blank for no partner."""
    common: bool = True
    """Otherwise it is a check point."""


@dataclass(frozen=True)
class KnownParameters:
    """target = pivot + shift + M (source − pivot), in metres and radians."""

    values: tuple[float, ...] = ()
    """In the order of the model's parameters. None at all stands for no change."""
    sds: tuple[float, ...] = ()
    correlations: tuple[tuple[float, ...], ...] = ()
    pivot: tuple[float, ...] = (0.0, 0.0, 0.0)
    convention: Convention = "position_vector"
    exact: bool = True
    """Otherwise the spatial rotation is the small-angle matrix that most published parameters assume."""
    inverse: bool = False


@dataclass(frozen=True, eq=False)
class TransformationSetup:
    source: PointList = field(default_factory=PointList.of)
    target: PointList = field(default_factory=PointList.of)
    network: Side | None = None
    """The side on which the job's adjusted points stand in for the list."""
    source_correlation: ListCorrelation | None = None
    pairings: tuple[Pairing, ...] = ()
    model: Model = "similarity"
    errors: Errors = "target"
    sigma: Sigma = "aposteriori"
    scale: float = 1.0
    """The known scale of the rigid model."""
    known: KnownParameters | None = None
    """Applied instead of a fit. Every pair is then a check point."""

    @property
    def empty(self) -> bool:
        return self.network is None and not len(self.source) and not len(self.target)

    def points(self, side: Side) -> PointList:
        return self.source if side == "source" else self.target

    def with_points(self, side: Side, points: PointList) -> Self:
        return replace(self, source=points) if side == "source" else replace(self, target=points)

    def with_new_list(self, side: Side, points: PointList) -> Self:
        """Put other points in place of all that the side held."""
        group = None if side == "source" else self.source_correlation
        network = None if self.network == side else self.network
        return replace(self.with_points(side, points), source_correlation=group, network=network)

    def with_model(self, model: Model) -> Self:
        """Known parameters of one model mean nothing to another."""
        return self if model == self.model else replace(self, model=model, known=self.known and KnownParameters())

    def for_network(self) -> Self:
        """Fit the adjusted network, with its shape and its own accuracy, onto the target list.

        With its errors carried rather than adjusted, the result does not depend on the network's own datum.
        """
        model: Model = "similarity3d" if self.model == "similarity3d" else "rigid"
        return replace(self, network="source", model=model, errors="carried", sigma="apriori", known=None)

    def swapped(self, side: Side) -> Self:
        """With east and north exchanged in one list."""
        old, group = self.points(side), self.source_correlation
        points = replace(old, east=old.north, north=old.east, sd_east=old.sd_north, sd_north=old.sd_east)
        points = replace(points, corr_eh=old.corr_nh, corr_nh=old.corr_eh)
        if group and side == "source":
            factors = group.factors.reshape(len(group.names), 3, -1)[:, [1, 0, 2]]
            group = replace(group, factors=factors.reshape(group.factors.shape))
        return replace(self.with_points(side, points), source_correlation=group)

    def exchanged(self) -> Self:
        """With the source as the target, and the target as the source."""
        pairings = tuple(Pairing(each.source, each.target, each.common) for each in self.pairings if each.source)
        paired = {each.target for each in pairings}
        unpaired = [each for each in self.pairings if not each.source and each.target not in paired]
        network = self.network and other_side(self.network)
        lists = replace(self, source=self.target, target=self.source, source_correlation=None, network=network)
        return replace(lists, pairings=(*pairings, *unpaired))

    def paired(self, *pairings: Pairing) -> Self:
        """A source point that gets a new partner leaves its old one."""
        taken = {each.source for each in pairings}
        earlier = [replace(each, source="") if each.source in taken else each for each in self.pairings]
        by_target = {each.target: each for each in (*earlier, *pairings)}
        return replace(self, pairings=tuple(each for name, each in by_target.items() if each != Pairing(name, name)))

    def renamed(self, old: str, new: str) -> Self:
        """Follow a renamed job point. The lists have names of their own."""
        return self if self.network is None else self.renamed_in(self.network, old, new)

    def renamed_in(self, side: Side, old: str, new: str) -> Self:
        """Keep the pairs of a point whose name changes on one side."""
        other, pairings = other_side(side), list(self.pairings)
        has_namesake = self.network == other or old in self.points(other).row_by_name
        if has_namesake and not any(old in (each.target, each.source) for each in pairings):
            pairings.append(Pairing(old, old))
        if side == "source":
            pairings = [replace(each, source=new) if each.source == old else each for each in pairings]
        else:
            pairings = [replace(each, target=new) if each.target == old else each for each in pairings]
        group = self.source_correlation
        if group and side == "source":
            group = replace(group, names=tuple(new if name == old else name for name in group.names))
        return replace(self, pairings=(), source_correlation=group).paired(*pairings)
