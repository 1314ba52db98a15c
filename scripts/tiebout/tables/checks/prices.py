"""Prices that are tokens, or far too low or too high to be real."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at
from tiebout.warnings import DATA, Notes, warn

TOKEN_PRICE = 100  # deeds between relatives state 0, 1, 10 or 100
TOKEN_RATIO = 1000  # the median price is at least this many times a token
ODD_RATIO = 100  # a price this many times above or below the median is suspect
ABSURD_RATIO = 500  # and beyond this, nothing excuses it
GAP_RATIO = 5  # the real highest-priced houses trail off without a jump like this
MANY_TOKENS = 0.25  # of the sales, so that the rest may not speak for the market


def _prices(sales: pd.DataFrame) -> Array:
    """The prices, with NaN for those that the table's own rules will refuse."""
    prices = sales["price"].to_numpy(float)
    return np.where(np.isfinite(prices) & (prices > 0), prices, np.nan)


def _typical(prices: Array) -> float:
    """The median price. Tokens do not count, since in a raw file of deeds they can be most of the rows."""
    above_tokens = prices[prices > TOKEN_PRICE]
    if len(above_tokens) > len(prices) / 10:
        return float(np.median(above_tokens))
    return float(pd.Series(prices).median())  # the prices are in thousands or millions


def without_tokens(sales: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    prices = _prices(sales)
    is_token = prices <= TOKEN_PRICE
    if is_token.any():
        is_token &= prices <= _typical(prices) / TOKEN_RATIO
    is_token |= (sales["price"] == 0).to_numpy()
    if not is_token.any() or is_token.all():
        return sales
    text = (
        f"{at(sales, is_token, 'price')}: left out {is_token.sum():,} of {len(sales):,} sales, whose prices of "
        f"{sales['price'][is_token].max():g} or less are tokens and not what a house costs."
    )
    if is_token.mean() > MANY_TOKENS:
        remedy = "Check that the rest are typical, and then keep only them with where."
        notes.append(warn("odd_values", DATA, f"{text} {remedy}"))
    else:
        notes.append(text)
    return sales[~is_token]


def check_prices(sales: pd.DataFrame, notes: Notes) -> None:
    """Warn of prices that are far too low or too high to be real."""
    prices = _prices(sales)
    typical = _typical(prices)
    low, high = prices < typical / ODD_RATIO, prices > typical * ODD_RATIO
    if low.any() and "community" in sales:
        # The cheapest community of a large region has real prices that would be absurd elsewhere.
        own_median = pd.Series(prices).groupby(sales["community"].to_numpy()).transform("median").to_numpy()
        low &= (prices < own_median / ODD_RATIO) | (prices < typical / ABSURD_RATIO)
    if high.any():
        ladder = np.concatenate([[np.nanmax(prices[~high])], np.sort(prices[high])])
        after_gap = ladder[1:][ladder[1:] > GAP_RATIO * ladder[:-1]]
        high &= prices >= after_gap.min(initial=typical * ABSURD_RATIO)
    for rows, word, bound, extreme in ((low, "low", "min", np.nanmin), (high, "high", "max", np.nanmax)):
        if rows.any():
            text = (
                f"{at(sales, rows, 'price')}: {rows.sum():,} price(s) are too {word} to be real, such as "
                f"{extreme(prices[rows]):,.12g} where the median is {typical:,.12g}. They are used as they stand. "
                f"Correct them, or leave them out with where: {{price: {{{bound}: {extreme(prices[~rows]):.12g}}}}}."
            )
            notes.append(warn("odd_values", DATA, text))
