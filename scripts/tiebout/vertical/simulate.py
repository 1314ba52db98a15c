"""Simulate the input tables of a vertical economy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.arrays import Array
from tiebout.data.quantiles import QUARTILES
from tiebout.preferences import Preferences
from tiebout.vertical.equilibrium import Equilibrium
from tiebout.vertical.index import amenity_weights
from tiebout.vertical.population import Population


@dataclass(frozen=True)
class Noise:
    """Standard deviations: of log income and log rent quantiles, and of the unobserved good as a share of g's."""

    income: float = 0.02
    rent: float = 0.02
    index: float = 0.3


def place_names(label: str, count: int) -> Array:
    """Plainly artificial."""
    return np.array([f"Sim {label} {number:0{len(str(count))}d}" for number in range(1, count + 1)], dtype=object)


def observe(
    economy: Equilibrium, first: str, others: dict[str, Array], noise: Noise, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The communities, incomes and housing tables that an economist would see.

    The unobserved good is independent of g and of the `others` amenities, so that rank is a valid instrument. The
    `first` amenity is whatever then makes the index equal g.
    """
    values, names, count = economy.values, economy.names, len(economy.names)
    weights = amenity_weights(values, [first, *others])
    unobserved = noise.index * economy.goods.std() * generator.standard_normal(count)
    remainder = economy.goods - unobserved - sum(weights[name] * column for name, column in others.items())
    communities = {"community": names, "households": 1e6 * economy.shares(), "price": economy.prices, first: remainder}

    ranks, levels = np.repeat(np.arange(count), len(QUARTILES)), np.tile(QUARTILES, count)
    incomes = np.exp(Population.of(values).log_quantiles(economy.cutoffs, ranks, levels))
    prices = economy.prices[economy.order][ranks]
    rents = prices * Preferences.of(values).housing(prices, incomes)
    points = pd.DataFrame({"community": names[economy.order][ranks], "quantile": levels})

    def measured(exact: Array, spread: float) -> Array:
        return np.sort((exact * np.exp(spread * generator.standard_normal(len(exact)))).reshape(count, -1)).ravel()

    return {
        "communities": pd.DataFrame(communities | others),
        "incomes": points.assign(income=measured(incomes, noise.income)),
        "housing": points.assign(rent=measured(rents, noise.rent)),
    }
