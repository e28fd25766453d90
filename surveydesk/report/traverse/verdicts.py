"""What the closures mean, in plain words."""

import math

import numpy as np

from surveydesk.errors import count_of, list_names
from surveydesk.report.document import Paragraph
from surveydesk.survey.units import Units
from surveydesk.traverse.closures import Closures
from surveydesk.traverse.levelling import LevelClosures
from surveydesk.traverse.review import Review

_BEST_RATIO = 10_000_000
_MOST_IN_TEXT = 20


def ratio_text(ratio: float) -> str:
    """Rounded down to three figures, so that it never claims too much."""
    if not math.isfinite(ratio):
        return ""
    if ratio > _BEST_RATIO:
        return "exact"
    if ratio < 1:
        return f"1:{math.floor(ratio * 100) / 100:.2f}"
    step = 10 ** max(len(str(int(ratio))) - 3, 0)
    return f"1:{int(ratio) // step * step:,}"


def judgement(closures: Closures | LevelClosures, row: int) -> str:
    if closures.over_limit[row]:
        return "FAILS limit and test" if closures.improbable[row] else "FAILS the limit"
    return "FAILS the test" if closures.improbable[row] else "passes"


def status_of(review: Review, row: int) -> str:
    closures = review.closures
    if not closures.courses.complete[row]:
        return "unfinished"
    if review.disturbed[row]:
        return "disturbed"
    if row in review.culprits and closures.courses.on_nodes[row]:
        return f"{judgement(closures, row)}, SUSPECT"
    return judgement(closures, row) if closures.dof[row] else "not checked"


def remark_on(review: Review, row: int) -> str:
    """The most likely error of a closure that fails, or why there is no closure."""
    closures, courses, units = review.closures, review.closures.courses, review.job.settings.units
    if not courses.complete[row]:
        return _what_is_missing(review, row)
    if not closures.dof[row]:
        return _why_open(review, row)
    if diagnosis := review.diagnosis_of(row):
        return diagnosis.sentence(units)
    if not closures.failed[row]:
        return ""
    if review.disturbed[row]:
        return "It is over the limit, but an error in another traverse seems to have moved its nodal point."
    if review.wrong_side:
        return _wrong_side_text(review)
    if courses.on_nodes[row]:
        return "Its routes and loops point at no single angle or leg."
    return "It has only one check, which cannot point at any one angle or leg."


def _wrong_side_text(review: Review) -> str:
    names = list_names(review.names[row] for row in review.wrong_side)
    return f"The angles of {names} seem to be booked on the wrong side: with left and right exchanged they close."


def _what_is_missing(review: Review, row: int) -> str:
    courses, names = review.closures.courses, review.closures.framework.names
    slots = courses.paths.slots(row)
    if not len(gaps := slots.start + np.flatnonzero(courses.gaps[slots])):
        return "Its first leg has no angle and no bearing."
    station, ahead = names[courses.paths.station[gaps[0] : gaps[0] + 2]]
    if courses.leg[gaps[0]] < 0:
        return f"The distance from {station} to {ahead} is missing."
    return f"The angle at {station} is missing."


def _why_open(review: Review, row: int) -> str:
    courses, names = review.closures.courses, review.closures.framework.names
    ends = names[courses.paths.station[[courses.paths.first[row], courses.paths.last[row]]]]
    unknown = ends[np.isnan(courses.ends[row])]
    if len(review.checks_of(row)):
        return f"The control does not hold its ends. {routes_text(review, row)}"
    if np.isin(courses.paths.station[courses.paths.last[row]], review.layout.nodes):
        return f"It ends at the nodal point {ends[1]}, which nothing else ties to the control."
    return f"It is open: {list_names(unknown)} {'has' if len(unknown) == 1 else 'have'} no known coordinates."


def figures_of(closures: Closures, row: int, units: Units) -> str:
    """Like "angular +12.0″ (limit 30.0″), linear 21.0 mm (limit 95.0 mm), 1:45,200", for a sentence."""
    parts = []
    if math.isfinite(angular := closures.angular[row]):
        limit = units.small_with_unit(closures.angular_limit[row], True)
        parts.append(f"angular {units.error_with_unit(angular, True)} (limit {limit})")
    if math.isfinite(linear := closures.linear[row]):
        size, limit = units.error_with_unit(linear, signed=False), units.small_with_unit(closures.linear_limit[row])
        parts.append(f"linear {size} (limit {limit}), {ratio_text(closures.ratio[row])}")
    return ", ".join(parts)


