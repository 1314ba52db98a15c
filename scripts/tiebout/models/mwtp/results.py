"""What the stages of a hedonic MWTP function pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import NamedTables, Result
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.mwtp.curve import Curve
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class MarketCurve:
    """The curve's terms are the first `curve_terms` of the `coefficients`."""

    name: str
    curve: Curve
    curve_terms: int
    coefficients: Array


@dataclass(kw_only=True)
class Gradients(Result):
    """`rows` has a table for each of the `markets`, named market_0 and so on."""

    markets: list[MarketCurve]
    rows: NamedTables
    cuts: pd.DataFrame
    coefficients: pd.DataFrame
    implicit_prices: pd.DataFrame


@dataclass(kw_only=True)
class MwtpFit(Estimated):
    """`rosen` has the estimates of Rosen's second stage, for comparison."""

    rosen: pd.DataFrame
    buyer_count: int
    clustered_by: str | None


@dataclass(kw_only=True)
class DescribedFit(MwtpFit):
    """With the first stage's tables, descriptive statistics, and the slopes under other `forms` of the gradient."""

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
    """`sides` has those who gain and those who lose, by method, and `changes` the histograms of what they meet."""

    sides: pd.DataFrame | None = None
    changes: pd.DataFrame | None = None


@dataclass(kw_only=True)
class ImplicitPrices(Result):
    numbers: pd.DataFrame
