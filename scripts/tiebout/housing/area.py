"""Everything that is known about a metropolitan area before any sorting model is estimated."""

from dataclasses import dataclass

import pandas as pd

from tiebout.housing.results import DemandFit, Prices
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Incomes, Inputs


@dataclass(frozen=True)
class Area:
    """`weights` are by community: a bootstrap's, or those that leave some out."""

    inputs: Inputs
    incomes: Incomes
    prices: Prices
    demand: DemandFit
    weights: Array | None = None

    @property
    def communities(self) -> pd.DataFrame:
        """In order of name."""
        return self.inputs.communities
