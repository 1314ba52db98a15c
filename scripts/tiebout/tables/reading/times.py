"""A table's dates, years and periods.

A column that is read as dates keeps its cells. Its days stand beside it, in the column that `days_column` names.
"""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import at
from tiebout.tables.reading.dates import (
    PERIODS_A_YEAR,
    Dates,
    NotDates,
    OpenOrder,
    is_no_date,
    period_numbers,
    read_dates,
)
from tiebout.tables.reading.layout import as_text, header_key, matching_header
from tiebout.tables.settings import TableFile
from tiebout.warnings import DATA, Notes, warn

YEAR_COLUMNS = ("year", "year_built")
_DAYS = "_days_"
_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_PACKED = re.compile(rf"({_YEAR})(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:\.0|T[0-9:]+Z?)?")  # 20190315
_ALONE = re.compile(rf"(?<![0-9:+])({_YEAR})(?![0-9])")  # as in FY2019
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*(e[-+]?[0-9]+)?")


def days_column(name: str) -> str:
    return _DAYS + header_key(name)


def is_days_column(name: object) -> bool:
    return str(name).startswith(_DAYS)


def without_days(frame: pd.DataFrame, but_of: Collection[str] = ()) -> pd.DataFrame:
    kept = set(map(days_column, but_of))
    spare = [name for name in frame if is_days_column(name) and name not in kept]
    return frame.drop(columns=spare) if spare else frame


def dates_of(frame: pd.DataFrame, name: str, order: str | None, *, serials: bool = False) -> Dates:
    """The column as dates, however it was stored. Raises `NotDates`."""
    if days_column(name) in frame:
        return Dates(frame[days_column(name)], "day")
    return read_dates(frame[name], order, serials=serials)


def with_years(frame: pd.DataFrame, source: TableFile, notes: Notes) -> pd.DataFrame:
    """Replace any dates in the columns year and year_built by their years."""
    for name in frame.columns.intersection(YEAR_COLUMNS):
        positions, cells = pd.factorize(frame[name], use_na_sentinel=False)
        texts = as_text(pd.Series(cells))
        # Six digits, as in 201503, are a month, which a panel may take as its period.
        if days_column(name) not in frame and texts.str.fullmatch(r"(\d{0,4}|\d{6})(\.0)?").all():
            continue
        years = pd.Series(texts.map(_year_in).array.take(positions), frame.index)
        assumed = ""
        if name == "year" or days_column(name) in frame:  # a house built in '25 may be of either century
            try:
                dates = dates_of(frame, name, source.date_order, serials=True)
                years, assumed = as_text(dates.days.dt.year.astype(float)), dates.note
                frame = frame.assign(**{days_column(name): dates.days})
            except OpenOrder as open_order:
                years = years if open_order.years is None else as_text(pd.Series(open_order.years, frame.index))
            except NotDates:
                pass
        changed = (years.to_numpy() != texts.to_numpy()[positions]) & (years != "").to_numpy()
        if changed.any():
            row = changed.argmax()
            said = assumed or f"holds dates, and the year is taken: '{texts[positions[row]]}' is {years.iloc[row]}."
            notes.append(f"{source.label}: '{name}' {said}")
            frame = frame.assign(**{name: years})
    return frame


def _year_in(text: str) -> str:
    """The full year that a text shows. A plain number, or a text with none, comes back as it is."""
    found = _PACKED.fullmatch(text) or (None if _NUMBER.fullmatch(text) else _ALONE.search(text))
    return found[1] if found else text


def with_periods_of_date(frame: pd.DataFrame, source: TableFile, named: Collection[str], notes: Notes) -> pd.DataFrame:
    """Read the column date, and take from it any year, quarter or month that the study names and the file lacks."""
    name = matching_header("date", frame)
    if name not in frame:
        return frame
    wanted = {*named, *["year"] * ("date" in source.columns)} - {*frame, *source.derive}
    units = [unit for unit in PERIODS_A_YEAR if unit in wanted]
    try:
        dates = dates_of(frame, name, source.date_order, serials=True)
    except NotDates as error:
        if isinstance(error, OpenOrder) and error.years is not None and units == ["year"]:
            return frame.assign(year=error.years)
        if set(units) & set(named):
            raise InputError(f"{source.label}: '{name}' {error}") from None
        return frame  # nothing may need it
    if dates.note:
        notes.append(f"{source.label}: '{name}' {dates.note}")
    made = {days_column(name): dates.days}
    for unit in units:
        if dates.unit in PERIODS_A_YEAR and PERIODS_A_YEAR[dates.unit] < PERIODS_A_YEAR[unit]:
            raise InputError(f"{source.label}: '{name}' gives only the {dates.unit}, so it has no {unit}.")
        made[unit] = _labels(dates.days, unit)
    return frame.assign(**made)


