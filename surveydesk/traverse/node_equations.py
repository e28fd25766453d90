"""The block normal equations of the nodes (16)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from surveydesk.arrays import Array, Floats, Ints
from surveydesk.progress import Progress
from surveydesk.solver.correlations import Correlations
from surveydesk.solver.least_squares import LeastSquares
from surveydesk.solver.structure import Structure
from surveydesk.survey.angles import wrap
from surveydesk.survey.job import STATION, TARGET
from surveydesk.survey.kinds import Kind
from surveydesk.traverse.condensed import Condensed
from surveydesk.traverse.framework import HELD_VARIANCE, east_north


class Block(NamedTuple):
    """Groups of equations of one shape, each of unit weight."""

    columns: Ints
    """(groups, k): the unknowns; -1 for a value that is held."""
    design: Floats
    """(groups, equations, k)"""
    misclosure: Floats
    """(groups, equations)"""

    @classmethod
    def single(cls, columns: Ints, derivatives: Floats, misclosure: Floats, variance: Floats) -> "Block":
        weight = 1 / np.sqrt(variance)[:, None]
        return cls(columns, (derivatives * weight)[:, None, :], misclosure[:, None] * weight)


class NodeEquations:
    """Three equations for each traverse. The rest are for what was measured at or between junctions alone."""

    def __init__(self, condensed: Condensed, structure: Structure | None, progress: Progress) -> None:
        network, whitener = condensed.network, condensed.whitener
        self.traverses = Block(
            network.state_columns(network.end_stems).reshape(-1, 6),
            whitener @ condensed.design,
            np.einsum("pij,pj->pi", whitener, condensed.misclosure),
        )
        self.turns = _turns(condensed)
        self.observed = [_distances(condensed), _coordinates(condensed)]
        """Observation rows, and their equations."""
        blocks = [self.traverses, self.turns, _control_lines(condensed), *(block for _, block in self.observed)]
        points = network.point_of_unknown
        self.structure, self.system, self.shifts = structure, None, np.zeros(len(points) + 1)
        """The last shift is that of column -1, and stays zero."""
        if len(points):
            design = sparse.csr_array(sparse.vstack([_sparse(block, len(points)) for block in blocks], format="csr"))
            unit = Correlations(design.shape[0])
            self.structure = structure or Structure(unit.normal_pattern(design), points, east_north(condensed.position))
            self.system = LeastSquares(self.structure, design, unit, np.zeros(len(points), bool), progress)
            self.shifts[:-1] = self.system.solve(np.concatenate([block.misclosure.ravel() for block in blocks]))

    def covariance(self, columns: Ints) -> Floats:
        """Of each row of unknowns (groups, k), which must belong to one junction or one group of equations."""
        covariance = np.zeros((*columns.shape, columns.shape[1]))
        rows = np.flatnonzero((columns >= 0).any(axis=1))
        if self.system and len(rows):
            present = columns[rows] >= 0
            padded = np.where(present, columns[rows], columns[rows].max(axis=1, keepdims=True))
            covariance[rows] = self.system.covariance_blocks(padded) * (present[:, :, None] & present[:, None, :])
        return covariance

    def leverage(self, block: Block) -> Floats:
        """The variance of each single equation's adjusted value, over that of the measured one."""
        return (block.design @ self.covariance(block.columns) @ block.design.mT)[:, 0, 0]


def _sparse(block: Block, count: int) -> sparse.csr_array:
    rows = np.arange(block.misclosure.size).reshape(*block.misclosure.shape, 1)
    rows, columns = np.broadcast_arrays(rows, block.columns[:, None, :])
    present = columns >= 0
    return sparse.csr_array((block.design[present], (rows[present], columns[present])), (block.misclosure.size, count))


def _turns(condensed: Condensed) -> Block:
    network, directions = condensed.network, condensed.directions
    turns, own = network.turns, ~network.hangs
    ends = np.column_stack([turns.first[own], turns.second[own]])
    misclosure = wrap(turns.value[own] - (directions[ends[:, 1]] - directions[ends[:, 0]]))
    return Block.single(network.bearing_columns[ends], np.array([-1.0, 1.0]), misclosure, turns.variance[own])


def _line(condensed: Condensed, stations: Ints, targets: Ints) -> tuple[Array, Ints]:
    columns = condensed.network.position_columns
    return condensed.position[targets] - condensed.position[stations], np.hstack([columns[stations], columns[targets]])


def _control_lines(condensed: Condensed) -> Block:
    """The bearing of a line to or from weighted control moves with its ends."""
    network = condensed.network
    sights = network.between_control[network.bearing_columns[network.between_control] >= 0]
    lines = network.framework.sights.take(sights)
    join, columns = _line(condensed, lines.first, lines.second)
    turn = east_north(1j * join) / np.abs(join)[:, None] ** 2
    return Block.single(
        np.column_stack([network.bearing_columns[sights], columns]),
        np.column_stack([np.ones(len(sights)), turn, -turn]),
        wrap(np.angle(join) - condensed.directions[sights]),
        np.full(len(sights), HELD_VARIANCE),
    )


def _distances(condensed: Condensed) -> tuple[Ints, Block]:
    """Those between two control points."""
    framework = condensed.network.framework
    rows = framework.leg_rows[~framework.traversed[framework.legs.edge_of]]
    join, columns = _line(condensed, framework.job.ends[rows, STATION], framework.job.ends[rows, TARGET])
    along, (value, variance) = east_north(np.exp(1j * np.angle(join))), framework.measurements.of(rows)
    return rows, Block.single(columns, np.hstack([-along, along]), value - np.abs(join), variance)


def _coordinates(condensed: Condensed) -> tuple[Ints, Block]:
    """Of weighted control."""
    framework = condensed.network.framework
    rows = framework.measurements.rows(Kind.EAST, Kind.NORTH)
    place = framework.job.ends[rows, STATION], framework.job.observations.kind[rows] - Kind.EAST
    value, variance = framework.measurements.of(rows)
    misclosure = value - east_north(condensed.position)[place]
    return rows, Block.single(condensed.network.position_columns[place][:, None], np.ones(1), misclosure, variance)
