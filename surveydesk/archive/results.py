"""The results that an archive holds, made in the same way for writing it and for verifying it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from surveydesk.accuracy.planning import as_planned
from surveydesk.archive import contents
from surveydesk.formats.exports.result_lists import write_coordinates, write_residuals
from surveydesk.formats.exports.transformed_points import write_transformed
from surveydesk.formats.json_results.adjustment import adjustment_json
from surveydesk.formats.json_results.transformation import transformation_json
from surveydesk.methods import adjust
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part
from surveydesk.survey.job import Job
from surveydesk.survey.units import Units
from surveydesk.transform.result import Transformation


class Results(NamedTuple):
    """By their names in the archive. Each is made only when it is called, since all at once would be large."""

    json: dict[str, Callable[[], dict[str, Any]]]
    csv: dict[str, Callable[[Path, Progress], object]]


def adjust_afresh(job: Job, planned: bool, progress: Progress) -> Adjustment:
    """From the job alone. With `planned`, any readings are ignored, as they are in the window's prediction."""
    if planned and np.isfinite(job.observations.value[job.observations.enabled]).any():
        return adjust_network(as_planned(job, part(progress, 0, 0.2)), part(progress, 0.2, 1))
    return adjust(job, progress)


def results_of(adjustment: Adjustment | None, transformation: Transformation | None, units: Units) -> Results:
    results = Results({}, {})
    if adjustment:
        results.json[contents.ADJUSTMENT] = partial(adjustment_json, adjustment)
        results.csv[contents.COORDINATES] = partial(write_coordinates, adjustment)
        results.csv[contents.OBSERVATIONS] = partial(write_residuals, adjustment)
    if transformation:
        results.json[contents.TRANSFORMATION] = partial(transformation_json, transformation)
        results.csv[contents.TRANSFORMED] = partial(write_transformed, transformation, units)
    return results
