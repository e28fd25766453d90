"""Start coordinates: the given ones where they fit the observations, else computed ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.errors import SurveyDeskError, list_names
from surveydesk.network.equations import Equations
from surveydesk.network.locating.heights import carry_heights, place_by_spheres
from surveydesk.network.locating.lines import Lines
from surveydesk.network.locating.plane import locate_in_plane
from surveydesk.network.problem import Problem, prepare
from surveydesk.network.result import Adjustment
from surveydesk.network.underobserved import what_holds
from surveydesk.progress import Progress, quiet
from surveydesk.survey.faults import find_faults
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role

_MARK_DISTANCE = 1000.0
_GROSS_ABOVE = 0.05
"""A misclosure in radians, or as a share of the distance, beyond which start values are in doubt."""
_MOST_FORESTS = 4


@dataclass(frozen=True, eq=False)
class Start:
    problem: Problem
    coordinates: Floats
    """(points, 3); NaN where nothing was found."""
    two_sided: list[int] = field(default_factory=list)
    guessed_heights: list[int] = field(default_factory=list)
    guessed: list[int] = field(default_factory=list)
    """Points whose positions rest on a guess of how a part of the network is turned."""
    turned: bool = False
    """Whether too little control was found to orient even the first part."""

    @cached_property
    def missing(self) -> Bools:
        return self.problem.involved & np.isnan(self.coordinates)

    @cached_property
    def placed_problem(self) -> Problem:
        """The problem without the points that have no start value."""
        problem = self.problem
        if self.guessed_heights:
            problem = problem.with_warning(
                f"Only slope distances give the height of {list_names(problem.job.points.name[self.guessed_heights])}, "
                "and a mirror image below fits as well. The upper one was taken: enter a rough height to choose."
            )
        if not self.missing.any():
            return problem
        reasons, two_sided = {}, set(self.two_sided)
        for point, holds in what_holds(problem, np.flatnonzero(self.missing.any(axis=1))).items():
            outcome = "fit two positions equally well" if point in two_sided else "cannot place it"
            reasons[point] = f"{holds} {outcome}. Add an observation, or enter rough coordinates."
            if problem.planned:
                reasons[point] = "a planned point needs rough coordinates. Enter them."
        return problem.with_undetermined(self.missing, reasons)

    @cached_property
    def gross_rows(self) -> Ints:
        """The observations that are far from fitting these values."""
        problem = self.placed_problem
        equations = Equations(problem, self.coordinates)
        computed, observed = equations.evaluate(self.coordinates)[0], problem.job.observations.value[equations.rows]
        misclosures = equations.misclosures(computed, observed, equations.orientations(computed, observed))
        return np.sort(equations.rows[is_gross(equations, misclosures)])

    @property
    def gross_misclosures(self) -> int:
        return len(self.gross_rows)


def is_gross(equations: Equations, misclosures: Floats) -> Bools:
    """Misclosures so large that the iteration might settle in the wrong place. Linear kinds cannot cause that."""
    observations = equations.problem.job.observations
    relative = misclosures / np.where(equations.angular, 1, np.abs(observations.value[equations.rows]) + 1e-9)
    gross: Bools = (np.abs(relative) > _GROSS_ABOVE) & (observations.kind[equations.rows] <= Kind.ZENITH)
    return gross


def starts(problem: Problem, progress: Progress = quiet, previous: Floats | None = None) -> Iterator[Start]:
    """Sets of start values, the most promising first. Later ones are computed only if they are asked for."""
    given = np.where(np.isnan(problem.control), problem.job.points.coordinates, problem.control)
    if previous is not None:
        given = np.where(problem.unknown & np.isfinite(previous), previous, given)
    if problem.planned:
        given[problem.involved[:, HEIGHT] & np.isnan(given[:, HEIGHT]), HEIGHT] = 0
    as_given = Start(problem, _with_marks(problem, given))
    if problem.planned or not (as_given.missing.any() or as_given.gross_misclosures):
        yield as_given
        if not problem.planned:
            yield computed_start(problem, 0, progress)
        return
    found = []
    for seed in range(_MOST_FORESTS):
        # A blunder on the spanning forest misplaces all that lies behind it; another forest may avoid it.
        found.append(computed_start(problem, seed, progress))
        if not found[-1].gross_misclosures:
            break
    # The given values stay in the running, unless they hold placeholders or would pick a side that they cannot tell.
    hinted = np.isfinite(hints_of(problem)) | ~problem.unknown[:, EAST]
    if not as_given.missing.any() and not found[0].two_sided and (hinted.all() or previous is not None):
        found.insert(0, as_given)
    yield from sorted(found, key=lambda start: (start.missing.sum(), start.gross_misclosures))[:2]


def start_coordinates(problem: Problem, progress: Progress = quiet) -> Floats:
    """The best start values, (points, 3), NaN where there are none."""
    return next(starts(problem, progress)).coordinates


def rough_coordinates(job: Job, progress: Progress = quiet, earlier: Adjustment | None = None) -> Floats:
    """Positions good enough to draw a job that is not adjusted, and may be half typed.

    They have a row for each point of `job.with_listed_points()`.
    """
    job = job.with_listed_points()
    coordinates = job.points.coordinates
    if earlier:
        rows = earlier.job.points.find(job.points.name)
        coordinates = np.where(np.isnan(coordinates) & (rows[:, None] >= 0), earlier.coordinates[rows], coordinates)
    for name in ("points", "observations"):
        if wrong := [fault.row for fault in find_faults(job, name)]:
            job = job.with_table(job.table(name).edited(wrong, enabled=False))
    try:
        problem = prepare(job)
        if (problem.involved & np.isnan(coordinates)).any():
            coordinates = np.where(np.isnan(coordinates), start_coordinates(problem, progress), coordinates)
            coordinates[list(problem.reference_marks)] = np.nan
    except SurveyDeskError:
        pass  # The adjustment will say what is wrong.
    return coordinates


def as_complex(coordinates: Floats) -> Array:
    return coordinates[:, NORTH] + 1j * coordinates[:, EAST]


def hints_of(problem: Problem) -> Array:
    """The given positions, less the placeholders: several points on one spot, or a new point at 0, 0."""
    points = problem.job.points
    hints = as_complex(np.where(np.isnan(problem.control), points.coordinates, problem.control))
    _, spot, sharing = np.unique(hints, return_inverse=True, return_counts=True)
    hints[(sharing[spot] > 1) | ((hints == 0) & (points.role_east == Role.NEW))] = np.nan
    return hints


def computed_start(problem: Problem, seed: int, progress: Progress) -> Start:
    given = problem.job.points.coordinates
    coordinates = np.where(np.isnan(problem.control), np.where(problem.involved, np.nan, given), problem.control)
    has_heights = problem.involved[:, HEIGHT]
    heights = carry_heights(problem, coordinates, seed) if has_heights.any() else given[:, HEIGHT]

    wanted = problem.involved[:, EAST] | problem.involved[:, NORTH]
    wanted[list(problem.reference_marks)] = False
    lines = Lines(problem, heights, seed)
    located = locate_in_plane(lines, as_complex(problem.control), hints_of(problem), wanted, progress)
    position = np.where(np.isnan(located.position), complex(np.nan, np.nan), located.position)
    coordinates[wanted, EAST], coordinates[wanted, NORTH] = position[wanted].imag, position[wanted].real

    guessed: list[int] = []
    if has_heights.any():
        coordinates[has_heights, HEIGHT] = carry_heights(problem, coordinates, seed)[has_heights]
        guessed = place_by_spheres(problem, coordinates)
    coordinates = np.where(problem.fixed, given, coordinates)
    return Start(
        problem, _with_marks(problem, coordinates), located.two_sided, guessed, located.guessed, located.turned
    )


def _with_marks(problem: Problem, coordinates: Floats) -> Floats:
    for mark, row in problem.reference_marks.items():
        station, target, backsight = problem.job.ends[row]
        bearing = np.nan_to_num(problem.job.observations.value[row])
        if backsight >= 0:
            other = coordinates[backsight if mark == target else target] - coordinates[station]
            bearing = np.arctan2(other[EAST], other[NORTH]) + (bearing if mark == target else -bearing)
        sight = _MARK_DISTANCE * np.array([np.sin(bearing), np.cos(bearing)])
        coordinates[mark, :2] = coordinates[problem.station_of_mark(mark), :2] + (-sight if mark == station else sight)
    return coordinates
