"""Adjusting a job by the method that its settings name."""

from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import Job


def adjust(job: Job, progress: Progress = quiet, previous: Adjustment | None = None) -> Adjustment:
    """Adjust a job. A `previous` result of a similar job only saves time."""
    if job.settings.method == "nodal":
        from surveydesk.traverse.nodal import adjust_nodal

        return adjust_nodal(job, progress)
    if job.settings.method == "classical":
        from surveydesk.traverse.classical import adjust_classical

        return adjust_classical(job, progress)
    return adjust_network(job, progress, previous=previous)
