from dataclasses import replace

import numpy as np
import pytest

from surveydesk.survey.faults import find_faults
from surveydesk.survey.job import Correlation
from surveydesk.survey.points import Role
from tests.simulation import corners, mesh


@pytest.fixture
def job():
    return mesh(3).job(corners(3))


def test_an_edit_shares_what_it_does_not_touch_and_changes_nothing(job):
    edited = job.points.edited([0], east=1.0)
    assert edited.north is job.points.north
    assert job.points.east[0] != 1
    with pytest.raises(ValueError, match="read-only"):
        edited.east[0] = 2


def test_deleting_a_row_takes_it_out_of_its_correlated_group(job):
    matrix = np.array([[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]])
    job = replace(job, correlations=(Correlation(np.array([1, 2, 3]), matrix),))
    (group,) = job.without_rows("observations", [1]).correlations
    assert (group.observation_ids.tolist(), group.matrix[0, 1]) == ([1, 3], 0.2)


def test_only_what_bears_on_the_result_makes_it_stale(job):
    assert job.adjusts_like(replace(job, settings=replace(job.settings, title="Other")))
    assert not job.adjusts_like(replace(job, settings=replace(job.settings, sigma="apriori")))
    assert not job.adjusts_like(job.with_table(job.observations.edited([0], enabled=False)))


@pytest.mark.parametrize(
    ("table", "cells", "column"),
    [
        ("points", {"name": "P0_0"}, "name"),
        ("points", {"role_east": Role.FIXED}, "east"),
        ("points", {"role_north": Role.WEIGHTED, "north": 5.0}, "sd_north"),
        ("observations", {"target": "P0_0"}, "target"),
        ("observations", {"sd": 0.0}, "sd"),
        ("observations", {"instrument": "Unknown"}, "instrument"),
    ],
)
def test_a_wrong_cell_is_found_unless_its_row_is_off(job, table, cells, column):
    wrong = job.table(table).edited([1], **cells)
    assert [(fault.row, fault.column) for fault in find_faults(job.with_table(wrong), table)] == [(1, column)]
    assert not find_faults(job.with_table(wrong.edited([1], enabled=False)), table)
