"""Read a column as dates, in any usual spelling. The order of day and month is never guessed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.reading.layout import as_text
from tiebout.tables.reading.numerals import MISSING

PERIODS_A_YEAR = {"year": 1, "quarter": 4, "month": 12}
FIRST_YEAR, LAST_YEAR = 1800, 2200
UNITS = ("day", "month", "quarter", "year")  # from the finest
_NO_DATE = {*MISSING, "nat", "never", "inf", "0", "9999", "99999999", "0000-00-00", "9999-12-31"}
_SERIALS = (29_221, 60_000)  # from 1980. Lower ones could as well be Stata's or SAS's days since 1960
_DAYS_IN_ANY_MONTH = 28

_TIME = r"(?:[t:_]|,? +)\d{1,2}:\d{2}.*$|t\d{4,6}z?$"
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_MONTH_NAME = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_FIELDS = {"%Y": r"(?:1[6-9]|2[0-9])\d\d", "%y": r"\d\d", "%m": r"\d\d?", "%d": r"\d\d?", "%b": "[a-z]{3}"}
_PACKED_FIELDS = _FIELDS | {"%m": r"\d\d", "%d": r"\d\d"}
_SPELLINGS = {
    "day": ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y"),
    "month": ("%Y %m", "%Y m %m", "%Y%m", "%m %Y", "%m%Y", "%b %Y", "%Y %b", "%b %y"),
    "year": ("%Y",),
}
_ORDERS = {"dmy": ("%d %m %Y", "%d %m %y", "%d%m%Y"), "mdy": ("%m %d %Y", "%m %d %y", "%m%d%Y"), "ymd": ("%y %m %d",)}
_QUARTERS = (r"^(?P<year>\d{4}) q (?P<quarter>[1-4])$", r"^(?:q )?(?P<quarter>[1-4]) (?:q )?(?P<year>\d{4})$")


class NotDates(Exception):
    """A column cannot be read as dates. The message ends a sentence that begins with the column's name."""


class OpenOrder(NotDates):
    """The cells are dates in more than one order of their fields. `years` has their years, if all orders agree."""

    def __init__(self, example: str, orders: Iterable[str], years: Array | None) -> None:
        choices = " or ".join(f"date_order: {order}" for order in orders)
        super().__init__(
            f"holds dates such as '{example}', which do not show the order of day, month and year. Set {choices}."
        )
        self.years = years


@dataclass(frozen=True)
class Dates:
    """Each row's first day, and the coarsest `unit` in which any is written. `note` says what was assumed."""

    days: pd.Series
    unit: str
    note: str = ""


class Span(NamedTuple):
    """The first and last days of a year, a quarter, a month or a day."""

    first: pd.Timestamp
    last: pd.Timestamp


