"""Simulate vertical economies, with any parameters, size and currency, and the tables that an economist would see."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.models.common.draws import lognormal, place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.population import Population, sorting_index
from tiebout.models.vertical.economy.public_goods import mu_alpha_for_range
from tiebout.models.vertical.estimation.index import amenity_weights
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.tables.columns import Tables
from tiebout.tables.incomes.quantiles import QUARTILES


@dataclass(frozen=True)
class Noise:
    """Standard deviations: of log income and log rent quantiles, and of the unobserved good as a share of g's."""

    income: float = 0.02
    rent: float = 0.02
    index: float = 0.3


class Observed(NamedTuple):
    """A true equilibrium, and the noisy tables that an economist would see of it."""

    economy: Equilibrium
    tables: Tables


def observe(
    economy: Equilibrium, first: str, others: dict[str, Array], noise: Noise, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The communities, incomes and housing tables that an economist would see.

    The unobserved good is independent of g and of the `others` amenities, so that rank is a valid instrument. The
    `first` amenity is whatever then makes the index equal g.
    """
    values, names = economy.values, economy.names
    count = len(names)
    weights = amenity_weights(values, [first, *others])
    unobserved = noise.index * economy.goods.std() * generator.standard_normal(count)
    remainder = economy.goods - unobserved - sum(weights[name] * column for name, column in others.items())
    communities = {"community": names, "households": 1e6 * economy.shares(), "price": economy.prices, first: remainder}

    ranks = np.repeat(np.arange(count), len(QUARTILES))
    levels = np.tile(QUARTILES, count)
    incomes = np.exp(Population.of(values).log_quantiles(economy.cutoffs, ranks, levels))
    prices = economy.prices[economy.order][ranks]
    rents = prices * Preferences.of(values).housing(prices, incomes)
    points = pd.DataFrame({"community": names[economy.order][ranks], "quantile": levels})

    def measured(exact: Array, spread: float) -> Array:
        """Add lognormal errors, and put each community's quantiles back in order."""
        noisy = exact * np.exp(spread * generator.standard_normal(len(exact)))
        return np.sort(noisy.reshape(count, -1)).ravel()

    return {
        "communities": pd.DataFrame(communities | others),
        "incomes": points.assign(income=measured(incomes, noise.income)),
        "housing": points.assign(rent=measured(rents, noise.rent)),
    }


def random_parameters(generator: np.random.Generator, currency: float = 1.0) -> Values:
    """Parameters drawn from ranges that span the papers' estimates, with incomes multiplied by `currency`.

    mu_alpha is left to `random_economy`.
    """
    draw = generator.uniform
    values = {
        "mu_y": draw(9.5, 11.5) + math.log(currency),
        "sigma_y": draw(0.55, 1.0),
        "lambda": draw(-0.4, 0.2),
        "nu": draw(0.5, 0.9),
        "eta": draw(-0.6, -0.05),
        "sigma_alpha": draw(0.3, 0.9),
    }
    unit = math.exp((1 - values["nu"]) * values["mu_y"])  # median income^(1 - nu), the units of beta and 1 / rho
    return values | {
        "rho": -draw(0.6, 1.4) * values["sigma_alpha"] / unit,
        "beta": draw(0.1, 0.2) * unit,
        "g1": draw(0.6, 1.2),
        "gamma_smog": draw(-4, -1),
    }


def random_economy(values: Values, count: int, generator: np.random.Generator) -> Equilibrium:
    """An equilibrium of `count` communities, with lognormal sizes and prices.

    Unless mu_alpha is given, the best community has four times the public good of the worst.
    """
    shares = generator.lognormal(0, 0.8, count)
    shares /= shares.sum()
    prices = np.sort(generator.lognormal(0, 0.33, count))
    prices /= prices[0]
    if "mu_alpha" not in values:
        cutoffs = Population.of(values).cutoffs(shares)
        values = values | {"mu_alpha": mu_alpha_for_range(values, cutoffs, prices, math.log(4))}
    return Equilibrium.observed(values, place_names("Town", count), shares, prices)


def random_tables(economy: Equilibrium, noise: Noise, generator: np.random.Generator) -> dict[str, pd.DataFrame]:
    """An economy's tables, with the amenities school (a good) and smog (a bad, a little worse where it is cheap)."""
    smog = 0.15 * np.exp(0.25 * generator.standard_normal(len(economy.names))) / economy.prices**0.25
    return observe(economy, "school", {"smog": smog * economy.prices.mean() ** 0.25}, noise, generator)


def noisy_economy(count: int, noise: float, generator: np.random.Generator) -> Observed:
    """An economy of `count` communities at random parameters, observed with `noise` times the usual errors."""
    economy = random_economy(random_parameters(generator), count, generator)
    errors = Noise(*(noise * size for size in vars(Noise()).values()))
    return Observed(economy, random_tables(economy, errors, generator))


def sample_study(generator: np.random.Generator) -> SampleStudy:
    """A small study of 40 communities: its tables, its keys, and the true values that it should recover."""
    economy = random_economy(random_parameters(generator), 40, generator)
    keys = {
        "amenities": ["school", "smog"],
        "bads": ["smog"],
        "specifications": {"sorting": {"model": "two_stage"}},
        "scenarios": {"better": {"specification": "sorting", "change": {"smog": {"scale": 0.8}}}},
    }
    truth = {name: economy.values[name] for name in ("nu", "gamma_smog")}
    return SampleStudy(random_tables(economy, Noise(index=0.1), generator), keys, truth)


def solved_economy(values: Values, shares: Array, goods: Array) -> Equilibrium:
    """The equilibrium with these ascending public goods. Boundary indifference gives each price from the one below."""
    values = values | {"g1": goods[0]}
    preferences = Preferences.of(values)
    cutoffs = Population.of(values).cutoffs(shares)
    q_steps = np.exp(sorting_index(values, cutoffs)) * preferences.power_gap(goods[:-1], goods[1:])
    q = np.exp(preferences.log_q(1.0)) + np.cumsum(np.append(0, q_steps))  # the lowest price is one
    prices = preferences.price_at(np.log(q))
    return Equilibrium(values, place_names("Town", len(goods)), prices, goods, np.arange(len(goods)), cutoffs)


def sorted_on_unobserved(like: Equilibrium, noise: Noise, generator: np.random.Generator) -> Observed:
    """An economy whose unobserved good is a real amenity: independent of school and smog, and so part of prices.

    Its g has about the spread of the economy that it is `like`.
    """
    count = len(like.names)
    spread = like.goods.std()
    gamma = like.values["gamma_smog"]
    smog = 0.15 * np.exp(0.25 * generator.standard_normal(count))
    # The unobserved good is uniform, and school has a floor, so that g stays positive.
    half_width = np.sqrt(3) * noise.index * spread
    unobserved = generator.uniform(-half_width, half_width, count)
    floor = like.goods.min() + half_width - gamma * smog.mean()
    school_spread = np.sqrt(spread**2 - half_width**2 / 3 - (gamma * smog.std()) ** 2)
    school = floor + lognormal(generator.standard_normal(count), like.goods.mean() - like.goods.min(), school_spread)
    goods = school + gamma * smog + unobserved
    order = np.argsort(goods)
    economy = solved_economy(like.values, generator.permutation(like.shares()), goods[order])
    tables = observe(economy, "school", {"smog": smog[order]}, noise, generator)
    tables["communities"]["school"] = school[order]
    return Observed(economy, tables)
