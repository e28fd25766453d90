"""The sparse solver against dense linear algebra."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from surveydesk.solver.correlations import Correlations
from surveydesk.solver.dissection import dissect
from surveydesk.solver.least_squares import LeastSquares
from surveydesk.solver.structure import Structure


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.integers(3, 250), st.booleans(), st.booleans())
def test_a_random_sparse_problem(seed, count, placed, singular):
    random = np.random.default_rng(seed)
    positions = random.uniform(0, 1, (count, 2))
    nearest = np.argsort(np.linalg.norm(positions[:, None] - positions, axis=2), axis=1)[:, :3]
    columns = np.tile(nearest, (3, 1))
    values = random.normal(size=columns.shape)
    if singular:
        values -= values.mean(axis=1, keepdims=True)
    design = sparse.csr_array((values.ravel(), columns.ravel(), np.arange(len(columns) + 1) * 3), (3 * count, count))
    correlation = np.eye(3 * count)
    group = random.choice(3 * count, 4, replace=False)
    correlation[np.ix_(group, group)] = block = np.corrcoef(random.normal(size=(4, 20)))
    correlations = Correlations(3 * count, [(group, block)])
    structure = Structure(correlations.normal_pattern(design), np.arange(count), positions * (1 if placed else np.nan))
    system = LeastSquares(structure, design, correlations, np.zeros(count, bool))
    system.set_datum(np.ones(count, bool))

    dense, weight = design.toarray(), np.linalg.inv(correlation)
    inverse, misclosures = (
        np.linalg.pinv(dense.T @ weight @ dense, 1e-11, hermitian=True),
        random.normal(size=3 * count),
    )
    assert system.defect == count - np.linalg.matrix_rank(dense)
    solved = system.multiply(system.gradient(misclosures))
    np.testing.assert_allclose(solved, inverse @ dense.T @ weight @ misclosures, atol=1e-7)
    np.testing.assert_allclose(
        system.covariance_blocks(nearest), inverse[nearest[:, :, None], nearest[:, None]], atol=1e-7
    )
    redundancy = 1 - np.einsum("ij,ji->i", dense @ inverse, dense.T @ weight)
    np.testing.assert_allclose(system.residual_statistics().redundancy, redundancy, atol=1e-8)


def test_a_hub_is_eliminated_last_and_alone():
    positions = np.random.default_rng(1).uniform(0, 1, (500, 2))
    order, blocks = dissect(np.zeros(499, int), np.arange(1, 500), positions)
    assert order[blocks == blocks[-1]].tolist() == [0]
