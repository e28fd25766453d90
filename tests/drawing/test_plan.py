import itertools
import math
import xml.etree.ElementTree as ElementTree
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.drawing.layout import THINNED_NOTE, Appearance, fitted, lay_out
from surveydesk.drawing.magnification import scale_bar
from surveydesk.drawing.network_plan import NOT_CONVERGED, network_plan
from surveydesk.drawing.picking import pick_at, pick_within
from surveydesk.drawing.places import Bounds, Places
from surveydesk.drawing.scene import FONT_SIZE, Outlines, Strokes, Text, error_outlines, text_width
from surveydesk.drawing.schematic import schematic_positions
from surveydesk.drawing.shapes import ErrorFigures, Ink, Labels, Layer, Lines, Markers, Plan
from surveydesk.drawing.sheets import sheet_frames
from surveydesk.drawing.svg import scene_svg
from surveydesk.drawing.viewport import Viewport
from surveydesk.methods import adjust
from surveydesk.survey.job import Job
from surveydesk.survey.units import Units
from tests.report.samples import MARKUP, TRUTH, levelling, quadrilateral


@pytest.fixture(scope="module")
def result():
    return adjust(quadrilateral(blunder=0.03))


@pytest.fixture(scope="module")
def plan(result):
    return network_plan(result.job, result)


def scene_of(plan, **choices):
    appearance = Appearance(**choices)
    viewport = fitted(plan, appearance, 800, 600)
    return lay_out(plan, appearance, viewport), viewport


def texts(marks, ink=None):
    return [mark.text for mark in marks if isinstance(mark, Text) and ink in (None, mark.ink)]


def shapes(plan, key):
    return next(layer.shapes for layer in plan.layers if layer.key == key)


def bar_scale(scene, ink):
    """Pixels to the metre, as a reader takes them from the scale bar of that colour."""
    marks = scene.margins
    bar, text = next(
        (a, b)
        for a, b in itertools.pairwise(marks)
        if isinstance(a, Strokes) and isinstance(b, Text) and b.ink == ink and b.text.endswith((" m", " mm"))
    )
    number, unit = text.text.split()
    return np.ptp(bar.segments[0, :, 0]) / (float(number) * {"m": 1, "mm": 0.001}[unit])


def test_points_have_the_symbols_of_their_roles(plan):
    drawn = {shape.legend: (shape.symbol, len(shape.places)) for shape in shapes(plan, "points") if len(shape.places)}
    assert drawn == {"fixed": ("triangle", 2), "new": ("circle", 3)}


def test_the_suspect_sight_is_red_wide_and_named_in_the_legend(plan, result):
    (suspect,) = (shape for shape in shapes(plan, "sights") if isinstance(shape, Lines) and shape.ink == Ink.BAD)
    assert result.job.observations.id[3] in suspect.observation_ids and suspect.width > 2
    assert suspect.legend.startswith("suspect") and suspect.legend in texts(scene_of(plan)[0].margins)


@pytest.mark.parametrize("factor", [1, 3])
def test_each_scale_bar_measures_what_is_drawn(plan, result, factor):
    scene, viewport = scene_of(plan, factors={"Ellipses": factor, "Residuals": 1 / factor})
    assert bar_scale(scene, Ink.TEXT) == pytest.approx(viewport.scale)
    ellipses = next(mark for mark in scene.ground if isinstance(mark, Outlines) and mark.ink == Ink.ELLIPSE)
    radii = np.linalg.norm(ellipses.corners - ellipses.corners.mean(axis=1, keepdims=True), axis=2)
    largest = np.nanmax(result.ellipses.a) * result.confidence_factor()
    assert radii.max() / bar_scale(scene, Ink.ELLIPSE) == pytest.approx(largest)
    arrows = next(mark for mark in scene.ground if isinstance(mark, Strokes) and mark.ink == Ink.VECTOR)
    longest = np.linalg.norm(np.diff(arrows.segments, axis=1), axis=2).max()
    residual = math.hypot(result.fit.residual[3], result.fit.residual[2] * result.job.observations.value[3])
    assert longest / bar_scale(scene, Ink.VECTOR) == pytest.approx(residual, rel=1e-3)


