"""Least squares with one fixed effect, in plain NumPy: for work that is repeated, as in a bootstrap."""

import numpy as np

from tiebout.arrays import Array, collinear_columns, group_sums
from tiebout.errors import ModelError, listing


def group_means(matrix: Array, group: Array, weights: Array) -> Array:
    size = int(group.max()) + 1
    means = np.empty((size, matrix.shape[1]))
    for column in range(matrix.shape[1]):
        means[:, column] = group_sums((matrix[:, column] * weights)[:, None], group, size)[:, 0]
    return means / np.maximum(np.bincount(group, weights, size), 1e-300)[:, None]


def within(matrix: Array, group: Array, weights: Array) -> Array:
    """Each column less its weighted mean in the group."""
    result = group_means(matrix, group, weights)[group]
    return np.subtract(matrix, result, out=result)


def require_variation(raw: Array, demeaned: Array, names: list[str], effects: str) -> None:
    absorbed = np.linalg.norm(demeaned, axis=0) <= 1e-9 * np.linalg.norm(raw, axis=0)
    redundant = np.flatnonzero(absorbed) if absorbed.any() else collinear_columns(demeaned)
    if len(redundant):
        raise ModelError(
            f"The term {listing(names[column] for column in redundant)} is collinear with the other terms and the "
            f"{effects} effects, so it has no estimate. Remove it from the formula."
        )


def weighted_slopes(demeaned: Array, outcome: Array, weights: Array) -> Array:
    weighted = demeaned.T * weights
    gram = weighted @ demeaned
    scale = np.sqrt(np.diag(gram))
    scale[scale == 0] = 1  # a resample can miss a rare category
    return np.linalg.lstsq(gram / np.outer(scale, scale), weighted @ outcome / scale, rcond=1e-13)[0] / scale
