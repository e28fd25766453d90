"""Transformations as PROJ strings, the form in which other programs and the registries give them."""

from dataclasses import replace

import numpy as np

from surveydesk.errors import InputError, list_names
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.transformation import CONVENTION_NAMES, KnownParameters, Model
from surveydesk.survey.units import parse_number
from surveydesk.transform.mapping import Mapping
from surveydesk.transform.parameters import frame_angles


def proj_string(mapping: Mapping) -> str:
    """A PROJ operation on east, north and height (or X, Y, Z) in metres."""
    size, matrix, scale = mapping.dimensions, mapping.matrix, mapping.scale
    shifts = dict(zip("xyz", mapping.apply(np.zeros(size)).tolist(), strict=False))
    if size == 3 and np.abs(matrix @ matrix.T / scale**2 - np.eye(3)).max() < 1e-13:
        seconds = np.array(frame_angles(matrix.T / scale)) / ARCSECOND
        terms = shifts | dict(zip(("rx", "ry", "rz"), seconds.tolist(), strict=True)) | {"s": (scale - 1) * 1e6}
        operation = "+proj=helmert +exact +convention=position_vector"
    else:
        terms = {f"{axis}off": shift for axis, shift in shifts.items()}
        terms |= {f"s{row + 1}{column + 1}": float(value) for (row, column), value in np.ndenumerate(matrix)}
        operation = "+proj=affine"
    return " ".join([operation, *(f"+{name}={value:z.15g}" for name, value in terms.items())])


def read_proj_string(text: str) -> tuple[Model, KnownParameters]:
    """Read one helmert, molobadekas or plane affine operation."""
    words = [word.removeprefix("+").partition("=")[::2] for word in text.split()]
    terms = dict(words)
    operation = terms.pop("proj", "")
    if operation not in ("helmert", "molobadekas", "affine") or len(terms) != len(words) - 1:
        raise InputError("A PROJ string must be one operation: +proj=helmert, +proj=molobadekas or +proj=affine.")
    inverse = terms.pop("inv", None) is not None
    model, known = _plane(terms, operation) if operation == "affine" or "theta" in terms else _spatial(terms)
    if terms:
        raise InputError(
            f"The PROJ terms {list_names(f'+{name}' for name in terms)} cannot be applied. "
            "Remove them; for rates, first bring the parameters to the epoch of the coordinates."
        )
    return model, replace(known, inverse=inverse)


def _take(terms: dict[str, str], names: str, default: str = "0") -> list[float]:
    try:
        return [parse_number(terms.pop(name, default)) for name in names.split()]
    except ValueError as error:
        raise InputError(f"In the PROJ string, {error}") from error


def _plane(terms: dict[str, str], operation: str) -> tuple[Model, KnownParameters]:
    if operation == "affine":
        values = [*_take(terms, "xoff yoff"), *_take(terms, "s11", "1"), *_take(terms, "s12 s21")]
        return "affine", KnownParameters((*values, *_take(terms, "s22", "1")))
    east, north, theta = _take(terms, "x y theta")
    return "similarity", KnownParameters((east, north, theta * ARCSECOND, *_take(terms, "s", "1")))


def _spatial(terms: dict[str, str]) -> tuple[Model, KnownParameters]:
    angles = [seconds * ARCSECOND for seconds in _take(terms, "rx ry rz")]
    named = terms.pop("convention", "" if any(angles) else "position_vector")
    convention = next((each for each in CONVENTION_NAMES if each == named), None)
    if convention is None:
        raise InputError("The rotations need +convention=position_vector or +convention=coordinate_frame. Add one.")
    values = (*_take(terms, "x y z"), *angles, 1 + _take(terms, "s")[0] * 1e-6)
    pivot, exact = tuple(_take(terms, "px py pz")), terms.pop("exact", None) is not None
    return "similarity3d", KnownParameters(values, pivot=pivot, convention=convention, exact=exact)
