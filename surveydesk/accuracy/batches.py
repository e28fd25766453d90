"""Long work in pieces, so that memory stays small and Cancel is heard."""

from collections.abc import Iterator

from surveydesk.arrays import Ints
from surveydesk.progress import Progress

_NUMBERS_AT_ONCE = 4_000_000


def batches(items: Ints, numbers_each: int, stage: str, progress: Progress) -> Iterator[Ints]:
    size = max(_NUMBERS_AT_ONCE // max(numbers_each, 1), 1)
    for first in range(0, len(items), size):
        progress(stage, first / len(items))
        yield items[first : first + size]
