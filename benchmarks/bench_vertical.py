"""The stage 1 objective and the equilibrium, from 92 to 10,000 communities."""

import itertools

import numpy as np
from scipy.optimize import fsolve

from measure import megabytes, seconds, show
from tiebout.models.common.monte_carlo import simulated_area
from tiebout.models.vertical.economy.equilibrium import Equilibrium, solve
from tiebout.models.vertical.economy.population import index_centre
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import income_residuals
from tiebout.models.vertical.simulate import Noise, random_economy, random_parameters, random_tables
from tiebout.preferences import Preferences


def example(count: int) -> tuple[Equilibrium, Market]:
    generator = np.random.default_rng(0)
    economy = random_economy(random_parameters(generator), count, generator)
    tables = random_tables(economy, Noise(), generator)
    return economy, Market(simulated_area(tables))


def general_solver(before: Equilibrium, goods: np.ndarray) -> None:
    """The baseline: all prices at once, by SciPy, in the order that the communities had before."""
    values, preferences, supply = before.values, Preferences.of(before.values), before.housing_demand()

    def excess(log_gaps: np.ndarray) -> np.ndarray:
        prices = np.cumsum(np.exp(log_gaps))
        index = np.log(np.diff(np.exp(preferences.log_q(prices))) / preferences.power_gap(goods[:-1], goods[1:]))
        cutoffs = (index - index_centre(values)) / values["sigma_alpha"]
        demand = Equilibrium(values, before.names, prices, goods, before.order, cutoffs).housing_demand()
        return demand / supply - (prices / before.prices) ** 2

    assert fsolve(excess, np.log(np.diff(before.prices, prepend=0)), full_output=True)[2] == 1


def measure(count: int) -> None:
    economy, market = example(count)
    calls = itertools.count()

    def objective() -> object:  # a new value each time, so that no cache can help
        return income_residuals(economy.values | {"lambda": -0.2 + 1e-6 * next(calls)}, market)

    goods = economy.goods + np.random.default_rng(1).uniform(0, 0.1, count)
    for label, function in (("stage 1 objective", objective), ("equilibrium", lambda: solve(economy, goods, 2))):
        time = seconds(function)
        show(
            f"{label}, {count:,} communities",
            1e3 * time,
            "ms",
            f"{1e6 * time / count:.1f} us each, {megabytes(function):.1f} MB",
        )
    if count == 93:
        show(
            "  baseline: SciPy's fsolve, with no re-ranking",
            1e3 * seconds(lambda: general_solver(economy, economy.goods + 0.05)),
            "ms",
        )


if __name__ == "__main__":
    for size in (92, 93, 1000, 10_000):
        measure(size)
