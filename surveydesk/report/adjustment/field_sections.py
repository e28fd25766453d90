"""How well the faces and rounds of the field files agreed."""

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.report.document import Block, Facts, Paragraph, Section, Table, number_column, small_column, text_column
from surveydesk.survey.job import Job
from surveydesk.survey.rounds import Rounds

METHOD = (
    "Each value in the job is the mean of these pointings, in which both faces weigh alike, so that collimation and "
    "index error cancel. The spread is the largest round less the smallest. Names are as in the file."
)
_FIGURES = (
    ("face_difference", "Face difference", True, "The direction in face one, less that in face two"),
    ("collimation", "Collimation", True, "Half the face difference, times the sine of the zenith angle"),
    ("index_error", "Index error", True, "Half of what the two zenith readings exceed a full circle by"),
    ("direction_spread", "Direction spread", True, "Of the rounds"),
    ("zenith_spread", "Zenith spread", True, "Of the rounds"),
    ("distance_spread", "Distance spread", False, "Of all the distances read"),
)


def field_sections(job: Job) -> list[Section]:
    if not len(_all_rounds(job)):
        return []
    blocks: list[Block] = [Paragraph(METHOD), rounds_summary(job), rounds_table(job)]
    return [Section("rounds", "Faces and rounds", blocks)]


def _all_rounds(job: Job) -> Rounds:
    rounds = Rounds.of()
    for number, source in enumerate(job.sources):
        rounds = rounds.joined(source.rounds.edited(slice(None), source=number))
    return rounds


def rounds_summary(job: Job) -> Facts:
    """The instrument's errors for each file, and the worst spreads."""
    units, facts = job.settings.units, []
    read = [source for source in job.sources if len(source.rounds)]
    for source in read:
        rounds, of = source.rounds, f" in {source.name}" if len(read) > 1 else ""
        for name, title, angular, _ in _FIGURES[1:]:
            values: Floats = getattr(rounds, name)
            if not np.isfinite(values).any():
                continue
            row = int(np.nanargmax(np.abs(values)))
            largest = units.small_with_unit(values[row], angular, signed="spread" not in name)
            text = f"largest {largest}, {rounds.station[row]}→{rounds.target[row]} on line {rounds.line[row]}"
            if "spread" not in name:
                text = f"mean {units.small_with_unit(float(np.nanmean(values)), angular, signed=True)}; {text}"
            facts.append((title + of, text))
    return Facts(facts)


def rounds_table(job: Job) -> Table:
    rounds, units = _all_rounds(job), job.settings.units
    columns = [
        text_column("Station", rounds.station),
        text_column("Target", rounds.target),
        number_column("Face 1", rounds.face_one, 0, hint="The number of pointings in face one"),
        number_column("Face 2", rounds.face_two, 0, hint="The number of pointings in face two"),
    ]
    for name, title, angular, hint in _FIGURES:
        if np.isfinite(values := getattr(rounds, name)).any():
            columns.append(small_column(title, values, units, angular, "spread" not in name, hint))
    columns.append(number_column("Line", rounds.line, 0, hint="Of the first pointing in the file"))
    if len(np.unique(rounds.source)) > 1:
        columns.append(text_column("File", [job.sources[source].name for source in rounds.source]))
    return Table(columns)
