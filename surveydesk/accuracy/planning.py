"""Planning: what a network will achieve depends on its geometry and its instruments, not on the readings."""

import numpy as np

from surveydesk.network.start import rough_coordinates
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.points import AXES


def as_planned(job: Job, progress: Progress = quiet) -> Job:
    """The job without its readings, so that adjusting it predicts. They first place the points that need it."""
    job = job.with_listed_points()
    points = job.points.edited(slice(None), **dict(zip(AXES, rough_coordinates(job, progress).T, strict=True)))
    return job.with_table(points).with_table(job.observations.edited(slice(None), value=np.nan))
