"""Pairs, tolerances, reliability and blunders as JSON, in metres and degrees. The keys are a promise."""

import math
from typing import Any

import numpy as np

from surveydesk.accuracy.blunders.findings import BlunderSearch, Suspect
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import PairAccuracy, Quantity
from surveydesk.accuracy.reliability import Reliability
from surveydesk.accuracy.tolerance import Outcome, ToleranceCheck
from surveydesk.accuracy.variance_components import Reweighting
from surveydesk.network.result import Adjustment
from surveydesk.survey.job import END_COLUMNS, Job
from surveydesk.survey.kinds import IS_ANGULAR, POINT_COUNT, Kind
from surveydesk.survey.points import AXES

Json = dict[str, Any]


def pair_json(line: PairAccuracy, result: Adjustment) -> Json:
    a, b, bearing = line.ellipse
    quantities = {"sd": line.distance, "sd_bearing_deg": Quantity(*np.degrees(line.bearing[:3]))}
    quantities["sd_height_difference"] = line.height_difference
    test = line.test and {
        "distance": line.test.measured,
        "sd": line.test.measured_sd,
        "difference": line.test.difference,
        "allowed": line.test.allowed,
        "passed": line.test.passed,
    }
    return {
        "from": line.pair.start,
        "to": line.pair.end,
        "sigma": "aposteriori" if result.aposteriori else "apriori",
        "distance": line.distance.value,
        "ground_distance": line.ground_distance,
        "bearing_deg": math.degrees(line.bearing.value),
        "height_difference": line.height_difference.value,
        **{key: each.sd for key, each in quantities.items()},
        "depends_on_datum": [
            key for key in ("distance", "bearing", "height_difference") if getattr(line, key).datum_bound
        ],
        "ratio": line.ratio,
        "relative_ellipse": {"a": a, "b": b, "bearing_deg": math.degrees(bearing)} if line.distance.exists else None,
        **{f"sd_{formula}": sd for formula, sd in line.approximations._asdict().items()},
        "from_measurements": {key: each.from_measurements for key, each in quantities.items()},
        "from_control": {key: each.from_control for key, each in quantities.items()}
        | {"scale_ppm": line.scale_error * 1e6},
        "measured": test,
    }


def tolerance_json(check: ToleranceCheck) -> Json:
    tolerance, numbers = check.tolerance, np.column_stack([check.distance, check.ellipses.a, check.allowed]).tolist()
    pairs = [
        {
            "from": start,
            "to": end,
            "distance": distance,
            "a": a,
            "allowed": allowed,
            "result": Outcome(code).name.lower(),
        }
        for (start, end), (distance, a, allowed), code in zip(
            check.names.tolist(), numbers, check.outcomes.tolist(), strict=True
        )
    ]
    limits = {"constant": tolerance.constant, "ppm": tolerance.ppm, "confidence": tolerance.confidence}
    return {**limits, "passed": check.passed, "pairs": pairs}


def control_share_json(covariances: Covariances) -> Json:
    result = covariances.result
    rows = np.flatnonzero(result.adjusted.any(axis=1))
    variances = np.maximum(np.diagonal(covariances.of_points().control, axis1=1, axis2=2), 0)
    sds = np.where(result.adjusted, np.sqrt(variances), np.nan)[rows].tolist()
    keys = [f"sd_{axis}" for axis in AXES]
    points = {
        name: dict(zip(keys, each, strict=True)) for name, each in zip(result.job.points.name[rows], sds, strict=True)
    }
    return {"scale_ppm": covariances.scale_error * 1e6, "points": points}


def reliability_json(reliability: Reliability, result: Adjustment) -> Json:
    """Its rows match those of the adjustment's "observations"."""
    unit = np.where(IS_ANGULAR[result.job.observations.kind], 180 / np.pi, 1)
    numbers = np.column_stack([result.fit.estimated_error * unit, reliability.detectable * unit, reliability.shift])
    names = np.append(result.job.points.name, np.array([None]))[reliability.moved]
    rows = [
        {"estimated_error": error, "detectable_error": detectable, "shift": shift, "point": name}
        for (error, detectable, shift), name in zip(numbers.tolist(), names.tolist(), strict=True)
    ]
    return {"delta0": reliability.factor, "every_point": reliability.every_point, "observations": rows}


def reweighting_json(reweighting: Reweighting) -> list[Json]:
    instruments = reweighting.job.settings.instruments
    return [
        {"kind": group.kind.key, "instrument": instruments[group.instrument].name, "sd_factor": factor}
        for group, factor in reweighting.factors
    ]


def blunders_json(search: BlunderSearch) -> Json:
    findings = [
        {"proposed": finding.proposed, "suspects": [_suspect(search.job, each) for each in finding.suspects]}
        for finding in search.findings
    ]
    return {
        "converged": search.converged,
        "complete": search.complete,
        "limit": search.limit,
        "sigma0": search.test and search.test.sigma0,
        "scatter": {kind.key: scale for kind, scale in search.scales.items()},
        "findings": findings,
    }


def _suspect(job: Job, suspect: Suspect) -> Json:
    test, row, observations = (
        {"test_value": suspect.test_value, "cause": suspect.cause or None},
        suspect.row,
        job.observations,
    )
    if suspect.axes:
        errors = {f"error_{AXES[axis]}": error for axis, error in zip(suspect.axes, suspect.errors, strict=True)}
        return {"kind": "control", "point": job.points.name[row], **errors, **test}
    kind = Kind(observations.kind[row])
    ends = {end: getattr(observations, end)[row] for end in END_COLUMNS[: POINT_COUNT[kind]]}
    error = math.degrees(suspect.errors[0]) if IS_ANGULAR[kind] else suspect.errors[0]
    return {"kind": kind.key, "index": row, **ends, "error": error, **test}
