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
    """How far g^rho has dropped in each community, 1 - (g/g1)^rho, as profile * exp(log_size - mu_alpha).

    The profile's largest size is one. Keeping the size apart, as a log, avoids overflow.
    """
    preferences = Preferences.of(values)
    profile, log_size = _profile(
        preferences, values["sigma_alpha"], cutoffs.tobytes(), prices.astype(float, copy=False).tobytes()
    )
    return profile, log_size + preferences.income_term(values["mu_y"]) - values["rho"] * math.log(values["g1"])


@lru_cache(maxsize=16)
def _profile(preferences: Preferences, sigma_alpha: float, cutoffs: bytes, prices: bytes) -> tuple[Array, float]:
    """The recursion's running sum of (Q[j+1] - Q[j]) exp(-sigma_alpha u[j]), as a profile and the log of its size.

    It is cached, because each trial point asks for it several times, and many parameters leave it as it was. The arrays
    come as bytes so that they can be keys.
    """
    log_q = preferences.log_q(np.frombuffer(prices))
    log_steps = log_q[1:] - sigma_alpha * np.frombuffer(cutoffs)
    shift = log_steps.max()
    profile = np.zeros(len(log_q))
    profile[1:] = (-np.exp(log_steps - shift) * np.expm1(log_q[:-1] - log_q[1:])).cumsum()
    size = max(np.abs(profile).max(), 1e-300)
    return profile / size, math.log(size) + shift


def _drop_at(log_range: float, rho: float) -> float:
    """1 - (g/g1)^rho where ln(g/g1) is `log_range`, kept below one."""
    return min(-math.expm1(rho * log_range), 1 - 1e-10)


def mu_alpha_for_range(values: Values, cutoffs: Array, prices: Array, log_range: float) -> float:
    """The mu_alpha at which ln(g[J] / g[1]) is `log_range`. A search over that range meets no infeasible point."""
    _, log_size = _drops(values, cutoffs, prices)
    return log_size - math.log(_drop_at(log_range, values["rho"]))


def implied_goods(values: Values, cutoffs: Array, prices: Array) -> tuple[Array, bool]:
    """The public goods that sorting reveals, by the recursion that starts from g1.

    Parameters
    ----------
    cutoffs : (J - 1,)
        The boundaries between communities, in the standardised index u.
    prices : (J,)
        The housing price index, in the same order.

    Returns
    -------
    goods : (J,)
        Each community's g, in units of the first amenity.
    feasible
        False if g would pass the widest range. It then goes on as a sloped penalty, which leads a search back.
    """
    profile, log_size = _drops(values, cutoffs, prices)
    drops = profile * math.exp(min(log_size - values["mu_alpha"], 600))
    limit = _drop_at(LOG_WIDEST_RANGE, values["rho"])
    goods = values["g1"] * np.exp(np.log1p(-np.minimum(drops, limit)) / values["rho"])
    penalty = 1 + np.log(np.maximum(drops / limit, 1))  # one wherever g is feasible
    feasible = bool(drops.max() <= limit * (1 + 1e-12))
    return goods * penalty, feasible
