"""Checks on one table's columns. Each problem names the file, the rows and the remedy."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import listing, nearest, suggestion
from tiebout.numerics.arrays import Array

Tables = dict[str, pd.DataFrame]


class Rule(NamedTuple):
    holds: Callable[[pd.Series], pd.Series]
    wanted: str


FINITE = Rule(np.isfinite, "a finite number")
POSITIVE = Rule(lambda x: np.isfinite(x) & (x > 0), "above zero")
NOT_NEGATIVE = Rule(lambda x: np.isfinite(x) & (x >= 0), "zero or more")
FRACTION = Rule(lambda x: (x > 0) & (x < 1), "a fraction between 0 and 1, such as 0.25")


YEAR = Rule(lambda x: (x >= 0) & (x <= 2200), "a year, or a date that shows all four digits of one")


def at(frame: pd.DataFrame, rows: pd.Series | None = None, column: str = "") -> str:
    """Where a problem is: the file that the column came from, and the rows."""
    file, numbers = frame.attrs.get("origins", {}).get(column, (frame.attrs.get("file", "table"), None))
    if rows is None:
        return str(file)
    found = frame.index[np.asarray(rows)].unique()
    found = found if numbers is None else found.map(numbers)
    return f"{file}, {'rows' if len(found) > 1 else 'row'} {listing(found, 5)}"


def present(frame: pd.DataFrame, *columns: str, blanks: bool = False) -> Iterator[str]:
    for column in columns:
        if column not in frame:
            yield (
                f"{at(frame)}: no column '{column}'. {suggestion(column, map(str, frame.columns))} "
                f"Rename it, or map it in the study with columns: {{{column}: YOUR_NAME}}."
            )
        elif not blanks and (missing := frame[column].isna()).any():
            text = f"'{column}' has no value"
            if codes := frame.attrs.get("codes", {}).get(column):
                shown = listing(f"{code:.12g}" for code in codes)
                text = f"'{column}' is {shown}, which looks like a code for a missing value"
            remedy = f"Fill it in, or leave such rows out with drop_missing: [{column}]."
            yield f"{at(frame, missing, column)}: {text}. {remedy}" + (
                " If it is a true value, set missing: []." if codes else ""
            )


def numbers(frame: pd.DataFrame, column: str, rule: Rule = FINITE, *, blanks: bool = False) -> Iterator[str]:
    yield from present(frame, column, blanks=blanks)
    if column not in frame:
        return
    values = frame[column]
    if not pd.api.types.is_numeric_dtype(values):
        unread = frame.attrs.get("not_numbers", {}).get(column)
        text = values.notna() & pd.to_numeric(values, errors="coerce").isna()
        yield unread or f"{at(frame, text, column)}: '{column}' holds text, not numbers. Correct those cells."
    elif (wrong := values.notna() & ~rule.holds(values)).any():
        yield (
            f"{at(frame, wrong, column)}: '{column}' should be {rule.wanted}, but is {values[wrong].iloc[0]:g}. "
            "Correct it, or remove the row."
        )


def unique(frame: pd.DataFrame, *key: str) -> Iterator[str]:
    if set(key) <= set(frame.columns) and (twice := frame.duplicated(list(key), keep=False)).any():
        example = ", ".join(f"{column} '{frame.loc[twice, column].iloc[0]}'" for column in key)
        others = len(frame.loc[twice, list(key)].drop_duplicates()) - 1
        yield (
            f"{at(frame, twice)}: {example} appears more than once{f', as do {others:,} more' if others else ''}. Keep "
            "one row for each, or choose one with where."
        )


def known(frame: pd.DataFrame, column: str, names: pd.Series, source: str) -> Iterator[str]:
    """Every name in a column must be one of `names`. Those that are not are listed with their nearest matches."""
    if (unknown := ~frame[column].isin(names)).any():
        strangers = frame.loc[unknown, column].unique()
        yield (
            f"{at(frame, unknown)}: {len(strangers)} name(s) in '{column}' are not in {source}: "
            f"{near_matches(list(strangers), list(names))}. Correct them, or leave those rows out with "
            "drop_unmatched: true. If they end in footnote marks, set footnote_marks: true."
        )


def near_matches(strangers: list[str], names: list[str]) -> str:
    labels = [
        f"'{name}' ({suggestion(name, names)})" if nearest(name, names) else f"'{name}'" for name in strangers[:8]
    ]
    return listing(labels + strangers[8:])


def positions(labels: pd.Series, names: pd.Series) -> Array:
    """Where each label is among `names`. Only the distinct labels are looked up."""
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    return pd.Index(names).get_indexer(distinct)[codes]
