from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.errors import InputError, SurveyDeskError
from surveydesk.formats.json_results.adjustment import json_bytes
from surveydesk.formats.json_results.transformation import transformation_json
from surveydesk.report.document import Table
from surveydesk.report.transformation.sections import transformation_sections
from surveydesk.survey.transformation import KnownParameters, Pairing, PointList
from surveydesk.transform.compute import transform_job
from tests.transform.sites import MODELS, exact_site, fitted, job_of, listed

FIGURE = np.array([[0, 0, 0], [120, 10, 5], [90, 100, 40], [-20, 70, 9.0]])
LINE = np.outer([0, 1, 2, 5], [30, 40, 10.0])


@pytest.mark.parametrize(("model", "count"), [("rigid", 1), ("similarity", 1), ("affine", 2), ("similarity3d", 2)])
def test_too_few_points(model, count):
    with pytest.raises(InputError, match=f"too few common points.*needs {count + 1}"):
        fitted(FIGURE, FIGURE[:count], model)


@pytest.mark.parametrize("model", MODELS)
def test_coincident_points(model):
    with pytest.raises(InputError, match="coincident in the target list"):
        fitted(FIGURE, np.full((4, 3), 5e6), model)


@pytest.mark.parametrize("model", MODELS)
def test_collinear_points_stop_only_the_models_that_mind(model):
    if model in ("affine", "similarity3d"):
        with pytest.raises(InputError, match="collinear"):
            fitted(np.round(LINE / 7, 3), LINE / 7, model)
    else:
        assert "lie on one line" in fitted(LINE, LINE + 5, model).warnings[0]


@pytest.mark.parametrize("model", ["rigid", "similarity", "similarity3d"])
def test_mirrored_systems(model):
    with pytest.raises(InputError, match="east and north seem to be swapped in one list"):
        fitted(FIGURE, FIGURE[:, [1, 0, 2]], model)


def test_a_mirror_that_the_model_can_absorb_is_a_warning():
    assert "swapped" in fitted(FIGURE, FIGURE[:, [1, 0, 2]], "affine").warnings[0]
    assert (
        "swapped"
        in fitted(FIGURE[:3] * [1, 1, 0.01], (FIGURE[:3] * [1, 1, 0.01])[:, [1, 0, 2]], "similarity3d").warnings[0]
    )


def test_a_mirror_that_cannot_be_proved_is_a_warning():
    assert (
        "mirror image would fit better"
        in fitted(FIGURE[:3], FIGURE[:3, [1, 0]] + [[45, 0], [0, 0], [0, 0]]).warnings[0]
    )
    assert "would go unnoticed" in fitted(FIGURE[:3], FIGURE[:3], "similarity3d").warnings[0]


def test_swapping_cures_a_mirror():
    job = job_of(FIGURE, FIGURE[:, [1, 0, 2]])
    assert transform_job(replace(job, transformation=job.transformation.swapped("target"))).misfits == pytest.approx(0)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"name": "P1"}, "duplicate names: P1"),
        ({"name": ""}, "row 2 has no name"),
        ({"sd_east": -0.01}, "P2: a standard deviation is negative"),
        ({"sd_north": np.nan}, "missing at P2"),
        ({"corr_en": 1.2}, "P2 is not positive semi-definite"),
        ({"corr_en": 0.9, "corr_eh": 0.9, "corr_nh": -0.9}, "P2 is not positive semi-definite"),
    ],
)
def test_a_bad_row_is_named(cells, words):
    with pytest.raises(InputError, match=f"In the target list.*{words}"):
        fitted(FIGURE, listed(FIGURE, 1e-4 * np.eye(3)).edited([1], **cells))


def test_the_spatial_model_asks_for_heights():
    with pytest.raises(InputError, match="No common point has a height"):
        fitted(FIGURE, FIGURE[:, :2], "similarity3d")


