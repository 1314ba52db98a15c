"""The public goods that make each boundary household indifferent:  g[j+1]^rho = g[j]^rho - (Q[j+1] - Q[j]) e^-K[j].

This is the recursion in equation 16 of Sieg, Smith, Banzhaf and Walsh, from their 5 to 7. Their K leaves out the step
in Q, and ours includes it.
"""

import math
from functools import lru_cache

import numpy as np

from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences

# g is computed exactly up to this multiple of g[1]. Beyond it g^rho nears zero or below, and the point is infeasible.
LOG_WIDEST_RANGE = math.log(1e4)


def _drops(values: Values, cutoffs: Array, prices: Array) -> tuple[Array, float]:
    """1 - (g/g1)^rho, as a profile whose largest size is one, and the log of that size at mu_alpha = 0."""
    preferences = Preferences.of(values)
    profile, log_size = _profile(
        preferences, values["sigma_alpha"], cutoffs.tobytes(), prices.astype(float, copy=False).tobytes()
    )
    return profile, log_size + preferences.income_term(values["mu_y"]) - values["rho"] * math.log(values["g1"])


@lru_cache(maxsize=16)
def _profile(preferences: Preferences, sigma_alpha: float, cutoffs: bytes, prices: bytes) -> tuple[Array, float]:
    """Cached, because each trial point asks for it several times, and many parameters leave it as it was."""
    log_q = preferences.log_q(np.frombuffer(prices))
    log_steps = log_q[1:] - sigma_alpha * np.frombuffer(cutoffs)
    shift, profile = log_steps.max(), np.zeros(len(log_q))
    profile[1:] = (-np.exp(log_steps - shift) * np.expm1(log_q[:-1] - log_q[1:])).cumsum()
    size = max(np.abs(profile).max(), 1e-300)
    return profile / size, math.log(size) + shift


def _drop_at(log_range: float, rho: float) -> float:
    return min(-math.expm1(rho * log_range), 1 - 1e-10)


def mu_alpha_for_range(values: Values, cutoffs: Array, prices: Array, log_range: float) -> float:
    """The mu_alpha at which ln(g[J] / g[1]) is `log_range`. A search over that range meets no infeasible point."""
    return _drops(values, cutoffs, prices)[1] - math.log(_drop_at(log_range, values["rho"]))


def implied_goods(values: Values, cutoffs: Array, prices: Array) -> tuple[Array, bool]:
    """Each community's g, and whether the point is feasible. Where it is not, g goes on as a sloped penalty."""
    profile, log_size = _drops(values, cutoffs, prices)
    drops = profile * math.exp(min(log_size - values["mu_alpha"], 600))
    limit = _drop_at(LOG_WIDEST_RANGE, values["rho"])
    goods = values["g1"] * np.exp(np.log1p(-np.minimum(drops, limit)) / values["rho"])
    return goods * (1 + np.log(np.maximum(drops / limit, 1))), bool(drops.max() <= limit * (1 + 1e-12))
