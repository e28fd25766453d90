import numpy as np
import pytest
from scipy import sparse

from surveydesk.traverse.elimination import solve_chained


@pytest.mark.parametrize("extra_links", [10, 600])
def test_agrees_with_a_dense_solution(monkeypatch, extra_links):
    monkeypatch.setattr("surveydesk.traverse.elimination._FEW", 20)
    random, count = np.random.default_rng(0), 200
    ends = np.hstack([[np.arange(count - 1), np.arange(1, count)], random.integers(count, size=(2, extra_links))])
    design = np.eye(count)[ends[0]] - np.eye(count)[ends[1]]
    normal = design.T @ (design * random.uniform(1, 9, (len(design), 1))) + np.diag(np.arange(count) % 50 == 0)
    loads = random.normal(size=(count, 2))
    np.testing.assert_allclose(
        solve_chained(sparse.csr_array(normal), loads), np.linalg.solve(normal, loads), atol=1e-9
    )
