"""Numbers that are not values: codes for something missing, and the Census's jam values for a median out of range."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array

CENSUS_CODES = [-111111111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
_NINES = [10.0**digits - less for digits in range(3, 13) for less in (1, 2, 3)]
_HIGH_CODES = [99.0, *_NINES, 999.9, 999.99, 9999.9, 9999.99]
_LOW_CODES = [-code for code in (*_HIGH_CODES, 9, 98, 97, 88, 77, 99.9, 99.99, 888, 777, 666, 8888, 7777, 6666)]
_LOW_CODES += [less - 10.0**digits for digits in range(4, 13) for less in range(4, 10)]  # the Dutch -99995 and its like
_NEVER_AN_INCOME = 9_999_997  # IPUMS's codes for income start here
COUNTS_AND_EDGES = ("households", "weight", "lower", "upper")  # in which numbers like 999 are often true values

# A jam value stands for any median beyond it, as 250,001 does for '250,000+'. Each pair is (low ones, high ones).
# From the 1990 and 2000 censuses, and the American Community Survey before and since 2015. Rents are monthly or annual.
_JAMS = {
    "income": ((2_499, 4_999), (150_001, 200_001, 250_001)),
    "value": ((9_999, 14_999), (500_001, 1_000_001, 2_000_001)),
    "rent": ((99, 12 * 99), (1_001, 2_001, 3_501, 12 * 1_001, 12 * 2_001, 12 * 3_501)),
}
_UNMISTAKABLE_JAMS = ((2_499,), (3_501, 250_001, 1_000_001, 2_000_001))
MAY_BE_BOUNDS = tuple(_JAMS)


def bounds_column(name: str) -> str:
    """The column that marks which of another's values are only bounds."""
    return f"_bounded_{name}"


def _finite(values: Array) -> Array:
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def guessed_codes(name: str, values: Array) -> list[float]:
    """The codes for a missing value in a column: numbers like 9999 or -999 that stand well apart from the rest."""
    known = _finite(values)
    if not len(known) or not (known.min() in _LOW_CODES or known.max() in _HIGH_CODES):
        return []
    suspect = np.isin(known, _HIGH_CODES + _LOW_CODES)
    rest = known[~suspect]
    if not len(rest):
        return []
    low, high = rest.min(), rest.max()
    return [float(code) for code in np.unique(known[suspect]) if _stands_apart(code, name, low, high)]


def _stands_apart(code: float, name: str, low: float, high: float) -> bool:
    """Whether a number is too far from the column's other values, which run from `low` to `high`, to be one of them."""
    if code < 0:
        far_below = code < low - (high - low)
        if code >= -9:
            return far_below and low >= 0
        return far_below or (low >= 0 and name != "income")  # an income can be a loss
    if name in ("income", "upper") and code >= _NEVER_AN_INCOME:
        return code > high
    factor = 5 if code < 100 else 2
    return code > factor * max(high, 1) and name not in COUNTS_AND_EDGES


def possible_small_codes(values: Array) -> list[float]:
    """A column's negative numbers, if all are whole, from -9 to -1, and out of keeping with its other values."""
    negatives = values[values < 0]
    if not len(negatives) or negatives.min() < -9 or (negatives % 1).any():
        return []
    rest = _finite(values[values >= 0])
    if len(rest) < max(5, len(negatives) / 4):  # too few to show what is ordinary
        return []
    codes, counts = np.unique(negatives, return_counts=True)
    gap = rest.min() - negatives.max()
    lower_quartile, upper_quartile = np.quantile(rest, [0.25, 0.75])
    # A gap of one is just the next whole number, as in a change that runs from -1 through 0 to 5.
    stand_apart = gap > 1 and (gap > upper_quartile - lower_quartile or counts.max() >= 3)
    whole_among_fractions = len(negatives) > 1 and np.mean(rest % 1 > 0) > 0.75
    return [float(code) for code in codes[::-1]] if stand_apart or whole_among_fractions else []


def is_jam_value(name: str, values: Array, vintages: pd.Series | None = None) -> Array:
    """Mark a column's jam values. One could also be a true value, so it counts only as the least or the greatest.

    The codes change over the years, so each of the `vintages` has its own least and greatest.
    """
    known = _finite(values)
    lows, highs = _JAMS.get(name, _UNMISTAKABLE_JAMS)
    least, greatest = known.min(initial=np.inf), known.max(initial=-np.inf)
    if vintages is not None and np.isin(values, highs).sum() > 1:
        greatest = pd.Series(values).groupby(vintages.to_numpy()).transform("max").to_numpy()
    is_extreme = (values == least) | (values == greatest)
    extremes = values[is_extreme]
    is_extreme[is_extreme] = np.isin(extremes, highs) | (np.isin(extremes, lows) & (extremes == least))
    return is_extreme


BOUNDED_PRICE = bounds_column("price")


def are_median_values(sales: Collection[str]) -> bool:
    """Whether the sales with these columns are really parts' median values. Only those keep their bounds."""
    return BOUNDED_PRICE in sales
