"""Controls: columns of numbers, columns of categories, or terms such as log(km)."""

import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.formula import regressors
from tiebout.tables.formula_guard import is_term


def control_table(table: pd.DataFrame, controls: list[str]) -> pd.DataFrame:
    """The controls as regressors, row for row. A category becomes dummies, less the first in alphabetical order."""
    columns: dict[str, Array] = {}
    for control in controls:
        if is_term(control):
            matrix, names = regressors(f"log(price) ~ {control}", table)
            columns |= dict(zip(names, matrix.T))
        elif pd.api.types.is_numeric_dtype(table[control]):
            columns[control] = table[control].to_numpy(float)
        else:
            for category in sorted(table[control].unique())[1:]:
                columns[f"{control}={category}"] = (table[control] == category).to_numpy(float)
    return pd.DataFrame(columns, table.index)
