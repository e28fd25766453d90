"""What the null space of a network means: a datum to be chosen, a datum that is missing, or loose points."""

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import ComputationError, list_names
from surveydesk.network.equations import Equations
from surveydesk.network.motions import Motions
from surveydesk.network.problem import Problem
from surveydesk.solver.dissection import components
from surveydesk.solver.least_squares import LeastSquares
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role


class DatumError(ComputationError):
    """The whole network can move. `motions` are as in `Adjustment.motions`."""

    def __init__(self, message: str, motions: tuple[Floats, ...], is_free: bool) -> None:
        super().__init__(message)
        self.motions, self.is_free = motions, is_free


class LoosePoints(Exception):
    """Some coordinates can move while the rest stands. The rest can be adjusted without them."""

    def __init__(self, lost: Bools, reasons: dict[int, str], motions: tuple[Floats, ...]) -> None:
        self.lost, self.reasons, self.motions = lost, reasons, motions


def datum_coordinates(problem: Problem) -> Bools:
    """Those marked so. One with no given value has nothing to be counted from, and serves only if too few have."""
    points = problem.job.points
    marked: Bools = (points.roles == Role.DATUM) & problem.unknown
    marked[list(problem.reference_marks), :2] = False
    given = marked & np.isfinite(points.coordinates)
    held = np.isfinite(problem.control) & problem.involved
    for axes, enough in ((slice(0, 2), 2), (slice(2, 3), 1)):
        if given[:, axes].any() and (given | held)[:, axes].any(axis=1).sum() >= enough:
            marked[:, axes] = given[:, axes]
    return marked


def separate_parts(problem: Problem) -> list[str]:
    """A point of each part that holds a datum of its own, if there are several. All control counts as one."""
    for axes in ([EAST, NORTH], [HEIGHT]):
        _, near, far = problem.sights(axes)
        held = np.flatnonzero(np.isfinite(problem.control[:, axes]).any(axis=1))
        part = components(np.append(near, held[1:]), np.append(far, held[:-1]), len(problem.job.points))
        if len(firsts := near[np.unique(part[near], return_index=True)[1]]) > 1:
            return list(problem.job.points.name[firsts])
    return []


def settle_datum(equations: Equations, system: LeastSquares, coordinates: Floats) -> None:
    """Give a singular system its minimum-norm datum, or raise what stands in the way."""
    if not system.defect:
        return
    problem = equations.problem
    motions = Motions.of(problem, coordinates, equations.spread(system.null_space))
    datum = datum_coordinates(problem)
    if datum.any():
        # The minimum norm would also pin a loose datum point, and give it an accuracy that it does not have.
        if (loose := motions.outside_rigid_body(datum)).any():
            raise _loose_points(problem, motions, loose, relative=True)
        if not (motions := motions.holding(datum)).count:
            system.set_datum(equations.gather(datum.astype(float)) > 0)
            return

    moving = motions.moving
    standing = motions.present & problem.unknown & ~moving & ~datum & np.isnan(problem.control)
    for axes in ([EAST, NORTH], [HEIGHT]):
        _, near, far = problem.sights(axes)
        part, moves = components(near, far, len(moving)), moving[:, axes].any(axis=1)
        elsewhere = (np.bincount(part)[part] > 1) & ~np.isin(part, part[moves])
        # It is the datum that is missing only if nothing else is left that could be adjusted.
        if moves.any() and not ((standing[:, axes].any(axis=1) & ~moves) | elsewhere).any():
            if (loose := motions.outside_rigid_body(moving)).any():
                raise _loose_points(problem, motions, loose, relative=True)
            is_free = bool(datum.any())
            raise DatumError(_missing_datum(problem, motions, is_free), motions.arrows(moving), is_free)
    raise _loose_points(problem, motions, moving, relative=False)


def _pivots(problem: Problem, members: Bools) -> list[str]:
    """The points outside a group that are sighted from it or sight it."""
    _, near, far = problem.sights()
    touching = np.zeros(len(members), bool)
    touching[near[members[far]]] = touching[far[members[near]]] = True
    touching[list(problem.reference_marks)] = False
    return list(problem.job.points.name[touching & ~members])


def _missing_datum(problem: Problem, motions: Motions, is_free: bool) -> str:
    moving = motions.moving
    freedoms = motions.freedoms(moving)
    pivots = _pivots(problem, moving[:, EAST] | moving[:, NORTH])
    about = f" about {pivots[0]}" if len(pivots) == 1 and not freedoms.shift else ""
    can, cures = [], []
    if freedoms.shift:
        can.append("shift")
        cures.append("fix two points" if freedoms.rotation or freedoms.scale else "fix a point")
    elif freedoms.rotation or freedoms.scale:
        cures.append("fix a second point")
    if freedoms.rotation:
        can.append(f"rotate{about}")
    if freedoms.scale:
        can.append("change its scale" + ("" if freedoms.rotation else about))
    if not freedoms.shift and (freedoms.rotation or freedoms.scale):
        extras = ["an azimuth"] * freedoms.rotation + ["a distance"] * freedoms.scale
        cures.append(f"add {' and '.join(extras)}")
    needs = [", ".join(cures)] if cures else []
    if freedoms.tilt:
        can.append("tilt")
        needs.append("fix three heights or add zenith angles")
    elif freedoms.lift:
        can.append("move up and down")
        needs.append("fix a height")
    free = "mark more points as datum points" if is_free else "adjust it as a free network"
    return f"The network can {list_names(can or ['move'])}: {'; '.join(needs) or 'fix more points'}, or {free}."


def _loose_points(problem: Problem, motions: Motions, lost: Bools, relative: bool) -> LoosePoints:
    lost = lost.copy()
    lost[lost[:, :2].any(axis=1), :2] = True
    members = np.asarray(lost.any(axis=1))
    _, near, far = problem.sights()
    inner = members[near] & members[far]
    group = components(near[inner], far[inner], len(members))
    reasons: dict[int, str] = {}
    for number in np.unique(group[members]):
        rows: Ints = np.flatnonzero(group == number)
        only_heights = not lost[rows, :HEIGHT].any()
        pivots = _pivots(problem, group == number)
        if only_heights:
            reason = "no observation ties the height to a known one. Level to a known height, or fix one."
        elif not pivots:
            reason = "no observation ties this part to the rest of the network. Add some, or fix two of its points."
        else:
            reason = f"the ties to {list_names(pivots, 4)} leave room to move. Add an observation to another point."
        reasons.update(dict.fromkeys(rows.tolist(), reason))
    shown = motions.holding(motions.present & ~lost) if relative else motions
    return LoosePoints(lost, reasons, shown.arrows(lost))
