"""When each sale's place was exposed, from the dates that a study states."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array
from tiebout.tables.reading.dates import are_years, days_since_1960, is_no_date, read_dates
from tiebout.tables.reading.times import days_column
from tiebout.warnings import ResultWarning


@dataclass(frozen=True)
class Timing:
    """For N sales: whether each is `exposed` to a change, and the period in which its place's was to `start`.

    That is infinite if it never does. The change moves the amenity by `step`. `unclear` has, under each reason, the
    sales that cannot be called either exposed or unexposed.
    """

    exposed: Array
    start: Array
    step: float = 1.0
    unclear: dict[str, Array] = field(default_factory=dict)
    warnings: list[ResultWarning] = field(default_factory=list)

    def only(self, kept: Array) -> "Timing":
        return replace(self, exposed=self.exposed[kept], start=self.start[kept], unclear={})


@dataclass(frozen=True)
class Calendar:
    """The N sales' `period` and `time`, which is a count of days if they are `dated`, and otherwise the period.

    A sale that is known only by its year or quarter may be as late as `latest`.
    """

    period: Array
    time: Array
    latest: Array
    dated: bool

    @classmethod
    def of(cls, sales: pd.DataFrame, name: str) -> "Calendar":
        period = sales[name].to_numpy(float)
        days = next((sales[column] for column in map(days_column, ("date", name)) if column in sales), None)
        if days is None and are_years(period).all():
            days = read_dates(sales[name] // 1).days
        if days is None:
            return cls(period, period, period, False)
        time, distinct = days_since_1960(days), days.drop_duplicates().dt
        length = 364 if distinct.is_year_start.all() else 89 if distinct.is_quarter_start.all() else 0
        return cls(period, time, time + length, True)

    @property
    def knows_months(self) -> bool:
        return self.dated and bool(np.nanmax(self.latest - self.time) == 0)

    def times_of(self, table: pd.DataFrame, name: str) -> Array:
        """A column of starts or ends on this calendar, with infinity for never."""
        if self.dated and days_column(name) in table:
            return np.nan_to_num(days_since_1960(table[days_column(name)]), nan=np.inf)
        numbers = pd.to_numeric(table[name].mask(is_no_date(table[name])), errors="coerce")
        if numbers.isna().all() and days_column(name) in table:
            raise ModelError(f"'{name}' holds dates, and the sales have none. Map their column to date.")
        if np.nanmin(self.period) > 0:
            numbers = numbers.mask(numbers < 0)  # a code for never
        if self.dated and are_years(numbers.dropna()).all() and numbers.notna().any():
            new_year = days_since_1960(read_dates(numbers // 1).days)
            return np.nan_to_num(new_year + np.floor(365.25 * (numbers % 1).to_numpy()), nan=np.inf)
        periods, known = np.nan_to_num(numbers.to_numpy(float), nan=np.inf), self._in_order()
        return np.append(known["time"], np.inf)[np.searchsorted(known["period"].cummax(), periods)]

    def _in_order(self) -> pd.DataFrame:
        return pd.DataFrame({"time": self.time, "period": self.period}).drop_duplicates().sort_values("time")

    def timing(self, start: Array, end: Array | None = None) -> Timing:
        """The exposure lasts from each sale's `start` to any `end`. If none starts within the data, the ends count."""
        end = np.full(len(start), np.inf) if end is None else np.where(np.isinf(start) & (start > 0), np.inf, end)
        is_ending = not ((start > self.time.min()) & (start <= self.latest.max())).any() and np.isfinite(end).any()
        change = np.where(start <= self.latest.max(), end, np.inf) if is_ending else start
        known = self._in_order()
        period = np.append(known["period"], np.inf)[np.searchsorted(known["time"], change)]
        unclear = {
            "Sold after the exposure had ended": (self.latest >= end) & (not is_ending),
            "Dated too roughly to fall before or after the change": (self.time < change) & (change <= self.latest),
            "With no date": np.isnan(self.time),
        }
        return Timing(self.time >= change, period, -1.0 if is_ending else 1.0, unclear)


def doubtful_starts(sales: pd.DataFrame, name: str, calendar: Calendar, place: tuple[str, Array]) -> Iterator[str]:
    """Say how any starts were read that could be read another way."""
    start, (label, unit) = calendar.times_of(sales, name), place
    is_stated = np.isfinite(start)
    years = pd.to_numeric(sales[name][is_stated].drop_duplicates(), errors="coerce")
    if calendar.knows_months and len(years) and (are_years(years) & (years % 1 == 0)).all():
        yield f"{name} gives only years, so each start is taken as 1 January. Later ones make the slope too small."
    with_start = np.bincount(unit, is_stated)
    if mixed := int(((with_start > 0) & (with_start < np.bincount(unit))).sum()):
        yield f"In {mixed:,} value(s) of {label}, some sales have no {name}. They count as never exposed."
