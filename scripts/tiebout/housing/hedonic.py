"""The regression of log price on house characteristics and community effects.

This is equation 26 of Sieg, Smith, Banzhaf and Walsh, and equation 15 of Kuminoff.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.censoring import expected_beyond_bounds
from tiebout.housing.results import SalesFit
from tiebout.inference.estimates import Estimates
from tiebout.inference.least_squares import (
    group_means,
    nearly_absorbed,
    weighted_slopes,
    within,
)
from tiebout.inference.regression import NotIdentified, regress
from tiebout.numerics.arrays import Array, members
from tiebout.tables.columns import positions, row_weights
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.reading.codes import BOUNDED_PRICE, are_median_values


@dataclass(frozen=True)
class Sales:
    """N sales, or parts of communities such as tracts, as arrays.

    `characteristics` is N by `terms`, and the other arrays have shape (N,). `log_price` is the log of a house's value,
    not of its rent, and `community` indexes the rows of the communities table.
    """

    log_price: Array
    characteristics: Array
    terms: list[str]
    community: Array
    weights: Array

    @classmethod
    def of(cls, sales: pd.DataFrame, names: pd.Series, formula: str | None) -> "Sales":
        """Read a sales table by `formula`, filling in any top-coded values. `names` are the communities, in order."""
        matrix, terms = regressors(formula or "log(price) ~ 1", sales)
        weights = row_weights(sales)
        community = positions(sales["community"], names)
        logs = np.log(sales["price"].to_numpy(float))
        if are_median_values(sales):
            logs = expected_beyond_bounds(logs, sales[BOUNDED_PRICE].to_numpy(bool), matrix, community, weights)
        return cls(logs, matrix, terms, community, weights)

    @cached_property
    def sorted_prices(self) -> list[tuple[Array, Array, Array]]:
        """For each community: its sales, their distinct log prices in order, and which of those each sale has."""
        parts = members(self.community, int(self.community.max()) + 1)
        return [(rows, *np.unique(self.log_price[rows], return_inverse=True)) for rows in parts]

    def effects_and_residuals(self, slopes: Array, weights: Array) -> tuple[Array, Array]:
        """The J community effects and N residuals, in log price, given the characteristics' slopes."""
        residuals = self.log_price - self.characteristics @ slopes
        effects = group_means(residuals[:, None], self.community, weights)[:, 0]
        residuals -= effects[self.community]
        return effects, residuals

    def refitted_effects(self, weights: Array) -> Array:
        """The community effects under other weights, as in a bootstrap."""
        demeaned = within(self.characteristics, self.community, weights)
        slopes = weighted_slopes(demeaned, self.log_price, weights)
        return self.effects_and_residuals(slopes, weights)[0]


class IndexRegression(NamedTuple):
    """The regression behind a price index, in log price.

    `coefficients` has each `term`, its `estimate` and its robust `std_error`. `effects` has a row for each community:
    its `effect`, a `std_error` that takes the slopes as known, and its count of `sales`.
    """

    coefficients: pd.DataFrame
    effects: pd.DataFrame
    fit: SalesFit


def fit_hedonic(sales: Sales) -> IndexRegression:
    """The slopes and the J effects, each of which is a community's log price up to a common constant."""
    counts = np.bincount(sales.community)
    slopes = errors = np.zeros(0)
    if sales.terms:
        fit = _slopes(sales)
        slopes, errors = fit.values, fit.std_errors
    effects, residuals = sales.effects_and_residuals(slopes, sales.weights)
    shares = sales.weights / sales.weights.sum()
    centred = sales.log_price - shares @ sales.log_price
    residual_variance = np.einsum("i,i,i", shares, residuals, residuals)
    total_variance = np.einsum("i,i,i", shares, centred, centred)
    effective_sales = np.bincount(sales.community, sales.weights) ** 2 / np.bincount(sales.community, sales.weights**2)
    return IndexRegression(
        pd.DataFrame({"term": sales.terms, "estimate": slopes, "std_error": errors}),
        pd.DataFrame({"effect": effects, "std_error": np.sqrt(residual_variance / effective_sales), "sales": counts}),
        SalesFit(1 - residual_variance / total_variance, len(residuals)),
    )


def _slopes(sales: Sales) -> Estimates:
    absorbed = nearly_absorbed(sales.characteristics, within(sales.characteristics, sales.community, sales.weights))
    if absorbed.any():
        raise ModelError(
            f"The term {listing(np.array(sales.terms)[absorbed])} is constant, or nearly so, within each community. It "
            "is collinear with those effects, and has no estimate. Remove it from the formula."
        )
    characteristics = pd.DataFrame(sales.characteristics, columns=sales.terms, copy=False)
    try:
        return regress(sales.log_price, characteristics, absorb=[sales.community], weights=sales.weights)
    except NotIdentified as error:
        raise ModelError(
            f"The term {listing(error.names)} is collinear with the other terms and the community effects, so it has "
            "no estimate. Remove it from the formula."
        ) from None
