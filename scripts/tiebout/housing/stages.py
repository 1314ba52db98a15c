"""The stages before any sorting model, run in memory."""

from tiebout.data.quantiles import income_distributions
from tiebout.data.settings import HousingSettings
from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import PriceIndex
from tiebout.records import Record


def estimate_area(tables: Record, settings: HousingSettings, *, tabulate: bool = True) -> Area:
    """Without `tabulate`, housing demand has its estimates but not its table of tests."""
    communities, incomes = tables.tables["communities"], income_distributions(tables)
    prices = PriceIndex(tables, incomes, settings).estimate()
    demand = HousingDemand(communities, incomes, prices, settings)
    return Area(communities, incomes, prices, demand.estimate() if tabulate else Record(facts=demand.known()))
