"""The unobserved good: where a community's price stands among communities with the same observed goods.

With a control function, this is Kuminoff's equations 20 and 21.
"""

import numpy as np
from scipy.special import ndtr

from tiebout.numerics.arrays import Array

WIDENINGS = tuple(2.0 ** (step / 2) for step in range(13))  # multiples of the rule-of-thumb bandwidth


def _standardised(x: Array, weights: Array) -> Array:
    centred = x - np.average(x, axis=0, weights=weights)
    return centred / np.maximum(np.sqrt(np.average(centred**2, axis=0, weights=weights)), 1e-300)


def _kernel_weights(x: Array, bandwidth: float, weights: Array) -> Array:
    """Gaussian kernel weights between all pairs of rows, times the weight of the second."""
    distances = sum((column[:, None] - column) ** 2 for column in _standardised(x, weights).T)
    return np.exp(-distances / (2 * bandwidth**2)) * weights


def _smoothed_below(x: Array, bandwidth: float, weights: Array) -> Array:
    """A smoothed indicator, at [i, j], that x[j] is below x[i].

    A step would leave most communities nobody's choice.
    """
    standard = _standardised(x, weights)
    return ndtr((standard[:, None] - standard) / bandwidth)


def _rule_of_thumb(count: float, dimensions: int) -> float:
    """The usual bandwidth of a Gaussian kernel, in standard deviations, for `count` observations."""
    return 1.06 * count ** (-1 / (4 + dimensions))


def conditional_quantile(outcome: Array, given: Array, weights: Array, widening: float = 1.0) -> Array:
    """Where each `outcome` (J,) stands, from 0 to 1, among those with like values of `given` (J, variables).

    It is a kernel estimate of the conditional distribution function, at `widening` times the rule-of-thumb bandwidth.
    """
    bandwidth = widening * _rule_of_thumb(weights.sum(), given.shape[1])
    nearness = _kernel_weights(given, bandwidth, weights)
    return (nearness * _smoothed_below(outcome, bandwidth, weights)).sum(axis=1) / nearness.sum(axis=1)


def unobserved_good(
    prices: Array, goods: Array, widening: float, endogenous: int | None, income_rank: Array, weights: Array
) -> Array:
    """Estimate xi as the quantile of a community's price given its observed goods.

    For an endogenous good, the control is its quantile given income rank and the other goods (Kuminoff's equation 20).
    The price's quantile given the goods and the control is then averaged over the control (his 21).

    Parameters
    ----------
    prices, income_rank : (J,)
    goods : (J, K)
    widening
        The bandwidth, as a multiple of the rule of thumb.
    endogenous
        The column of the good that gets a control function, if any.
    weights : (J,)
        A community with no weight is compared with the others, and none is compared with it.

    Returns
    -------
    xi : (J,), between 0 and 1.
    """
    if endogenous is None:
        return conditional_quantile(np.log(prices), goods, weights, widening)
    instruments = np.column_stack([income_rank, np.delete(goods, endogenous, axis=1)])
    control = conditional_quantile(goods[:, endogenous], instruments, weights)
    bandwidth = widening * _rule_of_thumb(weights.sum(), goods.shape[1] + 1)
    nearness = _kernel_weights(goods, bandwidth, weights)
    below = _smoothed_below(np.log(prices), bandwidth, weights)
    by_control = _kernel_weights(control[:, None], bandwidth, weights)
    quantiles = (nearness * below) @ by_control / (nearness @ by_control)  # at each community's value of the control
    return np.average(quantiles, axis=1, weights=weights)
