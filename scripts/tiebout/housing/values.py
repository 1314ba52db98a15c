"""Predict from the sales what the dwellings that have no stated value would sell for."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tiebout.inference.regression import DesignMatrix
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.guard import formula_columns
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.locations.centres import DEGREES, has_coordinates
from tiebout.tables.locations.distances import in_metres

NEIGHBOURS = 10


def predicted_values(dwellings: pd.DataFrame, sales: pd.DataFrame, formula: str) -> Array:
    """The mean price of a dwelling's own sales, or else of the nearest ten points, of its community, or of all.

    If the dwellings have every characteristic in the `formula`, prices are first adjusted for those.
    """
    quality, own_quality = _quality(dwellings, sales, formula)
    level = sales["price"] / quality
    found = pd.Series(np.nan, dwellings.index)
    if "house" in dwellings and "house" in sales:
        found = dwellings["house"].map(level.groupby(sales["house"]).mean()).astype(float)
    if has_coordinates(dwellings) and has_coordinates(sales):
        points = level.groupby([sales[name] for name in DEGREES]).mean().reset_index(name="level")
        wanted = (found.isna() & dwellings[DEGREES].notna().all(axis=1)).to_numpy()
        tree = KDTree(in_metres(*points[DEGREES].to_numpy().T))
        nearest = tree.query(
            in_metres(*dwellings.loc[wanted, DEGREES].to_numpy().T), range(1, min(NEIGHBOURS, len(points)) + 1)
        )[1]
        found[wanted] = points["level"].to_numpy()[nearest].mean(axis=1)
    if "community" in dwellings and "community" in sales:
        found = found.fillna(dwellings["community"].map(level.groupby(sales["community"]).mean()))
    return found.fillna(level.mean()).to_numpy() * own_quality


def _quality(dwellings: pd.DataFrame, sales: pd.DataFrame, formula: str) -> tuple[Array | float, Array | float]:
    """What the characteristics multiply the price by, for the sales and for the dwellings."""
    names = formula_columns(formula)
    if not names or not all(
        set(names) <= set(table) and table[names].notna().all(axis=None) for table in (dwellings, sales)
    ):
        return 1.0, 1.0
    columns = regressors(formula, pd.concat([sales[names], dwellings[names]], ignore_index=True))[0]
    places = [pd.factorize(sales["community"])[0]] if "community" in sales else []
    design = DesignMatrix(columns[: len(sales), :0], places, None)
    slopes = np.linalg.lstsq(design.net(columns[: len(sales)]), design.net(np.log(sales["price"].to_numpy())))[0]
    multiples = np.exp((columns - columns.mean(axis=0)) @ slopes)
    return multiples[: len(sales)], multiples[len(sales) :]
