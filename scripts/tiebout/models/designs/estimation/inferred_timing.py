"""When each sale's place was exposed, as a yes-or-no amenity shows it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.models.designs.estimation.sample import count_distinct, crossed
from tiebout.models.designs.estimation.timing import Timing
from tiebout.numerics.arrays import Array
from tiebout.warnings import DATA, ResultWarning, warn

STRAY_SHARE = 0.01  # of the exposed sales. So few may contradict their place's start


def inferred_timing(sales: pd.DataFrame, name: str, period: Array, places: Mapping[str, Array]) -> Timing | None:
    """The timing of an amenity that has two values, and changes once in each place. None for any other.

    `places` has the codes of each kind of place. The largest within which it changes once gives the date, since a
    single house is seldom sold just then.
    """
    amenity = sales[name].to_numpy(float)
    low, high = amenity.min(), amenity.max()
    if low == high or not np.isin(amenity, (low, high)).all():
        return None
    for allowed in (0, STRAY_SHARE):
        for before, after in ((low, high), (high, low)):
            exposed = amenity == after
            for label, unit in _units(exposed, places):
                start, is_stray = _starts(exposed, period, unit)
                if is_stray.sum() <= np.ceil(allowed * exposed.sum()) and (np.isfinite(start) & ~exposed).any():
                    found = Timing(exposed, start, after - before, {"At odds with their place's start": is_stray})
                    return replace(found, warnings=list(_what_was_inferred(sales, name, label, (before, after), found)))
    return None


def _units(exposed: Array, places: Mapping[str, Array]) -> Iterator[tuple[str, Array]]:
    """Each kind of place from the largest, whole and then split as a tract is between its near and far houses."""
    finest = crossed(*places.values())
    is_reached = np.bincount(finest, exposed)[finest] > 0
    for label, unit in sorted(places.items(), key=lambda item: item[1].max()):
        yield label, unit
        yield label, crossed(unit, is_reached.astype(int))
    yield " and ".join(places), finest


def _starts(exposed: Array, period: Array, unit: Array) -> tuple[Array, Array]:
    """The start of each sale's unit that fewest sales contradict, and those sales. That period may hold both kinds."""
    counts = pd.DataFrame({"unit": unit, "period": period, "after": exposed, "before": ~exposed})
    counts = counts.groupby(["unit", "period"]).sum()
    by_unit = counts.groupby("unit")
    running, totals = by_unit.cumsum(), by_unit.transform("sum")
    strays = (running["after"] - counts["after"] + totals["before"] - running["before"])[counts["after"] > 0]
    strays = strays[strays < totals["after"][counts["after"] > 0]]  # or else never fits as well
    best = strays.rename("strays").reset_index().sort_values(["strays", "period"]).drop_duplicates("unit")
    first = best.set_index("unit")["period"].reindex(range(unit.max() + 1), fill_value=np.inf).to_numpy()[unit]
    is_stray = np.where(exposed, period < first, period > first)
    last_before = pd.Series(np.where(~exposed & ~is_stray, period, -np.inf)).groupby(unit).transform("max").to_numpy()
    return _fewest_dates(last_before, first), is_stray


def _fewest_dates(last_before: Array, first: Array) -> Array:
    """A place with few sales is first seen exposed late. It takes the date of others, if its own sales allow that."""
    windows = pd.Series(last_before).groupby(first).max()
    dates: list[float] = []
    for seen, before in zip(windows.index, windows):
        if not dates or before >= dates[-1] or np.isinf(seen):
            dates.append(seen)
    return np.array(dates)[np.searchsorted(dates, first, "right") - 1]


def _what_was_inferred(
    sales: pd.DataFrame, name: str, place: str, change: tuple[float, float], timing: Timing
) -> Iterator[ResultWarning]:
    dates = count_distinct(timing.start[np.isfinite(timing.start)])
    text = (
        f"{name} is taken to change once in each {place}, from {change[0]:g} to {change[1]:g}, no later than the first "
        f"sale that shows it. That gives an event study with {dates:,} starting date(s)."
    )
    yield warn("inferred_start", f"slope_{name}", text)
    (is_stray,) = timing.unclear.values()
    if is_stray.any():
        rows = np.sort(np.asarray(sales.get("_row", sales.index))[is_stray])
        text = (
            f"In row {listing(rows, 5)} of the sales, {name} contradicts the rest of its {place}, so the row is left "
            "out."
        )
        yield warn("odd_values", DATA, text)
