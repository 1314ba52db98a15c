"""Checks on one table's columns. Each problem names the file, the rows and the remedy."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import listing, nearest, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables.guesses import best_guesses, both_sides, rename_advice

Tables = dict[str, pd.DataFrame]
COUNTED_SALES = "_counted_sales"  # a column of communities whose households are only their counts of sales


class Rule(NamedTuple):
    """A test that `holds` for each valid number in a column, and words for what is `wanted` of the others."""

    holds: Callable[[pd.Series], pd.Series]
    wanted: str


FINITE = Rule(np.isfinite, "a finite number")
POSITIVE = Rule(lambda x: np.isfinite(x) & (x > 0), "above zero")
NOT_NEGATIVE = Rule(lambda x: np.isfinite(x) & (x >= 0), "zero or more")
FRACTION = Rule(lambda x: (x > 0) & (x < 1), "a fraction between 0 and 1, such as 0.25")
YEAR = Rule(lambda x: (x >= 0) & (x <= 2200), "a year, or a date that shows all four digits of one")


def at(frame: pd.DataFrame, rows: pd.Series | None = None, column: str = "") -> str:
    """Where a problem is, as in 'towns.csv, row 4': the file that `column` came from, and the `rows` that are true."""
    own_file = frame.attrs.get("file", "table")
    file, row_in_file = frame.attrs.get("origins", {}).get(column, (own_file, None))
    if rows is None:
        return str(file)
    found = frame.index[np.asarray(rows)].unique()
    if row_in_file is not None:  # the column was joined from another file
        found = found.map(row_in_file)
    return f"{file}, {'rows' if len(found) > 1 else 'row'} {listing(found, 5)}"


def missing_problems(frame: pd.DataFrame, *columns: str, blanks: bool = False) -> Iterator[str]:
    """A problem for each of the columns that is absent or, unless `blanks` are allowed, has empty cells."""
    for column in columns:
        if column not in frame:
            yield (
                f"{at(frame)}: no column '{column}'. {suggestion(column, map(str, frame.columns))} "
                f"Rename it, or map it in the study with columns: {{{column}: YOUR_NAME}}."
            )
        elif not blanks and frame[column].isna().any():
            yield _blank_cells(frame, column)


def _blank_cells(frame: pd.DataFrame, column: str) -> str:
    """The message for a column's missing values, which the file may have given as codes such as -999."""
    text = f"'{column}' has no value"
    remedy = f"Fill it in, or leave such rows out with drop_missing: [{column}]."
    codes = frame.attrs.get("codes", {}).get(column)
    if column in frame.attrs.get("blank_inputs", {}):
        source, expression = frame.attrs["blank_inputs"][column]
        text = f"'{source}' is empty, so '{column}' has no value"
        remedy = (
            f"If that means never or none, write derive: {{{column}: 'fill({expression}, 0)'}}. If it means unknown, "
            f"leave such rows out with drop_missing: [{column}]."
        )
    if codes:
        shown = listing(f"{code:.12g}" for code in codes)
        text = f"'{column}' is {shown}, which looks like a code for a missing value"
        remedy += " If it is a true value, set missing: []."
    return f"{at(frame, frame[column].isna(), column)}: {text}. {remedy}"


def _text_cells(frame: pd.DataFrame, column: str) -> str:
    """The message for a column that was kept as text without being tried as numbers."""
    values = frame[column]
    is_text = values.notna() & pd.to_numeric(values, errors="coerce").isna()
    if is_text.any():
        return f"{at(frame, is_text, column)}: '{column}' holds '{values[is_text].iloc[0]}', which is not a number."
    has_zero = values.astype("str").str.match("0[0-9]").fillna(False)
    cause = f"holds '{values[has_zero].iloc[0]}', whose leading zero makes it" if has_zero.any() else "is read as"
    return (
        f"{at(frame, has_zero if has_zero.any() else None, column)}: '{column}' {cause} a code and not a number. "
        f"If it is a number, write derive: {{{column}: 1 * {column}}}."
    )


def number_problems(frame: pd.DataFrame, column: str, rule: Rule = FINITE, *, blanks: bool = False) -> Iterator[str]:
    """The problems of a column that must be there, and hold numbers that obey `rule`."""
    yield from missing_problems(frame, column, blanks=blanks)
    if column not in frame:
        return
    values = frame[column]
    if not pd.api.types.is_numeric_dtype(values):
        unread = frame.attrs.get("not_numbers", {}).get(column)
        yield unread or _text_cells(frame, column)
        return
    wrong = values.notna() & ~rule.holds(values)
    if wrong.any():
        yield (
            f"{at(frame, wrong, column)}: '{column}' should be {rule.wanted}, but is {values[wrong].iloc[0]:g}. "
            "Correct it, or remove the row."
        )


def duplicate_problems(frame: pd.DataFrame, *key: str) -> Iterator[str]:
    """A problem if several rows have the same values in the `key` columns.

    An absent column and an empty community or part are passed over, since `missing_problems` reports them.
    """
    if not set(key) <= set(frame.columns):
        return
    twice = frame.duplicated(list(key), keep=False)
    if twice.any():
        twice &= frame.filter(key).filter(["community", "part"]).notna().all(axis=1).to_numpy()
    if twice.any():
        example = ", ".join(f"{column} '{frame.loc[twice, column].iloc[0]}'" for column in key)
        others = len(frame.loc[twice, list(key)].drop_duplicates()) - 1
        more = f", as do {others:,} more" if others else ""
        yield (
            f"{at(frame, twice)}: {example} appears more than once{more}. Keep one row for each, or choose one with "
            "where."
        )


def unknown_name_problems(frame: pd.DataFrame, column: str, names: pd.Series, source: str) -> Iterator[str]:
    """Every name in a column must be one of `names`. Those that are not are listed with their nearest matches."""
    unknown = ~frame[column].isin(names)
    if unknown.any():
        unmatched = frame.loc[unknown, column].unique()
        spare, known = pd.Series(unmatched).dropna().tolist(), names.dropna()
        lacking = known[~known.isin(frame[column].unique())]
        file = at(frame, column=column)
        # With no name lacking, a slip is in only some of a place's rows.
        advice = both_sides(spare, lacking, column, file) or rename_advice(best_guesses(spare, known), column, file)
        yield (
            f"{at(frame, unknown)}: {len(unmatched)} name(s) in '{column}' are not in {source}: "
            f"{near_matches(list(unmatched), list(names))}. Correct them, or leave those rows out with "
            f"drop_unmatched: true. If they end in footnote marks, set footnote_marks: true.{advice}"
        )


def near_matches(unmatched: list[str], names: list[str]) -> str:
    """List the `unmatched` names for a message, each with any of `names` that it may be a slip for."""
    labels = [
        f"'{name}' ({suggestion(name, names)})" if nearest(name, names) else f"'{name}'" for name in unmatched[:8]
    ]
    return listing(labels + unmatched[8:])


def row_weights(frame: pd.DataFrame) -> Array:
    """The column `weight`, or ones if the table has none."""
    return frame["weight"].to_numpy(float) if "weight" in frame else np.ones(len(frame))


def positions(labels: pd.Series, names: pd.Series) -> Array:
    """Each label's position in `names`, or -1 if it is absent. Only the distinct labels are looked up."""
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    return pd.Index(names).get_indexer(distinct)[codes]
