"""Apply a scenario's changes to a table of amenities."""

import pandas as pd

from tiebout.data.columns import numbers
from tiebout.data.settings import Change
from tiebout.errors import InputError


def place_labels(table: pd.DataFrame, market: str | None = None) -> pd.DataFrame:
    """The columns that a change's `only` may name, as text."""
    labels = table.filter(list(dict.fromkeys(["community", "group", market])))
    return labels.apply(lambda column: column.astype(str).str.removesuffix(".0"))


def amenity_changes(table: pd.DataFrame, changes: dict[str, Change], market: str | None = None) -> pd.DataFrame:
    """New level minus old, with a column for each amenity that changes."""
    result = pd.DataFrame(index=table.index)
    for amenity, change in changes.items():
        if change.column is not None:
            if problems := list(numbers(table, change.column)):
                raise InputError(*problems)
            difference = table[change.column] - table[amenity]
        elif change.scale is not None:
            difference = (change.scale - 1) * table[amenity]
        else:
            difference = pd.Series(change.add, table.index)
        if change.only is not None:
            difference = difference.where(place_labels(table, market).isin(change.only).any(axis=1), 0.0)
        result[amenity] = difference.astype(float)
    return result
