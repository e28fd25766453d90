"""What a file may leave unsaid, and the question that is asked when it matters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from surveydesk.errors import InputError
from surveydesk.survey.units import AxisOrder, LengthUnit

PlainAngles = Literal["gon", "degrees", "packed"]


@dataclass(frozen=True)
class ReadOptions:
    """What a file states always counts first. Each option has a flag of its name on the command line."""

    encoding: str | None = None
    separator: str | None = None
    """One character; a space stands for any run of blanks."""
    decimal: Literal["point", "comma"] | None = None
    columns: tuple[str, ...] = ()
    """What each column of a list holds, in place of its header."""
    order: AxisOrder | None = None
    """Whether X, or the first coordinate, is east or north."""
    angles: PlainAngles | None = None
    """What an angle that is a plain number means."""
    units: LengthUnit | None = None
    length_sd: Literal["m", "mm"] | None = None
    angle_sd: Literal["seconds", "mgon", "cc", "gon", "degrees"] | None = None
    role: Literal["fixed", "weighted", "datum", "new"] | None = None
    """Of the coordinates in a list that has no column of roles."""
    blank_height: Literal["above", "zero"] | None = None
    """What a blank instrument or target height in a list means, below a row that has one."""
    station: str | None = None
    """Where the instrument stood, for a file that does not say."""
    dimensions: Literal["2", "3"] | None = None
    """Whether STAR*NET's measurement lines hold a vertical value."""
    epsg: str | None = None
    """The code of a grid that a STAR*NET listing only names."""
    unknown: Literal["skip"] | None = None
    """Whether to go on without records that are not understood and may change the result."""


NO_OPTIONS = ReadOptions()


class Question(InputError):
    """The file can be read in more than one way, and an option must decide."""

    def __init__(self, question: str, option: str, choices: Mapping[Any, str], file: str, line: int = 0) -> None:
        """`choices` describes each value of the option. Without any, the answer is free text."""
        self.question, self.option = question, option
        self.choices: dict[str, str] = dict(choices)
        flag = "--" + option.replace("_", "-")
        free = f"{flag} {'CODE' if option == 'epsg' else 'NAME'}"
        answers = " or ".join(f"{flag} {value} ({meaning})" for value, meaning in choices.items())
        super().__init__(f"{question} Answer with {answers or free}.", file, line)
