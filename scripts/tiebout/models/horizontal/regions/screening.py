"""Compare home with many competitors quickly, and with the same answer as if each were compared exactly.

Few competitors ever come close to home. Those that lately did are on a shortlist, and are compared exactly. The rest
are screened with a fast lower bound on home's margin. Any that the bound cannot rule out is flagged, and takes the
oldest slot on the shortlist. So a comparison is `compare_shortlist`, then `flag_competitors`, and then
`shortlist_flagged` and `compare_shortlist` in turn until none is flagged. The notation is that of competitors.py.
"""

from typing import NamedTuple

import numpy as np

from tiebout.models.horizontal.regions.competitors import (
    COMPETITORS,
    CONSTANTS,
    MARKET,
    PAY,
    RHO,
    fill_gaps,
    fill_income_effects,
)
from tiebout.numerics.arithmetic import expm1_floor, rough_log
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot

SHORTLIST_SIZE = 16
ROUNDING = 1e-4  # the relative allowance for rounding in single precision
VECTOR_WIDTH = 16  # the tables are padded to a multiple of this, so that no competitor is left to a scalar loop

# The rows of `Screen.table`, which has a column for each competitor.
LOG_R = 0  # ln R, apart from the commute
EXEMPT = (
    1  # a huge addition to the margin of the shortlisted competitors and the padding, so that they are never flagged
)
OTHER_GOODS = 2  # one, plus what the goods after the third add to the ratio of the g's
MARGIN = 3  # the lower bound on home's margin, which is negative for a flagged competitor


class Screen(NamedTuple):
    """The working arrays of one region's comparisons. They are made once, so that the inner loops never allocate."""

    shortlist: Array  # the shortlisted competitors' columns of `competitors`
    shortlist_markets: Array  # their labour markets
    competitor_in_slot: Array  # their numbers
    newest_slot: Array  # one element: the slot that was filled last
    income_effects: Array  # by labour market
    thetas: Array  # two elements: the theta at which `income_effects`, and the row LOG_R, were last set
    gaps: Array  # the shortlisted competitors' G - 1 and R - 1
    rough_competitors: Array  # `competitors` in single precision
    table: Array
    market_ends: Array  # one past the number of each labour market's last competitor


