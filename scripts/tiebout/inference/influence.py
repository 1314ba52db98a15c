"""Standard errors, as each community's influence on each estimate. Influence passes from step to step."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tiebout.inference.fit import Fit
from tiebout.inference.moments import Moments
from tiebout.numerics.arrays import Array, Values, group_sums


def carried(function: Callable[[Values], Array], fit: Fit) -> Array | None:
    """Carry the error of earlier estimates into a function of them, by the delta method.

    Parameters
    ----------
    function
        Maps parameters' values to a vector of outputs. It is differentiated by central differences.
    fit
        The estimates, and each community's influence on them.

    Returns
    -------
    (J, outputs)
        Each community's influence on each output. None if nothing in `fit` was estimated.
    """
    return np.matmul(*_influence_and_slopes(function, fit)) if fit.influence else None


def carried_errors(
    function: Callable[[Values], Array], fit: Fit, error: Callable[[Array], Any] = np.linalg.norm
) -> Array | None:
    """The `error` of each column of `carried`, which may be too large to hold whole."""
    if not fit.influence:
        return None
    influence, slopes = _influence_and_slopes(function, fit)
    return np.array([error(influence @ column) for column in slopes.T])


def _influence_and_slopes(function: Callable[[Values], Array], fit: Fit) -> tuple[Array, Array]:
    names = list(fit.influence)
    influence = np.column_stack([fit.influence[name] for name in names])
    errors = np.maximum(np.linalg.norm(influence, axis=0), 1e-300)
    sizes = np.abs([fit.values[name] for name in names])
    steps = 1e-6 * np.maximum(sizes, np.minimum(errors, 1e-3))
    slopes = []
    for name, step in zip(names, steps):
        up = function(fit.values | {name: fit.values[name] + step})
        down = function(fit.values | {name: fit.values[name] - step})
        slopes.append((up - down) / (2 * step))
    return influence, np.array(slopes)


def point_influence(moments: Moments, residuals: Array, jacobian: Array, earlier: Array | None) -> Array:
    """Find each community's influence on the optimiser's P coordinates.

    A community's own term is what leaving it out would change, to first order. This corrects for leverage, which
    matters with a hundred communities. See docs/methods/inference.md.

    Parameters
    ----------
    moments
        The step's equations and weights.
    residuals : (R,), jacobian : (R, P)
        The stacked residuals at the optimum, and their derivatives.
    earlier : (J, P) or None
        Each community's influence on the first-order condition, through the estimates of earlier steps.

    Returns
    -------
    (J, P)
        The influence, whose cross product is the coordinates' covariance.
    """
    count = jacobian.shape[1]
    weights = moments.score_weights(jacobian)
    scores = group_sums(weights * residuals[:, None], moments.unit, moments.units)
    # The derivative of the first-order condition: each community's part of it, and the total.
    products = (weights[:, :, None] * jacobian[:, None, :]).reshape(len(jacobian), -1)
    own = group_sums(products, moments.unit, moments.units).reshape(moments.units, count, count)
    total = own.sum(axis=0)
    # A direction that is not identified gets a huge standard error, and not a division by zero.
    total += np.diag(1e-15 * np.diag(total) + 1e-30 * np.trace(total) + 1e-300)
    influence = -np.linalg.solve(total - (1 - 1e-6) * own, scores[:, :, None])[:, :, 0]
    return influence if earlier is None else influence - np.linalg.solve(total, earlier.T).T
