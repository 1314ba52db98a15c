"""The sample cuts of Bishop and Timmins's section 4.1, in their order, each with a count of the sales it removes."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.mwtp.settings import Cuts
from tiebout.tables.reading.codes import BOUNDED_PRICE, are_median_values

Cut = tuple[str, Callable[[pd.DataFrame], pd.Series]]  # a reason, and a function that marks the sales to remove


def apply_cuts(sales: pd.DataFrame, cuts: Cuts) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sales that remain, with prices deflated, and the table of counts."""
    rows = [("All sales", 0, len(sales))]
    if cuts.deflator:
        sales = sales.assign(price=sales["price"] / sales[cuts.deflator])
    bounds: list[Cut] = []
    if are_median_values(sales):
        bounds.append(("The median value is only a bound", lambda s: s[BOUNDED_PRICE]))
    for reason, removes in (*bounds, *_cuts(cuts)):
        removed = removes(sales)
        sales = sales[~removed]
        rows.append((reason, int(removed.sum()), len(sales)))
        if sales.empty:
            raise ModelError(f"No sales are left after the cut '{reason}'. Loosen it.")
    return sales, pd.DataFrame(rows, columns=["cut", "removed", "remaining"])


def _cuts(cuts: Cuts) -> Iterator[Cut]:
    """The cuts that are set, in the order in which they apply."""
    gap, move, tail, most = cuts.appreciation, cuts.rank_change, cuts.price_tails, cuts.most_sales
    if cuts.built_by_sale:
        yield "Year built is missing or after the sale", lambda s: ~(s["year_built"] <= s["year"])
    if gap is not None:
        yield (
            f"The house's annual price change is over {gap:.0%} from its area's",
            lambda s: _whole_house(s, _excess_appreciation(s) > gap),
        )
    if move is not None:
        yield (
            f"The house moves over {100 * move:g} percentiles between sales",
            lambda s: _whole_house(s, _rank_moves(s) > move),
        )
    if tail is not None:
        yield (
            f"Price is in the top or bottom {100 * tail:g}%",
            lambda s: ~s["price"].between(*s["price"].quantile([tail, 1 - tail])),
        )
    for column in cuts.complete:
        yield f"{column} is missing", partial(_missing, column)
    if most is not None:
        yield f"The house sold over {most} times", lambda s: s.groupby("house")["price"].transform("size") > most
    if cuts.one_sale_a_year:
        yield "The house sold more than once that year", lambda s: s.duplicated(["house", "year"], keep=False)
    for column in cuts.ranges:
        low, high = cuts.limits(column)
        yield f"{column} is missing or outside {low:g} to {high:g}", partial(_outside, column, low, high)


def _missing(column: str, sales: pd.DataFrame) -> pd.Series:
    return sales[column].isna()


def _outside(column: str, low: float, high: float, sales: pd.DataFrame) -> pd.Series:
    return ~sales[column].between(low, high)


def _whole_house(sales: pd.DataFrame, flagged: pd.Series) -> pd.Series:
    return flagged.groupby(sales["house"]).transform("any")


def _peers(sales: pd.DataFrame) -> list[pd.Series]:
    """The keys that group a sale with those of the same county and year."""
    return [sales[column] for column in ("county", "year") if column in sales]


def _since_last_sale(sales: pd.DataFrame, values: pd.Series) -> pd.Series:
    """The change in `values` since the same house's previous sale, or NaN at its first."""
    order = sales.sort_values(["year", "price"]).index
    return values[order].groupby(sales["house"][order]).diff()[sales.index]


def _excess_appreciation(sales: pd.DataFrame) -> pd.Series:
    """How far a house's annual growth in price since its last sale is from that of its peers' mean price."""
    years = _since_last_sale(sales, sales["year"]).clip(lower=1)

    def annual_growth(price: pd.Series) -> pd.Series:
        return np.exp(_since_last_sale(sales, np.log(price)) / years)

    peers_price = sales["price"].groupby(_peers(sales)).transform("mean")
    return (annual_growth(sales["price"]) - annual_growth(peers_price)).abs()


def _rank_moves(sales: pd.DataFrame) -> pd.Series:
    """How far a house's rank in price among its peers, from 0 to 1, has moved since its last sale."""
    return _since_last_sale(sales, sales["price"].groupby(_peers(sales)).rank(pct=True)).abs()
