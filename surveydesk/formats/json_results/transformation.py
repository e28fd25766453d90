"""A transformation as JSON, and its parameters read back from it. Lengths are metres, and angles degrees."""

import math
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import InputError, list_names
from surveydesk.survey.points import AXES
from surveydesk.survey.transformation import Convention, KnownParameters, Model, TransformationSetup
from surveydesk.transform.mapping import sds_of
from surveydesk.transform.parameters import PARAMETERS, Parameter, ParameterSet, known_parameters
from surveydesk.transform.proj import proj_string
from surveydesk.transform.result import Transformation
from surveydesk.version import __version__

_SD_KEYS = tuple(f"sd_{axis}" for axis in AXES)


def transformation_json(result: Transformation) -> dict[str, Any]:
    return {**parameters_json(result), **_pairs(result), "points": _points(result)}


def parameters_json(result: Transformation) -> dict[str, Any]:
    """All but the points."""
    fitting, test, mapping = result.fitting, result.global_test, result.mapping
    scale = fitting and fitting.scale_test
    return {
        "program": f"SurveyDesk {__version__}",
        "converged": not result.alert,
        "model": result.setup.model,
        "errors": fitting and fitting.estimate.common.errors,
        "inverse": bool(result.setup.known and result.setup.known.inverse),
        "weights": fitting and fitting.basis,
        "dof": fitting and fitting.estimate.dof,
        "sum_pvv": fitting and fitting.estimate.sum_pvv,
        "sigma0": fitting and fitting.sigma0,
        "sigma": "aposteriori" if fitting and fitting.aposteriori and fitting.estimate.dof else "apriori",
        "confidence": result.confidence,
        "global_test": test and {"passed": test.passed, "lower": test.lower, "upper": test.upper},
        "scale": result.scale,
        "scale_ppm": (result.scale - 1) * 1e6,
        "scale_test": scale and scale._asdict() | {"value": scale.value, "significant": scale.significant},
        "molnar_rotation_clockwise_deg": math.degrees(result.molnar_rotation),
        "parameters": [_parameters(about, each) for about, each in result.parameter_sets],
        "proj": proj_string(mapping),
        "models": {
            each.fit.model: {
                "dof": each.fit.dof,
                "sum_pvv": each.fit.sum_pvv,
                "rms": each.fit.rms,
                "test": each.gain,
                "limit": each.limit,
                "supported": each.supported,
            }
            for each in (fitting.candidates if fitting else ())
        },
        "warnings": list(result.warnings),
    }


def _key(parameter: Parameter) -> str:
    return f"{parameter.key}_deg" if parameter.kind == "angle" else parameter.key


def _sizes(model: Model) -> Floats:
    return np.array([math.pi / 180 if each.kind == "angle" else 1 for each in PARAMETERS[model]])


def _parameters(about: str, parameters: ParameterSet) -> dict[str, Any]:
    keys, sizes = [_key(each) for each in PARAMETERS[parameters.model]], _sizes(parameters.model)
    spatial = {"convention": parameters.convention, "exact": parameters.exact}
    return {
        "about": about,
        "pivot": parameters.pivot,
        **(spatial if parameters.model == "similarity3d" else {}),
        "values": dict(zip(keys, (parameters.values / sizes).tolist(), strict=True)),
        "sd": dict(zip(keys, (parameters.sds / sizes).tolist(), strict=True)),
        "correlations": parameters.correlations,
    }


def _by_axis(values: Floats, keys: tuple[str, ...] = AXES) -> list[dict[str, float]]:
    return [dict(zip(keys, row, strict=False)) for row in values.tolist()]


