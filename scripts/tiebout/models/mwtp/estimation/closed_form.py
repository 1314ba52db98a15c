"""Estimators for a linear gradient, P' = b1 + b2 Z, where Z has a closed form and is normal in each market."""

from typing import NamedTuple

import numpy as np

from tiebout.models.mwtp.estimation.likelihood import Buyers
from tiebout.numerics.arrays import Array


class Samples(NamedTuple):
    """Sufficient statistics of D data sets with M markets, each (D, M).

    `b1` and `b2` are the gradient's intercept and slope. `size`, `mean` and `variance` (divided by n) describe Z.
    A market that a data set lacks has size zero.
    """

    b1: Array
    b2: Array
    size: Array
    mean: Array
    variance: Array

    def average(self, values: Array) -> Array:
        """Each data set's mean of `values` over its markets, weighted by their buyers, (D, 1)."""
        return (self.size * values).sum(axis=1, keepdims=True) / self.size.sum(axis=1, keepdims=True)

    def taste_moments(self, slope: Array, own_intercepts: Array) -> tuple[Array, Array, Array]:
        """At this MWTP slope: the mean intercept, the variance of v, and its covariance with Z, each (D, 1)."""
        means = self.b1 + (self.b2 - slope) * self.mean
        between = np.where(own_intercepts, 0, means - self.average(means))
        variance = self.average((self.b2 - slope) ** 2 * self.variance + between**2)
        return self.average(means), variance, self.average((self.b2 - slope) * self.variance + between * self.mean)


def maximum_likelihood(samples: Samples, own_intercepts: Array) -> Array:
    """Maximise the likelihood (Bishop and Timmins's equation 13), by bisection on the concentrated score.

    Parameters
    ----------
    samples
        D data sets.
    own_intercepts
        (D, 1), or one value for all: whether each market has its own MWTP intercept.

    Returns
    -------
    (D, 3): the MWTP intercept, slope and sigma. A row is NaN where there is no maximum below every b2.
    """
    ceiling = np.where(samples.size > 0, samples.b2, np.inf).min(axis=1, keepdims=True)
    # The search is over ln(ceiling - slope).
    low, high = np.full(ceiling.shape, -15.0), np.full(ceiling.shape, 12.0)
    # The variance is a quadratic in the slope, and the covariance is linear in it.
    _, variance_at_zero, at_zero = samples.taste_moments(np.array(0.0), own_intercepts)
    fall = at_zero - samples.taste_moments(np.array(1.0), own_intercepts)[2]
    shares = samples.size / samples.size.sum(axis=1, keepdims=True)
    for _ in range(42):
        middle = (low + high) / 2
        slope = ceiling - np.exp(middle)
        ratio = (at_zero - fall * slope) / (variance_at_zero - slope * (2 * at_zero - fall * slope))
        rising = ratio > (shares / np.maximum(samples.b2 - slope, 1e-300)).sum(axis=1, keepdims=True)
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    intercept, variance, _ = samples.taste_moments(slope, own_intercepts)
    return np.where(high < 12, np.hstack([intercept, slope, np.sqrt(variance)]), np.nan)


def rosen(samples: Samples) -> Array:
    """The MWTP intercept, slope and sigma (D, 3), from Rosen's regression of the implicit price on Z."""
    common = np.array(False)
    at_zero, at_one = (samples.taste_moments(np.array(slope), common)[2] for slope in (0.0, 1.0))
    slope = at_zero / (at_zero - at_one)
    intercept, variance, _ = samples.taste_moments(slope, common)
    return np.hstack([intercept, slope, np.sqrt(variance)])


def indirect_least_squares(markets: list[Buyers]) -> float:
    """The MWTP slope at which two markets' reduced forms imply the same sigma = (b2 - slope) sd(u).

    The reduced form regresses Z on W, with residual u (Bishop and Timmins's equation 14). The slope is in the
    standardised units of `markets`.
    """
    spreads = []
    for market in markets:
        root = np.sqrt(market.weight / market.weight.sum())[:, None]
        z, w = root * market.z, root * market.w
        spreads.append(np.linalg.norm(z - w @ np.linalg.lstsq(w, z)[0]))
    b2 = [market.curvature[0, 0, 0] for market in markets]
    return float((b2[0] * spreads[0] - b2[1] * spreads[1]) / (spreads[0] - spreads[1]))
