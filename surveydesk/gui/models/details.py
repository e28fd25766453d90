"""What is said about a point or a line when the pointer rests on it."""

import math

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.gui.models.session import Session
from surveydesk.gui.models.sheets.point_sheet import role_text
from surveydesk.network.result import Adjustment
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.points import HEIGHT

_MOST_OBSERVATIONS = 8


def details_of(session: Session, point_id: int | None, observation_ids: Ints) -> str:
    result = session.current_result
    job = result.job if result else session.job
    if point_id is not None:
        if point_id >= job.points.next_id:
            job = job.with_listed_points()
        row = int(job.points.rows_of([point_id])[0])
        return _point(job, result, row) if row >= 0 else ""
    rows = np.flatnonzero(np.isin(job.observations.id, observation_ids)).tolist()
    lines = [_observation(job, result, row) for row in rows[:_MOST_OBSERVATIONS]]
    return "\n".join(lines + [f"and {len(rows) - len(lines)} more"] * (len(rows) > len(lines)))


def _point(job: Job, result: Adjustment | None, row: int) -> str:
    points, units = job.points, job.settings.units
    coordinates = result.coordinates[row] if result else points.take([row]).coordinates[0]
    lines = [f"{points.name[row]} ({role_text(points, row, np.isfinite(coordinates))})"]
    for axis in (*units.plan_axes, HEIGHT):
        if math.isfinite(coordinates[axis]):
            sd = units.small_with_unit(result.sds[row, axis]) if result else ""
            lines.append(f"{'ENH'[axis]} {units.format_length(coordinates[axis])}" + (sd and f"  ± {sd}"))
    if result and math.isfinite(result.ellipses.a[row]):
        a, b = units.small_with_unit(result.ellipses.a[row]), units.small_with_unit(result.ellipses.b[row])
        lines.append(f"Ellipse (1σ): {a} by {b}")
    if result and (reason := result.undetermined.get(points.name[row])):
        lines.append(f"Not determined: {reason}")
    return "\n".join(filter(None, [*lines, points.note[row]]))


def _observation(job: Job, result: Adjustment | None, row: int) -> str:
    observations, units = job.observations, job.settings.units
    angular = bool(IS_ANGULAR[observations.kind[row]])
    text = f"{observations.describe(row)}: {units.format_value(observations.value[row], angular) or 'planned'}"
    if not observations.enabled[row]:
        return f"{text}, switched off"
    if result is None or result.planned:
        return text
    if not result.fit.used[row]:
        return f"{text}, left out"
    text += f", residual {units.small_with_unit(result.fit.residual[row], angular, signed=True)}"
    return f"{text}, w {result.fit.test_value[row]:+z.1f}" if result.fit.checked[row] else text