def test_a_distance_that_was_measured_too_long_has_its_arrow_towards_the_station(plan):
    (vectors,) = shapes(plan, "residuals")
    arrow, sight = vectors.offsets[vectors.places.rows[0]], np.subtract(TRUTH["Čačak"], TRUTH["A"])
    assert arrow @ sight / np.linalg.norm(arrow) / np.linalg.norm(sight) < -0.9


def test_an_ellipse_points_along_its_bearing():
    (outline,) = error_outlines(np.array([10.0]), np.array([2.0]), np.radians([30.0]), False, 64)
    assert outline[32] == pytest.approx([5, -10 * math.cos(math.radians(30))])
    assert np.linalg.norm(outline, axis=1).min() == pytest.approx(2)


@given(st.floats(1e-6, 1e7), st.sampled_from([("m", 1), ("ft", 0.3048), ("usft", 1200 / 3937)]))
def test_a_scale_bar_is_round_and_true(scale, unit):
    bar = scale_bar("", scale, Units(length=unit[0]))
    number, symbol = bar.text.split(" ", 1)
    assert number.replace(".", "").strip("0") in ("1", "2", "5") and 25 < bar.length < 64.001
    assert float(number) * {"mm": 0.001, "km": 1000}.get(symbol, unit[1]) * scale == pytest.approx(bar.length)


def test_the_grid_is_named_where_it_lies(plan):
    scene, viewport = scene_of(plan, units=Units(length="ft"))
    names = [mark for mark in scene.ground if isinstance(mark, Text) and mark.text.startswith("E ")]
    assert len(names) > 1
    for name in names:
        assert viewport.to_ground(name.x - 3, 0)[0] == pytest.approx(float(name.text[2:]) * 0.3048)
    assert not texts(scene_of(plan, grid=False)[0].ground, Ink.FAINT)


@given(st.integers(1, 1500), st.integers(0, 100))
def test_labels_never_overlap(count, seed):
    positions = np.random.default_rng(seed).normal(size=(count, 2)) ** 3
    labels = Labels(positions, np.array([f"P{n}" * (1 + n % 3) for n in range(count)], object))
    scene, _ = scene_of(Plan((Layer("all", "All", (Markers(positions), labels)),)))
    placed = [mark for mark in scene.ground if isinstance(mark, Text)]
    left, right, y = np.array([(text.x, text.x + text_width(text.text), text.y) for text in placed]).T
    across = left[:, None] < right
    assert (across & across.T & (np.abs(y[:, None] - y) < FONT_SIZE)).sum() == len(placed)
    assert len(texts(placed, Ink.TEXT)) >= min(count, 10) / 2 and left.min() >= 0 and right.max() <= 800


def test_a_label_steps_aside_from_a_line():
    origin = np.zeros((1, 2))
    plan = Plan((Layer("all", "All", (Lines(origin, origin + 50), Labels(origin, np.array(["A"], object)))),))
    (label,) = (
        m for m in lay_out(plan, Appearance(grid=False), Viewport(0, 0, 1, 400, 400)).ground if isinstance(m, Text)
    )
    assert label.y > 200 and not label.backed