def test_points_that_cannot_be_used_are_named():
    result = fitted(listed(FIGURE).edited([3], north=np.nan), FIGURE)
    assert [text.rpartition(": ")[2] for text in result.warnings] == ["P4.", "P4."]
    assert result.placed.tolist() == [True, True, True, False]


def test_error_free_points_that_disagree():
    covariances = np.array([0, 0, 1e-4, 1e-4])[:, None, None] * np.eye(3)
    with pytest.raises(InputError, match="P1 and P2 count as error-free"):
        fitted(FIGURE, listed(FIGURE * 1.001, covariances), "rigid")


def test_a_pair_by_hand_whose_source_point_is_missing_is_reported():
    assert "P2 and Q" in fitted(FIGURE, FIGURE, pairings=(Pairing("P2", "Q"),)).warnings[0]


@pytest.mark.parametrize(
    ("known", "words"),
    [
        (KnownParameters((1, 2, 3)), "has 4 parameters"),
        (KnownParameters((1, np.nan, 0, 1)), "is missing"),
        (KnownParameters((0, 0, 0, 0)), "scale must be"),
        (KnownParameters((), (1,) * 4, tuple(map(tuple, 1.5 * np.eye(4) - 0.5))), "not positive semi-definite"),
    ],
)
def test_bad_known_parameters(known, words):
    with pytest.raises(InputError, match=words):
        fitted(FIGURE, PointList.of(), known=known)


def test_mixed_up_names_never_pass_quietly():
    site = exact_site("similarity").noisy()
    result = site._replace(target=site.target[[1, 0, 2, 3, 4, 5]]).fit()
    assert not result.global_test.passed and len(result.suspects)


_NUMBERS = st.sampled_from([0, 0, 1, -1, 1e-4, 100, 250.5, 6e6, 1e9, np.nan])
_SDS = st.sampled_from([None, 0, 1e-6, 0.01, 1e3])


@settings(max_examples=60)
@given(st.data(), st.sampled_from(MODELS), st.sampled_from(["target", "carried", "both"]), st.integers(1, 5))
@pytest.mark.filterwarnings("error")
def test_any_lists_give_a_result_or_a_sentence(data, model, errors, count):
    rows = st.lists(st.tuples(_NUMBERS, _NUMBERS, _NUMBERS), min_size=count, max_size=count)
    lists = [listed(data.draw(rows), None if (sd := data.draw(_SDS)) is None else sd**2 * np.eye(3)) for _ in "st"]
    job = job_of(*lists, model, errors=errors)
    (section,) = transformation_sections(job, None)
    cells = [column.text(0) for block in section.blocks if isinstance(block, Table) for column in block.columns]
    assert not any("nan" in cell for cell in cells)
    with suppress(SurveyDeskError):
        assert b"NaN" not in json_bytes(transformation_json(transform_job(job)))


def test_names_that_nearly_agree_are_pointed_out():
    source = listed(FIGURE, names=["A", "B", "tp 3", "007"])
    result = fitted(source, listed(FIGURE, names=["A", "B", "TP3", "7"]), "rigid")
    assert "“tp 3” with “TP3” and “007” with “7”" in result.warnings[0]


def test_a_source_point_that_lacks_its_standard_deviations_is_named():
    source = listed(np.vstack([FIGURE, [50, 50, 5]]), 1e-6 * np.eye(3))
    assert not fitted(source, FIGURE).warnings
    (warning,) = fitted(source.edited([4], sd_north=np.nan), FIGURE).warnings
    assert warning.endswith("no standard deviation: P5.")


def test_points_that_agree_within_their_rounding_make_no_other_suspect():
    target = [[1000.003, 2000], [1000, 1900.004], [1080, 1899.998]]
    source = [[0, 0], [100, 0], [100, 80]]
    assert not len(fitted(source, target, "rigid").suspects)
    assert fitted(source, [[1000.003, 2000.3], *target[1:]], "rigid").suspects.tolist() == [0]
