"""Standard errors of the MWTP function, robust or clustered, that carry the first stage's."""

from functools import partial

import numpy as np
import pandas as pd

from tiebout.housing.fixed_effects import group_means
from tiebout.inference.optimiser import jacobian
from tiebout.models.mwtp.estimation.clusters import clustered_covariance
from tiebout.models.mwtp.estimation.likelihood import Likelihood, Point
from tiebout.models.mwtp.estimation.sample import Sample, local
from tiebout.numerics.arrays import Array, group_sums

STEP = 1e-6


def estimates(sample: Sample, likelihood: Likelihood, point: Point, *, with_errors: bool = True) -> pd.DataFrame:
    """Parameters in their own units. Markets are taken one at a time, so memory does not grow with their count."""
    units, places = sample.positions(likelihood.sigma_varies)
    names = pd.Index(list(units))
    values, bread, meat = np.empty(len(names)), np.zeros((len(names), len(names))), np.zeros((len(names), len(names)))
    sales = sum(len(gradient.z) for gradient in sample.gradients)
    clusters = 1 + max(gradient.cluster.max() for gradient in sample.gradients)
    # A cluster may span markets, so its scores are added up across them.
    totals = np.zeros((clusters if clusters < sales else 0, len(names)))
    step = STEP * min(1.0, likelihood.room(point.slopes), float(np.linalg.eigvalsh(point.covariances).min()))
    for number, own in enumerate(places):
        parameters = local(point, number)
        values[own] = parameters
        if with_errors:
            buyers = sample.markets[number]
            bread[np.ix_(own, own)] += jacobian(partial(likelihood.scores, buyers, summed=True), parameters, step)
            scores = _with_first_stage(sample, likelihood, number, parameters)
            if len(totals):
                totals[:, own] += group_sums(scores, sample.gradients[number].cluster, clusters)
            else:
                meat[np.ix_(own, own)] += scores.T @ scores
    errors = np.full(len(names), np.nan)
    if with_errors:
        inverse, meat = np.linalg.inv(bread), clustered_covariance(totals, sales) if len(totals) else meat
        errors = np.sqrt(np.diag(inverse @ meat @ inverse.T).clip(0))
    scale, variance = np.array(list(units.values())), names.str.startswith("sigma")
    values, errors = values * scale, errors * np.abs(scale)
    values[variance] = np.sqrt(values[variance])
    errors[variance] /= 2 * values[variance]
    table = pd.DataFrame({"parameter": names, "estimate": values, "std_error": errors})
    order = (
        table["parameter"]
        .str.extract("^(slope|buyer|intercept|sigma|covariance)")[0]
        .map({"slope": 0, "buyer": 1, "intercept": 2})
        .fillna(3)
    )
    return table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)


def _with_first_stage(sample: Sample, likelihood: Likelihood, number: int, parameters: Array) -> Array:
    """Each sale's effect on the summed scores: its own score, and its pull on the hedonic regression."""
    gradient, matched = sample.gradients[number], sample.matched[number]
    curve, coefficients = gradient.curve, gradient.coefficients[: gradient.curve_terms]

    def scores(coefficients: Array, price: Array, *, summed: bool) -> Array:
        return likelihood.scores(sample.buyers(number, coefficients, price), parameters, summed=summed)

    own = np.zeros((len(matched), len(parameters)))
    own[matched] = likelihood.scores(sample.markets[number], parameters)
    influence = gradient.influence()
    errors = np.linalg.norm(influence[:, : len(coefficients)], axis=0)
    sizes = np.maximum(errors, 1e-3 * np.abs(coefficients))
    direct = (
        jacobian(lambda x: scores(coefficients + sizes * x, gradient.price, summed=True), np.zeros(len(sizes)), 1e-4)
        / sizes
    )
    total = own + influence[:, : len(coefficients)] @ direct.T
    if sample.spec.price == "fitted" and curve.shape != "quadratic":
        # Every coefficient and effect also moves the fitted price.
        in_log_price = np.zeros(own.shape)
        in_log_price[matched] = (scores(coefficients, gradient.price * (1 + STEP), summed=False) - own[matched]) / STEP
        total += influence @ (gradient.demeaned.T @ in_log_price)
        per_weight = group_means(in_log_price / gradient.weight[:, None], gradient.effect, gradient.weight)
        total += per_weight[gradient.effect] * (gradient.weight * gradient.scaled_residuals())[:, None]
    return total
