"""Weight sales to match the housing stock: by community, and within it by classes of each characteristic."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, number_problems, row_weights
from tiebout.warnings import Notes

RAKING_ROUNDS = 20


class _Margin(NamedTuple):
    """One characteristic's `target` households (J, classes), and each sale's flat index in them, `cells` (N,)."""

    cells: Array
    target: Array


def reweighted(sales: pd.DataFrame, stock: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Weight the sales so that they add up to the Census's count of houses in each community and class.

    Raking scales the weights to each characteristic's counts in turn, so it matches every margin without knowing their
    joint distribution. See docs/methods/prices.md.

    Parameters
    ----------
    sales : DataFrame
        N sales, with community, each characteristic and, optionally, a starting weight.
    stock : DataFrame
        Columns community, characteristic, lower and households. A class runs from its `lower` to the next.
    notes : list of str
        Gains a note on any classes without sales, and on any sales that are left out.

    Returns
    -------
    DataFrame
        The sales whose classes have households, with the column weight: the households that each stands for.
    """
    characteristics = sorted(stock["characteristic"].unique())
    problems = [problem for name in characteristics for problem in number_problems(sales, name)]
    if problems:
        raise InputError(*problems)
    community, names = pd.factorize(sales["community"], sort=True)
    margins = [
        _margin(sales, community, names, stock[stock["characteristic"] == name], name) for name in characteristics
    ]

    weights = row_weights(sales).copy()
    for cells, target in margins:
        weights *= target.ravel()[cells] > 0
    for name, (cells, target) in zip(characteristics, margins):
        unsold = np.bincount(cells, weights, target.size).reshape(target.shape) == 0
        if unsold.all(axis=1).any():
            raise InputError(
                f"{at(stock)}: no sale in '{names[unsold.all(axis=1)][0]}' falls in a class of {name} that has "
                "households."
            )
        lost = target[unsold].sum() / target.sum()
        if lost:
            notes.append(
                f"Census weights: classes of {name} with {lost:.2%} of households have no sales, and the other "
                "classes stand in for them."
            )
        # Each community keeps its total, which is shared among the classes that have sales.
        scale = target.sum(axis=1) / (target * ~unsold).sum(axis=1)
        target *= scale[:, None] * ~unsold

    for _ in range(RAKING_ROUNDS):
        for cells, target in margins:
            totals = np.maximum(np.bincount(cells, weights, target.size), 1e-300)
            weights *= (target.ravel() / totals)[cells]
    dropped = int((weights == 0).sum())
    if dropped:
        notes.append(
            f"Census weights: {dropped:,} sales are left out, being in classes with no households in the stock."
        )
    return sales.assign(weight=weights)[weights > 0]


def _margin(sales: pd.DataFrame, community: Array, names: pd.Index, stock: pd.DataFrame, name: str) -> _Margin:
    """Place each sale in a class of the characteristic `name`. One below the lowest class joins that class."""
    target = stock.pivot(index="community", columns="lower", values="households").reindex(names)
    if target.isna().any().any():
        raise InputError(
            f"{at(stock)}: '{target.index[target.isna().any(axis=1)][0]}' lacks a class of {name}. Give every "
            "community the same classes."
        )
    classes = np.maximum(np.searchsorted(target.columns.to_numpy(), sales[name].to_numpy(), side="right") - 1, 0)
    return _Margin(cells=community * target.shape[1] + classes, target=target.to_numpy(float).copy())
