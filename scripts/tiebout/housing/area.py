"""Everything that is known about a metropolitan area before any sorting model is estimated."""

from dataclasses import dataclass

import pandas as pd

from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import price_index
from tiebout.housing.results import DemandFit, Prices
from tiebout.housing.settings import HousingSettings
from tiebout.numerics.arrays import Array
from tiebout.tables.incomes.quantiles import income_distributions
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning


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

    def money_warnings(self) -> list[ResultWarning]:
        """Those about the prices and rents that any value in money rests on."""
        of_prices = [item for item in self.prices.warnings if item.subject == "price"]
        return of_prices + [item for item in self.demand.warnings if item.subject in ("beta", "scale")]


def estimate_area(inputs: Inputs, settings: HousingSettings, *, tabulate: bool = True) -> Area:
    """Run the income, price and demand stages at once. Without `tabulate`, demand has no tables or warnings."""
    incomes = income_distributions(inputs)
    prices = price_index(inputs, incomes, settings)
    demand = HousingDemand(inputs.communities, incomes, prices, settings)
    return Area(inputs, incomes, prices, demand.estimate() if tabulate else demand.known())
