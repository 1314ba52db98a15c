"""Whether prices rank the communities as incomes do, and which ones are out of order if they do not."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.results import EngelCurve, Prices
from tiebout.warnings import ResultWarning, warn

POOR_AGREEMENT = 0.8


def compare_rankings(result: Prices) -> None:
    """Record in `result` the rank correlation of price with median income, and warn if it is poor or prices tie."""
    prices = result.table
    if prices["price"].nunique() == 1:
        raise ModelError("Every community has the same price, so there is no sorting to estimate. Check the prices.")
    agreement = float(prices["price"].rank().corr(prices["median_income"].rank()))
    result.rank_correlation = agreement
    reversal = []
    if result.engel and result.rents is not None:
        reversal = _reversal(prices, result.rents, result.engel)
    result.warnings += reversal
    if not (agreement >= POOR_AGREEMENT or reversal):
        result.warnings.append(_disagreement(result))
    tied = prices["price"].duplicated(keep=False)
    if tied.any():
        text = (
            f"Equal prices imply equal public goods; ties are ranked by income: {listing(prices['community'][tied])}."
        )
        result.warnings.append(warn("tied_prices", "ranking", text))


def _disagreement(result: Prices) -> ResultWarning:
    text = (
        f"Prices and median incomes rank the communities differently (rank correlation {result.rank_correlation:.2f}). "
    )
    if result.engel:
        text += "An Engel-curve index takes income out of rent, so the cause may be its nu and not the area."
    else:
        text += "The vertical model says that they agree, so it describes this area poorly."
    return warn("ranks_disagree", "ranking", text)


def _reversal(prices: pd.DataFrame, rents: pd.DataFrame, curve: EngelCurve) -> list[ResultWarning]:
    """Warn if an Engel-curve index ranks the communities against their own rents.

    The index is ln rent - nu ln income, so it turns over where rent rises with income more slowly than nu.
    """
    paired = rents.dropna(subset="income").set_index("community")
    logs = np.log(paired[["rent", "income"]]).groupby("community").mean()
    if logs["rent"].nunique() <= 1:
        return []
    agreement = logs["rent"].rank().corr(prices.set_index("community")["price"].rank())
    if not agreement < 0:
        return []
    elasticity = np.polyfit(logs["income"], logs["rent"], 1)[0]
    origin = "assumed" if curve.nu_influence is None else "estimated"
    text = (
        f"The Engel-curve index reverses the order of the rents themselves (rank correlation {agreement:.2f}). "
        f"The cause is the {origin} nu = {curve.nu:.2f}: across communities, rent rises with income at an elasticity "
        f"of only {elasticity:.2f}. Set nu below that under assumed, or better, take prices from sales or tracts."
    )
    return [warn("engel_reverses_rents", "price", text)]
