"""An area's data as arrays, with communities in the order that the model ranks them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from tiebout.housing.area import Area
from tiebout.inference.estimator import Search
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Points:
    """Observed quantiles, by community. `by_slot` reorders them to one block for each slot."""

    community: Array
    slot: Array
    level: Array
    log_value: Array
    by_slot: Array

    @classmethod
    def of(cls, table: pd.DataFrame, column: str, names: Array) -> "Points":
        community, slot = pd.Index(names).get_indexer(table["community"]), table["slot"].to_numpy()
        order = np.lexsort((slot, community))
        level, log_value = table["level"].to_numpy(float)[order], np.log(table[column].to_numpy(float))[order]
        return cls(community[order], slot[order], level, log_value, np.argsort(slot[order], kind="stable"))


def rank_polynomials(rank: Array, degree: int) -> Array:
    """Of ranks that start at zero. The first column is the constant."""
    return legvander(2 * (rank + 0.5) / len(rank) - 1, degree)


class Market:
    """`unit[j]` is the row of the communities table that has rank j."""

    def __init__(self, area: Area, rank: str = "price") -> None:
        self.area = area
        table = area.prices.table
        prices, medians = table["price"].to_numpy(), table["median_income"].to_numpy()
        self.unit = np.lexsort((medians, prices) if rank == "price" else (prices, medians))
        self.size = len(self.unit)
        self.table = area.communities.iloc[self.unit].reset_index(drop=True)
        self.names = self.table["community"].to_numpy(object)
        self.shares = self.column("households") / self.column("households").sum()
        self.prices, self.medians = prices[self.unit], medians[self.unit]
        self.incomes = Points.of(area.incomes.points, "income", self.names)

    def column(self, name: str) -> Array:
        return self.table[name].to_numpy(float)

    def columns(self, names: list[str]) -> Array:
        return np.array([self.column(name) for name in names]).reshape(len(names), self.size).T

    def rank_instruments(self, degree: int, *, by_income: bool) -> Array:
        """Polynomials in the income rank, or in the model's own."""
        rank = np.argsort(np.argsort(self.medians, kind="stable")) if by_income else np.arange(self.size)
        return rank_polynomials(rank, degree)

    def equations(
        self, name: str, points: Points, instruments: Array | None = None, scale: float = 1.0
    ) -> list[Equation]:
        """One equation for each slot."""
        blocks = {slot: points.community[points.slot == slot] for slot in np.unique(points.slot)}
        return [
            Equation(f"{name} {slot + 1}", self.unit[rows], None if instruments is None else instruments[rows], scale)
            for slot, rows in blocks.items()
        ]

    def search(self, starts: int, seed: int, near: Fit | None = None, *, explore: bool = False) -> Search:
        """A full search, or, for a bootstrap replicate, one quick run from the estimate `near`."""
        if near is None:
            return Search(self.size, starts, seed, explore=explore)
        return Search(self.size, 1, seed, self.area.weights, near.point, quick=True)