def read_dates(column: pd.Series, order: str | None = None, *, serials: bool = False) -> Dates:
    """Read a column, or raise `NotDates`. With `serials`, a number such as 42005 is Excel's count of days."""
    positions, cells = pd.factorize(column, use_na_sentinel=False)
    distinct = as_text(pd.Series(cells))
    # Many times share a day, and the rest is slow.
    same_day, bare = pd.factorize(distinct.str.lower().str.replace(_TIME, "", regex=True))
    given = pd.Series(bare, dtype="str").str.removesuffix(".0")
    given = given[~given.isin(_NO_DATE)]
    if given.empty:
        raise NotDates("holds no dates.")
    numbers = pd.to_numeric(given, errors="coerce")
    row_of_cell = same_day[positions]

    def by_row(values: pd.Series) -> pd.Series:
        return values.reindex(range(len(bare))).take(row_of_cell).set_axis(column.index)

    def as_written(number: int) -> str:
        return str(distinct[np.argmax(same_day == number)])

    if serials and numbers.between(*_SERIALS).all():
        days = pd.to_datetime(numbers // 1, unit="D", origin="1899-12-30").astype("datetime64[s]")
        note = f"holds Excel's serial dates: {given.iloc[0]} is {days.iloc[0]:%Y-%m-%d}."
        return Dates(by_row(days), "day", note)

    words = _in_words(given).mask(numbers % 1 > 0, "")  # 2013.5 is not May
    days, unit = _in_fixed_order(words)
    rest = words[days.isna()]
    if len(rest):
        readings = {name: _parsed(rest, forms) for name, forms in _ORDERS.items() if order in (None, name)}
        possible = _likely({name: found for name, found in readings.items() if found.notna().all()})
        if not possible:
            unread = min(readings.values(), key=lambda found: found.isna().sum()).isna().idxmax()
            stated = f" with date_order: {order}" if order else ""
            raise NotDates(f"holds '{as_written(int(unread))}', which is not a date{stated}. Write it as 2015-03-31.")
        first, *others = (days.fillna(found) for found in possible.values())
        differing = [other.ne(first).idxmax() for other in others if not other.equals(first)]
        if differing:
            years_agree = all(other.dt.year.equals(first.dt.year) for other in others)
            years = by_row(first.dt.year).to_numpy(float) if years_agree else None
            raise OpenOrder(as_written(int(differing[0])), possible, years)
        days = first
    return Dates(by_row(days), unit)


def is_no_date(column: pd.Series) -> pd.Series:
    """Whether each cell is empty, or holds a usual code for never."""
    return as_text(column).str.lower().str.removesuffix(".0").isin(_NO_DATE)


def _in_words(cells: pd.Series) -> pd.Series:
    """Each date as its numbers and words, with one space between them and three letters for a month."""
    cells = cells.str.replace(_WEEKDAY, "", regex=True).str.replace(r"(\d)(?:st|nd|rd|th)\b", r"\1", regex=True)
    cells = cells.str.replace(_MONTH_NAME, r"\1", regex=True).str.replace(r"([a-z]+)", r" \1 ", regex=True)
    cells = cells.str.replace(r"^([1-9](?:\d\d)?(?:19|20)\d\d)$", r"0\1", regex=True)  # a spreadsheet dropped the zero
    return cells.str.replace(r"(\w)[-/., ]+", r"\1 ", regex=True).str.strip()


def _in_fixed_order(words: pd.Series) -> tuple[pd.Series, str]:
    """The dates whose spelling leaves no doubt, and the coarsest unit among them."""
    by_unit = {unit: _parsed(words, forms) for unit, forms in _SPELLINGS.items()}
    quarters = words[words.str.contains(r"\bq\b")]
    found = pd.concat([quarters.str.extract(pattern).dropna() for pattern in _QUARTERS])
    months = found["year"] + " " + (3 * found["quarter"].astype(int) - 2).astype("str")
    by_unit["quarter"] = _parsed(months, ["%Y %m"]).reindex(words.index)
    days, coarsest = by_unit["day"], "day"
    for unit in UNITS[1:]:
        if by_unit[unit].notna().any():
            days, coarsest = days.fillna(by_unit[unit]), unit
    return days, coarsest


def _parsed(words: pd.Series, forms: Iterable[str]) -> pd.Series:
    """The dates under the first of the `forms` that fits each."""
    days = pd.Series(pd.NaT, words.index, "datetime64[s]")
    for form in forms:
        pattern = form  # strptime alone would read 201511 as 1 January
        for field, digits in (_FIELDS if " " in form else _PACKED_FIELDS).items():
            pattern = pattern.replace(field, digits)
        fitting = words[days.isna() & words.str.fullmatch(pattern)]
        if len(fitting):
            days[fitting.index] = pd.to_datetime(fitting, format=form, errors="coerce").astype("datetime64[s]")
    return days


def _likely(readings: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Of orders that swap a short year with the day, drop any whose 'year' alone runs through a month's days."""
    odd = [
        name for name, days in readings.items() if days.dt.year.nunique() >= _DAYS_IN_ANY_MONTH > days.dt.day.nunique()
    ]
    return {name: days for name, days in readings.items() if name not in odd} or readings


def span_of(text: str) -> Span | None:
    """The days that a date in a study file stands for, such as all of 2015-03. None if it is no certain date."""
    try:
        dates = read_dates(pd.Series([text], dtype="str"))
    except NotDates:
        return None
    first = dates.days.iloc[0]
    length = pd.DateOffset(days=1) if dates.unit == "day" else pd.DateOffset(months=12 // PERIODS_A_YEAR[dates.unit])
    return Span(first, first + length - pd.DateOffset(days=1))


def days_since_1960(days: pd.Series) -> Array:
    """As Stata and SAS count them."""
    return ((days - pd.Timestamp("1960-01-01")) / pd.Timedelta(days=1)).to_numpy(float)


def period_numbers(days: pd.Series, unit: str) -> Array:
    """Each date's period as a whole number, so that one period follows another. A year is itself."""
    if unit == "day":
        return days_since_1960(days)
    count = PERIODS_A_YEAR[unit]
    return (days.dt.year * count + (days.dt.month - 1) * count // 12).to_numpy(float)


def are_years(values: Array) -> Array:
    return (values >= FIRST_YEAR) & (values <= LAST_YEAR)


def is_packed(values: Array) -> bool:
    """Whether all are months such as 201503."""
    return bool(np.all(are_years(values // 100) & (values % 100 >= 1) & (values % 100 <= 12)))
