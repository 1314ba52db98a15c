"""The brute-force search for prices against which the equilibrium solvers are checked."""

import numpy as np
from scipy.optimize import brentq


def clear_markets_in_turn(excess, prices, bracket, rounds):
    """Solve `excess(price, j) = 0` for each market, within `bracket` times its price, until no price moves."""
    low, high = bracket
    for _ in range(rounds):
        before = prices.copy()
        for j in range(len(prices)):
            prices[j] = brentq(excess, low * before[j], high * before[j], (j,), xtol=1e-6)
        if np.abs(prices / before - 1).max() < 1e-5:
            return prices
    raise AssertionError("Brute force did not settle.")
