"""Everything that is known about a metropolitan area before any sorting model is estimated."""

from dataclasses import dataclass

import pandas as pd

from tiebout.housing.results import DemandFit, Prices
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Incomes, Inputs


@dataclass(frozen=True)
class Area:
    """The tables, incomes, prices and housing demand that a sorting model starts from.

    `weights`, of shape (J,), weigh the communities: a bootstrap's, or zeros to leave some out. None counts each once.
    """

    inputs: Inputs
    incomes: Incomes
    prices: Prices
    demand: DemandFit
    weights: Array | None = None

    @property
    def communities(self) -> pd.DataFrame:
        """The communities table, in order of name."""
        return self.inputs.communities
