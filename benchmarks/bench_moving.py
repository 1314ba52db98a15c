"""Clear 122 markets for simulated households, beside SciPy's root finder on the same excess demand."""

import resource
import time

import numpy as np
from scipy.optimize import root

from measure import seconds, show
from tiebout.models.horizontal.known_economy import known_economy
from tiebout.moving.clearing import BANDS, clear, supply_of
from tiebout.moving.demand import Demand
from tiebout.moving.households import Households, Options, Places
from tiebout.numerics.arrays import Array

COMMUNITIES, ELASTICITY, COST = 122, 2.0, 200.0


def by_scipy(people: Households, places: Places) -> None:
    """Over the same narrowing bands, with our derivatives, and the options that prices within 15% could make best."""
    start, options = time.perf_counter(), Options.of(people, places, COST)
    supply = supply_of(places, options, ELASTICITY)
    unit, log_prices = supply.q_per_log_price(places.prices), np.log(places.prices)
    low, high = supply.q(places.prices / 1.15), supply.q(places.prices * 1.15)

    def excess(log_prices: Array, demand: Demand) -> tuple[Array, Array]:
        prices = np.exp(log_prices)
        (wanted, slopes), capacity = demand.at(supply.q(prices), with_slopes=True), supply.capacity(prices)
        slopes = slopes * supply.q_per_log_price(prices) - np.diag(supply.exponent * capacity)
        return (wanted - capacity) / supply.stock, slopes / supply.stock[:, None]

    for band in BANDS:
        demand = Demand(options, np.arange(len(people.home)), band * unit, low, high, 0)
        found = root(excess, log_prices, (demand,), jac=True, method="lm", options={"maxiter": 30})
        log_prices = found.x
    remark = f"excess demand {np.abs(found.fun).max():.1g}"
    show("  baseline: scipy.optimize.root", time.perf_counter() - start, "s", remark)


def measure(size: int) -> tuple[Households, Places]:
    generator = np.random.default_rng(0)
    economy = known_economy(COMMUNITIES, size, generator, works=False)
    people, places = (
        economy.households(COST),
        economy.places(economy.goods[:, 1] * generator.uniform(1, 1.2, COMMUNITIES)),
    )
    elapsed, error = (
        seconds(lambda: clear(people, places, ELASTICITY, COST), 2),
        clear(people, places, ELASTICITY, COST).market_error,
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    show(f"clear {size:,} households", elapsed, "s", f"excess demand {error:.1g}; the process's peak is {peak:.2f} GB")
    return people, places


if __name__ == "__main__":
    for count in (50_000, 100_000):
        measure(count)
    by_scipy(*measure(200_000))
