"""The first stage: each market's hedonic price function, and its slope and curvature at every sale.

The quadratic form is Bishop and Timmins's equation 6, and its gradient is their 7.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.fixed_effects import nearly_absorbed, slope_influence, weighted_slopes, within
from tiebout.models.mwtp.curve import Curve
from tiebout.models.mwtp.estimation.clusters import clustered_covariance, sale_clusters, sale_weights
from tiebout.models.mwtp.estimation.cuts import apply_cuts
from tiebout.models.mwtp.results import Gradients, MarketCurve
from tiebout.models.mwtp.settings import Gradient
from tiebout.numerics.arrays import Array, collinear_columns, group_sums
from tiebout.tables.formula import regressors
from tiebout.tables.reading.cells import as_text

_BY_SALE = ("position", "effect", "price", "residuals", "weight", "cluster")
WHOLE = "all"  # the name of the market when there is only one


@dataclass(frozen=True)
class MarketGradient(MarketCurve):
    """One market's regression. The columns of `demeaned` are in the order of the coefficients."""

    position: Array  # rows of the sales table
    z: Array
    effect: Array
    price: Array  # at which implicit prices are taken
    residuals: Array
    demeaned: Array
    weight: Array
    cluster: Array  # a code for each sale, common to all markets

    def derivatives(self) -> tuple[Array, Array]:
        return self.curve.derivatives(self.z, self.coefficients[: self.curve_terms], self.price)

    def influence(self) -> Array:
        """Each sale's, on the coefficients."""
        return slope_influence(self.demeaned, self.scaled_residuals(), self.weight)

    def scaled_residuals(self) -> Array:
        """Enlarged for what the regression has used up. Effects that lie within clusters cost nothing more."""
        cells = np.unique(self.effect + (self.effect.max() + 1) * self.cluster)
        used = len(self.coefficients) + (0 if len(cells) == self.effect.max() + 1 else self.effect.max() + 1)
        return self.residuals * np.sqrt(len(self.z) / (len(self.z) - used))

    def covariance(self) -> Array:
        """Of the coefficients."""
        return clustered_covariance(
            group_sums(self.influence(), pd.factorize(self.cluster)[0], len(np.unique(self.cluster))), len(self.z)
        )


def fit_gradients(sales: pd.DataFrame, settings: Gradient) -> Gradients:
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
        prices.append(
            {"market": name, "sales": len(rows)}
            | dict(zip(settings.amenity, np.average(fit.derivatives()[0], axis=0, weights=fit.weight)))
        )
        columns = {key: getattr(fit, key) for key in _BY_SALE}
        columns |= {f"{key}_{n}": column for key in ("z", "demeaned") for n, column in enumerate(getattr(fit, key).T)}
        tables[f"market_{number}"] = pd.DataFrame(columns)
        curves.append(MarketCurve(name, fit.curve, fit.curve_terms, fit.coefficients))
    return Gradients(
        markets=curves,
        rows=tables,
        cuts=cuts,
        coefficients=pd.concat(coefficients, ignore_index=True),
        implicit_prices=pd.DataFrame(prices),
    )


def gradients_of(result: Gradients) -> list[MarketGradient]:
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
    levels = np.linspace(0, 1, count)
    return (
        np.quantile(values, levels, weights=weights, method="inverted_cdf")
        if np.ptp(weights)
        else np.quantile(values, levels)
    )


def _fit_market(
    name: str,
    sales: pd.DataFrame,
    controls: Array,
    names: list[str],
    weights: Array,
    clusters: Array,
    settings: Gradient,
) -> tuple[MarketGradient, list[str]]:
    z, price = sales[settings.amenity].to_numpy(float), sales["price"].to_numpy(float)
    effect = pd.factorize(sales[settings.effects], sort=True)[0] if settings.effects else np.zeros(len(sales), int)
    knots = [list(np.unique(_knots(column, weights, settings.knots))) for column in z.T]
    if settings.gradient == "spline" and min(map(len, knots)) < 3:
        raise ModelError(f"In market {name} the amenity takes too few values for a spline. Use gradient: log_linear.")
    curve = Curve(settings.gradient, knots if settings.gradient == "spline" else [], settings.annual_rate)
    # Controls come first here, so that an amenity which they span is the column found to be redundant.
    raw, terms = np.hstack([controls, curve.basis(z)]), [*names, *curve.terms(settings.amenity)]
    demeaned = within(raw, effect, weights)
    demeaned[:, nearly_absorbed(raw, demeaned)] = 0
    redundant = collinear_columns(demeaned, 1e-6)
    if len(sales) < effect.max() + 2 * len(terms) + 2:
        raise ModelError(
            f"Market {name} has {len(sales)} sales, too few for its terms and effects. Merge it, or filter it out."
        )
    if lost := [terms[column] for column in redundant if column >= len(names)]:
        raise ModelError(
            f"The gradient is not identified in market {name}: {listing(lost)} does not vary once the controls and the "
            "effects are held fixed. Use coarser effects, or an amenity that is measured at the house."
        )
    order = [*range(len(names), len(terms)), *(column for column in range(len(names)) if column not in redundant)]
    demeaned = demeaned[:, order]
    outcome = within((price if settings.gradient == "quadratic" else np.log(price))[:, None], effect, weights)[:, 0]
    coefficients = weighted_slopes(demeaned, outcome, weights)
    residuals = outcome - demeaned @ coefficients
    if settings.price == "fitted" and settings.gradient != "quadratic":
        price = price * np.exp(-residuals)
    arrays = sales.index.to_numpy(), z, effect, price, residuals, demeaned, weights, clusters
    return MarketGradient(name, curve, len(terms) - len(names), coefficients, *arrays), [
        terms[column] for column in order
    ]
