"""Compare a household's own location with its rivals.

Write a = alpha g^rho over the private term of utility, both at home. Home beats a rival when

    a (G - 1) + (R - 1) >= 0,    G = (rival's g / own g)^rho,    R = rival's private term / own.

A `point` holds the N weights, then theta and phi as shares of their limits. Column r of `rivals` holds rival r's N
goods less home's, its ln Q less home's, and the effect of phi on ln R. Column k of `pay` holds income in labour market
k, as a share of own income: its fixed part, and its slope in theta. Rivals are in order of labour market.
"""

from tiebout.numerics.arithmetic import exp, log
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import hot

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
    public, private, prices, commutes = work[0], work[1], rivals[goods], rivals[goods + 1]
    for r in range(count):
        public[r] = 1.0
        private[r] = effects[market[r]] + prices[r] + phi * commutes[r]
    for n in range(goods):
        weight, row = point[n] / own_g, rivals[n]
        for r in range(count):
            public[r] += weight * row[r]
    for r in range(count):
        public[r] = exp(rho * log(public[r])) - 1
        private[r] = exp(min(private[r], 200.0)) - 1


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
