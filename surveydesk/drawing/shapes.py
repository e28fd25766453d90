"""What a plan is made of. Positions are east and north in metres; shapes with NaN positions are not drawn."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Literal

import numpy as np

from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.drawing.places import Bounds, Places


class Ink(Enum):
    """A colour by its meaning. Each theme and the paper choose the shade."""

    TEXT = auto()
    FAINT = auto()
    GRID = auto()
    CONTROL = auto()
    POINT = auto()
    GOOD = auto()
    WARNING = auto()
    BAD = auto()
    ELLIPSE = auto()
    VECTOR = auto()
    ACCENT = auto()
    SELECTION = auto()
    BACKGROUND = auto()


Symbol = Literal["triangle", "circle", "square", "diamond", "cross"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shape:
    ink: Ink = Ink.TEXT
    legend: str = ""
    """Its entry in the legend; blank for none."""

    @cached_property
    def places(self) -> Places:
        """Where its members lie, the most important first."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Lines(Shape):
    start: Floats
    end: Floats
    width: float = 1.0
    dashed: bool = False
    arrows: bool = False
    """A head in the middle of each line shows its direction."""
    observation_ids: Ints | None = None
    """What each line stands for, for hovering and selecting."""
    observation_lines: Ints | None = None
    """Where a line stands for several observations: the line of each of `observation_ids`."""

    @cached_property
    def places(self) -> Places:
        return Places.of(np.hstack([self.start, self.end]))


@dataclass(frozen=True, eq=False)
class Markers(Shape):
    positions: Floats
    symbol: Symbol = "circle"
    filled: bool = False
    size: float = 8.0
    point_ids: Ints | None = None

    @cached_property
    def places(self) -> Places:
        return Places.of(self.positions)


@dataclass(frozen=True, eq=False)
class Labels(Shape):
    """Earlier labels win where there is no room for all."""

    positions: Floats
    texts: Texts

    @cached_property
    def places(self) -> Places:
        return Places.of(self.positions)


@dataclass(frozen=True, eq=False)
class ErrorFigures(Shape):
    """Magnified ellipses, or their pedal curves."""

    centres: Floats
    a: Floats
    b: Floats
    bearing: Floats
    pedal: bool = False
    magnification: str = "Ellipses"
    """Shapes that name the same magnification share it, and its scale bar, which has this title."""

    @cached_property
    def places(self) -> Places:
        return Places.of(self.centres, self.a)


@dataclass(frozen=True, eq=False)
class Vectors(Shape):
    """Magnified arrows."""

    origins: Floats
    offsets: Floats
    magnification: str = "Residuals"
    """As for `ErrorFigures`. Blank for arrows whose length means nothing: they get no scale bar."""

    @cached_property
    def places(self) -> Places:
        return Places.of(self.origins, np.hypot(self.offsets[:, 0], self.offsets[:, 1]))


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes that are shown or hidden together."""

    key: str
    title: str
    shapes: tuple[Shape, ...]
    visible: bool = True
    """Until the user chooses."""


@dataclass(frozen=True, eq=False)
class Plan:
    layers: tuple[Layer, ...] = ()
    schematic: bool = False
    """The positions are only a diagram: it gets no north arrow and no ground scale."""
    caption: str = ""
    """A line that is always printed on the plan, such as "Not converged"."""
    note: str = ""
    """A quiet remark, such as how many points have no position."""
    frame: Bounds | None = None
    """The part that a report shows, if not the whole."""

    @property
    def point_count(self) -> int:
        return sum(len(shape.places) for layer in self.layers for shape in layer.shapes if isinstance(shape, Markers))

    def prepared(self) -> "Plan":
        """Do the slow part of drawing now, in the worker, so that the window need not."""
        for layer in self.layers:
            for shape in layer.shapes:
                _ = shape.places.levels, isinstance(shape, Lines) or shape.places.spacing
        return self
