"""How a long task reports its progress, and learns that it should stop."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share finished, 0 to 1. It raises `Cancelled` to stop the task."""


def quiet(stage: str, share: float) -> None:
    """The progress of a task that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Map the progress of one step onto its part of the whole task."""
    return lambda stage, share: progress(stage, start + (end - start) * share)
