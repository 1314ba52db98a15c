"""From house values to annual rents."""

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.numerics.arrays import Array


def tax_on_rent(communities: pd.DataFrame, cost: UserCost) -> Array:
    """The models' t in each community: property tax as a share of rent before tax, from the rate on value."""
    on_value = communities["tax_rate"] if "tax_rate" in communities else np.full(len(communities), cost.property_tax)
    return (1 - cost.income_tax) * np.asarray(on_value, dtype=float) / cost.before_property_tax


def rent_per_value(communities: pd.DataFrame, cost: UserCost) -> Array:
    """Poterba's user cost in each community: annual rent, tax included, for each unit of a house's value."""
    return cost.before_property_tax * (1 + tax_on_rent(communities, cost))
