import numpy as np
import pytest

from surveydesk.report.transformation.verdict import most_pressing, transformation_figures, transformation_verdict
from surveydesk.survey.instruments import ARCSECOND
from surveydesk.survey.transformation import KnownParameters
from surveydesk.survey.units import Units
from tests.transform.sites import MODELS, fitted, listed, matrix_of

RANDOM = np.random.default_rng(2)
SOURCE = RANDOM.uniform(0, 600, (7, 3)) * [1, 1, 0.2] + [1000, 5000, 0]
TARGET = SOURCE @ matrix_of("similarity3d", [0, 0, 2.4, 1]).T + [552e3, 604e4, 0] + RANDOM.normal(0, 0.005, (7, 3))


def words(result):
    return " ".join(each.text for each in transformation_verdict(result, Units()))


@pytest.mark.parametrize("model", MODELS)
def test_two_exchanged_names_are_named(model):
    assert not fitted(SOURCE, TARGET, model).warnings
    result = fitted(SOURCE, TARGET[[1, 0, 2, 3, 4, 5, 6]], model)
    assert "The names P1 and P2 seem to be exchanged in one list." in result.warnings


def test_one_point_with_east_and_north_swapped_is_named():
    target = TARGET.copy()
    target[2, :2] = TARGET[2, 1::-1]
    assert fitted(SOURCE, target).warnings[0] == "East and north of P3 seem to be swapped in the target list."


def test_several_gross_errors_do_not_hide_each_other():
    target = TARGET + np.outer([1, 0, 1, 0, -1, 0, 0], [60, -40, 0])
    assert "different figures" in most_pressing(fitted(SOURCE, target), Units()).text


@pytest.mark.parametrize("model", ["rigid", "similarity"])
def test_a_list_in_feet(model):
    assert "target list seems to be in feet" in words(fitted(SOURCE, TARGET / 0.3048, model))
    assert "source list seems to be in feet" in words(fitted(SOURCE / 0.3048, TARGET, model))
    assert "feet" not in words(fitted(SOURCE, TARGET, model))


@pytest.mark.parametrize(
    ("choices", "advice"),
    [({}, None), ({"inverse": True}, "other way round"), ({"convention": "coordinate_frame"}, "position vector")],
)
def test_check_points_show_known_parameters_that_are_applied_wrongly(choices, advice):
    target = SOURCE @ matrix_of("similarity3d", [0, 0, 5 * ARCSECOND, 1]).T + [10, 20, 30.001]
    known = KnownParameters(values=(10, 20, 30, 0, 0, 5 * ARCSECOND, 1), **choices)
    result = fitted(SOURCE, target, "similarity3d", known=known)
    assert (advice or "misfit at 7 check points is 1.0 mm") in most_pressing(result, Units()).text


def test_heights_that_a_plane_model_leaves_in_the_source_system():
    raised = TARGET + np.array([0, 0, 90])
    assert "Heights stay as in the source, up to 90.0" in fitted(SOURCE, raised).warnings[0]
    assert not fitted(SOURCE, raised, "similarity3d").warnings


def test_accuracies_say_when_they_lack_the_errors_of_the_source():
    for source, lacking in ((SOURCE, True), (listed(SOURCE, np.eye(3) * 1e-4), False)):
        assert ("Source's errors" in dict(transformation_figures(fitted(source, TARGET), Units()))) == lacking
