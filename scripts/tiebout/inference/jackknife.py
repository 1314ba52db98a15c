"""Weighted least squares whose intervals hold when a few rows carry much of the weight.

The covariance is the jackknife's (HC3, or CR3 with clusters), and the degrees of freedom are Satterthwaite's, as Bell
and McCaffrey (2002) proposed.
"""

from typing import NamedTuple

import numpy as np

from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array, collinear_columns, group_sums, members


class WeightedFit(NamedTuple):
    """K slopes, their (K, K) covariance, the degrees of freedom of each one's t, and the J fitted values."""

    slopes: Array
    covariance: Array
    freedom: Array
    fitted: Array


def weighted_fit(
    outcome: Array, variables: Array, controls: Array, weights: Array, clusters: Array | None = None
) -> WeightedFit:
    """Regress an outcome on K variables, given the controls.

    Parameters
    ----------
    outcome, weights
        Shape (J,).
    variables, controls
        Shapes (J, K) and (J, P). The controls include a constant, and any that the others span is left out.
    clusters
        A code from zero for each row. By default each row is its own cluster.

    Returns
    -------
    A slope that rests wholly on one cluster has no error to be seen, so its row of the covariance is missing.
    """
    count = variables.shape[1]
    weights = weights / weights.mean()
    design = np.column_stack([controls, variables]) * np.sqrt(weights)[:, None]
    redundant = collinear_columns(design)
    if redundant and redundant[-1] >= controls.shape[1]:
        raise ModelError("An amenity does not vary once the controls are held fixed.")
    basis, triangle = np.linalg.qr(np.delete(design, redundant, axis=1))
    to_slopes = np.linalg.inv(triangle)[-count:]
    target = outcome * np.sqrt(weights)
    coordinates = basis.T @ target
    slopes = to_slopes @ coordinates

    codes = np.arange(len(outcome)) if clusters is None else clusters
    size = codes.max() + 1
    loadings = _jackknife_loadings(basis, to_slopes, clusters)
    shifts = group_sums(loadings * (target - basis @ coordinates)[:, None], codes, size)
    freedom = np.array([_freedom(column, basis, weights, codes, size) for column in loadings.T])
    return WeightedFit(slopes, shifts.T @ shifts, freedom, basis @ coordinates / np.sqrt(weights))


def _jackknife_loadings(basis: Array, to_slopes: Array, clusters: Array | None) -> Array:
    """How each row's residual moves each slope when its cluster is left out, (J, K).

    `to_slopes` (K, P) turns coordinates in the `basis` into slopes. A slope that the rest cannot give is missing.
    """
    unit = to_slopes / np.linalg.norm(to_slopes, axis=1, keepdims=True)
    if clusters is None:
        room = 1 - np.sum(basis**2, axis=1, keepdims=True)
        alone = room < 1e-9  # the row has a term to itself
        is_lost = alone & (np.abs(basis @ unit.T) > 1e-7)
        return np.where(is_lost, np.nan, basis @ to_slopes.T / np.where(alone, 1, room))
    loadings = np.empty((len(basis), len(to_slopes)))
    for rows in members(clusters, clusters.max() + 1):
        rest = np.eye(basis.shape[1]) - basis[rows].T @ basis[rows]
        inverse = np.linalg.pinv(rest, 1e-9, hermitian=True)
        is_lost = np.linalg.norm(unit @ inverse @ rest - unit, axis=1) > 1e-6
        loadings[rows] = np.where(is_lost, np.nan, basis[rows] @ inverse @ to_slopes.T)
    return loadings


def _freedom(loadings: Array, basis: Array, weights: Array, codes: Array, size: int) -> float:
    """tr(S)^2 / tr(S^2), where S is the covariance of the clusters' shifts if the errors are alike and independent.

    S is a diagonal plus a matrix of low rank, so it is never formed.
    """
    diagonal = np.bincount(codes, loadings**2 * weights, size)
    scores = loadings[:, None] * basis
    factors = np.hstack([group_sums(scores, codes, size), group_sums(scores * weights[:, None], codes, size)])
    identity = np.eye(basis.shape[1])
    core = np.block([[basis.T * weights @ basis, -identity], [-identity, 0 * identity]])
    low_rank_diagonal = np.sum(factors @ core * factors, axis=1)
    product = core @ (factors.T @ factors)
    trace = diagonal.sum() + low_rank_diagonal.sum()
    return trace**2 / (diagonal @ diagonal + 2 * diagonal @ low_rank_diagonal + np.sum(product * product.T))
