"""One sale on several rows: exact copies, and a deed's whole price beside each of its parcels."""

import re

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at
from tiebout.tables.reading.layout import header_key
from tiebout.tables.reading.times import days_column
from tiebout.tables.settings import TableSettings
from tiebout.warnings import DATA, Notes, warn

FEWEST_REPEATS, LEAST_SHARE_REPEATED = 3, 0.01  # fewer cannot move an answer
FEWEST_PAIRS = 30  # so many rows do not all come in pairs by chance
OVER_CHANCE = 4  # prices drift within a year, so even different sales share a date more often if they share a price
_DEED = re.compile(
    r"(id_)?(deed|mutation)|(deed|doc|document|instrument|excise|transaction|sale)_?(id|no|nbr|num|number)"
)


def check_repeats(sales: pd.DataFrame, settings: TableSettings, notes: Notes) -> None:
    """Warn once, of the plainest kind of repeat that the sales show."""
    fewest = max(FEWEST_REPEATS, LEAST_SHARE_REPEATED * len(sales))
    text = _exact_copies(sales, fewest) or _one_deed(sales, fewest) or _one_price(sales, settings, fewest)
    if text:
        notes.append(warn("repeated_rows", DATA, text))


def _hashes(table: pd.DataFrame) -> Array:
    return pd.util.hash_pandas_object(table, index=False).to_numpy()


def _count_distinct(hashes: Array) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(hashes))))


def _exact_copies(sales: pd.DataFrame, fewest: float) -> str | None:
    """More rows that repeat another in every column than coincidence can explain."""
    # Numbers are far quicker to compare than text, and usually settle the matter.
    if len(sales) - _count_distinct(_hashes(sales.select_dtypes("number"))) < fewest:
        return None
    hashes = _hashes(sales)
    copies = np.unique(hashes, return_counts=True)[1]
    repeats = len(sales) - len(copies)
    if repeats < fewest:
        return None
    is_doubled = len(copies) >= FEWEST_PAIRS and (copies % 2 == 0).all()
    if is_doubled or "house" in sales or _rows_identify_sales(sales, len(copies)):
        return (
            f"{at(sales, pd.Series(hashes).duplicated())}: {repeats:,} of {len(sales):,} sales repeat an earlier row "
            "in every column, and so count more than once. Keep one row for each sale. If they are different sales, "
            "add a column that tells them apart, and map it with columns: {house: YOUR_NAME}."
        )
    return None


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


def _one_deed(sales: pd.DataFrame, fewest: float) -> str | None:
    """Rows that share their price and the number of their deed."""
    for name in [name for name in sales if _DEED.fullmatch(header_key(name))]:
        shared = sales[name].duplicated(keep=False) & sales[name].notna()
        if shared.sum() >= fewest and sales[name].nunique() > len(sales) / 4:  # or else it is the kind of deed
            shared &= sales.duplicated([name, "price"], keep=False)
            if shared.sum() >= fewest:
                return (
                    f"{at(sales, shared)}: {shared.sum():,} of {len(sales):,} rows share their '{name}' and their "
                    f"price with another, so each seems to carry the price of a whole deed. {_remedy([name])}"
                )
    return None


def _one_price(sales: pd.DataFrame, settings: TableSettings, fewest: float) -> str | None:
    """Rows of one place that share a date and a price, far more often than those of different prices share a date.

    That comparison allows for round prices, for dates that are only months, and for the many flats of one block.
    """
    dated = {days_column(name): name for name in ("date", "year", *settings.periods)}
    date = next((name for name in (*dated, *(name for name in sales if "date" in name.lower())) if name in sales), None)
    if date is None or sales[date].isna().all():
        return None
    places = sales.filter(sorted({"community", "part", *settings.identifiers} - {"house", date, *settings.periods}))
    year = sales[date].dt.year if date in dated else sales.get("year", 0)
    place = _hashes(places.assign(_year=year))
    price, day = (
        pd.util.hash_array(pd.factorize(sales[name])[0] + salt) for salt, name in ((2**40, "price"), (0, date))
    )
    all_pairs, same_price, same_day, same_both = map(_pairs, (place, place ^ price, place ^ day, place ^ price ^ day))
    chance = (same_day - same_both + 1) / (all_pairs - same_price + 1)
    if same_both <= OVER_CHANCE * chance * same_price + FEWEST_REPEATS:
        return None
    shared = pd.Series(place ^ price ^ day).duplicated(keep=False).to_numpy() & sales[date].notna().to_numpy()
    if shared.sum() < 2 * fewest:
        return None
    written = dated.get(date, date)
    return (
        f"{at(sales, shared)}: {shared.sum():,} of {len(sales):,} rows share their date and price with another of the "
        "same place, far more than chance explains. They may repeat one sale, for each parcel or piece of land. "
        f"{_remedy([*places, written, 'price'])}"
    )


def _remedy(columns: list[str]) -> str:
    names = f"[{', '.join(columns)}]"
    return f"Leave them out with drop_repeated: {names} or, if the rows are of one home, set keep_first: {names}."


def _pairs(hashes: Array) -> float:
    counts = np.unique(hashes, return_counts=True)[1]
    return float(counts @ (counts - 1.0)) / 2
