"""Least squares with one fixed effect, in plain NumPy: for work that is repeated, as in a bootstrap.

Matrices have N rows and a column for each term. `group` numbers each row's effect from zero, `weights` has shape (N,),
and `demeaned` is a matrix that has been through `within`.
"""

import numpy as np
from scipy.sparse import csc_array

from tiebout.errors import ModelError, listing
from tiebout.numerics.arrays import Array, blocks, collinear_columns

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


def require_variation(raw: Array, demeaned: Array, names: list[str], effects: str) -> None:
    """Refuse a term that is collinear with the effects or other terms. `effects` names the groups in the message."""
    absorbed = nearly_absorbed(raw, demeaned)
    if absorbed.any():
        raise ModelError(
            f"The term {listing(np.array(names)[absorbed])} is constant, or nearly so, within each {effects}. It is "
            "collinear with those effects, and has no estimate. Remove it from the formula."
        )
    # A square root of the correlations has the same angles between its columns, and few rows.
    gram = demeaned.T @ demeaned
    correlations = gram / np.sqrt(np.outer(np.diag(gram), np.diag(gram)))
    eigenvalues, vectors = np.linalg.eigh(correlations)
    redundant = collinear_columns(np.sqrt(eigenvalues.clip(0))[:, None] * vectors.T, 1e-6)
    if redundant:
        raise ModelError(
            f"The term {listing(names[column] for column in redundant)} is collinear with the other terms and the "
            f"{effects} effects, so it has no estimate. Remove it from the formula."
        )


def _weighted_gram(matrix: Array, weights: Array) -> Array:
    """X'WX, summed over blocks of rows."""
    return np.sum([matrix[rows].T * weights[rows] @ matrix[rows] for rows in blocks(len(matrix))], axis=0)


def _inverse_gram(demeaned: Array, weights: Array) -> Array:
    """The inverse of X'WX, taken with a unit diagonal so that the columns' units cost no precision."""
    gram = _weighted_gram(demeaned, weights)
    scale = np.sqrt(np.diag(gram))
    scales = np.outer(scale, scale)
    return np.linalg.inv(gram / scales) / scales


def weighted_slopes(demeaned: Array, outcome: Array, weights: Array) -> Array:
    """The weighted least-squares slopes, (X'WX)^-1 X'Wy. `outcome` has shape (N,), and need not be demeaned."""
    return _inverse_gram(demeaned, weights) @ (demeaned.T @ (weights * outcome))


def slope_influence(demeaned: Array, residuals: Array, weights: Array) -> Array:
    """Each row's contribution to the slopes' error, as N by terms. Its cross product is their robust covariance."""
    influence = demeaned @ _inverse_gram(demeaned, weights)
    influence *= (weights * residuals)[:, None]
    return influence


def slope_errors(demeaned: Array, residuals: Array, weights: Array) -> Array:
    """The slopes' robust (HC0) standard errors: the lengths of `slope_influence`'s columns, without its memory."""
    inverse = _inverse_gram(demeaned, weights)
    return np.sqrt(np.diag(inverse @ _weighted_gram(demeaned, (weights * residuals) ** 2) @ inverse))
