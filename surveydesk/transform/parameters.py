"""The parameters as people quote them, to and from a `Mapping`."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from surveydesk.arrays import Array, Floats
from surveydesk.errors import InputError
from surveydesk.survey.transformation import Convention, KnownParameters, Model, TransformationSetup, dimensions_of
from surveydesk.transform.mapping import Mapping, correlations_of, sds_of


class Parameter(NamedTuple):
    key: str
    title: str
    kind: Literal["length", "angle", "scale", "factor"]
    neutral: float = 0.0


_SHIFTS = (Parameter("shift_east", "Shift east", "length"), Parameter("shift_north", "Shift north", "length"))
_ROTATION = Parameter("rotation_clockwise", "Rotation, clockwise", "angle")
_SCALE = Parameter("scale", "Scale", "scale", 1.0)
PARAMETERS: dict[Model, tuple[Parameter, ...]] = {
    "rigid": (*_SHIFTS, _ROTATION),
    "similarity": (*_SHIFTS, _ROTATION, _SCALE),
    "affine": (
        *_SHIFTS,
        Parameter("east_by_east", "East by east", "factor", 1.0),
        Parameter("east_by_north", "East by north", "factor"),
        Parameter("north_by_east", "North by east", "factor"),
        Parameter("north_by_north", "North by north", "factor", 1.0),
    ),
    "similarity3d": (
        *(Parameter(f"shift_{axis}", f"Shift {axis.upper()}", "length") for axis in "xyz"),
        *(Parameter(f"rotation_{axis}", f"Rotation about {axis.upper()}", "angle") for axis in "xyz"),
        _SCALE,
    ),
}

SPINS: Floats = np.cross(np.eye(3)[None, :], np.eye(3)[:, None])
"""SPINS[k] @ x is the cross product of axis k with x."""


@dataclass(frozen=True, eq=False)
class ParameterSet:
    """target = pivot + shift + M (source − pivot)."""

    model: Model
    values: Floats
    covariance: Floats
    pivot: Floats
    convention: Convention = "position_vector"
    exact: bool = True

    @property
    def sds(self) -> Floats:
        return sds_of(self.covariance)

    @property
    def correlations(self) -> Floats:
        return correlations_of(self.covariance)

    def as_known(self) -> KnownParameters:
        return KnownParameters(
            tuple(self.values.tolist()),
            tuple(np.nan_to_num(self.sds).tolist()),
            tuple(map(tuple, self.correlations.tolist())),
            (*self.pivot.tolist(), 0.0)[:3],
            self.convention,
            self.exact,
        )

    def mapping(self, rigid_scale: float = 1.0) -> Mapping:
        size = len(self.pivot)
        factor = rigid_scale if self.model == "rigid" else 1.0
        # A tiny imaginary step gives each derivative to the last digit.
        steps = self.values[size:] + 1e-30j * np.eye(len(self.values) - size)
        matrices = factor * np.array([self._matrix(step) for step in steps])
        return Mapping(
            self.pivot, self.pivot + self.values[:size], matrices[0].real, matrices.imag * 1e30, self.covariance
        )

    def _matrix(self, values: Array) -> Array:
        if self.model == "affine":
            return values.reshape(2, 2)
        if self.model == "similarity3d":
            turn = _frame_rotation(values[:3]) if self.exact else np.eye(3) - np.tensordot(values[:3], SPINS, 1)
            turn = turn if self.convention == "coordinate_frame" else turn.T
        else:
            turn = _frame_rotation(np.array([0, 0, values[0]]))[:2, :2]
        return np.asarray(turn * (1 if self.model == "rigid" else values[-1]))


def _frame_rotation(angles: Array) -> Array:
    """R₃(z) R₂(y) R₁(x), each turning the axes anticlockwise."""
    rotation = np.eye(3)
    for angle, spin in zip(angles, SPINS, strict=True):
        rotation = (np.eye(3) - np.sin(angle) * spin + (1 - np.cos(angle)) * spin @ spin) @ rotation
    return rotation


def frame_angles(rotation: Floats) -> list[float]:
    about_y = math.atan2(rotation[2, 0], math.hypot(rotation[2, 1], rotation[2, 2]))
    about_x = math.atan2(-rotation[2, 1], rotation[2, 2])
    # Taking the last angle from what is left keeps the three right together even at 90° about Y.
    rest = rotation @ _frame_rotation(np.array([about_x, about_y, 0])).T
    return [about_x, about_y, math.atan2(rest[0, 1], rest[0, 0])]


def _matrix_parameters(model: Model, mapping: Mapping, convention: Convention) -> list[float]:
    matrix, scale = mapping.matrix, mapping.scale
    if model == "affine":
        return [float(value) for value in matrix.flat]
    if model == "similarity3d":
        return [*frame_angles((matrix if convention == "coordinate_frame" else matrix.T) / scale), scale]
    rotation = math.atan2(matrix[0, 1], matrix[0, 0])
    return [rotation] if model == "rigid" else [rotation, scale]


def parameters_of(
    model: Model, mapping: Mapping, pivot: Floats | None = None, convention: Convention = "position_vector"
) -> ParameterSet:
    """Quote a mapping about a pivot, or about the origin."""
    size = mapping.dimensions
    pivot = np.zeros(size) if pivot is None else pivot
    values = np.concatenate([mapping.apply(pivot) - pivot, _matrix_parameters(model, mapping, convention)])
    quoted = ParameterSet(model, values, mapping.covariance, pivot, convention).mapping(mapping.scale).derivatives
    change = np.zeros_like(mapping.covariance)
    change[:size] = mapping.design(pivot[None])[0]
    change[size:, size:] = np.linalg.lstsq(
        quoted.reshape(-1, size**2).T, mapping.derivatives.reshape(-1, size**2).T, rcond=None
    )[0]
    return ParameterSet(model, values, change @ mapping.covariance @ change.T, pivot, convention)


def known_parameters(model: Model, known: KnownParameters) -> ParameterSet:
    """Check what the user entered."""
    count = len(PARAMETERS[model])
    values = np.array(known.values or [each.neutral for each in PARAMETERS[model]], float)
    sds = np.array(known.sds or [0.0] * count, float)
    correlations = known.correlations or np.eye(count).tolist()
    pivot = np.array(known.pivot[: dimensions_of(model)], float)
    if {len(values), len(sds), len(correlations), *map(len, correlations)} != {count}:
        raise InputError(f"This model has {count} parameters. Give a value, and any accuracy, for each of them.")
    if len(pivot) != dimensions_of(model) or not np.isfinite([*values, *sds, *pivot]).all() or (sds < 0).any():
        raise InputError("A known parameter or the pivot is missing, or a standard deviation is negative. Correct it.")
    matrix = np.array(correlations, float)
    usable = np.isfinite(matrix).all() and np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)
    if not usable or np.linalg.eigvalsh(matrix)[0] < -1e-6:
        raise InputError(
            "The covariance of the known parameters is not positive semi-definite. "
            "Check their correlations, and give them with more decimals if they are close to 1."
        )
    parameters = ParameterSet(model, values, matrix * np.outer(sds, sds), pivot, known.convention, known.exact)
    if parameters.mapping().scale < 1e-7 or (PARAMETERS[model][-1].kind == "scale" and values[-1] < 0):
        raise InputError("The known parameters collapse or mirror the points. The scale must be a factor above 0.")
    return parameters


def known_mapping(setup: TransformationSetup, known: KnownParameters) -> Mapping:
    """In the direction in which it is to be applied."""
    mapping = known_parameters(setup.model, known).mapping(setup.scale)
    return mapping.inverse() if known.inverse else mapping


def affine_figures(parameters: ParameterSet) -> list[tuple[Parameter, float, float]]:
    """What an affine matrix does to the two source axes: each figure with its value and standard deviation."""
    a, b, c, d = parameters.values[2:]
    east, north = math.hypot(a, c), math.hypot(b, d)
    turns = math.atan2(-c, a), math.atan2(b, d)
    by_east, by_north = np.array([c, 0, -a, 0]) / east**2, np.array([0, d, 0, -b]) / north**2
    figures = [
        (Parameter("scale_east", "Scale along east", "scale"), east, np.array([a, 0, c, 0]) / east),
        (Parameter("scale_north", "Scale along north", "scale"), north, np.array([0, b, 0, d]) / north),
        (Parameter("rotation_east", "Rotation of the east axis, clockwise", "angle"), turns[0], by_east),
        (Parameter("rotation_north", "Rotation of the north axis, clockwise", "angle"), turns[1], by_north),
        (Parameter("shear", "Shear", "angle"), math.remainder(turns[1] - turns[0], math.tau), by_north - by_east),
    ]
    covariance = parameters.covariance[2:, 2:]
    return [(each, value, float(np.sqrt(np.maximum(row @ covariance @ row, 0)))) for each, value, row in figures]
