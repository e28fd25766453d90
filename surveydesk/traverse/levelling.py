"""The closures of levelling: loops, lines between benchmarks, and sections that were run more than once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveydesk.arrays import Bools, Floats, Ints
from surveydesk.network.weights import standard_deviations
from surveydesk.survey.job import STATION, TARGET, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import HEIGHT
from surveydesk.traverse.closures import critical_values
from surveydesk.traverse.detection import legs_along, route_name
from surveydesk.traverse.differences import Graph, Means, at, best_of, sums
from surveydesk.traverse.measurements import Measurements
from surveydesk.traverse.paths import Paths
from surveydesk.traverse.routing import Junctions, chains_of, spur_tips

MOST_CHAINS = 30_000
"""Past this the loops take too long to find, and nobody reads them."""


@dataclass(frozen=True, eq=False)
class LevelClosures:
    job: Job
    paths: Paths
    names: list[str]
    kinds: list[str]
    length: Floats
    """NaN where a section has no stated length."""
    misclosure: Floats
    """Computed minus known; for a repeated section, its highest run minus its lowest."""
    sd: Floats
    loops_omitted: bool

    def observation_ids(self, row: int) -> Ints:
        """The height differences along one closure."""
        table, ends, slots = self.job.observations, self.job.ends, self.paths.slots(row)
        count, stations = len(self.job.points), self.paths.station[slots]
        sections = np.concatenate([stations[:-1] * count + stations[1:], stations[1:] * count + stations[:-1]])
        along: Bools = np.isin(ends[:, STATION] * count + ends[:, TARGET], sections)
        return table.id[np.flatnonzero(along & (table.kind == Kind.HEIGHT_DIFFERENCE))]

    @cached_property
    def limit(self) -> Floats:
        return self.job.traverses.limits.height(self.length)

    @cached_property
    def over_limit(self) -> Bools:
        return np.abs(self.misclosure) > self.limit

    @cached_property
    def improbable(self) -> Bools:
        critical = critical_values(self.job.settings.confidence, np.ones(len(self.sd), int))
        return (self.misclosure / self.sd) ** 2 > critical

    @property
    def failed(self) -> Bools:
        return self.over_limit | self.improbable


def level_closures(measurements: Measurements) -> LevelClosures:
    job, rows = measurements.job, measurements.rows(Kind.HEIGHT_DIFFERENCE)
    known, known_variance = measurements.known(HEIGHT)
    runs = Graph(len(job.points), job.ends[rows, STATION], job.ends[rows, TARGET])
    rise, variance = measurements.of(rows)
    rise = np.where(runs.first > runs.second, -rise, rise)
    sections = Means.of(runs, rise, variance)
    count, control = len(sections.first), np.isfinite(known)
    repeats = np.bincount(sections.edge_of, minlength=count)
    lengths = sums(sections.edge_of, job.observations.length[rows], count) / np.maximum(repeats, 1)

    main = sections.take(spur_tips(sections, control) < 0)
    chains = chains_of(main, control)
    too_many = len(chains) > MOST_CHAINS
    chains = [] if too_many else chains
    junctions = Junctions(chains, np.array([len(chain) - 1.0 for chain in chains]), control, np.zeros_like(control))
    lines, loops = junctions.routes(), junctions.loops()
    paths = Paths.of(lines + loops)
    section, start, end = legs_along(sections, paths), paths.station[paths.first], paths.station[paths.last]
    total = paths.total(at(sections.value, section, 0) * np.where(paths.station > paths.ahead, -1, 1))
    known_rise = np.where(paths.closed, 0, known[end] - known[start])
    ends_variance = np.where(paths.closed, 0, known_variance[start] + known_variance[end])

    again = np.flatnonzero(repeats > 1)
    highest, lowest = best_of(sections.edge_of, rise, count)[again], best_of(sections.edge_of, -rise, count)[again]
    # A loop that is booked as one value, from A to A, cannot be adjusted. But that value is its misclosure.
    table, ends = job.observations, job.ends[:, :2]
    whole = np.flatnonzero((table.kind == Kind.HEIGHT_DIFFERENCE) & (ends[:, STATION] == ends[:, TARGET]))
    whole = whole[np.isfinite(table.value[whole]) & (ends[whole, STATION] >= 0) & ~(table.sd[whole] <= 0)]
    repeated = np.column_stack([sections.first[again], sections.second[again]])
    everything = lines + loops + repeated.tolist() + ends[whole].tolist()
    variances = [paths.total(at(sections.variance, section, 0)) + ends_variance, variance[highest] + variance[lowest]]
    names, is_junction = job.points.name.tolist(), (control | (main.degrees() > 2)).tolist()
    return LevelClosures(
        job,
        Paths.of(everything),
        [route_name(path, names, is_junction) for path in everything],
        ["line"] * len(lines) + ["loop"] * len(loops) + ["repeated section"] * len(again) + ["loop"] * len(whole),
        np.concatenate([paths.total(at(lengths, section, 0)), lengths[again], table.length[whole]]),
        np.concatenate([total - known_rise, rise[highest] - rise[lowest], table.value[whole]]),
        np.append(np.sqrt(np.concatenate(variances)), standard_deviations(job, whole, job.points.coordinates)),
        too_many,
    )