def _pairs(result: Transformation) -> dict[str, dict[str, Any]]:
    pairs, tests = result.pairs, result.tests
    columns: dict[str, Any] = {"target_point": result.target.names[pairs.target], "misfit": _by_axis(result.misfits)}
    columns |= {"test": tests.value.tolist(), "limit": tests.limit.tolist(), "suspect": tests.failed.tolist()}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    common: dict[str, Any] = {}
    checks: dict[str, Any] = {}
    for name, used, row in zip(result.source.names[pairs.source], pairs.common, rows, strict=True):
        (common if used else checks)[name] = row
    if result.fitting:
        fit = result.fitting.estimate
        of_fit = {"target": fit.target_residuals, "redundancy": fit.solved.redundancy}
        of_fit |= {"source": fit.source_residuals} if fit.common.errors == "both" else {}
        for key, values in of_fit.items():
            for row, cell in zip(common.values(), _by_axis(values), strict=True):
                row[key] = cell
    return {"residuals": common, "check_points": checks}


def _points(result: Transformation) -> dict[str, dict[str, Any]]:
    rows, points = np.flatnonzero(result.placed), result.points
    axes = 3 if np.isfinite(points.coordinates[rows, 2]).any() else 2
    a, b, bearing = result.ellipses
    plain = _by_axis(np.hstack([points.coordinates[rows, :axes], result.sds[rows, :axes]]), AXES[:axes] + _SD_KEYS)
    columns: dict[str, Any] = {
        "ellipse": _by_axis(np.column_stack([a, b, np.degrees(bearing)])[rows], ("a", "b", "bearing_deg")),
        "from_parameters": _by_axis(sds_of(points.from_parameters[rows]), _SD_KEYS),
        "from_source": _by_axis(sds_of(points.from_source[rows]), _SD_KEYS),
        "covariance": points.covariances[rows].tolist(),
        "outside": result.outside[rows].tolist(),
    }
    if len(points.linked_rows):
        columns["cross_term"] = points.cross_term[rows].tolist()
    for key, cells in columns.items():
        for point, cell in zip(plain, cells, strict=True):
            point[key] = cell
    return dict(zip(result.source.names[rows], plain, strict=True))


class _Quoted(msgspec.Struct):
    values: dict[str, float]
    about: str = ""
    sd: dict[str, float | None] = {}
    correlations: tuple[tuple[float, ...], ...] = ()
    pivot: tuple[float, ...] = (0.0, 0.0, 0.0)
    convention: Convention = "position_vector"
    exact: bool = True


class _Saved(msgspec.Struct):
    model: Model
    parameters: list[_Quoted]
    scale: float = 1.0
    inverse: bool = False


def with_saved_parameters(setup: TransformationSetup, data: bytes, name: str) -> TransformationSetup:
    """Apply the parameters of a JSON result. Those at the centroid lose the fewest digits."""
    try:
        saved = msgspec.json.decode(data.removeprefix(b"\xef\xbb\xbf"), type=_Saved)
        quoted = max(saved.parameters, key=lambda each: each.about == "centroid")
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        message = f"It holds no parameters ({error}). Choose the JSON result of a transformation."
        raise InputError(message, name) from error
    keys, sizes = [_key(each) for each in PARAMETERS[saved.model]], _sizes(saved.model)
    if quoted.values.keys() != set(keys) or quoted.sd.keys() - keys:
        raise InputError(f"The parameters of this model are {list_names(keys)}. Give exactly those.", name)
    values = sizes * [quoted.values[key] for key in keys]
    sds = sizes * [quoted.sd.get(key) or 0.0 for key in keys]
    known = KnownParameters(
        tuple(values.tolist()),
        tuple(sds.tolist()),
        quoted.correlations,
        (*quoted.pivot, 0.0)[:3],
        quoted.convention,
        quoted.exact,
        saved.inverse,
    )
    try:
        known_parameters(saved.model, known)
    except InputError as error:
        raise InputError(error.message, name) from error
    if saved.model == "rigid":
        setup = replace(setup, scale=1 / saved.scale if saved.inverse and saved.scale else saved.scale)
    return replace(setup, model=saved.model, known=known)
