"""The first stage: each market's hedonic price function, and its slope and curvature at every sale."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from tiebout.arrays import Array, collinear_columns
from tiebout.data.formula import regressors
from tiebout.data.settings import Gradient
from tiebout.errors import ModelError, listing
from tiebout.housing.fixed_effects import slope_influence, weighted_slopes, within
from tiebout.mwtp.cuts import apply_cuts
from tiebout.records import Record

WHOLE = "all"  # the name of the market when there is only one


@dataclass(frozen=True)
class Curve:
    """The amenities' part of the price function: in levels if quadratic, and otherwise in logs."""

    shape: str
    knots: list[list[float]]
    annual_rate: float

    def terms(self, amenities: list[str]) -> list[str]:
        if self.shape == "spline":
            return [f"{name} at {knot:.4g}" for name, knots in zip(amenities, self.knots) for knot in knots[1:]]
        pairs = combinations_with_replacement(amenities, 2) if self.shape == "quadratic" else ()
        return [*amenities, *(f"{a}^2 / 2" if a == b else f"{a} x {b}" for a, b in pairs)]

    def _spline(self, k: int, heights: Array, z: Array, order: int = 0) -> Array:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.knots[k], heights, bc_type="natural")(z[:, k], order)

    def basis(self, z: Array) -> Array:
        if self.shape == "spline":
            return np.hstack([self._spline(k, np.eye(len(knots))[:, 1:], z) for k, knots in enumerate(self.knots)])
        pairs = zip(*np.triu_indices(z.shape[1])) if self.shape == "quadratic" else ()
        return np.column_stack([z, *(z[:, i] * z[:, j] / (1 + (i == j)) for i, j in pairs)])

    def derivatives(self, z: Array, coefficients: Array, price: Array) -> tuple[Array, Array]:
        """Annual implicit prices P' (sales by amenities) and their slopes P'' (sales by amenities by amenities)."""
        count, size = z.shape
        first, second = np.broadcast_to(coefficients[:size], z.shape), np.zeros((count, size, size))
        if self.shape == "quadratic":
            bend = symmetric(coefficients[size:], size)
            return self.annual_rate * (first + z @ bend), self.annual_rate * (second + bend)
        if self.shape == "spline":
            first = np.empty(z.shape)
            for k, part in enumerate(np.split(coefficients, np.cumsum([len(knots) - 1 for knots in self.knots])[:-1])):
                first[:, k], second[:, k, k] = (self._spline(k, np.append(0, part), z, order) for order in (1, 2))
        rent = self.annual_rate * price[:, None]
        return rent * first, rent[:, :, None] * (second + first[:, :, None] * first[:, None, :])


def symmetric(upper: Array, size: int) -> Array:
    """The symmetric matrix with this upper triangle."""
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size)] = upper
    return matrix + np.triu(matrix, 1).T


@dataclass(frozen=True)
class MarketGradient:
    """One market's regression. The curve's terms come first among `coefficients` and the columns of `demeaned`."""

    name: str
    curve: Curve
    curve_terms: int
    coefficients: Array
    position: Array  # rows of the sales table
    z: Array
    effect: Array
    price: Array  # at which implicit prices are taken
    residuals: Array
    demeaned: Array

    def derivatives(self) -> tuple[Array, Array]:
        return self.curve.derivatives(self.z, self.coefficients[: self.curve_terms], self.price)

    def influence(self) -> Array:
        return slope_influence(self.demeaned, self.residuals, np.ones(len(self.z)))


