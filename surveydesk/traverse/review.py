"""Every closure of a job: of its traverses, the routes between its control points, its loops and its levelling."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Literal

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.problem import Problem
from surveydesk.progress import Progress, part, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.traverses import Traverse
from surveydesk.traverse.bearings import Provisional
from surveydesk.traverse.blunders import Diagnosis, Suspect, diagnose
from surveydesk.traverse.booking import with_side
from surveydesk.traverse.closures import Closures
from surveydesk.traverse.courses import courses_of
from surveydesk.traverse.detection import Layout, is_mesh, legs_along, route_name
from surveydesk.traverse.differences import at
from surveydesk.traverse.levelling import LevelClosures, level_closures
from surveydesk.traverse.paths import Path, Paths
from surveydesk.traverse.preparation import provisional_from, rough_framework, unfinished_problem

ClosureKind = Literal["traverse", "route", "loop"]
_GROSS, _ABOUT_RIGHT = 100, 10
"""As severities."""
_MOST_RETRIED, _MOST_OBSERVATIONS = 8, 2_000
"""Each try of the other side reviews the whole job again."""


@dataclass(frozen=True, eq=False)
class Review:
    """A row for each path of `closures`. The traverses come first."""

    job: Job
    provisional: Provisional
    layout: Layout
    traverses: list[Traverse]
    """The job's own, then those that were found. One that has no leg yet is not among them."""
    names: list[str]
    kinds: list[ClosureKind]
    closures: Closures
    levels: LevelClosures

    @cached_property
    def row_by_name(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @cached_property
    def _name_by_leg(self) -> dict[frozenset[int], str]:
        paths = self.closures.courses.paths
        slots = np.concatenate([paths.first, paths.last - 1]).reshape(2, -1)[:, : len(self.traverses)].ravel()
        legs = np.column_stack([paths.station[slots], paths.ahead[slots]]).tolist()
        return {frozenset(leg): self.names[row] for leg, row in zip(legs, paths.path[slots].tolist(), strict=True)}

    def name_along(self, path: Path) -> str:
        """Of the traverse that has the same first and last leg; else the names of the ends."""
        one, other = (self._name_by_leg.get(frozenset(leg)) for leg in (path[:2], path[-2:]))
        names = self.closures.framework.names
        return one if one and one == other else f"{names[path[0]]}–{names[path[-1]]}"

    @cached_property
    def diagnoses(self) -> dict[int, Diagnosis]:
        return {} if self.wrong_side else diagnose(self.closures)

    @cached_property
    def wrong_side(self) -> list[int]:
        """The booked traverses whose gross misclosures vanish if their angles count from the other side."""
        if self.severity.max(initial=0) < _GROSS or len(self.job.observations) > _MOST_OBSERVATIONS:
            return []
        booked = [row for row, each in enumerate(self.traverses) if each in self.job.traverses.routes]
        failed = sorted((row for row in booked if self.closures.failed[row]), key=lambda row: -self.severity[row])
        tries = [[row] for row in failed[:_MOST_RETRIED]] + [sorted(failed)] * (len(failed) > 1)
        return next((rows for rows in tries if self._closes_from_other_side(rows)), [])

    def _closes_from_other_side(self, rows: list[int]) -> bool:
        job = self.job
        with suppress(ValueError):  # An angle that is a mean of several readings cannot be retyped.
            for traverse in (self.traverses[row] for row in rows):
                job = with_side(job, traverse, "left" if traverse.side == "right" else "right", keep_numbers=True)
            return bool(review_of(job).severity.max(initial=0) < _ABOUT_RIGHT)
        return False

    @cached_property
    def severity(self) -> Floats:
        """Above 1 where a closure fails."""
        closures = self.closures
        shares = [np.abs(closures.angular) / closures.angular_limit, closures.linear / closures.linear_limit]
        return np.asarray(np.nan_to_num([*shares, np.sqrt(closures.test_value / closures.critical)]).max(axis=0))

    def checks_of(self, row: int) -> Ints:
        """The routes and loops that share a leg with a traverse, the worst first."""
        courses = self.closures.courses
        own = courses.leg[courses.paths.slots(row)]
        sharing: Ints = np.unique(courses.paths.path[np.isin(courses.leg, own[own >= 0])])
        sharing = sharing[self.closures.independent[sharing] & (sharing != row)]
        worst_first: Ints = sharing[np.argsort(-self.severity[sharing], kind="stable")]
        return worst_first

    @cached_property
    def culprits(self) -> dict[int, Diagnosis]:
        """For each traverse that holds it, the most likely error of the failed closures."""
        paths, found = self.closures.courses.paths, dict[int, Diagnosis]()
        if not self.diagnoses:
            return found
        holders: dict[frozenset[int], list[int]] = {}
        slots = np.flatnonzero(~paths.is_last & (paths.path < len(self.traverses)))
        for *leg, row in np.column_stack([paths.station, paths.ahead, paths.path])[slots].tolist():
            holders.setdefault(frozenset(leg), []).append(row)
        for diagnosis in sorted(self.diagnoses.values(), key=lambda each: each.doubt):
            best = diagnosis.suspects[0]
            rows = [row for far in best.sighted for row in holders.get(frozenset((best.station, far)), ())]
            booking = [row for row in rows if best.angular and self._has_angle(row, best)]
            for row in booking or rows:
                found.setdefault(row, diagnosis)
        return found

    def _has_angle(self, row: int, angle: Suspect) -> bool:
        names, points = self.closures.framework.names, self.traverses[row].points
        sighted = {names[each] for each in angle.sighted if each >= 0}
        lines = zip(points, points[1:], points[2:], strict=False)
        return any(station == names[angle.station] and {back, fore} == sighted for back, station, fore in lines)

    def diagnosis_of(self, row: int) -> Diagnosis | None:
        """A traverse to a node has that of its routes and loops, if it holds their most likely error."""
        return self.diagnoses.get(row) or (self.culprits.get(row) if self.closures.courses.on_nodes[row] else None)

    @cached_property
    def disturbed(self) -> Bools:
        """The traverses that fail only because an error in another has moved their nodal points."""
        found = bool(self.wrong_side) or any(each.significant for each in self.culprits.values())
        disturbed = self.closures.failed & self.closures.courses.on_nodes & found
        disturbed[[*self.culprits, *self.wrong_side]] = False
        return disturbed

    @cached_property
    def at_fault(self) -> Bools:
        """It fails in its own right, or it holds the most likely error."""
        at_fault = self.closures.failed & ~self.disturbed
        at_fault[list(self.culprits)] = True
        return at_fault


def review_of(job: Job, progress: Progress = quiet) -> Review:
    """Works on any job, however unfinished."""
    progress("Finding the traverses", 0)
    rough = rough_framework(unfinished_problem(job))
    if mesh := is_mesh(rough):
        rough = rough_framework(_booked_part(rough.measurements.problem))
    provisional = provisional_from(rough, part(progress, 0.1, 0.5))
    framework = provisional.framework
    layout = Layout(framework, mesh)
    progress("Finding the routes and loops", 0.5)
    typed = zip(job.traverses.routes, layout.typed, strict=True)
    begun = [(route, known) for route, path in typed if len(known := list(takewhile(lambda row: row >= 0, path))) > 1]
    traverses, own = [route for route, _ in begun] + layout.found_traverses, [path for _, path in begun] + layout.found
    seen = {(len(path), frozenset(path)) for path in own}
    routes, loops = layout.junctions.routes(), layout.loops()
    checked = np.isin(np.arange(len(framework.legs.first)), legs_along(framework.legs, Paths.of(routes + loops)))
    routes, loops = (
        _computable(provisional, [path for path in paths if (len(path), frozenset(path)) not in seen])
        for paths in (routes, loops)
    )
    progress("Computing the closures", 0.8)
    names, is_junction = framework.names.tolist(), framework.control.copy()
    is_junction[layout.nodes] = True
    junction_list = is_junction.tolist()
    kinds: list[ClosureKind] = ["traverse"] * len(own)
    kinds += ["route"] * len(routes)
    kinds += ["loop"] * len(loops)
    return Review(
        job,
        provisional,
        layout,
        traverses,
        _distinct(
            [each.name for each in traverses] + [route_name(path, names, junction_list) for path in routes + loops]
        ),
        kinds,
        _closures(provisional, checked, Paths.of(own + routes + loops), traverses),
        level_closures(framework.measurements),
    )


def _booked_part(problem: Problem) -> Problem:
    """The levelling, and what was measured between the points of the job's own traverses."""
    job = problem.job
    booked = np.zeros(len(job.points) + 1, bool)
    booked[job.points.find([name for route in job.traverses.routes for name in route.points])] = booked[-1] = True
    kept = booked[job.ends].all(axis=1) | (job.observations.kind >= Kind.HEIGHT_DIFFERENCE)
    return replace(problem, used=problem.used & kept)


def _distinct(names: list[str]) -> list[str]:
    """A name that comes again is numbered."""
    counts, distinct = Counter[str](), []
    for name in names:
        counts[name] += 1
        distinct.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return distinct


def _computable(provisional: Provisional, paths: list[Path]) -> list[Path]:
    """Those that have every angle."""
    courses = courses_of(provisional, Paths.of(paths), np.ones(len(paths), bool))
    return [path for path, complete in zip(paths, courses.complete.tolist(), strict=True) if complete]


def _closures(provisional: Provisional, checked: Bools, paths: Paths, traverses: list[Traverse]) -> Closures:
    """`checked` are the legs that lie on some route or loop."""
    framework, count = provisional.framework, len(traverses)
    ends = paths.station[np.column_stack([paths.first, paths.last])]
    marks = np.full(ends.shape, -1)
    marks[:count, 0] = framework.job.points.find([each.backsight for each in traverses])
    marks[:count, 1] = framework.job.points.find([each.closing_sight for each in traverses])
    rings = ~at(framework.orienting, framework.sight(ends[:, 1], marks[:, 1]), False)
    # An open traverse starts from its node too, but has nothing to close on.
    closes = at(checked, legs_along(framework.legs, paths)[paths.last - 1], False)
    is_node = (framework.legs.take(checked).degrees() > 0) & provisional.placed & ~framework.control
    at_node = is_node[ends] & ~paths.closed[:, None] & np.column_stack([np.ones(len(paths), bool), closes])
    # A traverse closes on the lines of its own field book, so that its misclosure is the one that its sheet shares out.
    neighbours = np.column_stack([paths.ahead[paths.first], paths.behind[paths.last]])
    booked, legs = (framework.sight(ends[at_node], targets[at_node]) for targets in (marks, neighbours))
    lines = np.full(ends.shape, -1)
    lines[at_node] = np.where(np.isfinite(framework.stations.angle(booked, legs)), booked, legs)
    return Closures(framework, courses_of(provisional, paths, rings, lines))