@given(st.integers(1, 3000), st.integers(1, 500))
def test_thinning_keeps_the_first_and_the_lonely(count, most):
    positions = np.vstack([np.random.default_rng(count).random((count, 2)), [[1000, 1000]]])
    kept = Places.of(positions).thinned(np.arange(count + 1), most)
    assert kept[0] == 0 and min(count + 1, most // 5) <= len(kept) <= most
    assert most < 4 or count in kept


def test_a_crowded_plan_says_so_and_keeps_its_suspect():
    ends = np.random.default_rng(0).random((60_000, 2))
    lines = Lines(ends, ends + 0.002), Lines(ends[:1], ends[:1] + 0.002, 3, ink=Ink.BAD)
    scene, _ = scene_of(Plan((Layer("all", "All", lines),)))
    drawn = {mark.ink: len(mark.segments) for mark in scene.ground if isinstance(mark, Strokes)}
    assert THINNED_NOTE in texts(scene.margins) and drawn[Ink.TEXT] < 60_000 and drawn[Ink.BAD] == 1


def test_of_ellipses_that_pile_up_the_largest_is_kept():
    centres, sizes = np.column_stack([np.linspace(0, 1000, 800), np.zeros(800)]), np.full(800, 0.01)
    sizes[333] = 0.02
    scene, _ = scene_of(Plan((Layer("all", "All", (ErrorFigures(centres, sizes, sizes, 0 * sizes),)),)))
    widths = np.ptp(next(mark for mark in scene.ground if isinstance(mark, Outlines)).corners[:, :, 0], axis=1)
    assert 40 < len(widths) < 160 and widths.max() == pytest.approx(2 * widths.min())
    assert THINNED_NOTE in texts(scene.margins)


def test_picking_finds_a_point_before_a_sight(plan, result):
    drawn, observations = Appearance().shapes(plan), result.job.observations
    assert pick_at(drawn, 1001, 2001, 5).point_ids.tolist() == [1]
    between = np.isin(observations.station, ["A", "B"]) & np.isin(observations.target, ["A", "B"])
    assert pick_at(drawn, 1200, 2011, 5).observation_ids.tolist() == observations.id[between].tolist()
    assert not any(map(len, pick_at(drawn, 0, 0, 5)))
    inside = pick_within(drawn, Bounds(900, 1900, 1500, 2100))
    assert inside.point_ids.tolist() == [1, 2] and inside.observation_ids.tolist() == observations.id[between].tolist()


def test_a_levelling_is_a_diagram_with_heights_and_no_north():
    result = adjust(levelling())
    scene, _ = scene_of(network_plan(result.job, result))
    assert "BM1: 100.0000" in texts(scene.ground) and len(texts(scene.ground)) == 4
    assert "N" not in texts(scene.margins) and "Height residuals" in texts(scene.margins)


def test_a_diagram_keeps_its_parts_apart_and_its_links_short():
    first, second = np.array([0, 1, 2, 3, 4, 6]), np.array([1, 2, 3, 4, 0, 7])
    positions = schematic_positions(9, first, second)
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    assert distances[first, second] == pytest.approx(1, abs=0.25) and (distances + np.eye(9)).min() > 0.7


def test_a_diverged_result_is_marked_and_can_be_drawn(result):
    coordinates = result.coordinates.copy()
    coordinates[2:4, :2] = [[1e200, np.inf], [1e11, -1e11]]
    plan = network_plan(result.job, replace(result, converged=False, coordinates=coordinates))
    assert NOT_CONVERGED in texts(scene_of(plan)[0].margins)


def test_an_empty_job_and_a_lone_point_can_be_drawn():
    assert not scene_of(network_plan(Job(), None))[0].ground
    assert "A" in texts(scene_of(network_plan(Job(quadrilateral().points.take([0])), None))[0].ground)


def test_sheets_hold_every_point():
    positions = np.random.default_rng(1).random((700, 2)) * (100, 5000)
    frames, places = sheet_frames(positions), Places.of(positions)
    assert len(frames) == 7 and frames[0].north > frames[-1].north
    assert sorted(np.concatenate([places.within(frame) for frame in frames])) == list(range(700))
    assert not sheet_frames(positions[:50])


def test_svg_is_well_formed_and_markup_stays_text():
    plan = network_plan(quadrilateral().renamed("B", MARKUP + "\x01"), None)
    root = ElementTree.fromstring(scene_svg(scene_of(plan)[0]))
    assert MARKUP + "\ufffd" in [element.text for element in root]
