"""The unobserved good: where a community's price stands among communities with the same observed goods.

With a control function, this is Kuminoff's equations 20 and 21.
"""

import numpy as np
from scipy.special import ndtr

from tiebout.arrays import Array

WIDENINGS = tuple(2.0 ** (step / 2) for step in range(13))  # multiples of the rule-of-thumb bandwidth


def _standard(x: Array) -> Array:
    return (x - x.mean(axis=0)) / np.maximum(x.std(axis=0), 1e-300)


def _nearness(x: Array, bandwidth: float) -> Array:
    """Gaussian kernel weights between all pairs of rows."""
    return np.exp(-sum((column[:, None] - column) ** 2 for column in _standard(x).T) / (2 * bandwidth**2))


def _below(x: Array, bandwidth: float) -> Array:
    """A smoothed indicator that column's value is below row's. A step would leave most communities nobody's choice."""
    return ndtr((_standard(x)[:, None] - _standard(x)) / bandwidth)


def _rule_of_thumb(count: int, dimensions: int) -> float:
    return 1.06 * count ** (-1 / (4 + dimensions))


def conditional_quantile(outcome: Array, given: Array, widening: float = 1.0) -> Array:
    bandwidth = widening * _rule_of_thumb(*given.shape)
    weights = _nearness(given, bandwidth)
    return (weights * _below(outcome, bandwidth)).sum(axis=1) / weights.sum(axis=1)


def unobserved_good(prices: Array, goods: Array, widening: float, endogenous: int | None, income_rank: Array) -> Array:
    """xi, between 0 and 1.

    For an `endogenous` good, the control is its quantile given income rank and the other goods (Kuminoff's 20). The
    price's quantile given the goods and the control is then averaged over the control (his 21).
    """
    if endogenous is None:
        return conditional_quantile(np.log(prices), goods, widening)
    instruments = np.column_stack([income_rank, np.delete(goods, endogenous, axis=1)])
    control = conditional_quantile(goods[:, endogenous], instruments)
    bandwidth = widening * _rule_of_thumb(len(prices), goods.shape[1] + 1)
    weights, by_control = _nearness(goods, bandwidth), _nearness(control[:, None], bandwidth)
    return ((weights * _below(np.log(prices), bandwidth)) @ by_control / (weights @ by_control)).mean(axis=1)
