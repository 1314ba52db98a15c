"""Compare a household's own location with its rivals.

Write a = alpha g^rho over the private term of utility, both at home. Home beats a rival when

    a (G - 1) + (R - 1) >= 0,    G = (rival's g / own g)^rho,    R = rival's private term / own.

A `point` holds the N weights, then theta and phi as shares of their limits. Column r of `rivals` holds rival r's N
goods less home's, its ln Q less home's, and the effect of phi on ln R. Column k of `pay` holds income in labour market
k, as a share of own income: its fixed part, and its slope in theta.
"""

import numpy as np

from tiebout.arrays import Array
from tiebout.compiled import hot
from tiebout.models.horizontal.arithmetic import exp, expm1_floor, log, rough_log

# rivals, each rival's labour market, pay, home's goods, caps on a gamma / g, and the constants below.
REGION = "f8[:, ::1], u4[::1], f8[:, ::1], f8[::1], f8[::1], UniTuple(f8, 4)"
RHO, INCOME_POWER, INCOME_SLOPE, COMMUTE_TILT = range(4)


@hot
def income_effects(pay: Array, theta: float, constants: tuple, out: Array) -> None:
    """rho (T(income in each market) - T(own income))."""
    power, scale = constants[INCOME_POWER], constants[INCOME_SLOPE] / constants[INCOME_POWER]
    for k in range(pay.shape[1]):
        out[k] = scale * (exp(power * log(pay[0, k] + theta * pay[1, k] + 1e-300)) - 1)


@hot
def gaps(rivals: Array, market: Array, effects: Array, point: Array, own_g: float, rho: float, work: Array) -> None:
    """Fill work[0] with G - 1 and work[1] with R - 1."""
    goods, count, phi = rivals.shape[0] - 2, rivals.shape[1], point[len(point) - 1]
    public, private = work[0], work[1]
    for r in range(count):
        public[r] = 1.0
        private[r] = effects[market[r]]
    for n in range(goods):
        weight, row = point[n] / own_g, rivals[n]
        for r in range(count):
            public[r] += weight * row[r]
    prices, commutes = rivals[goods], rivals[goods + 1]
    for r in range(count):
        public[r] = log(public[r])
    for r in range(count):
        public[r] = exp(rho * public[r]) - 1
    for r in range(count):
        private[r] = exp(min(private[r] + prices[r] + phi * commutes[r], 200.0)) - 1


@hot
def narrowed(work: Array, count: int, low: float, high: float) -> tuple[float, float]:
    """The part of [low, high] in which a beats these rivals."""
    public, private = work[0], work[1]
    for r in range(count):
        limit = -private[r] / (public[r] + 1e-100)
        high = min(high, limit if public[r] < 0 else 1e300)
        low = max(low, limit if public[r] >= 0 else 0.0)
    return low, high


@hot
def own_index(point: Array, home: Array) -> float:
    total = 0.0
    for n in range(len(home)):
        total += point[n] * home[n]
    return total


@hot
def worst_rival(work: Array, count: int, a: float) -> tuple[int, float]:
    """The rival that does best against home at a, and home's margin over it."""
    worst, least = 0, 1e300
    for r in range(count):
        margin = a * work[0, r] + work[1, r]
        if margin < least:
            worst, least = r, margin
    return worst, least


@hot
def screen(
    rivals: Array,
    market: Array,
    effects: Array,
    point: Array,
    own_g: float,
    rho: float,
    low: float,
    high: float,
    work: Array,
) -> int:
    """Count the rivals that might beat home somewhere in [low, high], and mark them with a negative work[0].

    This is a lower bound on home's margin, in single precision with room for its rounding, and several times faster
    than `gaps`. work[2] is added to it, so that rivals already tried can be passed over.
    """
    goods, count = rivals.shape[0] - 2, rivals.shape[1]
    margin, private, exempt = work[0], work[1], work[2]
    for r in range(count):
        margin[r] = 1.0
        private[r] = effects[market[r]]
    for n in range(goods):
        weight, row = np.float32(point[n] / own_g), rivals[n]
        for r in range(count):
            margin[r] += weight * row[r]
    prices, commutes, phi, power = rivals[goods], rivals[goods + 1], np.float32(point[goods + 1]), np.float32(rho)
    ends, room, doubtful = (np.float32(low), np.float32(high)), np.float32(1e-4), np.int32(0)
    for r in range(count):
        ratio = max(margin[r] + np.float32(2e-6), np.float32(2e-6))
        public = expm1_floor(power * rough_log(ratio))
        public -= room * abs(public)
        exponent = private[r] + prices[r] + phi * commutes[r]
        exponent -= room * (abs(private[r]) + abs(prices[r]) + abs(commutes[r]))
        least = min(ends[0] * public, ends[1] * public) + max(expm1_floor(exponent), np.float32(-1)) + exempt[r]
        margin[r] = least
        doubtful = np.int32(doubtful + np.int32(least < 0))
    return int(doubtful)
