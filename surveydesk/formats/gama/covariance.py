"""The banded covariance matrices of Gama XML."""

from collections.abc import Iterator

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.formats import limits


def read_band(text: str, size: int, band: int) -> Floats:
    """Row i holds the covariances of value i with itself and with the `band` values after it."""
    band = min(band, size - 1)
    words = text.split()
    expected = size * (band + 1) - band * (band + 1) // 2
    if len(words) != expected:
        raise ValueError(f"The cov-mat has {len(words)} numbers, but its dim and band call for {expected}. Mend it.")
    try:
        numbers = np.array(words, float)
    except ValueError:
        numbers = np.array([np.nan])
    if not (np.abs(numbers) < limits.LARGEST_NUMBER**2).all():
        raise ValueError("The cov-mat holds something that is not a number. Mend it.")
    rows = np.zeros((size, band + 1))
    rows[np.arange(size)[:, None] + np.arange(band + 1) < size] = numbers
    if (rows[:, 0] <= 0).any():
        raise ValueError("The cov-mat has a variance that is zero or negative. Give every value a positive one.")
    return rows


def correlated_blocks(rows: Floats) -> Iterator[tuple[int, Floats]]:
    """The first index and the correlation matrix of each block that is independent of the others."""
    size, width = rows.shape
    reach = np.arange(size) + width - 1 - np.argmax(rows[:, ::-1] != 0, axis=1)
    ends = (np.flatnonzero(np.maximum.accumulate(reach) == np.arange(size)) + 1).tolist()
    for start, end in zip([0, *ends], ends, strict=False):
        if end - start > limits.CORRELATED_VALUES:
            raise ValueError(f"The cov-mat ties more than {limits.CORRELATED_VALUES:,} values together. Split it.")
        if end - start > 1:
            yield start, _correlations(rows[start:end])


def _correlations(rows: Floats) -> Floats:
    sds = np.sqrt(rows[:, 0])
    row, offset = np.nonzero(rows[:, 1:])
    column = row + offset + 1
    matrix = np.eye(len(rows))
    with np.errstate(over="ignore"):
        matrix[row, column] = matrix[column, row] = np.clip(rows[row, offset + 1] / sds[row] / sds[column], -2, 2)
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError as error:
        raise ValueError(
            "The cov-mat is not positive definite, so it cannot be a covariance. Check its numbers, dim and band."
        ) from error
    return matrix
