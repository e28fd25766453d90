"""What a search for blunders found, and accepting it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.errors import list_names
from surveydesk.network.result import GlobalTest
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.points import AXES, HEIGHT, Role

RELEASED = "Released as control."
"""How the note of a control point begins that was made new."""


@dataclass(frozen=True)
class Suspect:
    row: int
    """Of the job's observations; for control, of its points."""
    errors: tuple[float, ...]
    """Observed or given, minus what the rest of the network says. For control, one for each of `axes`."""
    test_value: float
    """|w| with the other blunders left out. For a position, the |w| that would be as improbable."""
    axes: tuple[int, ...] = ()
    """The coordinates of a control point that are in doubt. Empty for an observation."""
    cause: str = ""
    """A usual slip that would give just this error."""

    @property
    def key(self) -> tuple[int, tuple[int, ...]]:
        return self.row, self.axes

    def name(self, job: Job) -> str:
        if not self.axes:
            return job.observations.describe(self.row)
        return f"control {'height' if self.axes == (HEIGHT,) else 'point'} {job.points.name[self.row]}"

    def error_text(self, job: Job) -> str:
        units = job.settings.units
        if not self.axes:
            return units.error_with_unit(self.errors[0], bool(IS_ANGULAR[job.observations.kind[self.row]]))
        errors = dict(zip(self.axes, self.errors, strict=True))
        shown = [axis for axis in (*units.plan_axes, HEIGHT) if axis in errors]
        return ", ".join(f"{AXES[axis][0].upper()} {units.error_with_unit(errors[axis])}" for axis in shown)


@dataclass(frozen=True)
class Finding:
    """One blunder. If the network cannot tell which of several suspects has it, they are all here."""

    suspects: tuple[Suspect, ...]
    """The likeliest first."""
    proposed: bool
    """False where the first is hardly likelier than the second: only the field book can decide."""


@dataclass(frozen=True, eq=False)
class ControlCheck:
    """Each control point against where the network puts it when it is let go and the blunders are left out."""

    rows: Ints
    misfits: Floats
    """Given minus found (points, 3); NaN where the network cannot tell."""
    test_values: Floats
    """The larger of the position's and the height's; NaN for a point that nothing checks."""
    suspect: Bools


@dataclass(frozen=True, eq=False)
class BlunderSearch:
    job: Job
    findings: tuple[Finding, ...]
    control: ControlCheck
    limit: float
    tested: int
    unchecked: int
    test: GlobalTest | None
    """Without the first suspect of each finding; None if no redundancy is left."""
    runner_up: Suspect | None = None
    """One that stays just under the limit, but that a plain adjustment marks."""
    scales: Mapping[Kind, float] = field(default_factory=dict)
    """The kinds that scatter more than stated throughout, and so were tested against their actual scatter."""
    converged: bool = True
    complete: bool = True
    """False if there are more blunders than one search takes."""
    undetermined: tuple[str, ...] = ()

    @property
    def proposal(self) -> list[Suspect]:
        return [finding.suspects[0] for finding in self.findings if finding.proposed]

    def accepted(self, job: Job, chosen: Iterable[Suspect]) -> Job:
        """Switch the chosen observations off, and make the chosen control new. Each row's note says why."""
        rivals = {suspect: finding.suspects for finding in self.findings for suspect in finding.suspects}
        points, rows, notes = job.points, [], []
        for suspect in chosen:
            reason = self._reason(suspect, rivals[suspect])
            if suspect.axes:
                roles = {f"role_{AXES[axis]}": Role.NEW for axis in suspect.axes}
                note = _joined(points.note[suspect.row], f"{RELEASED} {reason}")
                points = points.edited([suspect.row], note=note, **roles)
            else:
                rows.append(suspect.row)
                notes.append(_joined(job.observations.note[suspect.row], reason))
        if rows:
            job = job.with_table(job.observations.edited(rows, enabled=False, note=np.array(notes, object)))
        return job.with_table(points)

    def _reason(self, suspect: Suspect, rivals: tuple[Suspect, ...]) -> str:
        test = f"|w| {suspect.test_value:.1f}, limit {self.limit:.1f}"
        others = list_names((each.name(self.job) for each in rivals if each != suspect), 4)
        sentences = [
            f"Blunder: off by {suspect.error_text(self.job)} ({test}).",
            suspect.cause,
            others and f"Could not be told apart from {others}.",
        ]
        return " ".join(filter(None, sentences))


def _joined(note: str, reason: str) -> str:
    return f"{reason} Earlier note: {note}" if note else reason
