"""The flags that change a job after it is read: what the Job settings and the editors do in the window."""

import math
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, get_args

import numpy as np

from surveydesk.errors import InputError
from surveydesk.formats.local_datum import without_spare_bearings
from surveydesk.survey.angles import GON
from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.merging import merge_points
from surveydesk.survey.points import AXES, Role
from surveydesk.survey.settings import Sigma
from surveydesk.survey.units import parse_number

_ACCURACIES = [each.name for each in fields(Instrument) if each.name != "name"]
_ANGULAR = ("direction", "angle", "azimuth", "zenith")
_ANGLE_UNITS = {"mgon": GON / 1000, "cc": GON / 10_000, "": ARCSECOND}
_REDUCTIONS = ("curvature", "refraction", "scale_factor", "epsg", "geoid_height", "mean_height")


def add_override_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings (in place of the job's)")
    group.add_argument(
        "--instrument",
        type=_instrument,
        action="append",
        default=[],
        metavar="[NAME:]KEY=VALUE,…",
        help=f"accuracies in seconds (or 0.3mgon, 3cc) and mm. Keys: {', '.join(_ACCURACIES)}",
    )
    group.add_argument("--sigma", choices=get_args(Sigma), help="which variance factor scales the accuracies")
    group.add_argument("--confidence", type=_between(0.5, 0.9999), metavar="P", help="such as 0.95")
    group.add_argument("--curvature", action=BooleanOptionalAction, help="allow for earth curvature and refraction")
    group.add_argument("--refraction", type=_between(-5, 5), metavar="K", help="the coefficient k; implies --curvature")
    grid = group.add_mutually_exclusive_group()
    grid.add_argument("--scale-factor", type=_between(0.9, 1.1), metavar="F", help="grid over ground distance")
    grid.add_argument("--epsg", type=_epsg, metavar="CODE", help="reduce to this map grid")
    group.add_argument("--geoid-height", type=_between(-200, 200), metavar="METRES", help="for the height reduction")
    group.add_argument("--mean-height", type=_between(-12e3, 9e3), metavar="METRES", help="of points without a height")
    group = parser.add_argument_group("points")
    group.add_argument("--merge", type=_pair, action="append", default=[], metavar="ALIAS=NAME", help="one point")
    datum = group.add_mutually_exclusive_group()
    datum.add_argument("--fix", type=_names, action="extend", default=[], metavar="A,B,…", help="hold these points")
    datum.add_argument("--free", action="store_true", help="adjust as a free network, on the points with coordinates")


def _between(lowest: float, highest: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not lowest <= (value := parse_number(text)) <= highest:
            raise ArgumentTypeError(f"give a value from {lowest:g} to {highest:g}")
        return value

    return number


def _epsg(text: str) -> int:
    if not (code := text.upper().removeprefix("EPSG:")).isdecimal() or len(code) > 9:
        raise ArgumentTypeError("give a code such as 25833")
    return int(code)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _pair(text: str) -> tuple[str, str]:
    alias, _, name = text.partition("=")
    if not alias or not name:
        raise ArgumentTypeError("write two names like 1087=103")
    return alias.strip(), name.strip()


def _instrument(text: str) -> tuple[str, dict[str, float]]:
    name, _, terms = text.rpartition(":")
    accuracies = {}
    for term in terms.split(","):
        written, _, value = term.lower().partition("=")
        key, value = written.strip().replace("-", "_"), value.strip()
        if key not in _ACCURACIES:
            raise ArgumentTypeError(f"“{key}” is none of {', '.join(_ACCURACIES)}")
        units = _ANGLE_UNITS if key in _ANGULAR else {"ppm": 1.0, "": 1.0} if "ppm" in key else {"mm": 1e-3, "": 1e-3}
        unit = next(unit for unit in units if value.endswith(unit))
        try:
            accuracies[key] = _between(0, 1e6)(value.removesuffix(unit)) * units[unit]
        except ValueError as error:
            raise ArgumentTypeError(f"{key}: {error}") from error
    if "direction" in accuracies:
        accuracies.setdefault("angle", math.sqrt(2) * accuracies["direction"])
    return name, accuracies


def with_overrides(job: Job, arguments: Namespace) -> Job:
    for alias, name in arguments.merge:
        job = merge_points(job, alias, name)
    if arguments.fix:
        job = _with_fixed(job, arguments.fix)
    if arguments.fix or arguments.merge:
        job = without_spare_bearings(job)
    if arguments.free:
        job = _as_free_network(job)
    settings = job.settings
    changed = {name: value for name in _REDUCTIONS if (value := getattr(arguments, name)) is not None}
    implied: dict[str, Any] = {"curvature": True} if "refraction" in changed else {}
    implied |= {"epsg": None} if "scale_factor" in changed else {}
    settings = replace(
        settings,
        instruments=_with_accuracies(settings.instruments, arguments.instrument),
        sigma=arguments.sigma or settings.sigma,
        confidence=arguments.confidence or settings.confidence,
        reductions=replace(settings.reductions, **implied | changed),
    )
    return job if settings == job.settings else replace(job, settings=settings)


def _with_accuracies(
    instruments: tuple[Instrument, ...], given: list[tuple[str, dict[str, float]]]
) -> tuple[Instrument, ...]:
    by_name = {each.name.lower(): each for each in instruments}
    for name, accuracies in given:
        key = (name or instruments[0].name).lower()
        if key not in by_name:
            known = ", ".join(each.name for each in instruments)
            raise InputError(f"--instrument: the job has no instrument “{name}”. It has {known}.")
        by_name[key] = replace(by_name[key], name=by_name[key].name, **accuracies)
    return tuple(by_name.values()) if given else instruments


def _with_fixed(job: Job, names: list[str]) -> Job:
    points, rows = job.points, job.points.find(names)
    for name, row in zip(names, rows.tolist(), strict=True):
        if row < 0 or np.isnan(points.coordinates[row]).all():
            raise InputError(f"--fix: no point “{name}” has coordinates. Check its spelling, or add its list.")
    for axis in AXES:
        points = points.edited(rows[np.isfinite(getattr(points, axis)[rows])], **{f"role_{axis}": Role.FIXED})
    return replace(job, points=points)


def _as_free_network(job: Job) -> Job:
    """Every coordinate that is given joins the datum. Without any, all do, in a local system."""
    points = job.with_listed_points().points
    for axis in AXES:
        given, in_use = np.isfinite(getattr(points, axis)), getattr(points, f"role_{axis}") != Role.UNUSED
        points = points.edited(in_use & (given | ~given.any()), **{f"role_{axis}": Role.DATUM})
    return replace(job, points=points, control_correlations=())
