"""Least-squares adjustment of surveys. The names in `__all__` are the Python API; the modules below are not."""

from typing import TYPE_CHECKING, Any

from surveydesk.errors import ComputationError, InputError, SurveyDeskError
from surveydesk.version import __version__

if TYPE_CHECKING:
    from surveydesk.api import Job, Result, adjust, read

__all__ = ["ComputationError", "InputError", "Job", "Result", "SurveyDeskError", "__version__", "adjust", "read"]


def __getattr__(name: str) -> Any:
    # NumPy is not loaded before it is needed, so that the command line can still set its threads.
    if name not in __all__:
        raise AttributeError(f"module 'surveydesk' has no attribute '{name}'")
    from surveydesk import api

    return getattr(api, name)
