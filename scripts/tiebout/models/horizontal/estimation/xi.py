"""The unobserved good: where a community's price stands among communities with the same observed goods.

With a control function, this is Kuminoff's equations 20 and 21.
"""

import numpy as np
from scipy.special import ndtr

from tiebout.numerics.arrays import Array

WIDENINGS = tuple(2.0 ** (step / 2) for step in range(13))  # multiples of the rule-of-thumb bandwidth


def _standard(x: Array, weights: Array) -> Array:
    centred = x - np.average(x, axis=0, weights=weights)
    return centred / np.maximum(np.sqrt(np.average(centred**2, axis=0, weights=weights)), 1e-300)


def _nearness(x: Array, bandwidth: float, weights: Array) -> Array:
    """Gaussian kernel weights between all pairs of rows, times the weight of the second."""
    distances = sum((column[:, None] - column) ** 2 for column in _standard(x, weights).T)
    return np.exp(-distances / (2 * bandwidth**2)) * weights


def _below(x: Array, bandwidth: float, weights: Array) -> Array:
    """A smoothed indicator that column's value is below row's. A step would leave most communities nobody's choice."""
    standard = _standard(x, weights)
    return ndtr((standard[:, None] - standard) / bandwidth)


def _rule_of_thumb(count: float, dimensions: int) -> float:
    return 1.06 * count ** (-1 / (4 + dimensions))


def conditional_quantile(outcome: Array, given: Array, weights: Array, widening: float = 1.0) -> Array:
    bandwidth = widening * _rule_of_thumb(weights.sum(), given.shape[1])
    nearness = _nearness(given, bandwidth, weights)
    return (nearness * _below(outcome, bandwidth, weights)).sum(axis=1) / nearness.sum(axis=1)


def unobserved_good(
    prices: Array, goods: Array, widening: float, endogenous: int | None, income_rank: Array, weights: Array
) -> Array:
    """xi, between 0 and 1. A community with no weight is compared with the others, and none is compared with it.

    For an `endogenous` good, the control is its quantile given income rank and the other goods (Kuminoff's 20). The
    price's quantile given the goods and the control is then averaged over the control (his 21).
    """
    if endogenous is None:
        return conditional_quantile(np.log(prices), goods, weights, widening)
    instruments = np.column_stack([income_rank, np.delete(goods, endogenous, axis=1)])
    control = conditional_quantile(goods[:, endogenous], instruments, weights)
    bandwidth = widening * _rule_of_thumb(weights.sum(), goods.shape[1] + 1)
    nearness, below = _nearness(goods, bandwidth, weights), _below(np.log(prices), bandwidth, weights)
    by_control = _nearness(control[:, None], bandwidth, weights)
    return np.average((nearness * below) @ by_control / (nearness @ by_control), axis=1, weights=weights)
