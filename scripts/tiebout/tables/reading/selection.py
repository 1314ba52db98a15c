"""Keep the rows that a study asks for, and leave out those that hold codes in place of values."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Literal

import numpy as np
import pandas as pd

from tiebout.errors import InputError, in_words, listing, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at
from tiebout.tables.reading.cells import ColumnTyper
from tiebout.tables.reading.codes import bounds_column, possible_small_codes
from tiebout.tables.reading.dates import NotDates, are_years, span_of
from tiebout.tables.reading.layout import as_text, matching_header, name_key
from tiebout.tables.reading.times import YEAR_COLUMNS, dates_of, days_column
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
            keep &= ~_on_dates(frame, str(column.name), condition.exclude, source)
            if (condition.min, condition.max) != (None, None):
                keep &= _in_range(frame, str(column.name), condition, source, typer)
            if condition.containing:
                keep &= _containing(spellings, condition.containing)
        else:
            keep = _among(spellings, condition, as_numbers=as_numbers)
            keep |= _on_dates(frame, str(column.name), condition, source)
        if not keep.any():
            raise InputError(
                f"{source.label}: no row meets the condition on '{name}'. Its values include "
                f"{listing(as_text(written).unique())}."
            )
        typer.notes.append(f"{source.label}: left out {(~keep).sum():,} row(s) by the condition on '{name}'.")
        frame, as_written = frame[keep], as_written[keep]
    return frame


def _in_range(frame: pd.DataFrame, name: str, condition: Between, source: TableFile, typer: ColumnTyper) -> Array:
    """A limit on dates stands for all its days, so that max: 2019 takes in 31 December."""
    typed = typer.typed(frame[name].to_frame("number"))["number"]
    limits = [limit for limit in (condition.min, condition.max) if limit is not None]
    has_numbers = pd.api.types.is_numeric_dtype(typed) and not any(isinstance(limit, str) for limit in limits)
    spans = {limit: span_of(str(limit)) for limit in limits}
    # Years as the limits of larger numbers, such as 20150331, may mean dates.
    may_be_dates = has_numbers and are_years(np.array(limits)).all() and name not in YEAR_COLUMNS
    may_be_dates = may_be_dates and (days_column(name) in frame or typed.min() > 9999)
    if (may_be_dates or not has_numbers) and all(spans.values()):
        try:
            days = dates_of(frame, name, source.date_order, serials=not has_numbers).days
        except NotDates as error:
            if not has_numbers:
                raise InputError(f"{source.label}: where gives a range for '{name}', but it {error}") from None
        else:
            first, last = (spans.get(limit) for limit in (condition.min, condition.max))  # type: ignore[arg-type]
            return days.between(first.first if first else days.min(), last.last if last else days.max()).to_numpy()
    if not has_numbers:
        vague = [limit for limit in limits if isinstance(limit, str) and spans[limit] is None]
        cause = (
            f"'{vague[0]}' is no certain date. Write it as 2015-03-31."
            if vague
            else "it holds text. List the values to keep."
        )
        raise InputError(f"{source.label}: where gives a range for '{name}', but {cause}")
    low, high = (
        edge if limit is None else limit for limit, edge in ((condition.min, -np.inf), (condition.max, np.inf))
    )
    return typed.between(low, high).to_numpy()


def _on_dates(frame: pd.DataFrame, name: str, values: list[str], source: TableFile) -> Array:
    """Which rows have a date within one of the `values`, in any spelling."""
    found = np.zeros(len(frame), bool)
    is_dated = days_column(name) in frame
    if not is_dated and (frame.empty or as_text(frame[name].head(20)).str.fullmatch(r"[0-9.]*|\D*").all()):
        return found
    with suppress(NotDates):
        days = dates_of(frame, name, source.date_order).days
        for span in filter(None, map(span_of, values)):
            found |= days.between(*span).to_numpy()
    return found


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


def without_repeats(frame: pd.DataFrame, source: TableFile, notes: Notes) -> pd.DataFrame:
    """Of rows that agree in some columns, keep the first or none. A year from dates stands for those dates."""
    keep: Literal["first", False]
    for key, keep in (("keep_first", "first"), ("drop_repeated", False)):
        names = [found_column(name, frame, source.label, key) for name in getattr(source, key)]
        if names:
            columns = frame[[days_column(name) if days_column(name) in frame else name for name in names]]
            repeated = columns.duplicated(keep=keep) & columns.notna().all(axis=1)
            if repeated.all():
                raise InputError(f"{source.label}: every row shares its {in_words(names)}, so {key} leaves none.")
            notes.append(f"{source.label}: left out {repeated.sum():,} row(s) that repeat another's {in_words(names)}.")
            frame = frame[~repeated]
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
