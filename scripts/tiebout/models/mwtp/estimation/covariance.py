"""Standard errors of the MWTP function, robust or clustered, that carry the first stage's."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.inference.estimates import Estimates
from tiebout.inference.optimiser import jacobian
from tiebout.models.mwtp.estimation.clusters import MOST_POOLS, clustered_covariance, pooled_sums
from tiebout.models.mwtp.estimation.likelihood import Likelihood, Point
from tiebout.models.mwtp.estimation.sample import Sample, market_parameters
from tiebout.numerics.arrays import Array, group_sums

STEP = 1e-6
SKEWED = 0.05  # a slope is visibly skewed if its standard error is over this share of its distance from the curvature


class Inference(NamedTuple):
    """The `parameters`, each pooled cluster's influence on each slope, and each own slope's `attenuation`."""

    parameters: Estimates
    slope_influence: Array | None
    attenuation: dict[str, float]


def estimates(sample: Sample, likelihood: Likelihood, point: Point, *, with_errors: bool = True) -> Inference:
    """The parameters at `point` in the data's units.

    Slopes come first, then buyers' attributes, intercepts, and the spread of tastes. Each sigma is a standard
    deviation. Without `with_errors`, the covariance, the influence and the attenuation are missing.
    """
    units, positions = sample.positions(likelihood.sigma_varies)
    names = pd.Index(list(units))
    values = np.empty(len(names))
    for number, own in enumerate(positions):
        values[own] = market_parameters(point, number)
    scale = np.array(list(units.values()))
    covariance, slope_influence = np.full((len(names), len(names)), np.nan), None
    gaps = _typical_gaps(sample, point) if with_errors and not likelihood.rosen else {}
    attenuation = {}
    if with_errors:
        covariance, influence, first_stage = _sandwich(sample, likelihood, point, positions, len(names))
        # As with many instruments, each market's noisy gradient adds to the bias what it adds to the variance.
        variances = dict(zip(names, first_stage.diagonal()))
        attenuation = {name: (len(sample.markets) - 1) * variances[name] / gap**2 for name, gap in gaps.items()}
        slope_influence = (influence * scale)[:, names.str.startswith("slope")]

    values, is_variance = values * scale, names.str.startswith("sigma")
    values[is_variance] = np.sqrt(values[is_variance])
    scale[is_variance] /= 2 * values[is_variance]  # the delta method
    errors = f"clustered by {sample.spec.cluster}" if sample.is_clustered() else "robust"
    found = Estimates(
        list(names),
        values,
        covariance * np.outer(scale, scale),
        np.full(len(names), sample.count_for_inference - 1),
        f"{errors}, and carry the first stage's",
    )
    if gaps:
        found = replace(found, poles=_poles(found, {name: gap * units[name] for name, gap in gaps.items()}))
    order = {"slope": 0, "buyer": 1, "intercept": 2}
    found = found.select(sorted(names, key=lambda name: order.get(name.partition("_")[0], 3)))
    return Inference(found, slope_influence, attenuation)


def _typical_gaps(sample: Sample, point: Point) -> dict[str, float]:
    """The harmonic mean over buyers of P'' - A, for each amenity's own slope."""
    responses = sum(market.summed_inverse_gaps(point.slopes) for market in sample.markets)
    buyers = sum(market.weight.sum() for market in sample.markets)
    return dict(zip(sample.spec.own_slopes(), buyers / np.diag(responses)))


def _poles(found: Estimates, gaps: dict[str, float]) -> dict[str, float]:
    """The gradient's typical curvature P'', for each slope A that is loosely estimated.

    The data show how far the chosen amenity responds to its price, which is 1 / (P'' - A). Where that response could be
    zero, the slope could be infinitely steep, though it could not be much flatter than its estimate.
    """
    poles = {}
    for name, gap in gaps.items():
        slope = found.slope(found.names.index(name))
        if slope.error > SKEWED * abs(gap):
            poles[name] = float(slope.value + gap)
    return poles


def _sandwich(
    sample: Sample, likelihood: Likelihood, point: Point, positions: list[Array], count: int
) -> tuple[Array, Array, Array]:
    """The `count` standardised parameters' covariance, pooled clusters' influence, and the first stage's covariance.

    The last is what the errors in prices alone would give. Markets are taken one at a time, to save memory.
    """
    bread, meat, first_meat = np.zeros((3, count, count))
    sales = sum(len(gradient.z) for gradient in sample.gradients)
    clusters, clustered = sample.cluster_count(), sample.is_clustered()
    # A cluster may span markets, so its scores are added up across them.
    totals = np.zeros((clusters if clustered else 0, count))
    pooled = np.zeros((min(clusters, MOST_POOLS), count))
    step = STEP * min(1.0, likelihood.slack(point.slopes), float(np.linalg.eigvalsh(point.covariances).min()))
    for number, own in enumerate(positions):
        parameters = market_parameters(point, number)
        summed_scores = partial(likelihood.scores, sample.markets[number], summed=True)
        bread[np.ix_(own, own)] += jacobian(summed_scores, parameters, step)
        scores, pull = _own_and_first_stage(sample, likelihood, number, parameters)
        scores += pull
        pooled[:, own] += pooled_sums(scores, sample.gradients[number].cluster, clusters)
        if clustered:
            totals[:, own] += group_sums(scores, sample.gradients[number].cluster, clusters)
            pull = group_sums(pull, sample.gradients[number].cluster, clusters)
        else:
            meat[np.ix_(own, own)] += scores.T @ scores
        first_meat[np.ix_(own, own)] += pull.T @ pull
    if clustered:
        meat = clustered_covariance(totals, sales, sample.count_for_inference)
    inverse = np.linalg.inv(bread)
    return inverse @ meat @ inverse.T, -pooled @ inverse.T, inverse @ first_meat @ inverse.T


def _own_and_first_stage(sample: Sample, likelihood: Likelihood, number: int, parameters: Array) -> tuple[Array, Array]:
    """Each sale's effect on the summed scores: its own score, and its pull on the hedonic regression."""
    gradient, matched = sample.gradients[number], sample.matched[number]

    def for_every_sale(matched_scores: Array) -> Array:
        rows = np.zeros((len(matched), len(parameters)))
        rows[matched] = matched_scores
        return rows

    def scores(coefficients: Array, price: Array, *, summed: bool) -> Array:
        found = likelihood.scores(sample.buyers(number, coefficients, price), parameters, summed=summed)
        return found if summed else for_every_sale(found)

    own = for_every_sale(likelihood.scores(sample.markets[number], parameters))
    return own, gradient.pull(scores, price_is_fitted=sample.spec.price == "fitted")
