"""An area's data as arrays, with communities in the order that the model ranks them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander

from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.inference.problem import Search
from tiebout.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Points:
    """M observed quantiles of income or rent, sorted by community and then by slot. Every field is (M,).

    `community` is a rank from zero, and `slot` says which of its community's quantiles a point is. `level` lies between
    zero and one, and `log_value` is the log of the annual amount. `by_slot` reorders them to one block for each slot.
    """

    community: Array
    slot: Array
    level: Array
    log_value: Array
    by_slot: Array

    @classmethod
    def of(cls, table: pd.DataFrame, column: str, names: Array) -> "Points":
        """Read the amounts in `column` of a table of quantiles. `names` lists the communities by rank."""
        community = pd.Index(names).get_indexer(table["community"])
        slot = table["slot"].to_numpy()
        level = table["level"].to_numpy(float)
        log_value = np.log(table[column].to_numpy(float))
        order = np.lexsort((slot, community))
        by_slot = np.argsort(slot[order], kind="stable")
        return cls(community[order], slot[order], level[order], log_value[order], by_slot)


def rank_polynomials(rank: Array, degree: int) -> Array:
    """Legendre polynomials, (J, degree + 1), in ranks that start at zero. The first column is the constant."""
    return legvander(2 * (rank + 0.5) / len(rank) - 1, degree)


class Market:
    """An area's J communities, ranked by "price" or by "income". The other of the two breaks ties.

    Attributes
    ----------
    size, table, incomes
        J, the communities table in order of rank, and the observed quantiles of income.
    unit : (J,)
        `unit[j]` is the row of the area's own communities table that has rank j.
    names, shares, prices, medians : (J,)
        By rank: the name, the share of households, the housing price index, and median annual income.
    """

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
        """One column of the communities table, (J,), by rank."""
        return self.table[name].to_numpy(float)

    def columns(self, names: list[str]) -> Array:
        """K columns of the communities table, (J, K), by rank. K may be zero."""
        return np.array([self.column(name) for name in names]).reshape(len(names), self.size).T

    def rank_instruments(self, degree: int, *, by_income: bool) -> Array:
        """Polynomials, (J, degree + 1), in the rank of median income, or else in the model's own rank."""
        rank = np.argsort(np.argsort(self.medians, kind="stable")) if by_income else np.arange(self.size)
        return rank_polynomials(rank, degree)

    def equations(
        self, name: str, points: Points, instruments: Array | None = None, scale: float = 1.0
    ) -> list[Equation]:
        """One equation for each slot, in the order of `points.by_slot`. `instruments` has a row for each rank."""
        equations = []
        for slot in np.unique(points.slot):
            ranks = points.community[points.slot == slot]
            own_instruments = None if instruments is None else instruments[ranks]
            equations.append(Equation(f"{name} {slot + 1}", self.unit[ranks], own_instruments, scale))
        return equations

    def search(self, starts: int, seed: int, near: Fit | None = None, *, explore: bool = False) -> Search:
        """A full search, or, for a bootstrap replicate, a quick one from each optimum of the estimate `near`."""
        if near is None:
            return Search(self.size, starts, seed, self.area.weights, explore=explore)
        return Search(self.size, 1, seed, self.area.weights, near.optima, quick=True)
