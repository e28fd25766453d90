"""Planting blunders in simulated networks, and counting what the search finds. For the tests and the benchmark."""

from collections import Counter

import numpy as np

from surveydesk.accuracy.blunders.search import find_blunders
from surveydesk.accuracy.reliability import detectable_errors
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.points import Role
from tests.accuracy.networks import GON, SHAPES, bare, network, with_errors


def trial_network(seed):
    """The shapes in turn, with 16 to 105 points, half of them without start values."""
    rng = np.random.default_rng(seed)
    shape = SHAPES[seed % len(SHAPES)]
    job = network(shape, int(rng.integers(4, 6 if shape == "traverses" else 8)), rng).observed(rng)
    return (bare(job) if seed % 2 else job), rng


def plant_small(job, rng):
    """One to five errors of two to four times the detectable size."""
    detectable = detectable_errors(adjust_network(job))[1]
    rows = rng.choice(np.flatnonzero(np.isfinite(detectable)), rng.integers(1, 6), replace=False)
    return with_errors(
        job, rows, detectable[rows] * rng.uniform(2, 4, len(rows)) * rng.choice([-1, 1], len(rows))
    ), rows


def plant_gross(job, rng, count=None):
    """One to three of: a wrong target name, 100 gon, 90 m as from two swapped digits."""
    rows = rng.choice(len(job.observations), count or rng.integers(1, 4), replace=False)
    for row in rows:
        observations = job.observations
        kind = observations.kind[row]
        if rng.random() < 0.4 and kind < Kind.VECTOR_EAST:
            others = np.setdiff1d(job.points.name, [observations.station[row], observations.target[row]])
            job = job.with_table(observations.edited([row], target=rng.choice(others)))
        else:
            job = with_errors(job, [row], 100 * GON if IS_ANGULAR[kind] else 90.0)
    return job, rows


def plant_in_control(job, rng):
    """One control point is off by 0.1 m to 1 km, in any direction. Returns its row."""
    row = rng.choice(np.flatnonzero(job.points.role_east == Role.FIXED))
    size, turn = 10 ** rng.uniform(-1, 3), rng.uniform(0, 2 * np.pi)
    east, north, height = job.points.coordinates[row]
    if (job.observations.kind == Kind.HEIGHT_DIFFERENCE).all():
        return job.with_table(job.points.edited([row], height=height + size)), row
    return job.with_table(
        job.points.edited([row], east=east + size * np.sin(turn), north=north + size * np.cos(turn))
    ), row


def score(search, rows, control=False):
    groups = [{suspect.row for suspect in each.suspects if bool(suspect.axes) == control} for each in search.findings]
    alone = [group for group, each in zip(groups, search.findings, strict=True) if len(each.suspects) == 1]
    return Counter(
        planted=len(rows),
        found=sum(any(row in group for group in groups) for row in rows),
        alone=sum({row} in alone for row in rows),
        findings=len(groups),
        false=sum(group.isdisjoint(rows) for group in groups),
    )


def trials(seeds, plant):
    total = Counter()
    for seed in seeds:
        job, rows = plant(*trial_network(seed))
        total += score(find_blunders(job), np.atleast_1d(rows).tolist(), plant is plant_in_control)
    return total
