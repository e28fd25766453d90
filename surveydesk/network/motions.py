"""The ways in which the points of a singular network can move without changing any observation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Array, Bools, Floats, Ints
from surveydesk.network.problem import Problem
from surveydesk.solver.dissection import components, graph_of
from surveydesk.survey.points import EAST, HEIGHT, NORTH

_STILL_BELOW = 1e-7
_MOST_SEEDS = 40
_MOST_ARROWS = 4


class Freedoms(NamedTuple):
    shift: bool
    rotation: bool
    scale: bool
    lift: bool
    tilt: bool


def _similarities(positions: Floats) -> Floats:
    """(points, 3, 8): shifts in east, north and height, rotation, plan scale, height scale, and two tilts."""
    east, north, height = positions.T
    zero, one = np.zeros(len(positions)), np.ones(len(positions))
    by_axis = [
        [one, zero, zero, north, east, zero, -height, zero],
        [zero, one, zero, -east, north, zero, zero, -height],
        [zero, zero, one, zero, zero, height, east, north],
    ]
    return np.array(by_axis).transpose(2, 0, 1)


def _rank(matrix: Array) -> int:
    return int((np.linalg.svd(matrix, compute_uv=False) > 10 * _STILL_BELOW).sum()) if matrix.size else 0


@dataclass(frozen=True, eq=False)
class Motions:
    problem: Problem
    coordinates: Floats
    present: Bools
    """The coordinates that take part, fixed ones too."""
    basis: Floats
    """(points, 3, count), orthonormal."""

    @classmethod
    def of(cls, problem: Problem, coordinates: Floats, null_space: Floats) -> "Motions":
        present = problem.involved.copy()
        present[list(problem.reference_marks), :2] = False
        basis = np.zeros_like(null_space)
        orthonormal = np.linalg.qr(null_space[present])[0]
        basis[present, : orthonormal.shape[1]] = orthonormal
        return cls(problem, coordinates, present, basis)

    @property
    def count(self) -> int:
        return int(self.basis.shape[2])

    @cached_property
    def moving(self) -> Bools:
        moving: Bools = np.linalg.norm(self.basis, axis=2) > _STILL_BELOW
        return moving

    @cached_property
    def _similarities(self) -> Floats:
        positions = np.where(self.present, self.coordinates, np.nan)
        for axis in (EAST, NORTH, HEIGHT):
            positions[:, axis] -= positions[self.present[:, axis], axis].mean() if self.present[:, axis].any() else 0
        positions = np.nan_to_num(positions)
        return _similarities(positions / max(float(np.abs(positions).max()), 1e-9))

    def holding(self, held: Bools) -> "Motions":
        """The motions that are left when some coordinates may not move."""
        _, singular, directions = np.linalg.svd(np.linalg.qr(self.basis[held], mode="r"))
        return replace(self, basis=self.basis @ directions[int((singular > _STILL_BELOW).sum()) :].T)

    def outside_rigid_body(self, wanted: Bools) -> Bools:
        """In each connected part with `wanted` coordinates, those that do not move with its largest rigid body."""
        motion = self.basis @ np.random.default_rng(0).uniform(0.5, 1, self.count)
        outside = np.zeros_like(self.present)
        for axes in ([EAST, NORTH], [HEIGHT]):
            _, near, far = self.problem.sights(axes)
            part = components(near, far, len(motion))
            graph = graph_of(np.concatenate([near, far]), np.concatenate([far, near]), len(motion))
            for number in np.unique(part[wanted[:, axes].any(axis=1)]):
                members = np.zeros_like(self.present)
                members[:, axes] = self.present[:, axes] & (part == number)[:, None]
                outside[members] = ~self._largest_body(motion, members, graph.indptr, graph.indices)
        return outside & self.problem.unknown

    def _largest_body(self, motion: Floats, members: Bools, pointers: Ints, neighbours: Ints) -> Bools:
        """Fit one similarity motion to small neighbourhoods, and keep the fit that most members follow."""
        shapes, moves, point_of = self._similarities[members], motion[members], np.nonzero(members)[0]
        spatial = bool(self.present[point_of].all(axis=1).any())
        if not members[:, EAST].any():
            # Heights alone can only shift. Tilt and scale come from slope distances and zenith angles.
            shapes = shapes[:, [2, 5, 6, 7] if spatial else [2]]

        def followers(sample: Bools) -> Bools:
            fit = np.linalg.lstsq(shapes[sample], moves[sample], rcond=1e-9)[0]
            close: Bools = np.abs(shapes @ fit - moves) < _STILL_BELOW
            return close

        if (best := followers(np.ones(len(moves), bool))).all():
            return best
        best = np.abs(moves) < _STILL_BELOW
        for seed in np.random.default_rng(0).permutation(np.unique(point_of))[:_MOST_SEEDS]:
            around = neighbours[pointers[seed] : pointers[seed + 1]]
            for size in (1, 3, len(around)):
                found = followers(np.isin(point_of, [seed, *around[:size]]))
                if found.sum() > best.sum():
                    best = found
        return best

    def freedoms(self, moving: Bools) -> Freedoms:
        """Name the motions of one rigid body."""
        plan, heights = np.zeros_like(moving), np.zeros_like(moving)
        plan[:, :2] = self.present[:, :2] & moving[:, :2].any(axis=1, keepdims=True)
        heights[:, HEIGHT] = moving[:, HEIGHT]
        # The points about which it turns belong to the body too.
        for body, axes in ((plan, [EAST, NORTH]), (heights, [HEIGHT])):
            _, near, far = self.problem.sights(axes)
            reached = body.copy()
            reached[near] |= body[far]
            reached[far] |= body[near]
            body |= reached & self.present
        lifts = self.basis[heights]
        uneven = np.linalg.lstsq(self._similarities[heights][:, [2, 5]], lifts, rcond=1e-9)[0]
        tilt = _rank(self._similarities[heights][:, [2, 5]] @ uneven - lifts) > 0
        columns = [0, 1, 3, 4, 6, 7] if tilt else [0, 1, 3, 4]
        fit = np.linalg.lstsq(self._similarities[plan][:, columns], self.basis[plan], rcond=1e-9)[0]
        shift = _rank(fit) > _rank(fit[2:])
        return Freedoms(shift, _rank(fit[2:3]) > 0, _rank(fit[3:4]) > 0, _rank(uneven) > _rank(uneven[1:]), tilt)

    def arrows(self, shown: Bools) -> tuple[Floats, ...]:
        """A few motions that together move every shown point, as position and displacement (points, 2, 3)."""
        points = np.asarray(shown.any(axis=1))
        basis = self.basis
        if self.count > _MOST_ARROWS:
            basis = basis @ np.random.default_rng(0).normal(size=(self.count, 1))
        arrows = np.full((basis.shape[2], len(points), 2, 3), np.nan)
        arrows[:, points, 0] = self.coordinates[points]
        arrows[:, points, 1] = basis[points].transpose(2, 0, 1)
        return tuple(arrows)
