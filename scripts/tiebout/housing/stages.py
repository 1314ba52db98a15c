"""The stages that come before any sorting model."""

from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import PriceIndex
from tiebout.housing.results import DemandFit, Prices
from tiebout.housing.settings import HousingSettings
from tiebout.tables.incomes.quantiles import income_distributions
from tiebout.tables.results import Incomes, Inputs


def price_index(inputs: Inputs, incomes: Incomes, settings: HousingSettings) -> Prices:
    """Find what the same house would cost in each community ("Prices, incomes and demand" in docs/models.md).

    Parameters
    ----------
    inputs
        The J communities, with a price column, a table of N sales or a table of rents or values.
    incomes
        Each community's quantiles of income, in dollars a year.
    settings
        The hedonic formula, the user cost, and the elasticities that an Engel curve assumes.

    Returns
    -------
    Prices
        J prices, and each community's quantiles of rent in dollars a year.
    """
    return PriceIndex(inputs, incomes, settings).estimate()


def housing_demand(inputs: Inputs, incomes: Incomes, prices: Prices, settings: HousingSettings) -> DemandFit:
    """Estimate ln rent = ln beta + (1 + eta) ln p + nu ln y over communities and quantiles (Kuminoff's equation 17).

    Parameters
    ----------
    inputs
        The J communities, whose amenities instrument price under 2SLS.
    incomes, prices
        The J prices, and quantiles of income and rent in dollars a year.
    settings
        The estimator, and what to assume if there are no rents.

    Returns
    -------
    DemandFit
        The price and income elasticities, eta and nu, with their errors and tests.
    """
    return HousingDemand(inputs.communities, incomes, prices, settings).estimate()


def estimate_area(inputs: Inputs, settings: HousingSettings, *, tabulate: bool = True) -> Area:
    """Run the income, price and demand stages at once. Without `tabulate`, demand has no tables or warnings."""
    incomes = income_distributions(inputs)
    prices = price_index(inputs, incomes, settings)
    demand = HousingDemand(inputs.communities, incomes, prices, settings)
    return Area(inputs, incomes, prices, demand.estimate() if tabulate else demand.known())
