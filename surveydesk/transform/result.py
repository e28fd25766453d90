"""The one immutable result of a transformation, for the window, the JSON and the report."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Bools, Floats
from surveydesk.network.ellipses import Ellipses, ellipses_of
from surveydesk.network.result import GlobalTest
from surveydesk.network.statistics import sigma0_limits
from surveydesk.survey.transformation import Convention, TransformationSetup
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
    target_sd: float
    """What the residuals give for a target coordinate, where the list states none."""
    scale_test: ScaleTest | None
    candidates: tuple[Candidate, ...]

    @property
    def sigma0(self) -> float:
        """With equal weights it is in metres."""
        return math.sqrt(self.estimate.sum_pvv / self.estimate.dof) if self.estimate.dof else math.nan


@dataclass(frozen=True, eq=False)
class Transformation:
    setup: TransformationSetup
    confidence: float
    points: Transformed
    target: PointSet
    pairs: Pairs
    tests: PointTests
    """For each pair."""
    fitting: Fitting | None
    warnings: tuple[str, ...]

    @property
    def mapping(self) -> Mapping:
        return self.points.mapping

    @property
    def source(self) -> PointSet:
        return self.points.source

    def parameters(self, at_centroid: bool = False, convention: Convention = "position_vector") -> ParameterSet:
        """Known parameters are quoted as they were entered."""
        if self.setup.known:
            return known_parameters(self.setup.model, self.setup.known)
        return parameters_of(self.setup.model, self.mapping, self.mapping.pivot if at_centroid else None, convention)

    @property
    def global_test(self) -> GlobalTest | None:
        fitting = self.fitting
        if fitting is None or fitting.basis != "stated" or not fitting.estimate.dof:
            return None
        return GlobalTest(fitting.sigma0, *sigma0_limits(self.confidence, fitting.estimate.dof))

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
    def sds(self) -> Floats:
        """Of east, north and height. A height that a plane model passes through keeps its own."""
        sds = np.where(self.source.stated, sds_of(self.source.covariances), np.nan)
        sds[:, : self.mapping.dimensions] = sds_of(self.points.covariances)
        return np.where(np.isfinite(self.points.coordinates), sds, np.nan)

    @cached_property
    def placed(self) -> Bools:
        return np.isfinite(self.points.coordinates[:, 0])

    @cached_property
    def horizon(self) -> Horizon:
        placed = self.points.coordinates[self.placed, : self.mapping.dimensions]
        return horizon_at(self.mapping.image if self.fitting else placed.mean(axis=0))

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
