"""Fitting many common points, and transforming many points with their covariances. File reading is not timed."""

from functools import partial

from surveydesk.survey.transformation import MODEL_NAMES
from surveydesk.transform.compute import transform_job
from tests.benchmarks.figures import Figure, best_time
from tests.transform.sites import exact_site


def _with_ellipses(job):
    return transform_job(job).ellipses


def measure(quick):
    for model, name in MODEL_NAMES.items():
        job = exact_site(model, common=10_000, new=0).noisy().job()
        yield Figure(f"{name}: fit 10,000 points, errors in both", best_time(partial(_with_ellipses, job)), "s", 1)
    for model in () if quick else ("similarity", "similarity3d"):
        job = exact_site(model, common=20, new=999_980).noisy().job()
        seconds = best_time(partial(_with_ellipses, job))
        yield Figure(f"{MODEL_NAMES[model]}: 1,000,000 points with covariances", seconds, "s", 2)
