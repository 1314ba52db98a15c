"""Apply a scenario's changes to a table of amenities."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, suggestion
from tiebout.tables.changes import Change
from tiebout.tables.columns import Tables, at, number_problems
from tiebout.tables.locations.centres import DEGREES
from tiebout.tables.reading.layout import matching_header, name_key

ROUNDING = 1e-6  # two levels this close, as a share of their size, differ only in how they were computed or saved


def amenity_changes(table: pd.DataFrame, changes: dict[str, Change], market: str | None = None) -> pd.DataFrame:
    """New level minus old, in the amenity's own units: a row for each of the table's, and a column for each change.

    An amenity that the table lacks starts at zero. `market` is a further column whose labels `only` may name.
    """
    result = pd.DataFrame(index=table.index)
    for amenity, change in changes.items():
        before = table.get(amenity, pd.Series(0.0, table.index))
        if change.column is not None:
            difference = _new_levels(table, change.column) - before
            difference = difference.mask(difference.abs() <= ROUNDING * before.abs(), 0.0)
        elif change.scale is not None:
            difference = (change.scale - 1) * before
        else:
            difference = pd.Series(change.add, table.index)
        if change.around:
            if change.around.column not in table:
                raise InputError(f"{at(table)}: around needs its rows' coordinates. Add latitude and longitude.")
            difference = difference * table[change.around.column]
        if change.only is None:
            result[amenity] = difference.astype(float)
        else:
            result[amenity] = difference.where(named_rows(table, change.only, market), 0.0)
    return result


def shares_reached(table: pd.DataFrame, changes: dict[str, Change], market: str | None = None) -> pd.Series:
    """The share of each row's households for whom anything changes."""
    moved = amenity_changes(table, changes, market) != 0
    shares = {name: moved[name] * (table[item.around.column] if item.around else 1.0) for name, item in changes.items()}
    return pd.DataFrame(shares, table.index).max(axis=1).fillna(0)


def communities_reached(tables: Tables, communities: pd.DataFrame, changes: dict[str, Change]) -> pd.Series:
    """As `shares_reached`. Only single homes can show how far two areas overlap within a community."""
    areas = {item.around.column for item in changes.values() if item.around}
    placed = (tables.get(name, pd.DataFrame()) for name in ("dwellings", "sales"))
    homes = next((table for table in placed if {"community", *DEGREES, *areas} <= set(table)), None)
    if len(areas) < 2 or homes is None:
        return shares_reached(communities, changes)
    homes = homes.dropna(subset=["community", *DEGREES])
    moved = (amenity_changes(communities, changes) != 0).set_axis(communities["community"])
    moved = moved.reindex(homes["community"], fill_value=False).set_axis(homes.index)
    inside = [moved[name] & (homes[item.around.column] > 0 if item.around else True) for name, item in changes.items()]
    weights = homes.get("households", pd.Series(1.0, homes.index))
    reached, whole = (part.groupby(homes["community"]).sum() for part in (weights * np.any(inside, axis=0), weights))
    return communities["community"].map(reached / whole).fillna(shares_reached(communities, changes))


def _new_levels(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of new levels. Its header is matched here, so that editing a scenario never rereads the tables."""
    column = matching_header(column, table)
    problems = list(number_problems(table, column))
    if problems:
        raise InputError(*problems)
    return table[column]


def named_rows(table: pd.DataFrame, places: list[str], market: str | None) -> pd.Series:
    """Whether each row's community, group or market is one of `places`."""
    labels = table.filter(list(dict.fromkeys(["community", "group", market]))).astype("category")
    # A market such as the year 1999 may have been read as 1999.0.
    labels = labels.apply(lambda column: column.map(lambda label: str(label).removesuffix(".0"), na_action="ignore"))
    known = {name_key(label): label for _, column in labels.items() for label in column.dropna().unique()}
    unknown = [place for place in places if name_key(place) not in known]
    if unknown:
        raise InputError(
            *(
                f"under only, '{place}' is not a community, group or market. {suggestion(place, known.values())}"
                for place in unknown
            )
        )
    return labels.isin([known[name_key(place)] for place in places]).any(axis=1)
