"""The settings of a job that is joined from two."""

from dataclasses import replace
from typing import NamedTuple

from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.settings import Settings
from surveydesk.survey.transformation import SIDES

_USUAL = Settings()
_DECISIVE = {
    "reductions": "the reduction to the grid",
    "sigma": "the variance factor that scales accuracies",
    "confidence": "the confidence level",
    "method": "the method",
}


class MergedSettings(NamedTuple):
    settings: Settings
    instrument_names: dict[str, str]
    """What the later job's observations must now call their instruments."""
    remarks: list[str]


def merged_settings(first: Job, last: Job) -> MergedSettings:
    """A setting that was chosen wins over one that was left as usual. Of two that were chosen, the first stays."""
    old, new = first.settings, last.settings
    names = ("title", "author", "description", "confidence", "sigma", "method", "reductions", "report")
    taken = {name: getattr(new, name) for name in names if getattr(old, name) == getattr(_USUAL, name)}
    remarks = [
        f"It differs from the job in {what}. That of {'this file' if name in taken else 'the job'} now holds for all."
        for name, what in _DECISIVE.items()
        if getattr(old, name) != getattr(new, name) and len(first.observations) and len(last.observations)
    ]
    if any(len(last.transformation.points(side)) for side in SIDES):
        remarks.append("The lists of its Transformation tab are not merged.")

    units = old.units
    if not IS_ANGULAR[first.observations.kind].any() and IS_ANGULAR[last.observations.kind].any():
        units = replace(units, angle=new.units.angle)
    if not len(first.points):
        units = replace(units, order=new.units.order)
    if not len(first.observations) and (units.length == "m" or not len(first.points)) and new.units.length != "m":
        units = replace(units, length=new.units.length)
    instruments, renamed = _merged_instruments(first, last)
    return MergedSettings(replace(old, units=units, instruments=instruments, **taken), renamed, remarks)


def _merged_instruments(first: Job, last: Job) -> tuple[tuple[Instrument, ...], dict[str, str]]:
    """Every observation keeps its weight. Where its file said nothing of accuracy, the job's instrument serves."""
    old, new = first.settings.instruments, last.settings.instruments
    if not len(first.observations) and old == _USUAL.instruments:
        return new, {}
    kept, renamed = {each.name: each for each in old}, {}
    for place, instrument in enumerate(new):
        unstated = instrument == Instrument(instrument.name)
        if place == 0 and (unstated or instrument == old[0]):
            renamed[instrument.name] = ""
            continue
        name, number = instrument.name, 1
        while name in kept and not unstated and kept[name] != replace(instrument, name=name):
            number += 1
            name = f"{instrument.name} ({number})"
        kept.setdefault(name, replace(instrument, name=name))
        renamed |= dict.fromkeys([instrument.name, ""] if place == 0 else [instrument.name], name)
    return tuple(kept.values()), renamed
