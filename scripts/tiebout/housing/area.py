"""Everything that is known about a metropolitan area before any sorting model is estimated."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tiebout.arrays import Array
from tiebout.records import Record


@dataclass(frozen=True)
class Area:
    """Rows of `communities` are in order of name. `weights` are a bootstrap's, by community."""

    communities: pd.DataFrame
    incomes: Record
    prices: Record
    demand: Record
    weights: Array | None = None

    @classmethod
    def read(cls, tables: str | Path, incomes: str | Path, prices: str | Path, demand: str | Path) -> "Area":
        communities = Record.read(tables, only=["communities"]).tables["communities"]
        return cls(communities, Record.read(incomes), Record.read(prices), Record.read(demand))
