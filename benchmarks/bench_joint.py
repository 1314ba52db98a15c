"""One joint fit at 93 communities, and its objective beside the paper's method of simulated households."""

import itertools
import time

import numpy as np

from bench_vertical import example
from measure import seconds, show
from tiebout.models.vertical.estimation.joint import fit_joint, joint_step
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import predicted_log_incomes
from tiebout.models.vertical.settings import Joint
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.tables.incomes.quantiles import QUARTILES


def simulated_quantiles(values: Values, market: Market, shocks: Array) -> Array:
    """Sort fixed draws by the index, cut at the shares, and take quartiles. The other moments cost almost nothing."""
    log_income = values["mu_y"] + values["sigma_y"] * shocks[0]
    taste = values["lambda"] * shocks[0] + np.sqrt(1 - values["lambda"] ** 2) * shocks[1]
    order = np.argsort(values["sigma_alpha"] * taste - Preferences.of(values).income_term(log_income))
    parts = np.split(log_income[order], (np.cumsum(market.shares)[:-1] * len(order)).astype(int))
    return np.concatenate([np.quantile(part, QUARTILES) for part in parts])


def main() -> None:
    economy, market = example(93)
    spec, calls = Joint(model="joint", amenities=["school", "smog"], exogenous=["smog"]), itertools.count()
    step, _ = joint_step(market, spec)
    show(
        "joint fit, with every start and standard errors",
        seconds(lambda: fit_joint(Market(market.area), spec, market.search(8, 0)), 3),
        "s",
    )
    ours = seconds(lambda: step.residuals(economy.values | {"lambda": -0.2 + 1e-6 * next(calls)}), 25)
    show("joint objective", 1e3 * ours, "ms")
    exact = predicted_log_incomes(economy.values, market, market.incomes)
    for draws in (10**6, 10**7, 10**8, 15 * 10**7):
        shocks = np.random.default_rng(0).standard_normal((2, draws))
        start = time.perf_counter()
        quantiles = simulated_quantiles(economy.values, market, shocks)
        theirs, error = time.perf_counter() - start, np.sqrt(np.mean((quantiles - exact) ** 2))
        show(
            f"  baseline: {draws:,} simulated households",
            1e3 * theirs,
            "ms",
            f"error {error:.1e}, {theirs / ours:,.0f} times",
        )
        if error <= 1e-3:
            break


if __name__ == "__main__":
    main()
