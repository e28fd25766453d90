from dataclasses import replace

import numpy as np

from surveydesk.accuracy.blunders.search import find_blunders
from surveydesk.network.adjust import adjust_network
from surveydesk.report.accuracy.pairs import one_in
from surveydesk.report.accuracy.sections import accuracy_sections
from surveydesk.report.compose import compose_report
from surveydesk.report.document import Figure
from surveydesk.report.plain_text import blocks_text
from surveydesk.survey.checks import AccuracyChecks, PointPair, Tolerance
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.settings import ReportOptions
from tests.accuracy.networks import network, with_settings
from tests.examples.networks import bridge_example
from tests.examples.planned_network import planning_example


def texts(job):
    return {section.key: blocks_text(section.blocks) for section in accuracy_sections(adjust_network(job))}


def test_the_report_of_a_plan_holds_its_checks():
    job = planning_example()
    sections = {section.key: section.blocks for section in compose_report(job, adjust_network(job)).sections}
    assert "FAILED" in blocks_text(sections["tolerance"])
    (figure,) = [block for block in sections["tolerance"] if isinstance(block, Figure)]
    assert {shape.legend for shape in figure.plan.layers[0].shapes} >= {"within tolerance", "out of tolerance"}
    assert "Points independent" in blocks_text(sections["pairs"])
    assert "scale error" in blocks_text(sections["control_share"])
    assert "Nothing checks 2 observations" in blocks_text(sections["reliability"])
    assert "Est. error" not in blocks_text(sections["reliability"])


def test_checks_on_a_spoiled_adjustment_carry_a_warning_and_a_lost_point_its_reason():
    checks = AccuracyChecks((PointPair("W1", "E1", 341.8), PointPair("W1", "Gone")), Tolerance())
    said = texts(replace(bridge_example(), checks=checks))
    assert "fails its tests" in said["tolerance"]
    assert "DIFFERS" in said["pairs"]
    assert "no point “Gone”" in said["pairs"]


def test_released_control_and_each_instrument_are_recorded():
    rng = np.random.default_rng(1)
    job = with_settings(network("mesh", 4, rng).observed(rng), instruments=(Instrument("One"), Instrument("Two")))
    job = job.with_table(job.observations.edited(slice(40), instrument="Two"))
    job = job.with_table(job.points.edited([3], east=job.points.east[3] + 2))
    search = find_blunders(job)
    said = texts(search.accepted(job, search.proposal))
    assert "P3" in said["released_control"]
    assert "Two" in said["variance_components"]


def test_nothing_is_computed_for_an_omitted_section_or_a_run_that_did_not_converge():
    job = with_settings(bridge_example(), report=ReportOptions(omitted_sections=("reliability",)))
    assert texts(job) == {"reliability": ""}
    assert accuracy_sections(replace(adjust_network(job), converged=False)) == []


def test_a_ratio_never_claims_too_much():
    assert [one_in(ratio) for ratio in (135.9, 99_999.0, float("nan"))] == ["1:135", "1:99,900", ""]
