"""Numbers that are not values: codes for something missing, and the Census's jam values for a median out of range."""

from collections.abc import Collection

import numpy as np

from tiebout.numerics.arrays import Array

CENSUS_CODES = [-111111111.0 * digit for digit in (2, 3, 5, 6, 8, 9)]
_NINES = [10.0**digits - less for digits in range(3, 13) for less in (1, 2, 3)]
_HIGH_CODES = [99.0, *_NINES, 999.9, 999.99, 9999.9, 9999.99]
_LOW_CODES = [-code for code in (*_HIGH_CODES, 9, 98, 97, 88, 77, 99.9, 99.99, 888, 777, 666, 8888, 7777, 6666)]
_NEVER_AN_INCOME = 9_999_997  # IPUMS's codes for income start here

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
    return values if (finite := np.isfinite(values)).all() else values[finite]


def guessed_codes(name: str, values: Array) -> list[float]:
    """A run of nines, or a number like -999, is a code only where it stands well apart from the column's values."""
    known = _finite(values)
    if not len(known) or not (known.min() in _LOW_CODES or known.max() in _HIGH_CODES):
        return []
    suspect = np.isin(known, _HIGH_CODES + _LOW_CODES)
    candidates, rest = np.unique(known[suspect]), known[~suspect]
    if not len(rest):
        return []
    low, high, codes = rest.min(), rest.max(), []
    for code in candidates:
        if code < 0:
            apart = code < low - (high - low) or (low >= 0 and code < -9 and name != "income")
            apart &= code < -9 or low >= 0
        elif name in ("income", "upper") and code >= _NEVER_AN_INCOME:
            apart = code > high
        else:  # counts and edges are often numbers like 999
            apart = code > (5 if code < 100 else 2) * max(high, 1) and name not in (
                "households",
                "weight",
                "lower",
                "upper",
            )
        if apart:
            codes.append(float(code))
    return codes


def jammed(name: str, values: Array) -> Array:
    """A jam value could also be a true one, so it counts only at the very end of its column."""
    known = _finite(values)
    lows, highs = _JAMS.get(name, _UNMISTAKABLE_JAMS)
    ends = [end for end, jams in ((known.min(), lows), (known.max(), highs)) if end in jams] if len(known) else []
    return np.isin(values, ends)


BOUNDED_PRICE = bounds_column("price")


def are_parts(sales: Collection[str]) -> bool:
    """Whether these columns are of parts' median values. Only those keep their bounds."""
    return BOUNDED_PRICE in sales
