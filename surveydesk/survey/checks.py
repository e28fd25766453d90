"""What a job keeps about the accuracy checks that its user asked for."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class AccuracyChecks:
    def renamed(self, old: str, new: str) -> Self:
        return self
