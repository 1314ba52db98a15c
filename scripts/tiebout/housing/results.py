"""What the price and demand stages pass on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class SalesFit:
    r_squared: float
    sales: int


@dataclass(frozen=True)
class EngelCurve:
    """The elasticities that built an Engel-curve index. `nu_influence` is missing where nu was assumed."""

    nu: float
    eta: float
    nu_influence: Array | None


@dataclass(kw_only=True)
class Prices(Result):
    """`table` has a row for each community, and `rents` points of its distribution of rent."""

    source: str
    table: pd.DataFrame
    rents: pd.DataFrame | None
    rank_correlation: float = np.nan
    engel: EngelCurve | None = None
    sales_fit: SalesFit | None = None
    coefficients: pd.DataFrame | None = None
    sales_statistics: pd.DataFrame | None = None

    def replaced(self, prices: Array) -> "Prices":
        return replace(self, table=self.table.assign(price=prices))


@dataclass(kw_only=True)
class DemandFit(Result):
    """`influence` has each community's contribution to the error of those `values` that were estimated."""

    values: Values
    influence: dict[str, Array]
    regression: bool
    estimates: pd.DataFrame | None = None
    tests: pd.DataFrame | None = None
