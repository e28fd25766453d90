import numpy as np
import pytest

from surveydesk.report.transformation.sections import transformation_pages
from surveydesk.survey.units import Units
from surveydesk.transform.tilt import tilt_of
from tests.transform.sites import fitted, listed, matrix_of

SOURCE = np.random.default_rng(1).uniform(0, 500, (8, 3)) * [1, 1, 0.1]


def target_of(tilt, seed=0):
    matrix = matrix_of("similarity3d", [0, 0, 1.1, 1]) @ matrix_of("similarity3d", [tilt, 0, 0, 1])
    return SOURCE @ matrix.T + [5e5, 6e6, 80] + np.random.default_rng(seed).normal(0, 0.004, SOURCE.shape)


@pytest.mark.parametrize("model", ["rigid", "similarity3d"])
@pytest.mark.parametrize(("tilt", "verdict"), [(0, "not needed"), (2e-4, "supported")])
def test_the_spatial_model_is_supported_only_by_a_tilt(model, tilt, verdict):
    result = fitted(SOURCE, target_of(tilt), model)
    assert tilt_of(result).angle == pytest.approx(tilt, abs=3e-5)
    assert transformation_pages(result, Units())["Models compared"][-1].columns[-1].text(1) == verdict


def test_the_test_is_the_drop_in_the_squares_of_a_dense_fit():
    target = target_of(2e-5)
    tilt = tilt_of(fitted(SOURCE, listed(target, np.eye(3) * 0.004**2), "similarity3d", sigma="apriori"))
    source, target = SOURCE - SOURCE.mean(axis=0), target - target.mean(axis=0)
    design = np.array([row for e, n, _ in source for row in ([e, n], [n, -e])])
    # Level: the heights have the scale of the plan, which is within ppm of 1.
    level = np.linalg.lstsq(design, target[:, :2].ravel())[1][0] + np.sum((source - target)[:, 2] ** 2)
    assert 2 * tilt.value == pytest.approx(level / 0.004**2 - tilt.spatial.sum_pvv, rel=0.05)
    assert tilt.limit == pytest.approx(5.991 / 2, abs=1e-3)


def test_there_is_no_tilt_without_heights_or_a_vertical():
    assert tilt_of(fitted(SOURCE[:, :2], target_of(0)[:, :2])) is None
    assert tilt_of(fitted(SOURCE, SOURCE + np.array([4.1e6, 1.2e6, 4.72e6]), "similarity3d")) is None
