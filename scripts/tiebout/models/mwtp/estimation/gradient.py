"""The first stage: each market's hedonic price function, and its slope and curvature at every sale.

The quadratic form is Bishop and Timmins's equation 6, and its gradient is their 7.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.inference.least_squares import group_means, nearly_absorbed, slope_influence, weighted_slopes, within
from tiebout.inference.optimiser import jacobian
from tiebout.models.mwtp.curve import Curve
from tiebout.models.mwtp.estimation.clusters import clustered_covariance, sale_clusters, sale_weights
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.cuts import apply_cuts
from tiebout.models.mwtp.results import Gradients, MarketCurve
from tiebout.models.mwtp.settings import Gradient
from tiebout.numerics.arrays import Array, collinear_columns, group_sums
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.reading.layout import as_text
from tiebout.tables.results import Inputs

_BY_SALE = ("position", "effect", "price", "residuals", "weight", "cluster")
WHOLE = "all"  # the name of the market when there is only one
STEP = 1e-6


class Statistic(Protocol):
    """M quantities for each of a market's N sales, given the curve's coefficients and the sales' prices."""

    def __call__(self, coefficients: Array, price: Array, *, summed: bool) -> Array:
        """The shape is (N, M), or (M,) if they are `summed`."""


@dataclass(frozen=True)
class MarketGradient(MarketCurve):
    """One market's regression, with a row of each array for each of its N sales."""

    position: Array  # rows of the sales table
    z: Array  # the K amenities
    effect: Array  # the code of the sale's fixed effect
    price: Array  # fitted or observed: the one at which implicit prices are taken
    residuals: Array  # in money if the curve is quadratic, and otherwise in log price
    demeaned: Array  # the regressors less their effects' means, in the order of the coefficients
    weight: Array
    cluster: Array  # a code for each sale, common to all markets

    def derivatives(self) -> tuple[Array, Array]:
        """Each sale's annual implicit prices P' (N, K), and their slopes P'' (N, K, K)."""
        return self.curve.derivatives(self.z, self.coefficients[: self.curve_terms], self.price)

    def influence(self) -> Array:
        """Each sale's influence on the coefficients, (N, coefficients)."""
        return slope_influence(self.demeaned, self.scaled_residuals(), self.weight)

    def scaled_residuals(self) -> Array:
        """The residuals, enlarged for the degrees of freedom used. Effects that lie within clusters use none."""
        effects = self.effect.max() + 1
        within_clusters = len(np.unique(self.effect + effects * self.cluster)) == effects
        used = len(self.coefficients) + (0 if within_clusters else effects)
        return self.residuals * np.sqrt(len(self.z) / (len(self.z) - used))

    def pull(self, statistic: Statistic, *, price_is_fitted: bool) -> Array:
        """Each sale's influence, through this regression, on M sums over the market's sales. The shape is (N, M)."""
        coefficients, influence = self.coefficients[: self.curve_terms], self.influence()
        on_curve = influence[:, : self.curve_terms]
        # Each coefficient is differenced on the scale of its standard error.
        sizes = np.maximum(np.linalg.norm(on_curve, axis=0), 1e-3 * np.abs(coefficients))

        def moved_sums(move: Array) -> Array:
            return statistic(coefficients + sizes * move, self.price, summed=True)

        total = on_curve @ (jacobian(moved_sums, np.zeros(len(sizes)), 1e-4) / sizes).T
        if price_is_fitted and self.curve.shape != "quadratic":
            # Every coefficient and effect also moves the fitted price.
            higher, same = (statistic(coefficients, self.price * factor, summed=False) for factor in (1 + STEP, 1))
            in_log_price = (higher - same) / STEP
            total += influence @ (self.demeaned.T @ in_log_price)
            per_weight = group_means(in_log_price / self.weight[:, None], self.effect, self.weight)
            total += per_weight[self.effect] * (self.weight * self.scaled_residuals())[:, None]
        return total

    def covariance(self) -> Array:
        codes, clusters = pd.factorize(self.cluster)
        return clustered_covariance(group_sums(self.influence(), codes, len(clusters)), len(self.z), len(clusters))


def fit_gradients(sales: pd.DataFrame, settings: Gradient) -> Gradients:
    """Cut the sample, and regress price on the amenities, controls and effects in each market.

    `sales` are indexed from zero. Price is in levels if the gradient is quadratic, and otherwise in logs.
    """
    sales, cuts = apply_cuts(sales, settings.cuts)
    controls, names = regressors(settings.formula, sales)
    kept = [number for number, name in enumerate(names) if name not in settings.amenity]
    controls, names = controls[:, kept], [names[number] for number in kept]
    markets = sales.groupby(settings.market).indices if settings.market else {WHOLE: np.arange(len(sales))}
    markets = dict(sorted(markets.items(), key=lambda item: _in_natural_order(item[0])))
    weights, clusters = sale_weights(sales), sale_clusters(sales, settings)
    labels = as_text(pd.Series(list(markets)))
    curves, tables, coefficients, prices = [], {}, [], []
    for number, (name, rows) in enumerate(zip(labels, markets.values())):
        fit, terms = _fit_market(name, sales.iloc[rows], controls[rows], names, weights[rows], clusters[rows], settings)
        errors = np.sqrt(np.diag(fit.covariance()))
        coefficients.append(
            pd.DataFrame({"market": name, "term": terms, "estimate": fit.coefficients, "std_error": errors})
        )
        mean_implicit = np.average(fit.derivatives()[0], axis=0, weights=fit.weight)
        prices.append({"market": name, "sales": len(rows)} | dict(zip(settings.amenity, mean_implicit)))
        tables[f"market_{number}"] = _by_sale(fit)
        curves.append(MarketCurve(name, fit.curve, fit.curve_terms, fit.coefficients))
    return Gradients(
        markets=curves,
        rows=tables,
        cuts=cuts,
        coefficients=pd.concat(coefficients, ignore_index=True),
        implicit_prices=pd.DataFrame(prices),
    )


