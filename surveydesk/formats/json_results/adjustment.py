"""An adjustment as JSON. Lengths are metres, and angles degrees. The keys are a promise to other programs."""

import math
from typing import Any

import msgspec
import numpy as np

from surveydesk.network.result import Adjustment
from surveydesk.survey.kinds import IS_ANGULAR, POINT_COUNT, Kind
from surveydesk.version import __version__


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise NotImplementedError(f"{type(value)} has no JSON form")


def json_bytes(data: object) -> bytes:
    """UTF-8, with null for NaN. Each key of the top level starts a line."""
    encode = msgspec.json.Encoder(enc_hook=_plain).encode
    if not isinstance(data, dict):
        return encode(data) + b"\n"
    return b"{\n" + b",\n".join(b" %b: %b" % (encode(key), encode(value)) for key, value in data.items()) + b"\n}\n"


def adjustment_json(result: Adjustment) -> dict[str, Any]:
    test = result.global_test
    return {
        "program": f"SurveyDesk {__version__}",
        "method": result.method,
        "converged": result.converged,
        "iterations": result.iterations,
        "planned": result.planned,
        "dof": result.dof,
        "defect": result.defect,
        "sum_pvv": result.sum_pvv,
        "sigma0": result.sigma0,
        "sigma": "aposteriori" if result.aposteriori else "apriori",
        "confidence": result.job.settings.confidence,
        "global_test": test and {"passed": test.passed, "lower": test.lower, "upper": test.upper},
        "variance_factors": {
            kind.key: {"observations": share.observations, "redundancy": share.redundancy, "factor": share.factor}
            for kind, share in result.variance_factors.items()
        },
        "undetermined": list(result.undetermined),
        "warnings": list(result.warnings),
        "points": _points(result),
        "observations": _observations(result),
    }


def _points(result: Adjustment) -> dict[str, dict[str, Any]]:
    rows = np.flatnonzero(np.isfinite(result.coordinates).any(axis=1) | result.adjusted.any(axis=1))
    a, b, bearing = result.ellipses
    numbers = np.column_stack([result.coordinates, result.sds, a, b, np.degrees(bearing)])[rows].tolist()
    points = {}
    for name, adjusted, values in zip(
        result.job.points.name[rows], result.adjusted[rows].tolist(), numbers, strict=True
    ):
        east, north, height, sd_east, sd_north, sd_height, major, minor, degrees = values
        point: dict[str, Any] = {"fixed": not any(adjusted)}
        if math.isfinite(east) or math.isfinite(north):
            ellipse = {"a": major, "b": minor, "bearing_deg": degrees} if math.isfinite(major) else None
            point.update(east=east, north=north, sd_east=sd_east, sd_north=sd_north, ellipse=ellipse)
        if math.isfinite(height) or adjusted[2]:
            point.update(height=height, sd_height=sd_height)
        points[name] = point
    return points


def _observations(result: Adjustment) -> list[dict[str, Any]]:
    observations, fit = result.job.observations, result.fit
    unit = np.where(IS_ANGULAR[observations.kind], 180 / np.pi, 1)
    columns = (
        np.array([kind.key for kind in Kind], object)[observations.kind],
        observations.station,
        np.where(POINT_COUNT[observations.kind] > 1, observations.target, np.array(None)),
        fit.used,
        observations.value * unit,
        fit.sd * unit,
        fit.residual * unit,
        fit.redundancy,
        fit.normalized,
        result.studentized,
    )
    rows = [
        {
            "kind": kind,
            "station": station,
            "target": target,
            "used": used,
            "observed": observed,
            "sd": sd,
            "residual": residual,
            "redundancy": redundancy,
            "normalized": normalized,
            "studentized": studentized,
        }
        for kind, station, target, used, observed, sd, residual, redundancy, normalized, studentized in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]
    for row in np.flatnonzero(observations.kind == Kind.ANGLE).tolist():
        rows[row]["backsight"] = observations.backsight[row]
    for row in np.flatnonzero(~fit.used).tolist():
        rows[row]["reason"] = result.left_out.get(row) or observations.note[row] or "Switched off."
    return rows
