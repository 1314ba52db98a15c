"""Least squares with one fixed effect, in plain NumPy: for work that is repeated, as in a bootstrap."""

import numpy as np

from tiebout.arrays import Array, collinear_columns
from tiebout.errors import ModelError, listing

NEARLY_NONE = 1e-3  # of a column's standard deviation


def group_means(matrix: Array, group: Array, weights: Array) -> Array:
    size = int(group.max()) + 1
    means = np.empty((size, matrix.shape[1]))
    for column in range(matrix.shape[1]):
        means[:, column] = np.bincount(group, matrix[:, column] * weights, size)
    return means / np.maximum(np.bincount(group, weights, size), 1e-300)[:, None]


def within(matrix: Array, group: Array, weights: Array) -> Array:
    """Each column less its weighted mean in the group."""
    result = group_means(matrix, group, weights)[group]
    return np.subtract(matrix, result, out=result)


def nearly_absorbed(raw: Array, demeaned: Array) -> Array:
    """Which columns the effects all but explain. What is left of such a column is rounding."""
    left = np.linalg.norm(demeaned, axis=0) / np.sqrt(len(raw))
    return np.array(
        [rest <= max(NEARLY_NONE * column.std(), 1e-9 * abs(column[0])) for rest, column in zip(left, raw.T)], bool
    )


def require_variation(raw: Array, demeaned: Array, names: list[str], effects: str) -> None:
    if (absorbed := nearly_absorbed(raw, demeaned)).any():
        raise ModelError(
            f"The term {listing(np.array(names)[absorbed])} is constant, or nearly so, within each {effects}. It is "
            "collinear with those effects, and has no estimate. Remove it from the formula."
        )
    if redundant := collinear_columns(demeaned, 1e-6):
        raise ModelError(
            f"The term {listing(names[column] for column in redundant)} is collinear with the other terms and the "
            f"{effects} effects, so it has no estimate. Remove it from the formula."
        )


def _inverse_gram(demeaned: Array, weights: Array) -> Array:
    gram = demeaned.T * weights @ demeaned
    scale = np.sqrt(np.diag(gram))
    scales = np.outer(scale, scale)
    return np.linalg.inv(gram / scales) / scales


def weighted_slopes(demeaned: Array, outcome: Array, weights: Array) -> Array:
    return _inverse_gram(demeaned, weights) @ (demeaned.T @ (weights * outcome))


def slope_influence(demeaned: Array, residuals: Array, weights: Array) -> Array:
    """Each row's contribution to the slopes' error. Its cross product is their robust covariance."""
    influence = demeaned @ _inverse_gram(demeaned, weights)
    influence *= (weights * residuals)[:, None]
    return influence