def _by_sale(gradient: MarketGradient) -> pd.DataFrame:
    """A market's arrays as one table, which `gradients_of` reads back."""
    columns = {key: getattr(gradient, key) for key in _BY_SALE}
    for key in ("z", "demeaned"):
        for number, column in enumerate(getattr(gradient, key).T):
            columns[f"{key}_{number}"] = column
    return pd.DataFrame(columns)


def gradients_of(result: Gradients) -> list[MarketGradient]:
    """Rebuild each market's regression from the stored first stage."""
    gradients = []
    for number, market in enumerate(result.markets):
        table = result.rows[f"market_{number}"]
        arrays = {key: table[key].to_numpy() for key in _BY_SALE}
        arrays |= {key: table.filter(regex=f"^{key}_").to_numpy() for key in ("z", "demeaned")}
        gradients.append(MarketGradient(**vars(market), **arrays))
    return gradients


def _in_natural_order(label: object) -> tuple[float, str]:
    """Codes are text, but market 2 comes before market 10."""
    return float(np.nan_to_num(pd.to_numeric(str(label), errors="coerce"), nan=np.inf)), str(label)


def _knots(values: Array, weights: Array, count: int) -> Array:
    """Evenly spaced quantiles, from the least value to the greatest."""
    levels = np.linspace(0, 1, count)
    if np.ptp(weights):
        return np.quantile(values, levels, weights=weights, method="inverted_cdf")
    return np.quantile(values, levels)


def _fit_market(
    name: str,
    sales: pd.DataFrame,
    controls: Array,
    names: list[str],
    weights: Array,
    clusters: Array,
    settings: Gradient,
) -> tuple[MarketGradient, list[str]]:
    """One market's regression and the names of its terms: the curve's, then the controls that vary there."""
    z, price = sales[settings.amenity].to_numpy(float), sales["price"].to_numpy(float)
    effect = pd.factorize(sales[settings.effects], sort=True)[0] if settings.effects else np.zeros(len(sales), int)
    knots = [list(np.unique(_knots(column, weights, settings.knots))) for column in z.T]
    if settings.gradient == "spline" and min(map(len, knots)) < 3:
        raise ModelError(f"In market {name} the amenity takes too few values for a spline. Use gradient: log_linear.")
    curve = Curve(settings.gradient, knots if settings.gradient == "spline" else [], settings.annual_rate)
    # Controls come first here, so that an amenity which they span is the column found to be redundant.
    raw = np.hstack([controls, curve.basis(z)])
    terms = [*names, *curve.terms(settings.amenity)]
    demeaned = within(raw, effect, weights)
    demeaned[:, nearly_absorbed(raw, demeaned)] = 0
    redundant = collinear_columns(demeaned, 1e-6)
    if len(sales) < effect.max() + 2 * len(terms) + 2:
        raise ModelError(
            f"Market {name} has {len(sales)} sales, too few for its terms and effects. Merge it, or filter it out."
        )
    lost = [terms[column] for column in redundant if column >= len(names)]
    if lost:
        raise ModelError(
            f"The gradient is not identified in market {name}: {listing(lost)} does not vary once the controls and the "
            "effects are held fixed. Use coarser effects, or an amenity that is measured at the house."
        )
    kept_controls = [column for column in range(len(names)) if column not in redundant]
    order = [*range(len(names), len(terms)), *kept_controls]
    demeaned = demeaned[:, order]
    outcome = price if settings.gradient == "quadratic" else np.log(price)
    outcome = within(outcome[:, None], effect, weights)[:, 0]
    coefficients = weighted_slopes(demeaned, outcome, weights)
    residuals = outcome - demeaned @ coefficients
    if settings.price == "fitted" and settings.gradient != "quadratic":
        price = price * np.exp(-residuals)
    gradient = MarketGradient(
        name=name,
        curve=curve,
        curve_terms=len(terms) - len(names),
        coefficients=coefficients,
        position=sales.index.to_numpy(),
        z=z,
        effect=effect,
        price=price,
        residuals=residuals,
        demeaned=demeaned,
        weight=weights,
        cluster=clusters,
    )
    return gradient, [terms[column] for column in order]


def hedonic_gradient(inputs: Inputs, settings: Gradient) -> Gradients:
    return fit_gradients(*prepared(inputs.tables, settings))
