"""A simulated stand-in for the 92 communities of Boston in 1980: a voting equilibrium at the published estimates."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from tiebout.arrays import Array, Values
from tiebout.data.published import Published
from tiebout.data.settings import UserCost
from tiebout.records import Record
from tiebout.sources.common import Request, correlated, described, normal_scores
from tiebout.vertical.population import RATIO
from tiebout.vertical.simulate import Noise
from tiebout.voting.electorate import Slope
from tiebout.voting.equilibrium import State
from tiebout.voting.simulate import voting_economy, voting_tables

PAPER, COMMUNITIES = "epple_romer_sieg", 92
HOUSING_SHARE, ETA = 0.25, -0.3  # the paper does not give beta; eta is Epple and Sieg's
USER_COST = UserCost(interest=0.10)  # as in the study file
FLEXIBLE = Slope("flexible", 0.0)


def generating_values(published: Published) -> Values:
    """Table 2 and column IV of Table 3, with beta set so that housing takes a quarter of median income."""
    values = (
        published.numbers(PAPER, "Table 2")["baseline"].to_dict()
        | published.numbers(PAPER, "Table 3")["ers_4"].to_dict()
    )
    beta = HOUSING_SHARE * np.exp((1 - values["nu"]) * values["mu_y"])
    return values | {"rho": values[RATIO] * values["sigma_alpha"], "eta": ETA, "beta": beta}


def towns(
    published: Published, gamma: float, generator: np.random.Generator, count: int = COMMUNITIES
) -> tuple[Array, Array, Array]:
    """Population, crime, and g less spending. Poor towns are larger and have more crime, as the paper describes."""
    statistics, scores = published.numbers(PAPER, "Table 1").T, normal_scores(count)
    population, crime = (
        described(correlated(scores, -0.5, generator), statistics[name]) for name in ("population", "crime")
    )
    unobserved = Noise().index * statistics["spending"]["sd"] * generator.standard_normal(count)
    return population, crime, gamma * crime + unobserved


def with_mean_spending(values: Values, mean: float, economy: Callable[[Values], State]) -> tuple[State, float]:
    """The published phi's imply spending above the whole rent, so both are scaled by one constant."""

    def scaled(log_scale: float) -> State:
        return economy(values | {name: values[name] * np.exp(log_scale) for name in ("phi1", "phi2")})

    log_scale = brentq(lambda x: scaled(x).budgets.spending.mean() - mean, np.log(0.03), np.log(0.3), xtol=1e-6)
    return scaled(log_scale), float(np.exp(log_scale))


def build(request: Request) -> Record:
    generator, values = np.random.default_rng(request.seed), generating_values(request.published)
    population, crime, other_goods = towns(request.published, values["gamma_crime"], generator)
    economy = partial(voting_economy, shares=population / population.sum(), other_goods=other_goods, slope=FLEXIBLE)
    state, scale = with_mean_spending(
        values, request.published.numbers(PAPER, "Table 1").loc["spending", "mean"], economy
    )
    tables = voting_tables(state, {"crime": crime}, Noise(), USER_COST, generator)
    tables["communities"]["population"] = population.round()
    return Record(tables, {"values": state.sorting.values, "phi_scale": scale, "phi_unscale": 1 / scale})
