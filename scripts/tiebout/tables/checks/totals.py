"""Income brackets that do not add up to their place's households."""

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.warnings import DATA, Notes, warn

EXACT, FAR_OFF = 0.02, 0.2  # a sum this near to the households matches them, and one this far from them does not
LEAST_SHARE = 0.01  # of the households


def check_totals(totals: pd.Series, households: pd.Series, file: str, notes: Notes) -> None:
    """Compare the brackets' `totals` with the `households`, both by place.

    Brackets may hold shares, a sample or one tenure, but they then do so in every place. So a place is suspect if
    it is far off while many others match, or if it counts its households just twice.
    """
    households = households.reindex(totals.index)
    ratio = (totals / households)[(households >= 100) & (totals > 0)]
    if ratio.empty or not totals[ratio.index].max() > 1.5 * totals[ratio.index].min():  # shares, or samples of one size
        return
    is_exact, is_double = (np.abs(ratio / times - 1) <= EXACT for times in (1, 2))
    is_off = np.abs(ratio - 1) > FAR_OFF if is_exact.mean() >= 0.25 else is_double & (is_double.mean() >= 0.5)
    # Where every household owns, a table of owners matches too, but no part of the households exceeds them all.
    is_off &= (ratio > 1) | (is_exact.mean() >= 0.75)
    off = ratio[is_off]
    if len(off) and households[off.index].sum() >= LEAST_SHARE * households.sum():
        cause = " One bracket may hold the total, with the others a column late." * bool(
            is_double[off.index].mean() > 0.5
        )
        text = (
            f"In {file}, the brackets of {len(off):,} place(s) do not add up to their households, but typically to "
            f"{off.median():.0%} of them: {listing(off.index, 5)}.{cause}"
        )
        notes.append(warn("wrong_totals", DATA, text))
