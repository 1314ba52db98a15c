"""Notice data that are spelled correctly and still cannot be right ("Data that cannot be right" in diagnostics.md)."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.checks.far_places import check_places
from tiebout.tables.checks.monitors import check_monitors
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import Tables, at
from tiebout.tables.settings import TableSettings
from tiebout.warnings import DATA, Notes, warn

TOKEN_PRICE = 100  # deeds between relatives state 1, 10 or 100
TOKEN_RATIO = 1000  # the median price is at least this many times a token
ODD_RATIO = 100  # a price this many times above or below the median is suspect
ABSURD_RATIO = 500  # and beyond this, nothing excuses it
GAP_RATIO = 5  # the real highest-priced houses trail off without a jump like this
MANY_TOKENS = 0.25  # of the sales, so that the rest may not speak for the market
FEWEST_REPEATS, LEAST_SHARE_REPEATED = 3, 0.01  # fewer cannot move an answer
FEWEST_PAIRS = 30  # so many rows do not all come in pairs by chance


def check_as_read(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Add warnings on the tables as they were read, before any is joined, pooled or checked for its columns.

    What is certainly no price or no place is taken out of `tables`, and `notes` says so.
    """
    if has_numbers(tables.get("sales"), "price"):
        tables["sales"] = _without_tokens(tables["sales"], notes)
        _check_prices(tables["sales"], notes)
        _check_repeats(tables["sales"], notes)
    check_places(settings, tables, notes)
    check_monitors(settings, tables, notes)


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


def _without_tokens(sales: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    prices = _prices(sales)
    is_token = prices <= TOKEN_PRICE
    if is_token.any():
        is_token &= prices <= _typical(prices) / TOKEN_RATIO
    if not is_token.any():
        return sales
    text = (
        f"{at(sales, is_token, 'price')}: left out {is_token.sum():,} of {len(sales):,} sales, whose prices of "
        f"{prices[is_token].max():g} or less are tokens and not what a house costs."
    )
    if is_token.mean() > MANY_TOKENS:
        remedy = "Check that the rest are typical, and then keep only them with where."
        notes.append(warn("odd_values", DATA, f"{text} {remedy}"))
    else:
        notes.append(text)
    return sales[~is_token]


def _check_prices(sales: pd.DataFrame, notes: Notes) -> None:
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


def _hashes(table: pd.DataFrame) -> Array:
    return pd.util.hash_pandas_object(table, index=False).to_numpy()


def _count_distinct(hashes: Array) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(hashes))))


def _check_repeats(sales: pd.DataFrame, notes: Notes) -> None:
    """Warn if more rows are exact copies of others than coincidence can explain."""
    fewest = max(FEWEST_REPEATS, LEAST_SHARE_REPEATED * len(sales))
    # Numbers are far quicker to compare than text, and usually settle the matter.
    if len(sales) - _count_distinct(_hashes(sales.select_dtypes("number"))) < fewest:
        return
    hashes = _hashes(sales)
    copies = np.unique(hashes, return_counts=True)[1]
    repeats = len(sales) - len(copies)
    if repeats < fewest:
        return
    is_doubled = len(copies) >= FEWEST_PAIRS and (copies % 2 == 0).all()
    if is_doubled or "house" in sales or _rows_identify_sales(sales, len(copies)):
        text = (
            f"{at(sales, pd.Series(hashes).duplicated())}: {repeats:,} of {len(sales):,} sales repeat an earlier row "
            "in every column, and so count more than once. Keep one row for each sale. If they are different sales, "
            "add a column that tells them apart, and map it with columns: {house: YOUR_NAME}."
        )
        notes.append(warn("repeated_rows", DATA, text))


def _rows_identify_sales(sales: pd.DataFrame, distinct_rows: int) -> bool:
    """Whether the columns say so much that different sales would seldom agree in all of them.

    Houses that merely look alike mostly sell at different prices. So where such lookalikes are rarer than exact copies,
    the copies are no coincidence.
    """
    if sales.shape[1] == 1:
        return False
    descriptions = _count_distinct(_hashes(sales.drop(columns="price")))
    lookalikes = distinct_rows - descriptions
    return lookalikes < min(descriptions, len(sales) - distinct_rows)
