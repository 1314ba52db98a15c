"""Keep the rows that a study asks for, and leave out those that hold codes in place of values."""

import re
from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing, suggestion
from tiebout.tables.columns import at
from tiebout.tables.reading.cells import Typist, as_text
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.reading.layout import matching_header, name_key
from tiebout.tables.reading.years import YEAR_COLUMNS
from tiebout.tables.settings import Between, TableFile


def found_column(name: str, frame: pd.DataFrame, file: str, key: str) -> str:
    if (column := matching_header(name, frame)) not in frame:
        raise InputError(f"{file}: no column '{name}', which {key} names. {suggestion(name, frame.columns)}")
    return column


def filtered(frame: pd.DataFrame, source: TableFile, typist: Typist) -> pd.DataFrame:
    """Before other columns are typed, so that a row of totals cannot spoil them."""
    for name, condition in source.where.items():
        column = frame[found_column(name, frame, source.label, "where")]
        among = partial(_among, column, as_numbers=column.name not in typist.identifiers)
        if isinstance(condition, Between) and condition.limits:
            values = typist.typed(column.to_frame("number"))
            if values.attrs["not_numbers"] or not pd.api.types.is_numeric_dtype(values["number"]):
                raise InputError(
                    f"{source.label}: where gives a range for '{name}', but it holds text. List the values to keep."
                )
            keep = values["number"].between(*condition.limits) & ~among(condition.exclude)
        else:
            keep = ~among(condition.exclude) if isinstance(condition, Between) else among(condition)
        if isinstance(condition, Between) and condition.containing:
            words = "|".join(map(re.escape, condition.containing))
            keep &= as_text(column).str.contains(rf"(?<!\w)(?:{words})(?!\w)", case=False, flags=re.UNICODE)
        if not keep.any():
            raise InputError(
                f"{source.label}: no row meets the condition on '{name}'. Its values include "
                f"{listing(as_text(column).unique())}."
            )
        typist.notes.append(f"{source.label}: left out {(~keep).sum():,} row(s) by the condition on '{name}'.")
        frame = frame[keep]
    return frame


def _among(column: pd.Series, values: list[str], *, as_numbers: bool) -> pd.Series:
    """Whatever the case, and the zeros before a code. With `as_numbers`, 1.50 is 1.5 too."""

    def key(text: str) -> str:
        return name_key(
            re.sub(r"^(-?\d+)(?:\.0*|(\.\d*[1-9])0*)$", r"\1\2", text) if as_numbers else text.removesuffix(".0")
        )

    texts, wanted = as_text(column), set(map(key, values))
    return texts.isin([text for text in texts.unique() if key(text) in wanted])


def complete(frame: pd.DataFrame, source: TableFile, notes: list[str]) -> pd.DataFrame:
    for name in source.drop_missing:
        missing = frame[found_column(name, frame, source.label, "drop_missing")].isna()
        if missing.all():
            raise InputError(f"{source.label}: '{name}' has no values, so drop_missing leaves no rows.")
        notes.append(f"{source.label}: left out {missing.sum():,} row(s) with no '{name}'.")
        frame = frame[~missing]
    return frame


def _is_microdata(frame: pd.DataFrame, table: str) -> bool:
    return table == "sales" or (
        table.endswith("incomes") and "income" in frame and not {"quantile", "lower"} & set(frame)
    )


def without_coded_rows(frame: pd.DataFrame, table: str, typist: Typist) -> pd.DataFrame:
    """A sale or a household can be spared. In other tables the cell stays empty, and is refused if it is needed."""
    lost = np.zeros(len(frame), bool)
    for name, rows in typist.coded_rows.items():
        if name in typist.used:
            # A sale's place and years are needed only by some models, which judge an empty cell for themselves.
            spared = _is_microdata(frame, table) and name not in (*YEAR_COLUMNS, "latitude", "longitude")
            codes = listing(f"{code:.12g}" for code in typist.codes[name])
            action = "left out" if spared else "there is no value in"
            typist.notes.append(
                f"{typist.file}: {action} {rows.sum():,} row(s) in which '{name}' is {codes}, a code for a missing "
                "value. If it is a true value, set missing: []."
            )
            lost |= rows & spared
    return frame[~lost] if lost.any() else frame


def with_bounds_noted(frame: pd.DataFrame, table: str, used: Collection[str], notes: list[str]) -> pd.DataFrame:
    """The tables of distributions keep their marks, since a bound still says something about a quantile."""
    marks = {name: bounds_column(name) for name in frame if bounds_column(name) in frame}
    if table == "parts":
        marks.pop("value", None)  # the price index allows for these
    if table in ("incomes", "nonwage_incomes", "housing") or not marks:
        return frame
    for name in filter(used.__contains__, marks):
        if (rows := frame[marks[name]]).any():
            action = (
                "Those rows are left out"
                if table == "sales"
                else "It is used as it stands, which understates the spread"
            )
            notes.append(
                f"{at(frame, rows)}: '{name}' is {listing(f'{value:.12g}' for value in frame[name][rows].unique())}, "
                f"which is a bound and not a value. {action}."
            )
            frame = frame[~rows] if table == "sales" else frame
    return frame.drop(columns=list(marks.values()))
