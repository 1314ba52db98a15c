"""Compare a household's own location, its home, with every other location, its competitors.

A household minimises alpha g^rho plus a private term, exp(rho (T(y) - phi commute)) Q(p) (Kuminoff's equation 12).
Write a = alpha g^rho over the private term, both at home. Home beats a competitor when its margin,

    a (G - 1) + (R - 1),    G = (competitor's g / own g)^rho,    R = competitor's private term / own,

is not negative. G - 1 is the competitor's public gap, and R - 1 its private gap.

The compiled code takes a `point`, which holds the weights on the N goods and then theta and phi as shares of their
limits, and a `region`, which is a tuple of these:

competitors : (N + 2, competitors)
    Each competitor's N goods less home's, its ln Q less home's, and the effect on ln R of phi at its limit.
market : (competitors,)
    Each competitor's labour market. Competitors are in order of it.
pay : (2, labour markets)
    Income in each labour market, as a share of own income: its fixed part, and its slope in theta's share.
home : (N,)
    Home's goods.
caps : (N,)
    The caps on MWTP over y^nu, which are caps on a gamma / g.
constants
    rho; 1 - nu; rho y^(1 - nu); and the effect on ln of home's private term of phi at its limit.
"""

from tiebout.numerics.arithmetic import exp, log
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import hot

REGION_TYPES = "f8[:, ::1], u4[::1], f8[:, ::1], f8[::1], f8[::1], UniTuple(f8, 4)"
COMPETITORS, MARKET, PAY, HOME, CAPS, CONSTANTS = range(6)  # positions in `region`
RHO, INCOME_POWER, INCOME_SLOPE, COMMUTE_EFFECT = range(4)  # positions in `constants`
PUBLIC_GAP, PRIVATE_GAP = range(2)  # rows of `gaps`


@hot
def goods_index(point: Array, goods: Array) -> float:
    """g, the sum of the N `goods` times the point's weights."""
    total = 0.0
    for n in range(len(goods)):
        total += point[n] * goods[n]
    return total


@hot
def fill_income_effects(pay: Array, theta: float, constants: tuple, effects: Array) -> None:
    """Fill `effects` with each labour market's part of ln R, rho (T(income there) - T(own income))."""
    power = constants[INCOME_POWER]
    scale = constants[INCOME_SLOPE] / constants[INCOME_POWER]
    for k in range(pay.shape[1]):
        effects[k] = scale * (exp(power * log(pay[0, k] + theta * pay[1, k] + 1e-300)) - 1)


@hot
def fill_gaps(
    competitors: Array, market: Array, income_effects: Array, point: Array, own_g: float, rho: float, gaps: Array
) -> None:
    """Fill the two rows of `gaps` with each competitor's G - 1 and R - 1 at `point`."""
    n_goods, n_competitors = competitors.shape[0] - 2, competitors.shape[1]
    phi = point[len(point) - 1]
    public, private = gaps[PUBLIC_GAP], gaps[PRIVATE_GAP]
    price_effects, commute_effects = competitors[n_goods], competitors[n_goods + 1]
    # Until the last loop, `public` holds the ratio of the g's and `private` holds ln R.
    for r in range(n_competitors):
        public[r] = 1.0
        private[r] = income_effects[market[r]] + price_effects[r] + phi * commute_effects[r]
    for n in range(n_goods):
        weight = point[n] / own_g
        differences = competitors[n]
        for r in range(n_competitors):
            public[r] += weight * differences[r]
    for r in range(n_competitors):
        public[r] = exp(rho * log(public[r])) - 1
        private[r] = exp(min(private[r], 200.0)) - 1


@hot
def narrowed_a_range(gaps: Array, n_competitors: int, low: float, high: float) -> tuple[float, float]:
    """The part of [low, high] in which a makes home beat these competitors. It is empty if its ends are crossed.

    A competitor with a greater g has a negative public gap, and limits a from above. The others limit it from below.
    """
    public, private = gaps[PUBLIC_GAP], gaps[PRIVATE_GAP]
    for r in range(n_competitors):
        indifferent = -private[r] / (public[r] + 1e-100)
        high = min(high, indifferent if public[r] < 0 else 1e300)
        low = max(low, indifferent if public[r] >= 0 else 0.0)
    return low, high


@hot
def strongest_competitor(gaps: Array, n_competitors: int, a: float) -> tuple[int, float]:
    """The competitor that does best against home at a, and home's margin over it."""
    strongest = 0
    least_margin = 1e300
    for r in range(n_competitors):
        margin = a * gaps[PUBLIC_GAP, r] + gaps[PRIVATE_GAP, r]
        if margin < least_margin:
            strongest, least_margin = r, margin
    return strongest, least_margin
