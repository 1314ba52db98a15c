"""Weight sales to match the housing stock: by community, and within it by classes of each characteristic."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import at, numbers

RAKING_ROUNDS = 20


def reweighted(sales: pd.DataFrame, stock: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A class runs from its `lower` to the next. Raking matches every margin without knowing their joint spread."""
    characteristics = sorted(stock["characteristic"].unique())
    if problems := [problem for name in characteristics for problem in numbers(sales, name)]:
        raise InputError(*problems)
    community, names = pd.factorize(sales["community"], sort=True)
    margins = [
        _margin(sales, community, names, stock[stock["characteristic"] == name], name) for name in characteristics
    ]

    weights = sales["weight"].to_numpy(float).copy() if "weight" in sales else np.ones(len(sales))
    for cells, target in margins:
        weights *= target.ravel()[cells] > 0
    for name, (cells, target) in zip(characteristics, margins):
        unsold = np.bincount(cells, weights, target.size).reshape(target.shape) == 0
        if unsold.all(axis=1).any():
            raise InputError(
                f"{at(stock)}: no sale in '{names[unsold.all(axis=1)][0]}' falls in a class of {name} that has "
                "households."
            )
        if lost := target[unsold].sum() / target.sum():
            notes.append(
                f"Census weights: classes of {name} with {lost:.2%} of households have no sales, and the other "
                "classes stand in for them."
            )
        target *= (target.sum(axis=1) / (target * ~unsold).sum(axis=1))[:, None] * ~unsold
    for _ in range(RAKING_ROUNDS):
        for cells, target in margins:
            weights *= (target.ravel() / np.maximum(np.bincount(cells, weights, target.size), 1e-300))[cells]
    if dropped := int((weights == 0).sum()):
        notes.append(
            f"Census weights: {dropped:,} sales are left out, being in classes with no households in the stock."
        )
    return sales.assign(weight=weights)[weights > 0]


def _margin(sales: pd.DataFrame, community: np.ndarray, names: pd.Index, stock: pd.DataFrame, name: str) -> tuple:
    """Each sale's cell, and the households in each cell (communities by classes)."""
    target = stock.pivot(index="community", columns="lower", values="households").reindex(names)
    if target.isna().any().any():
        raise InputError(
            f"{at(stock)}: '{target.index[target.isna().any(axis=1)][0]}' lacks a class of {name}. Give every "
            "community the same classes."
        )
    classes = np.maximum(np.searchsorted(target.columns.to_numpy(), sales[name].to_numpy(), side="right") - 1, 0)
    return community * target.shape[1] + classes, target.to_numpy(float).copy()
