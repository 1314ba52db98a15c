"""Standard errors of the MWTP function, robust or clustered, that carry the first stage's."""

from functools import partial

import numpy as np
import pandas as pd

from tiebout.housing.fixed_effects import group_means
from tiebout.inference.optimiser import jacobian
from tiebout.models.mwtp.estimation.clusters import clustered_covariance
from tiebout.models.mwtp.estimation.likelihood import Likelihood, Point
from tiebout.models.mwtp.estimation.sample import Sample, market_parameters
from tiebout.numerics.arrays import Array, group_sums

STEP = 1e-6


def estimates(sample: Sample, likelihood: Likelihood, point: Point, *, with_errors: bool = True) -> pd.DataFrame:
    """The parameters at `point` in the data's units, with columns parameter, estimate and std_error.

    Slopes come first, then buyers' attributes, intercepts, and the spread of tastes. Each sigma is a standard
    deviation. Without `with_errors`, the standard errors are NaN.
    """
    units, positions = sample.positions(likelihood.sigma_varies)
    names = pd.Index(list(units))
    values = np.empty(len(names))
    for number, own in enumerate(positions):
        values[own] = market_parameters(point, number)
    errors = np.full(len(names), np.nan)
    if with_errors:
        errors = _sandwich_errors(sample, likelihood, point, positions, len(names))

    scale = np.array(list(units.values()))
    values, errors = values * scale, errors * np.abs(scale)
    is_variance = names.str.startswith("sigma")
    values[is_variance] = np.sqrt(values[is_variance])
    errors[is_variance] /= 2 * values[is_variance]  # the delta method

    table = pd.DataFrame({"parameter": names, "estimate": values, "std_error": errors})
    kinds = table["parameter"].str.extract("^(slope|buyer|intercept|sigma|covariance)")[0]
    order = kinds.map({"slope": 0, "buyer": 1, "intercept": 2}).fillna(3)
    return table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)


def _sandwich_errors(sample: Sample, likelihood: Likelihood, point: Point, positions: list[Array], count: int) -> Array:
    """Standard errors of the `count` standardised parameters. Markets are taken one at a time, to save memory."""
    bread, meat = np.zeros((count, count)), np.zeros((count, count))
    sales = sum(len(gradient.z) for gradient in sample.gradients)
    clusters = 1 + max(gradient.cluster.max() for gradient in sample.gradients)
    clustered = clusters < sales
    # A cluster may span markets, so its scores are added up across them.
    totals = np.zeros((clusters if clustered else 0, count))
    step = STEP * min(1.0, likelihood.room(point.slopes), float(np.linalg.eigvalsh(point.covariances).min()))
    for number, own in enumerate(positions):
        parameters = market_parameters(point, number)
        summed_scores = partial(likelihood.scores, sample.markets[number], summed=True)
        bread[np.ix_(own, own)] += jacobian(summed_scores, parameters, step)
        scores = _with_first_stage(sample, likelihood, number, parameters)
        if clustered:
            totals[:, own] += group_sums(scores, sample.gradients[number].cluster, clusters)
        else:
            meat[np.ix_(own, own)] += scores.T @ scores
    if clustered:
        meat = clustered_covariance(totals, sales)
    inverse = np.linalg.inv(bread)
    return np.sqrt(np.diag(inverse @ meat @ inverse.T).clip(0))


def _with_first_stage(sample: Sample, likelihood: Likelihood, number: int, parameters: Array) -> Array:
    """Each sale's effect on the summed scores: its own score, and its pull on the hedonic regression."""
    gradient, matched = sample.gradients[number], sample.matched[number]
    curve, coefficients = gradient.curve, gradient.coefficients[: gradient.curve_terms]

    def scores(coefficients: Array, price: Array, *, summed: bool) -> Array:
        return likelihood.scores(sample.buyers(number, coefficients, price), parameters, summed=summed)

    own = np.zeros((len(matched), len(parameters)))
    own[matched] = likelihood.scores(sample.markets[number], parameters)
    influence = gradient.influence()
    on_curve = influence[:, : len(coefficients)]
    # Each coefficient is differenced on the scale of its standard error.
    sizes = np.maximum(np.linalg.norm(on_curve, axis=0), 1e-3 * np.abs(coefficients))

    def moved_scores(move: Array) -> Array:
        return scores(coefficients + sizes * move, gradient.price, summed=True)

    in_coefficients = jacobian(moved_scores, np.zeros(len(sizes)), 1e-4) / sizes
    total = own + on_curve @ in_coefficients.T
    if sample.spec.price == "fitted" and curve.shape != "quadratic":
        # Every coefficient and effect also moves the fitted price.
        in_log_price = np.zeros(own.shape)
        in_log_price[matched] = (scores(coefficients, gradient.price * (1 + STEP), summed=False) - own[matched]) / STEP
        total += influence @ (gradient.demeaned.T @ in_log_price)
        per_weight = group_means(in_log_price / gradient.weight[:, None], gradient.effect, gradient.weight)
        total += per_weight[gradient.effect] * (gradient.weight * gradient.scaled_residuals())[:, None]
    return total
