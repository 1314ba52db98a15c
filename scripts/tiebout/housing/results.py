"""What the price and demand stages pass on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class SalesFit:
    """The R-squared of the price regression, community effects included, and its count of sales."""

    r_squared: float
    sales: int


@dataclass(frozen=True)
class EngelCurve:
    """The income and price elasticities that built an Engel-curve index.

    `nu_influence`, of shape (J,), is each community's contribution to nu's error. It is None where nu was assumed.
    """

    nu: float
    eta: float
    nu_influence: Array | None


@dataclass(kw_only=True)
class Prices(Result):
    """The price of a unit of housing in each community, and points of its distribution of rent.

    Attributes
    ----------
    source
        "column", "hedonic" or "engel".
    table
        A row for each `community`: its `price` (the lowest is one, unless prices were given), `median_income` and
        `tax_on_rent`. A hedonic index adds `log_std_error`, the error of log price, and the count of `sales`.
    rents
        A row for each `community` and quantile `level`: `rent` and `income`, in dollars a year. Income is missing where
        it is not observed at that level.
    rank_correlation
        Spearman's correlation of price with median income.
    engel
        The elasticities behind an Engel-curve index.
    sales_fit, coefficients
        A hedonic index's fit, and each `term` with its `estimate` and `std_error`.
    sales_statistics
        The count of sales and each `variable`'s mean, with a column for each group of communities.
    """

    source: str
    table: pd.DataFrame
    rents: pd.DataFrame | None
    rank_correlation: float = np.nan
    engel: EngelCurve | None = None
    sales_fit: SalesFit | None = None
    coefficients: pd.DataFrame | None = None
    sales_statistics: pd.DataFrame | None = None

    def replaced(self, prices: Array) -> "Prices":
        """A copy with other prices, of shape (J,)."""
        return replace(self, table=self.table.assign(price=prices))


@dataclass(kw_only=True)
class DemandFit(Result):
    """The parameters of housing demand, beta p^eta y^nu.

    Attributes
    ----------
    values
        `eta`, `nu` (unless it was neither estimated nor assumed) and the mean logs of rent, price and income, from
        which `beta_through_centre` gives beta.
    influence
        For each value that was estimated, each community's contribution to its error, of shape (J,).
    regression
        Whether a regression was run. The tables are None if not.
    estimates
        A row for each `estimator` and `parameter`: its `estimate` and `std_error`, clustered by community.
    tests
        A row for each `estimator` and `statistic`: its `value` and `p_value`.
    """

    values: Values
    influence: dict[str, Array]
    regression: bool
    estimates: pd.DataFrame | None = None
    tests: pd.DataFrame | None = None
