"""The stages that come before any sorting model."""

from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import PriceIndex
from tiebout.housing.results import DemandFit, Prices
from tiebout.housing.settings import HousingSettings
from tiebout.tables.quantiles import income_distributions
from tiebout.tables.results import Incomes, Inputs


def price_index(inputs: Inputs, incomes: Incomes, settings: HousingSettings) -> Prices:
    return PriceIndex(inputs, incomes, settings).estimate()


def housing_demand(inputs: Inputs, incomes: Incomes, prices: Prices, settings: HousingSettings) -> DemandFit:
    return HousingDemand(inputs.communities, incomes, prices, settings).estimate()


def estimate_area(inputs: Inputs, settings: HousingSettings, *, tabulate: bool = True) -> Area:
    """For simulations. Without `tabulate`, housing demand has its estimates but not its table of tests."""
    incomes = income_distributions(inputs)
    prices = price_index(inputs, incomes, settings)
    demand = HousingDemand(inputs.communities, incomes, prices, settings)
    return Area(inputs, incomes, prices, demand.estimate() if tabulate else demand.known())
