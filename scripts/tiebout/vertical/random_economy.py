"""Economies with any parameters, size and currency, for tests, benchmarks and Monte Carlo studies."""

import math

import numpy as np
import pandas as pd

from tiebout.arrays import Values
from tiebout.vertical.equilibrium import Equilibrium
from tiebout.vertical.population import Population
from tiebout.vertical.public_goods import mu_alpha_for_range
from tiebout.vertical.simulate import Noise, observe, place_names


def random_parameters(generator: np.random.Generator, currency: float = 1.0) -> Values:
    """Drawn from ranges that span the papers' estimates. mu_alpha is left to `random_economy`."""
    draw = generator.uniform
    values = {"mu_y": draw(9.5, 11.5) + math.log(currency), "sigma_y": draw(0.55, 1.0), "lambda": draw(-0.4, 0.2)}
    values |= {"nu": draw(0.5, 0.9), "eta": draw(-0.6, -0.05), "sigma_alpha": draw(0.3, 0.9)}
    unit = math.exp((1 - values["nu"]) * values["mu_y"])
    values |= {"rho": -draw(0.6, 1.4) * values["sigma_alpha"] / unit, "beta": draw(0.1, 0.2) * unit}
    return values | {"g1": draw(0.6, 1.2), "gamma_smog": draw(-4, -1)}


def random_economy(values: Values, count: int, generator: np.random.Generator) -> Equilibrium:
    """Unless mu_alpha is given, the best community has four times the public good of the worst."""
    shares = generator.lognormal(0, 0.8, count)
    shares /= shares.sum()
    prices = np.sort(generator.lognormal(0, 0.33, count))
    prices /= prices[0]
    if "mu_alpha" not in values:
        cutoffs = Population.of(values).cutoffs(shares)
        values = values | {"mu_alpha": mu_alpha_for_range(values, cutoffs, prices, math.log(4))}
    return Equilibrium.observed(values, place_names("Town", count), shares, prices)


def random_tables(economy: Equilibrium, noise: Noise, generator: np.random.Generator) -> dict[str, pd.DataFrame]:
    """With the amenities school (a good) and smog (a bad, a little worse in cheap communities)."""
    smog = 0.15 * np.exp(0.25 * generator.standard_normal(len(economy.names))) / economy.prices**0.25
    return observe(economy, "school", {"smog": smog * economy.prices.mean() ** 0.25}, noise, generator)
