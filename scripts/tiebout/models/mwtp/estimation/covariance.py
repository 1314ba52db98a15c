"""Standard errors of the MWTP function, robust or clustered, that carry the first stage's."""

from dataclasses import replace
from functools import partial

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


def estimates(
    sample: Sample, likelihood: Likelihood, point: Point, *, with_errors: bool = True
) -> tuple[Estimates, Array | None]:
    """The parameters at `point` in the data's units, and each pooled cluster's influence on each slope.

    Slopes come first, then buyers' attributes, intercepts, and the spread of tastes. Each sigma is a standard
    deviation. Without `with_errors`, the covariance and the influence are missing.
    """
    units, positions = sample.positions(likelihood.sigma_varies)
    names = pd.Index(list(units))
    values = np.empty(len(names))
    for number, own in enumerate(positions):
        values[own] = market_parameters(point, number)
    scale = np.array(list(units.values()))
    covariance, slope_influence = np.full((len(names), len(names)), np.nan), None
    if with_errors:
        covariance, influence = _sandwich(sample, likelihood, point, positions, len(names))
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
    if not likelihood.rosen:
        found = replace(found, poles=_poles(sample, point, found, units))
    order = {"slope": 0, "buyer": 1, "intercept": 2}
    return found.select(sorted(names, key=lambda name: order.get(name.partition("_")[0], 3))), slope_influence


def _poles(sample: Sample, point: Point, found: Estimates, units: dict[str, float]) -> dict[str, float]:
    """The gradient's typical curvature P'', for each slope A that is loosely estimated.

    The data show how far the chosen amenity responds to its price, which is 1 / (P'' - A). Where that response could be
    zero, the slope could be infinitely steep, though it could not be much flatter than its estimate.
    """
    responses = sum(market.summed_inverse_gaps(point.slopes) for market in sample.markets)
    gaps = sum(market.weight.sum() for market in sample.markets) / np.diag(responses)
    poles = {}
    for name, gap in zip(sample.spec.own_slopes(), gaps):
        slope = found.slope(found.names.index(name))
        if slope.error > SKEWED * abs(gap * units[name]):
            poles[name] = float(slope.value + gap * units[name])
    return poles


def _sandwich(
    sample: Sample, likelihood: Likelihood, point: Point, positions: list[Array], count: int
) -> tuple[Array, Array]:
    """The covariance of the `count` standardised parameters, and each pooled cluster's influence on them.

    Markets are taken one at a time, to save memory.
    """
    bread, meat = np.zeros((count, count)), np.zeros((count, count))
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
        scores = _with_first_stage(sample, likelihood, number, parameters)
        pooled[:, own] += pooled_sums(scores, sample.gradients[number].cluster, clusters)
        if clustered:
            totals[:, own] += group_sums(scores, sample.gradients[number].cluster, clusters)
        else:
            meat[np.ix_(own, own)] += scores.T @ scores
    if clustered:
        meat = clustered_covariance(totals, sales, sample.count_for_inference)
    inverse = np.linalg.inv(bread)
    return inverse @ meat @ inverse.T, -pooled @ inverse.T


def _with_first_stage(sample: Sample, likelihood: Likelihood, number: int, parameters: Array) -> Array:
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
    return own + gradient.pull(scores, price_is_fitted=sample.spec.price == "fitted")
