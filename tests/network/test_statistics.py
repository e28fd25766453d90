"""Against printed tables, and against eigenvectors."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.network.ellipses import ellipses_of
from surveydesk.network.statistics import outlier_limit, region_factor, sigma0_limits


def test_table_values():
    assert sigma0_limits(0.95, 10) == pytest.approx([math.sqrt(0.3247), math.sqrt(2.0483)], abs=1e-4)
    assert region_factor(0.95, 2, None) == pytest.approx(2.4477, abs=1e-4)
    assert region_factor(0.95, 1, 10) == pytest.approx(2.228, abs=1e-3)
    assert region_factor(0.95, 2, 10) == pytest.approx(math.sqrt(2 * 4.103), abs=1e-3)
    assert outlier_limit(0.95, 1) == pytest.approx(1.960, abs=1e-3)
    assert outlier_limit(0.95, 51) == pytest.approx(3.29, abs=0.01)


@given(st.floats(0.01, 3.13), st.floats(0.05, 0.9))
def test_an_ellipse_is_found_again_from_its_covariance(bearing, ratio):
    axes = np.array([[math.sin(bearing), math.cos(bearing)], [math.cos(bearing), -math.sin(bearing)]]) * [[1], [ratio]]
    assert np.ravel(ellipses_of((axes.T @ axes)[None])) == pytest.approx([1, ratio, bearing])
