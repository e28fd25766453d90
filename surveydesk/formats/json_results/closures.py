"""Closures as JSON. Lengths are metres, and angles degrees. The keys are a promise to other programs."""

import math
from typing import Any

import numpy as np

from surveydesk.arrays import Array
from surveydesk.traverse.blunders import Diagnosis
from surveydesk.traverse.paths import Paths
from surveydesk.traverse.review import Review


def closures_json(review: Review) -> dict[str, Any]:
    closures, levels, names = review.closures, review.levels, review.closures.framework.names
    plane = _records(
        name=review.names,
        kind=review.kinds,
        stations=_stations(closures.courses.paths, names),
        on_nodes=closures.courses.on_nodes,
        length=closures.length,
        angles=closures.angles,
        angular_deg=np.degrees(closures.angular),
        angular_limit_deg=np.degrees(closures.angular_limit),
        east=closures.misclosure[:, 0],
        north=closures.misclosure[:, 1],
        linear=closures.linear,
        linear_limit=closures.linear_limit,
        along=closures.along,
        across=closures.across,
        ratio=closures.ratio,
        dof=closures.dof,
        chi_square=closures.test_value,
        chi_square_limit=closures.critical,
        passed=np.where(closures.dof > 0, ~closures.failed, np.array(None)),
        suspect=[_suspect(review.diagnosis_of(row), names) for row in range(len(review.names))],
    )
    levelling = _records(
        name=levels.names,
        kind=levels.kinds,
        stations=_stations(levels.paths, names),
        length=levels.length,
        misclosure=levels.misclosure,
        limit=levels.limit,
        sd=levels.sd,
        passed=~levels.failed,
    )
    return {"plane": plane, "levelling": levelling}


def _records(**columns: Array | list[Any]) -> list[dict[str, Any]]:
    lists = (values.tolist() if isinstance(values, np.ndarray) else values for values in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _stations(paths: Paths, names: Array) -> list[list[str]]:
    return [names[paths.station[paths.slots(path)]].tolist() for path in range(len(paths))]


def _suspect(diagnosis: Diagnosis | None, names: Array) -> dict[str, Any] | None:
    if diagnosis is None:
        return None
    best = diagnosis.suspects[0]
    return {
        "kind": "angle" if best.angular else "distance",
        "station": names[best.station],
        "target": None if best.angular else names[best.target],
        "error": math.degrees(best.error) if best.angular else best.error,
        "explains_all": diagnosis.explains_all,
    }