def _labels(days: pd.Series, unit: str) -> pd.Series:
    """As in 2015, 2015Q1 and 2015-03."""
    positions, distinct = pd.factorize(days, use_na_sentinel=False)
    labels = pd.DatetimeIndex(distinct).to_period(unit[0].upper()).astype("str").fillna("")
    return pd.Series(labels.take(positions), days.index)


def with_days(frame: pd.DataFrame, name: str, order: str | None, notes: Notes) -> pd.DataFrame:
    """The table with the days of a column that must hold dates, or else numbers that count periods."""
    try:
        dates = dates_of(frame, name, order, serials=True)
    except NotDates as error:
        if not isinstance(error, OpenOrder) and _plain_numbers(frame[name].mask(is_no_date(frame[name]))) is not None:
            return frame
        raise InputError(f"{at(frame)}: '{name}' {error}") from None
    if dates.note:
        notes.append(f"{at(frame)}: '{name}' {dates.note}")
    return frame.assign(**{days_column(name): dates.days})


def with_period_numbers(sales: pd.DataFrame, name: str, order: str | None, notes: Notes) -> pd.DataFrame:
    """Make a panel's period a number that rises by one from each period to the next, as 201412 and 201501 do not."""
    column = sales[name]
    numbers = column if pd.api.types.is_numeric_dtype(column) else _plain_numbers(column)
    if numbers is not None and _repeats_each_year(sales, name, numbers):
        if days_column("date") not in sales:
            text = (
                f"In {at(sales)}, the period '{name}' starts again in each year, so the years are pooled. "
                f"Join them, as in columns: {{date: [year, month]}}."
            )
            notes.append(warn("odd_values", DATA, text))
            return sales.assign(**{name: numbers})
        dates = Dates(sales[days_column("date")], "day")
    elif numbers is not None and not numbers.min() > 9999 and (name == "year" or days_column(name) not in sales):
        return sales.assign(**{name: numbers})
    else:
        try:
            dates = read_dates(column, order) if name == "year" else dates_of(sales, name, order, serials=True)
        except NotDates as error:
            if numbers is not None:
                return sales.assign(**{name: numbers})
            raise InputError(f"{at(sales)}: the period '{name}' {error}") from None
    unit = dates.unit if dates.unit != "day" else name if name in PERIODS_A_YEAR else _evident_unit(dates.days)
    notes.append(f"{at(sales)}: the period '{name}' is counted in {unit}s, from {dates.days.min():%Y-%m-%d}.")
    return sales.assign(**{name: period_numbers(dates.days, unit), days_column(name): dates.days})


def _plain_numbers(column: pd.Series) -> pd.Series | None:
    """Such as periods that a leading zero kept as text."""
    with suppress(ValueError):
        return column.astype(float)
    return None


def _repeats_each_year(sales: pd.DataFrame, name: str, numbers: pd.Series) -> bool:
    """Whether a month or a quarter is counted within each of several years."""
    if name not in ("month", "quarter") or not numbers.max() <= PERIODS_A_YEAR[name]:
        return False
    years = sales[days_column("date")].dt.year if days_column("date") in sales else sales.get("year")
    return years is not None and bool(years.groupby(numbers.to_numpy()).nunique().max() > 1)


def _evident_unit(days: pd.Series) -> str:
    """The longest period of which every date is the first day."""
    distinct = days.drop_duplicates().dropna().dt
    starts = {"year": distinct.is_year_start, "quarter": distinct.is_quarter_start, "month": distinct.is_month_start}
    return next((unit for unit, is_start in starts.items() if np.all(is_start)), "day")
