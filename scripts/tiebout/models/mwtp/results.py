"""What the stages of a hedonic MWTP function pass on."""

from dataclasses import dataclass, field

import pandas as pd

from tiebout.engine.results import NamedTables, Result
from tiebout.inference.estimates import Estimates
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.mwtp.curve import Curve
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class MarketCurve:
    """One market's price function. The first `curve_terms` coefficients are the curve's, and the rest controls'."""

    name: str
    curve: Curve
    curve_terms: int
    coefficients: Array


@dataclass(kw_only=True)
class Gradients(Result):
    """The first stage: a hedonic price function for each of the `markets`.

    Attributes
    ----------
    rows
        A table for each market, named market_0 and so on, with the arrays of `MarketGradient` by sale.
    cuts
        Each cut, with the count of sales removed and remaining.
    coefficients
        The estimate and std_error of each market and term.
    implicit_prices
        Each market's count of sales, and each amenity's mean implicit price in money a year.
    """

    markets: list[MarketCurve]
    rows: NamedTables
    cuts: pd.DataFrame
    coefficients: pd.DataFrame
    implicit_prices: pd.DataFrame


@dataclass(kw_only=True)
class MwtpFit(Estimated):
    """The second stage: the estimated MWTP function.

    `rosen` has the estimates of Rosen's second stage, laid out as `estimates`. `observations` counts the sales whose
    buyers' attributes are known. `clustered_by` is None if standard errors take sales as independent.
    `slope_influence` is each pooled cluster's influence on each slope, if standard errors were computed.
    """

    rosen: pd.DataFrame
    observations: int = field(metadata={"formerly": "buyer_count"})
    clustered_by: str | None
    slope_influence: Array | None = None
    rosen_parameters: Estimates | None = None


@dataclass(kw_only=True)
class DescribedFit(MwtpFit):
    """The second stage, with all that its chapter shows.

    Attributes
    ----------
    cuts, coefficients, implicit_prices
        As in `Gradients`.
    houses, buyers, buyers_by_market
        Each variable's mean, sd and count.
    histograms
        Each amenity's bins (from, to), and their share of sales.
    trend
        The mean of each amenity in each market.
    forms
        The slopes under other forms of the gradient, from `slopes_by_form`.
    """

    cuts: pd.DataFrame
    coefficients: pd.DataFrame
    implicit_prices: pd.DataFrame
    houses: pd.DataFrame
    buyers: pd.DataFrame
    buyers_by_market: pd.DataFrame
    histograms: pd.DataFrame
    trend: pd.DataFrame
    forms: pd.DataFrame


@dataclass(kw_only=True)
class BuyersValue(Valued):
    """What a scenario is worth to buyers, in money a year.

    `sides` has a row for each method, with the count, mean and sd of the WTP of those who gain (gain_households,
    gain_mean, gain_sd) and lose (loss_...). Its _from and _to columns are the mean's 95% interval.
    `changes` has histograms of the changes in amenities that buyers meet.
    """

    sides: pd.DataFrame | None = None
    changes: pd.DataFrame | None = None


@dataclass(kw_only=True)
class ImplicitPrices(Result):
    """Bishop and Timmins's Table 7: `numbers` has each year's value in dollars a year, and its value_tolerance."""

    numbers: pd.DataFrame
