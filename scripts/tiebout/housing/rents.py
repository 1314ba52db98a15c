"""What each community's households pay for housing, in money a year."""

import numpy as np

from tiebout.housing.area import Area
from tiebout.housing.demand import beta_through_centre
from tiebout.housing.prices import DEFAULT_NU
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences
from tiebout.tables.incomes.quantiles import income_at, lognormal_summary


def median_rents(area: Area) -> Array:
    """Each community's median rent, of shape (J,), in money a year.

    Where no median is observed, it is the rent that housing demand predicts at the community's median income.
    """
    table = area.prices.table
    values = {"nu": DEFAULT_NU} | area.demand.values
    # Housing demand does not depend on rho.
    demand = Preferences(np.nan, values["nu"], values["eta"], beta_through_centre(values))
    predicted = (table["price"] * demand.housing(table["price"], table["median_income"])).to_numpy()
    rents = area.prices.rents
    if rents is None:
        return predicted
    # Quantiles of rent are interpolated in the same way as those of income.
    observed = income_at(rents.assign(income=rents["rent"]), table[["community"]].assign(level=0.5))
    return np.where(np.isnan(observed), predicted, observed)


def mean_rents(area: Area) -> Array:
    """Each community's mean rent, of shape (J,), taking its rents as lognormal.

    The spread is that of its own quantiles of rent. With fewer than two of those, it is nu times that of its incomes.
    """
    names = area.prices.table["community"]
    nu = area.demand.values.get("nu", DEFAULT_NU)
    spread = nu * area.incomes.summary.set_index("community")["log_spread"].reindex(names)
    rents = area.prices.rents
    if rents is not None:
        several = rents[rents.duplicated("community", keep=False)]
        if len(several):
            own = lognormal_summary(several.assign(income=several["rent"])).set_index("community")["log_spread"]
            spread = own.reindex(names).fillna(spread)
    return median_rents(area) * np.exp(spread.to_numpy() ** 2 / 2)
