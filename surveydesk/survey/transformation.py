"""What a job keeps about its coordinate transformation."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class TransformationSetup:
    def renamed(self, old: str, new: str) -> Self:
        return self
