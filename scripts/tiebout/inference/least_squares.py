"""The arithmetic of least squares, with no checks. `regress` stands on it, and a bootstrap calls it directly.

Matrices have N rows and a column for each term. `group` numbers each row's effect from zero, `weights` has shape (N,),
and `demeaned` is a matrix that has been through `within`.
"""

import numpy as np
from scipy.sparse import csc_array

from tiebout.numerics.arrays import Array, blocks

NEARLY_NONE = 1e-3  # of a column's standard deviation


def group_means(matrix: Array, group: Array, weights: Array) -> Array:
    """The weighted mean of each column in each group, as groups by columns. An empty group's is zero."""
    size = int(group.max()) + 1
    summing = csc_array((np.asarray(weights, float), group, np.arange(len(group) + 1)), (size, len(group)))
    sums = np.array([summing @ column for column in matrix.T]).reshape(-1, size).T
    return sums / np.maximum(summing @ np.ones(len(group)), 1e-300)[:, None]


def within(matrix: Array, group: Array, weights: Array) -> Array:
    """Each column less its weighted mean in the group."""
    result = np.empty(matrix.shape, order="F")
    for column, means, out in zip(matrix.T, group_means(matrix, group, weights).T, result.T):
        np.subtract(column, means.take(group, out=out, mode="clip"), out=out)
    return result


def nearly_absorbed(raw: Array, demeaned: Array) -> Array:
    """Flag the columns that the effects all but explain. What is left of such a column is rounding."""
    spread_within = np.sqrt(np.einsum("ij,ij->j", demeaned, demeaned) / len(raw))
    negligible = [max(NEARLY_NONE * column.std(), 1e-9 * abs(column[0])) for column in raw.T]
    return spread_within <= np.array(negligible)


def inverse_gram(matrix: Array, weights: Array) -> Array:
    """The inverse of X'WX, taken with a unit diagonal so that the columns' units cost no precision."""
    gram = np.sum([matrix[rows].T * weights[rows] @ matrix[rows] for rows in blocks(len(matrix))], axis=0)
    scale = np.sqrt(np.diag(gram))
    scales = np.outer(scale, scale)
    return np.linalg.inv(gram / scales) / scales


def weighted_slopes(demeaned: Array, outcome: Array, weights: Array) -> Array:
    """The weighted least-squares slopes, (X'WX)^-1 X'Wy. `outcome` has shape (N,), and need not be demeaned."""
    return inverse_gram(demeaned, weights) @ (demeaned.T @ (weights * outcome))


def slope_influence(demeaned: Array, residuals: Array, weights: Array) -> Array:
    """Each row's contribution to the slopes' error, as N by terms. Its cross product is their robust covariance."""
    influence = demeaned @ inverse_gram(demeaned, weights)
    influence *= (weights * residuals)[:, None]
    return influence