def routes_text(review: Review, row: int) -> str:
    """How the routes and loops through a traverse have fared."""
    if not len(others := review.checks_of(row)):
        return "No route or loop through it has all its angles."
    failing = int(review.closures.failed[others].sum())
    outcome = f"{failing} failed, worst {review.names[others[0]]}" if failing else "none fails"
    return f"It lies on {count_of(len(others), 'route or loop', 'routes or loops')}: {outcome}."


def verdict_on(review: Review, row: int) -> Paragraph:
    """Of one closure."""
    closures, remark = review.closures, remark_on(review, row)
    if not closures.dof[row]:
        return Paragraph(f"No closure. {remark}", "warning")
    against = " against its nodal values" if closures.courses.on_nodes[row] else ""
    figures = figures_of(closures, row, review.job.settings.units)
    if review.disturbed[row]:
        return Paragraph(f"Against its nodal values: {figures}. {remark}", "warning")
    text = f"{review.names[row]} {judgement(closures, row)}{against}: {figures}."
    failed = bool(closures.failed[row])
    if closures.improbable[row] and not closures.over_limit[row]:
        text += " That is more than the standard deviations explain."
    if against:
        text += f" {routes_text(review, row)}"
        if not failed and closures.failed[review.checks_of(row)].any():
            return Paragraph(f"{text} {remark}".strip(), "bad" if remark else "warning")
    return Paragraph(f"{text} {remark}".strip(), "bad" if failed else "good")


def overall_verdict(review: Review, plane: bool = True) -> Paragraph:
    """Without `plane`, of the levelling alone."""
    closures, levels = review.closures, review.levels
    count = plane * int((closures.dof > 0).sum()) + len(levels.names)
    failed = int(plane * closures.failed.sum() + levels.failed.sum())
    omitted = " The levelling has too many lines for its loops to be listed." * levels.loops_omitted
    if not count:
        reason = (
            "The network is a mesh, not a net of traverses."
            if review.layout.mesh
            else "No traverse or level line closes."
        )
        return Paragraph(f"There is no closure. {reason}{omitted}")
    if not failed:
        passing = "The closure passes" if count == 1 else f"All {count:,} closures pass"
        return Paragraph(
            f"{passing}: within the limits, and as small as the standard deviations allow.{omitted}", "good"
        )
    text = f"{failed:,} of {count_of(count, 'closure')} {'fails' if failed == 1 else 'fail'}."
    if plane and review.wrong_side:
        text += " " + _wrong_side_text(review)
    elif plane and review.diagnoses:
        text += " " + min(review.diagnoses.values(), key=lambda each: each.doubt).sentence(review.job.settings.units)
    return Paragraph(text + omitted, "bad")


def closures_text(review: Review) -> str:
    """For a terminal: the verdict, then the closures, the worst first."""
    closures, levels, units = review.closures, review.levels, review.job.settings.units
    rows = [row for row in np.argsort(-review.severity, kind="stable").tolist() if closures.dof[row]]
    lines = [
        f"{review.names[row]} ({review.kinds[row]}) {status_of(review, row)}: {figures_of(closures, row, units)}"
        for row in rows[:_MOST_IN_TEXT]
    ]
    for row in np.argsort(-np.abs(levels.misclosure / levels.sd), kind="stable")[:_MOST_IN_TEXT].tolist():
        limit = units.small_with_unit(levels.limit[row])
        figures = units.error_with_unit(levels.misclosure[row]) + (limit and f" (limit {limit})")
        lines.append(f"{levels.names[row]} (level {levels.kinds[row]}) {judgement(levels, row)}: {figures}")
    if more := len(rows) + len(levels.names) - len(lines):
        lines.append(f"and {more:,} smaller ones: --json and --report list them all")
    return "\n  ".join([overall_verdict(review).text, *lines])
