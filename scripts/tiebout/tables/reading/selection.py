"""Keep the rows that a study asks for, and leave out those that hold codes in place of values."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at
from tiebout.tables.reading.cells import ColumnTyper, as_text
from tiebout.tables.reading.codes import bounds_column, possible_small_codes
from tiebout.tables.reading.layout import matching_header, name_key
from tiebout.tables.reading.years import YEAR_COLUMNS
from tiebout.tables.settings import Between, TableFile
from tiebout.warnings import DATA, Notes, ResultWarning, warn


def found_column(name: str, frame: pd.DataFrame, file: str, key: str) -> str:
    """The column that the study means by `name`. If there is none, the error says that the option `key` named it."""
    column = matching_header(name, frame)
    if column not in frame:
        raise InputError(f"{file}: no column '{name}', which {key} names. {suggestion(name, frame.columns)}")
    return column


def filtered(frame: pd.DataFrame, as_written: pd.DataFrame, source: TableFile, typer: ColumnTyper) -> pd.DataFrame:
    """Keep the rows that meet `where`. Do it before typing the columns, so that a row of totals cannot spoil them.

    A listed value matches a cell either as it is now or `as_written`, before it was renamed or reduced to its year.
    """
    as_written = as_written.filter({matching_header(name, frame) for name in source.where})
    for name, condition in source.where.items():
        column = frame[found_column(name, frame, source.label, "where")]
        written = as_written[column.name]
        spellings = [column] if written.equals(column) else [column, written]
        as_numbers = column.name not in typer.identifiers
        if isinstance(condition, Between):
            keep = ~_among(spellings, condition.exclude, as_numbers=as_numbers)
            if condition.limits:
                keep &= _numbers_for_range(column, name, typer).between(*condition.limits).to_numpy()
            if condition.containing:
                keep &= _containing(spellings, condition.containing)
        else:
            keep = _among(spellings, condition, as_numbers=as_numbers)
        if not keep.any():
            raise InputError(
                f"{source.label}: no row meets the condition on '{name}'. Its values include "
                f"{listing(as_text(written).unique())}."
            )
        typer.notes.append(f"{source.label}: left out {(~keep).sum():,} row(s) by the condition on '{name}'.")
        frame, as_written = frame[keep], as_written[keep]
    return frame


def _numbers_for_range(column: pd.Series, name: str, typer: ColumnTyper) -> pd.Series:
    typed = typer.typed(column.to_frame("number"))
    if typed.attrs["not_numbers"] or not pd.api.types.is_numeric_dtype(typed["number"]):
        raise InputError(f"{typer.file}: where gives a range for '{name}', but it holds text. List the values to keep.")
    return typed["number"]


def _containing(spellings: list[pd.Series], words: list[str]) -> Array:
    """Which rows have one of the whole `words` in any of their spellings."""
    pattern = rf"(?<!\w)(?:{'|'.join(map(re.escape, words))})(?!\w)"
    found = [as_text(column).str.contains(pattern, case=False, flags=re.UNICODE) for column in spellings]
    return np.any(found, axis=0)


def _among(spellings: list[pd.Series], values: list[str], *, as_numbers: bool) -> Array:
    """Which rows are among `values`, whatever their case or leading zeros. With `as_numbers`, 1.50 is 1.5 too."""

    def key(text: str) -> str:
        if as_numbers:
            return name_key(re.sub(r"^(-?\d+)(?:\.0*|(\.\d*[1-9])0*)$", r"\1\2", text))
        return name_key(text.removesuffix(".0"))

    wanted = set(map(key, values))
    found = [texts.isin([text for text in texts.unique() if key(text) in wanted]) for texts in map(as_text, spellings)]
    return np.any(found, axis=0)


def without_missing(frame: pd.DataFrame, source: TableFile, notes: Notes) -> pd.DataFrame:
    """Leave out the rows that are empty in any column that `drop_missing` names."""
    for name in source.drop_missing:
        missing = frame[found_column(name, frame, source.label, "drop_missing")].isna()
        if missing.all():
            raise InputError(f"{source.label}: '{name}' has no values, so drop_missing leaves no rows.")
        notes.append(f"{source.label}: left out {missing.sum():,} row(s) with no '{name}'.")
        frame = frame[~missing]
    return frame


def _is_microdata(frame: pd.DataFrame, table: str) -> bool:
    """Whether each row is one sale or one household."""
    if table == "sales":
        return True
    return table.endswith("incomes") and "income" in frame and "quantile" not in frame and "lower" not in frame


def without_coded_rows(frame: pd.DataFrame, table: str, typer: ColumnTyper) -> pd.DataFrame:
    """Leave out the sales or households in which `typer` found a code for a missing value.

    Other tables cannot spare a row, so there the cell stays empty, and is refused if it is needed.
    """
    lost = np.zeros(len(frame), bool)
    for name, rows in typer.coded_rows.items():
        if name in typer.used:
            # A sale's place and years are needed only by some models, which judge an empty cell for themselves.
            leave_out = _is_microdata(frame, table) and name not in (*YEAR_COLUMNS, "latitude", "longitude")
            codes = listing(f"{code:.12g}" for code in typer.codes[name])
            action = "left out" if leave_out else "there is no value in"
            typer.notes.append(
                f"{typer.file}: {action} {rows.sum():,} row(s) in which '{name}' is {codes}, a code for a missing "
                "value. If it is a true value, set missing: []."
            )
            lost |= rows & leave_out
    return frame[~lost] if lost.any() else frame


def small_code_warnings(frame: pd.DataFrame, used: Collection[str]) -> list[ResultWarning]:
    """A warning for each column in which numbers like -1 may be codes. They could be values too, so they stay."""
    warnings = []
    for name, column in frame.items():
        if name not in used or name in ("latitude", "longitude") or not pd.api.types.is_float_dtype(column):
            continue
        codes = possible_small_codes(column.to_numpy())
        if codes:
            shown = ", ".join(f"{code:g}" for code in codes)
            every_code = ", ".join(f"{code:.12g}" for code in [*codes, *frame.attrs["codes"].get(name, [])])
            text = (
                f"'{name}' is {shown} in {at(frame, column.isin(codes))}, which may stand for a missing value, since "
                f"its other values run from {column[column >= 0].min():g} to {column.max():g}. If so, set missing: "
                f"[{every_code}] on that table. If they are true values, set missing: []."
            )
            warnings.append(warn("odd_values", DATA, text))
    return warnings


def with_bounds_noted(frame: pd.DataFrame, table: str, used: Collection[str], notes: Notes) -> pd.DataFrame:
    """Note the values that are only bounds, leave out the sales that have one, and drop the columns that mark them.

    The tables of distributions keep their marks, since a bound still says something about a quantile.
    """
    marks = {name: bounds_column(name) for name in frame if bounds_column(name) in frame}
    if table == "parts":
        marks.pop("value", None)  # the price index allows for these
    if table in ("incomes", "nonwage_incomes", "housing") or not marks:
        return frame
    action = "Those rows are left out" if table == "sales" else "It is used as it stands, which understates the spread"
    for name, mark in marks.items():
        rows = frame[mark]
        if name in used and rows.any():
            bounds = listing(f"{value:.12g}" for value in frame[name][rows].unique())
            notes.append(f"{at(frame, rows)}: '{name}' is {bounds}, which is a bound and not a value. {action}.")
            if table == "sales":
                frame = frame[~rows]
    return frame.drop(columns=list(marks.values()))
