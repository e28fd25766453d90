"""The failures that a user is told about. Anything else is a fault of the program."""

from collections.abc import Iterable
from pathlib import PurePath


class SurveyDeskError(Exception):
    """A failure whose text is a sentence for the user."""


class InputError(SurveyDeskError):
    """Bad input. The text says what is wrong and how to cure it."""

    def __init__(self, message: str, file: str | PurePath = "", line: int = 0) -> None:
        self.message, self.file, self.line = message, str(file), line
        place = ", ".join(part for part in (self.file, f"line {line}" if line else "") if part)
        super().__init__(f"{place}: {message}" if place else message)


class ComputationError(SurveyDeskError):
    """The input is well formed but has no solution, for example for want of a datum."""


class Cancelled(Exception):
    """The user stopped a long task."""


def list_names(names: Iterable[object], most: int = 8) -> str:
    """Join names for a sentence: "A, B and C", or "A, B and 12 more"."""
    listed = list(names)
    if len(listed) > most:
        listed = [*listed[: most - 1], f"{len(listed) - most + 1} more"]
    texts = [str(name) for name in listed]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def count_of(count: int, noun: str, plural: str = "") -> str:
    """Write "1 point" or "1,200 points"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
