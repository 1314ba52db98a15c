"""An amenity that cannot fall below a floor, such as a crime rate. Bishop and Timmins have none.

Normal tastes would send some buyers below it. So tastes are truncated at the v which chooses the floor, and each
buyer's log likelihood loses ln Pr(v is above that).
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from tiebout.models.mwtp.estimation.likelihood import Buyers, Likelihood, Point, standard_tastes, taste_slopes
from tiebout.models.mwtp.estimation.sample import Sample, market_parameters
from tiebout.numerics.arrays import Array, normal_hazard

STEPS, SETTLED = 50, 1e-7


def truncated_optimum(sample: Sample, likelihood: Likelihood, start: Point) -> tuple[Point, bool]:
    """Maximise the truncated likelihood by Newton's method, from `start`, the optimum that ignores the floor.

    Returns the last point, in standardised units, and whether the search settled at a maximum.
    """
    names, positions = sample.positions(likelihood.sigma_varies)
    values = np.empty(len(names))
    for number, own in enumerate(positions):
        values[own] = market_parameters(start, number)
    ceiling = start.slopes[0, 0] + likelihood.slack(start.slopes)  # the least P''
    variances = [own[-1] for own in positions]
    settled = False
    for _ in range(STEPS):
        score, hessian = np.zeros(len(values)), np.zeros((len(values), len(values)))
        for buyers, own in zip(likelihood.markets, positions):
            score[own] += likelihood.scores(buyers, values[own], summed=True)
            hessian[np.ix_(own, own)] += truncated_hessian(buyers, values[own])
        # With the absolute curvature, a step goes uphill even where the likelihood is not concave.
        eigenvalues, axes = np.linalg.eigh(-hessian)
        step = axes @ (axes.T @ score / np.maximum(np.abs(eigenvalues), 1e-300))
        # A step takes the slope at most half way to its ceiling, and changes a variance by at most half.
        slope_excess = 2 * step[0] / (ceiling - values[0])
        variance_excess = np.abs(2 * step[variances] / values[variances]).max()
        values = values + step / max(slope_excess, variance_excess, 1)
        settled = bool(step @ score < SETTLED * len(values) and eigenvalues.min() > 0)
        if settled:
            break
    found = _point(start, [values[own] for own in positions])
    level = sum(_log_likelihood(buyers, values[own]) for buyers, own in zip(likelihood.markets, positions))
    total = likelihood.counts.sum()
    return replace(found, value=level / total, gradient=score / total), settled


def _point(like: Point, by_market: list[Array]) -> Point:
    rows = np.array(by_market)
    return replace(like, slopes=rows[:1, :1], coefficients=rows[:, 1:-1, None], covariances=rows[:, -1:, None])


def _log_likelihood(buyers: Buyers, parameters: Array) -> float:
    """One market's weighted log likelihood, with tastes truncated."""
    assert buyers.at_floor is not None
    own = standard_tastes(buyers, np.hstack([buyers.implicit, buyers.z]), parameters)
    kept = log_ndtr(-standard_tastes(buyers, buyers.at_floor, parameters))
    each = -(own**2 + np.log(2 * np.pi * parameters[-1])) / 2 - kept
    return float(buyers.weight @ each) + buyers.log_jacobian(parameters[None, :1])


def truncated_hessian(buyers: Buyers, parameters: Array) -> Array:
    """The Hessian of one market's log likelihood in its slope, B and variance, (L + 2, L + 2).

    Apart from the Jacobian and ln sigma, each buyer adds two terms f(t): -t^2 / 2 at their own standardised taste,
    and -ln Pr(above t) at the least taste. `first` and `second` are the derivatives of f.
    """
    assert buyers.at_floor is not None
    variance, weight = parameters[-1], buyers.weight
    chosen = np.hstack([buyers.implicit, buyers.z])
    own = standard_tastes(buyers, chosen, parameters)
    least = standard_tastes(buyers, buyers.at_floor, parameters)
    hazard = normal_hazard(least)
    total = np.zeros((len(parameters), len(parameters)))
    for choices, t, first, second in (
        (chosen, own, -own, -1.0),
        (buyers.at_floor, least, hazard, hazard * (hazard - least)),
    ):
        slopes = taste_slopes(buyers, choices, t, variance)
        total += slopes.T * (weight * second) @ slopes
        with_variance = -(weight * first) @ slopes / (2 * variance)
        total[-1] += with_variance
        total[:, -1] += with_variance
        total[-1, -1] += with_variance[-1]
    total[0, 0] -= weight @ buyers.least_gap(parameters[None, :1]) ** -2.0
    total[-1, -1] += weight.sum() / (2 * variance**2)
    return total
