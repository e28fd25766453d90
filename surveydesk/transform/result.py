"""The one immutable result of a transformation, for the window, the JSON and the report."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints, Texts
from surveydesk.network.ellipses import Ellipses, ellipses_of
from surveydesk.network.result import GlobalTest
from surveydesk.network.statistics import region_factor, sigma0_limits
from surveydesk.survey.transformation import CONVENTION_NAMES, Convention, TransformationSetup
from surveydesk.transform.closed_forms import molnar_rotation
from surveydesk.transform.comparison import Candidate
from surveydesk.transform.estimation import Estimate
from surveydesk.transform.mapping import Mapping, sds_of
from surveydesk.transform.pairs import Pairs
from surveydesk.transform.parameters import ParameterSet, known_parameters, parameters_of
from surveydesk.transform.point_sets import PointSet
from surveydesk.transform.propagation import Transformed
from surveydesk.transform.significance import PointTests, ScaleTest
from surveydesk.transform.site import Horizon, horizon_at, outline_of, outside_of
from surveydesk.transform.stochastic import Basis


@dataclass(frozen=True, eq=False)
class Fitting:
    """What only fitted parameters have."""

    estimate: Estimate
    basis: Basis
    aposteriori: bool
    """Whether the accuracies are scaled by the estimated variance factor."""
    target_variance: float
    """What a target coordinate was weighted by, where the list states no accuracy."""
    scale_test: ScaleTest | None
    candidates: tuple[Candidate, ...]

    @property
    def sigma0(self) -> float:
        """With equal weights it is in metres."""
        return math.sqrt(self.estimate.sum_pvv / self.estimate.dof) if self.estimate.dof else math.nan

    @property
    def variance_factor(self) -> float:
        """What scales the accuracies."""
        return self.sigma0**2 if self.aposteriori else 1.0

    @property
    def target_sd(self) -> float:
        """What the residuals give for a target coordinate, where the list states no accuracy."""
        return math.sqrt(self.target_variance * self.variance_factor)


@dataclass(frozen=True, eq=False)
class Transformation:
    setup: TransformationSetup
    confidence: float
    points: Transformed
    source: PointSet
    target: PointSet
    """Both as they were given, whatever variance factor scales the results."""
    pairs: Pairs
    tests: PointTests
    """For each pair."""
    fitting: Fitting | None
    warnings: tuple[str, ...]
    alert: str = ""
    """Why nothing here can be trusted. Every output carries it."""

    @property
    def mapping(self) -> Mapping:
        return self.points.mapping

    @property
    def scale(self) -> float:
        if self.setup.model != "rigid":
            return self.mapping.scale
        return 1 / self.setup.scale if self.setup.known and self.setup.known.inverse else self.setup.scale

    def parameters(self, at_centroid: bool = False, convention: Convention = "position_vector") -> ParameterSet:
        """Known parameters are quoted as they were entered."""
        if self.setup.known:
            return known_parameters(self.setup.model, self.setup.known)
        return parameters_of(self.setup.model, self.mapping, self.mapping.pivot if at_centroid else None, convention)

    @cached_property
    def parameter_sets(self) -> list[tuple[str, ParameterSet]]:
        """Every way of quoting them, each with what it is about: the origin, the centroid or a given pivot."""
        if self.setup.known:
            return [("pivot" if any(self.setup.known.pivot) else "origin", self.parameters())]
        conventions = list(CONVENTION_NAMES)[: self.mapping.dimensions - 1]
        places = ("origin", "centroid")
        return [(about, self.parameters(about == "centroid", each)) for each in conventions for about in places]

    @property
    def global_test(self) -> GlobalTest | None:
        fitting = self.fitting
        if fitting is None or fitting.basis != "stated" or not fitting.estimate.dof:
            return None
        return GlobalTest(fitting.sigma0, *sigma0_limits(self.confidence, fitting.estimate.dof))

    @property
    def confidence_factor(self) -> float:
        """From the standard ellipse to that of the job's confidence level."""
        fitting = self.fitting
        return region_factor(self.confidence, 2, fitting.estimate.dof if fitting and fitting.aposteriori else None)

    @cached_property
    def suspects(self) -> Ints:
        """The pairs that fail their test, the worst first."""
        failed = np.flatnonzero(self.tests.failed)
        return failed[np.argsort(-(self.tests.value / self.tests.limit)[failed], kind="stable")]

    @property
    def molnar_rotation(self) -> float:
        if self.fitting is None or self.setup.model != "rigid":
            return math.nan
        common = self.fitting.estimate.common
        return molnar_rotation(common.source, common.target, self.setup.scale)

    @cached_property
    def misfits(self) -> Floats:
        """Transformed minus given, for each pair."""
        differences = self.points.coordinates[self.pairs.source] - self.target.coordinates[self.pairs.target]
        return differences[:, : self.mapping.dimensions]

    @cached_property
    def uses(self) -> Texts:
        """What each source point is to the transformation: common, check or new."""
        uses = np.full(len(self.source), "new", object)
        uses[self.pairs.source] = np.where(self.pairs.common, "common", "check")
        return uses

    @cached_property
    def sds(self) -> Floats:
        """Of east, north and height. A height that a plane model passes through keeps its own."""
        sds = self.points.source.sds
        sds[:, : self.mapping.dimensions] = sds_of(self.points.covariances)
        return np.where(np.isfinite(self.points.coordinates), sds, np.nan)

    @cached_property
    def placed(self) -> Bools:
        return np.isfinite(self.points.coordinates[:, 0])

    @cached_property
    def horizon(self) -> Horizon:
        if self.fitting:
            return horizon_at(self.mapping.image)
        return horizon_at(self.points.coordinates[self.placed, : self.mapping.dimensions].mean(axis=0))

    @cached_property
    def positions(self) -> Floats:
        return self.horizon.positions(self.points.coordinates)

    @cached_property
    def ellipses(self) -> Ellipses:
        """1-sigma, in the horizon."""
        return ellipses_of(self.horizon.covariances(self.points.covariances))

    @cached_property
    def outline(self) -> Floats | None:
        return outline_of(self.positions[self.pairs.source[self.pairs.common]]) if self.fitting else None

    @cached_property
    def outside(self) -> Bools:
        """The points that lie outside the common points, where the transformation is extrapolated."""
        if self.outline is None:
            return np.zeros(len(self.source), bool)
        return outside_of(self.outline, self.positions)
