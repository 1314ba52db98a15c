"""Codes that split one house or place in two, or merge several into one."""

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.column_names import is_named_as_place
from tiebout.tables.columns import at
from tiebout.tables.settings import TableSettings
from tiebout.warnings import DATA, Notes, warn

LEAST_SHARE = 0.01  # of the sales. Fewer cannot move an answer
MOST_PLACES = 2  # a house's tract or town may be renumbered once
STANDS_OUT = 5  # a placeholder has this many times the sales of nearly every house
_PLACEHOLDER = r"(?i)[0 .-]+|9{3,}|-\d|n/?a|none|null|nan|unknown|missing|\?+"
_ROUNDED = r"(?i)\d([.,]\d{1,7})?e\+?\d\d"


def _used_codes(sales: pd.DataFrame, settings: TableSettings) -> list[str]:
    return [name for name in sales.columns.intersection(settings.identifiers) if sales[name].dtype == "str"]


def with_codes_matched(sales: pd.DataFrame, settings: TableSettings, notes: Notes) -> pd.DataFrame:
    """Give a code its leading zeros in the rows that have lost them."""
    for name in _used_codes(sales, settings):
        has_zero = sales[name].str.startswith("0")
        if name == "community" or not has_zero.any():  # the communities table says how those are spelled
            continue
        padded = sales[name][has_zero].drop_duplicates()
        padded = padded[padded.str.isdecimal() & (padded.str.len() == padded.str.len().max())]
        full = pd.Series(padded.array, padded.str.lstrip("0"))
        lost = sales[name].isin(full.index)
        if lost.any():
            short = sales[name][lost]
            notes.append(
                f"{at(sales, lost)}: {lost.sum():,} code(s) in '{name}' match others only with their leading zeros, so "
                f"'{short.iloc[0]}' is taken as '{full[short.iloc[0]]}'."
            )
            sales = sales.assign(**{name: sales[name].mask(lost, short.map(full))})
    return sales


def check_houses(sales: pd.DataFrame, settings: TableSettings, notes: Notes) -> None:
    """Warn of codes that a spreadsheet has rounded, and of a house's number that many houses share."""
    texts = [_rounded(sales, name) for name in _used_codes(sales, settings)]
    if "house" in _used_codes(sales, settings) and not any(texts):
        texts.append(_placeholder(sales) or _in_several_places(sales))
    notes += [warn("merged_codes", DATA, text) for text in texts if text]


def _rounded(sales: pd.DataFrame, name: str) -> str | None:
    column = sales[name]
    candidates = column[column.str.contains("+", regex=False) | column.str.contains(".", regex=False)]
    rounded = candidates[candidates.str.fullmatch(_ROUNDED)]
    if rounded.empty:
        return None
    return (
        f"{at(sales, column.isin(rounded.unique()))}: {len(rounded):,} code(s) in '{name}' are in scientific notation, "
        f"such as '{rounded.iloc[0]}'. A spreadsheet has cut their last digits, so different ones now look alike. "
        "Export the file again with that column as text."
    )


def _placeholder(sales: pd.DataFrame) -> str | None:
    counts = sales["house"].value_counts()
    many = counts[(counts > STANDS_OUT * counts.quantile(0.9)) & (counts >= LEAST_SHARE * len(sales))]
    blanks = many[many.index.str.fullmatch(_PLACEHOLDER)]
    return _shared_by_many(sales, blanks.index, "which looks like a placeholder") if len(blanks) else None


def _shared_by_many(sales: pd.DataFrame, codes: pd.Index, why: str) -> str:
    rows = sales["house"].isin(codes)
    quoted = listing((f"'{code}'" for code in codes), 5)
    return (
        f"{at(sales, rows)}: {rows.sum():,} sales have the house {quoted}, {why}, and they are taken as sales of one "
        f"house. Leave them out with where: {{house: {{exclude: [{quoted}]}}}}."
    )


def _in_several_places(sales: pd.DataFrame) -> str | None:
    house, codes = pd.factorize(sales["house"], use_na_sentinel=False)
    places = {name: sales[name] for name in sales if is_named_as_place(name)}
    if has_numbers(sales, "latitude", "longitude"):  # in squares of some 2 km, of which a true house may touch two
        places["place"] = sales["latitude"] // 0.02 * 1e5 + sales["longitude"] // 0.02
    for name, column in places.items():
        place = pd.factorize(column)[0]
        pairs = np.unique((house * np.int64(len(sales)) + place)[place >= 0])
        is_spread = np.bincount(pairs // len(sales), minlength=len(codes)) > MOST_PLACES
        rows = is_spread[house]
        if rows.mean() < LEAST_SHARE:
            continue
        if is_spread.sum() <= max(1, len(codes) / 20):
            return _shared_by_many(sales, codes[is_spread], f"which appears in several values of '{name}'")
        join = f" If its numbers start again in each, write columns: {{house: [{name}, house]}}." * (name in sales)
        return (
            f"{at(sales, rows)}: one house appears in several {name}s, for {rows.sum():,} of {len(sales):,} sales, so "
            f"different houses are taken as one.{join}"
        )
    return None
