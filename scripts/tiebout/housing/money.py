"""Put the prices of many years into the money of one."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.inference.cells import CellRegression
from tiebout.inference.regression import DesignMatrix
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables
from tiebout.tables.reading.dates import PERIODS_A_YEAR, are_years
from tiebout.tables.reading.times import days_column

MANY_RESALES = 0.3  # of the sales, for an index of repeat sales


class Restated(NamedTuple):
    """The prices in the money of a `year`, which is missing if the dates are mere counts. `how` is in words."""

    prices: Array
    year: float
    how: str


def years_of(sales: pd.DataFrame, period: str = "year") -> Array | None:
    """Each sale's year or, if nothing says that, its period or twelve months. None if the sales have no dates."""
    columns = [sales[name].dt.year for name in map(days_column, ("date", period)) if name in sales]
    columns += [
        pd.to_numeric(sales[name], errors="coerce") // PERIODS_A_YEAR.get(name, 1)
        for name in ("year", period)
        if name in sales
    ]
    fullest = max(columns, key=pd.Series.count, default=pd.Series())
    return fullest.to_numpy(float, na_value=np.nan) if fullest.count() else None


def unrestated(tables: Tables) -> tuple[float, list[str]]:
    """The year of money for a model that takes rents from the sales as they stand, and a note if there are several."""
    years = years_of(tables["sales"]) if "sales" in tables and "housing" not in tables else None
    if years is None or not are_years(years := years[np.isfinite(years)]).all():
        return np.nan, []
    note = (
        f"This model takes the sales of {years.min():.0f} to {years.max():.0f} at their own prices, so that year is "
        "their mean."
    )
    return float(years.mean().round()), [note] if np.ptp(years) else []


def restated(tables: Tables, year: int | None, period: str, places: list[str], controls: Array) -> Restated:
    """By the user's index, or else by the sales' own. That holds fixed the house, or a place and the `controls`."""
    sales = tables["sales"]
    prices, years = sales["price"].to_numpy(float), years_of(sales, period)
    if years is None:
        return Restated(prices, year or np.nan, "")
    undated = np.isnan(years)
    years = np.where(undated, np.nanquantile(years, 0.5, method="lower"), years)
    is_dated = bool(are_years(years).all())
    target = year if year and is_dated else years.max()
    if "index" in tables and is_dated:
        index, how = tables["index"].set_index("year")["index"], "by the study's index"
        remedy = "The index under money lacks {}. Add them."
    else:
        index, how = _own_index(sales, years, places, controls), "by the sales' own index"
        remedy = "money.year is {}, in which there are no sales. Give money an index of prices, or leave the year out."
    how += f", and {undated.sum():,} sale(s) with no date are put in the median year" if undated.any() else ""
    lacking = sorted({*years, target} - set(index.index))
    if lacking:
        raise InputError(remedy.format(listing(f"{item:.0f}" for item in lacking)))
    prices = prices * index[target] / index[years].to_numpy()
    return Restated(prices, target if is_dated else year or np.nan, how if (years != target).any() else "")


def _own_index(sales: pd.DataFrame, years: Array, places: list[str], controls: Array) -> pd.Series:
    year, distinct = pd.factorize(years, sort=True)
    log_price = np.log(sales["price"].to_numpy(float))
    is_resold = "house" in sales and sales["house"].duplicated(keep=False).mean() > MANY_RESALES
    place = [pd.factorize(sales[name], use_na_sentinel=False)[0] for name in (["house"] if is_resold else places[:1])]
    # A house's age would take the place of the years. Failing all else, the index is of mean log prices.
    for effects, columns in (
        (place, controls[:, :0] if is_resold else controls),
        (place, controls[:, :0]),
        ([], controls[:, :0]),
    ):
        if len(distinct) > 1:
            fit = CellRegression(DesignMatrix(columns, effects), log_price, year - 1)
            if fit.is_identified().all():
                return pd.Series(np.exp(np.append(0, fit.values)), distinct)
    return pd.Series(1.0, distinct)
