"""What a job keeps about its traverses."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class TraverseBook:
    def renamed(self, old: str, new: str) -> Self:
        return self
