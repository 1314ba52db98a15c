"""A simulated stand-in for the 92 communities of Boston in 1980: a voting equilibrium at the published estimates."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from tiebout.models.vertical.simulate import Noise
from tiebout.models.voting.equilibrium import State
from tiebout.models.voting.simulate import (
    FLEXIBLE,
    PAPER,
    USER_COST,
    generating_values,
    towns,
    voting_economy,
    voting_tables,
)
from tiebout.numerics.arrays import Values
from tiebout.sources.common import Built, Generating, Request


def with_mean_spending(values: Values, mean: float, economy: Callable[[Values], State]) -> tuple[State, float]:
    """The equilibrium whose communities spend `mean` on average, and the factor on phi1 and phi2 that gives it.

    The published phi's imply spending above the whole rent, so both are scaled by one constant.
    """

    def scaled(log_scale: float) -> State:
        return economy(values | {name: values[name] * np.exp(log_scale) for name in ("phi1", "phi2")})

    def excess_spending(log_scale: float) -> float:
        return scaled(log_scale).budgets.spending.mean() - mean

    log_scale = brentq(excess_spending, np.log(0.03), np.log(0.3), xtol=1e-6)
    return scaled(log_scale), float(np.exp(log_scale))


def build(request: Request) -> Built:
    """The tables of a voting equilibrium with measurement errors, at the mean spending of the paper's Table 1."""
    generator = np.random.default_rng(request.seed)
    values = generating_values(request.published)
    population, crime, other_goods = towns(request.published, values["gamma_crime"], generator)
    economy = partial(voting_economy, shares=population / population.sum(), other_goods=other_goods, slope=FLEXIBLE)
    mean_spending = request.published.numbers(PAPER, "Table 1").loc["spending", "mean"]
    state, scale = with_mean_spending(values, mean_spending, economy)
    tables = voting_tables(state, {"crime": crime}, Noise(), USER_COST, generator)
    tables["communities"]["population"] = population.round()
    return Built(
        tables=tables,
        generating=Generating(values=state.sorting.values, factors={"phi_scale": scale, "phi_unscale": 1 / scale}),
    )