@helper
def new_screen(competitors: Array, market: Array, n_markets: int) -> Screen:
    n_goods, n_competitors = competitors.shape[0] - 2, competitors.shape[1]
    n_slots = min(SHORTLIST_SIZE, n_competitors)
    padded = -(-n_competitors // VECTOR_WIDTH) * VECTOR_WIDTH
    screen = Screen(
        shortlist=np.zeros((n_goods + 2, n_slots)),
        shortlist_markets=np.zeros(n_slots, np.uint32),
        competitor_in_slot=np.zeros(n_slots, np.int64),
        newest_slot=np.zeros(1, np.int64),
        income_effects=np.zeros(n_markets),
        thetas=np.zeros(2),
        gaps=np.zeros((2, n_slots)),
        rough_competitors=np.zeros((n_goods + 2, padded), np.float32),
        table=np.zeros((4, padded), np.float32),
        market_ends=np.zeros(n_markets, np.int64),
    )
    screen.thetas[0] = screen.thetas[1] = -1.0  # no point has this theta, so the first one sets both
    for r in range(padded):
        screen.table[OTHER_GOODS, r] = 1 + 2e-6
        screen.table[EXEMPT, r] = 0.0 if n_slots <= r < n_competitors else 1e30
    for r in range(n_competitors):
        screen.market_ends[market[r]] = r + 1
        for row in range(n_goods + 2):
            screen.rough_competitors[row, r] = competitors[row, r]
        screen.rough_competitors[n_goods, r] -= ROUNDING * (
            abs(competitors[n_goods, r]) + abs(competitors[n_goods + 1, r])
        )
    for slot in range(n_slots):
        screen.competitor_in_slot[slot] = slot
        screen.shortlist_markets[slot] = market[slot]
        for row in range(n_goods + 2):
            screen.shortlist[row, slot] = competitors[row, slot]
    return screen


@hot
def compare_shortlist(point: Array, own_g: float, region: tuple, screen: Screen) -> None:
    """Fill `screen.gaps` with the shortlisted competitors' exact gaps at `point`."""
    constants = region[CONSTANTS]
    theta = point[len(point) - 2]
    if theta != screen.thetas[0]:
        screen.thetas[0] = theta
        fill_income_effects(region[PAY], theta, constants, screen.income_effects)
    rho = constants[RHO]
    fill_gaps(screen.shortlist, screen.shortlist_markets, screen.income_effects, point, own_g, rho, screen.gaps)


@hot
def flag_competitors(point: Array, own_g: float, low: float, high: float, region: tuple, screen: Screen) -> int:
    """Flag and count the other competitors that might beat home at some a in [low, high].

    It follows `compare_shortlist`.
    """
    effects, thetas, ends = screen.income_effects, screen.thetas, screen.market_ends
    rough, table = screen.rough_competitors, screen.table
    if thetas[1] != thetas[0]:
        thetas[1] = thetas[0]
        first = 0
        for k in range(len(ends)):
            income_effect = np.float32(effects[k] - ROUNDING * abs(effects[k]))
            price_effects = rough[len(rough) - 2, first : ends[k]]
            log_r = table[LOG_R, first : ends[k]]
            for r in range(len(price_effects)):
                log_r[r] = price_effects[r] + income_effect
            first = max(first, ends[k])
    return _bound_margins(rough, point, own_g, region[CONSTANTS][RHO], low, high, table)


@hot
def shortlist_flagged(flagged: int, region: tuple, screen: Screen) -> int:
    """Shortlist as many of the `flagged` competitors as there are slots, and return how many are left."""
    competitors, market = region[COMPETITORS], region[MARKET]
    competitor_in_slot, newest_slot, table = screen.competitor_in_slot, screen.newest_slot, screen.table
    competitor = 0
    for _ in range(min(flagged, len(competitor_in_slot))):
        while table[MARGIN, competitor] >= 0:
            competitor += 1
        slot = (newest_slot[0] + 1) % len(competitor_in_slot)
        newest_slot[0] = slot
        table[EXEMPT, competitor_in_slot[slot]] = 0.0
        table[EXEMPT, competitor] = 1e30
        table[MARGIN, competitor] = 0.0
        competitor_in_slot[slot] = competitor
        screen.shortlist_markets[slot] = market[competitor]
        for row in range(len(competitors)):
            screen.shortlist[row, slot] = competitors[row, competitor]
        flagged -= 1
    return flagged


@hot
def _bound_margins(rough: Array, point: Array, own_g: float, rho: float, low: float, high: float, table: Array) -> int:
    """Fill the row MARGIN with a lower bound on home's margin for a in [low, high], and count the negative ones.

    It works in single precision with rough logs and exponentials, and so is many times faster than `fill_gaps`.
    """
    n_goods, n_competitors = rough.shape[0] - 2, rough.shape[1]
    log_r, exempt, others, margin = table[LOG_R], table[EXEMPT], table[OTHER_GOODS], table[MARGIN]
    # The first three goods are read in the main loop. Few studies have more.
    for n in range(3, n_goods):
        weight = np.float32(point[n] / own_g)
        differences = rough[n]
        for r in range(n_competitors):
            others[r] = (np.float32(1 + 2e-6) if n == 3 else others[r]) + weight * differences[r]
    first, second, third = rough[0], rough[1], rough[2]
    commute_effects = rough[n_goods + 1]
    first_weight = np.float32(point[0] / own_g)
    second_weight = np.float32(point[1] / own_g)
    third_weight = np.float32((n_goods > 2) * point[2] / own_g)
    low_a, high_a = np.float32(low), np.float32(high)
    phi = np.float32(point[n_goods + 1])
    power = np.float32(rho)
    flagged = np.int32(0)
    for r in range(n_competitors):
        g_ratio = others[r] + first_weight * first[r] + second_weight * second[r] + third_weight * third[r]
        public_gap = expm1_floor(power * rough_log(max(g_ratio, np.float32(2e-6))))
        public_gap -= np.float32(ROUNDING) * abs(public_gap)
        private_gap = max(expm1_floor(log_r[r] + phi * commute_effects[r]), np.float32(-1))
        # The margin is linear in a, so it is least at one end.
        least = private_gap + exempt[r]
        least += min(low_a * public_gap, high_a * public_gap)
        margin[r] = least
        flagged = np.int32(flagged + np.int32(least < 0))
    return int(flagged)