def fit_gradients(sales: pd.DataFrame, settings: Gradient) -> Record:
    """Tables `cuts`, `coefficients` and `implicit_prices`, and one table of rows for each market."""
    sales, cuts = apply_cuts(sales, settings.cuts)
    controls, names = regressors(f"log(price) ~ {settings.controls or 1}", sales)
    kept = [number for number, name in enumerate(names) if name not in settings.amenity]
    controls, names = controls[:, kept], [names[number] for number in kept]
    markets = sales.groupby(settings.market).indices if settings.market else {WHOLE: np.arange(len(sales))}
    record, coefficients, prices = Record({"cuts": cuts}, {"markets": []}), [], []
    for number, (label, rows) in enumerate(markets.items()):
        name = f"{label:g}" if isinstance(label, float) else str(label)
        fit, terms = _fit_market(name, sales.iloc[rows], controls[rows], names, settings)
        errors = np.linalg.norm(fit.influence(), axis=0)
        coefficients.append(
            pd.DataFrame({"market": name, "term": terms, "estimate": fit.coefficients, "std_error": errors})
        )
        prices.append(
            {"market": name, "sales": len(rows)} | dict(zip(settings.amenity, fit.derivatives()[0].mean(axis=0)))
        )
        columns = {key: getattr(fit, key) for key in ("position", "effect", "price", "residuals")}
        columns |= {f"{key}_{n}": column for key in ("z", "demeaned") for n, column in enumerate(getattr(fit, key).T)}
        record.tables[f"market_{number}"] = pd.DataFrame(columns)
        record.facts["markets"].append(
            {"name": name, "curve": vars(fit.curve), "curve_terms": fit.curve_terms, "coefficients": fit.coefficients}
        )
    record.tables |= {
        "coefficients": pd.concat(coefficients, ignore_index=True),
        "implicit_prices": pd.DataFrame(prices),
    }
    return record


def gradients_of(record: Record) -> list[MarketGradient]:
    gradients = []
    for number, facts in enumerate(record.facts["markets"]):
        table = record.tables[f"market_{number}"]
        arrays = {key: table[key].to_numpy() for key in ("position", "effect", "price", "residuals")}
        arrays |= {key: table.filter(regex=f"^{key}_").to_numpy() for key in ("z", "demeaned")}
        gradients.append(
            MarketGradient(
                facts["name"],
                Curve(**facts["curve"]),
                facts["curve_terms"],
                np.asarray(facts["coefficients"]),
                **arrays,
            )
        )
    return gradients


def _fit_market(
    name: str, sales: pd.DataFrame, controls: Array, names: list[str], settings: Gradient
) -> tuple[MarketGradient, list[str]]:
    z, price, ones = sales[settings.amenity].to_numpy(float), sales["price"].to_numpy(float), np.ones(len(sales))
    effect = pd.factorize(sales[settings.effects], sort=True)[0] if settings.effects else np.zeros(len(sales), int)
    knots = [list(np.unique(np.quantile(column, np.linspace(0, 1, settings.knots)))) for column in z.T]
    if settings.gradient == "spline" and min(map(len, knots)) < 3:
        raise ModelError(f"In market {name} the amenity takes too few values for a spline. Use gradient: log_linear.")
    curve = Curve(settings.gradient, knots if settings.gradient == "spline" else [], settings.annual_rate)
    # Controls come first here, so that an amenity which they span is the column found to be redundant.
    raw, terms = np.hstack([controls, curve.basis(z)]), [*names, *curve.terms(settings.amenity)]
    demeaned = within(raw, effect, ones)
    demeaned *= np.linalg.norm(demeaned, axis=0) > 1e-9 * np.linalg.norm(raw, axis=0)
    redundant = collinear_columns(demeaned)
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
    outcome = within((price if settings.gradient == "quadratic" else np.log(price))[:, None], effect, ones)[:, 0]
    coefficients = weighted_slopes(demeaned, outcome, ones)
    residuals = outcome - demeaned @ coefficients
    if settings.price == "fitted" and settings.gradient != "quadratic":
        price = price * np.exp(-residuals)
    arrays = sales.index.to_numpy(), z, effect, price, residuals, demeaned
    return MarketGradient(name, curve, len(terms) - len(names), coefficients, *arrays), [
        terms[column] for column in order
    ]
