"""Few rivals ever come close to home. Those that lately did, the suspects, are tried exactly, and the rest screened."""

from typing import NamedTuple

import numpy as np

from tiebout.models.horizontal.regions.rivals import RHO, gaps, income_effects
from tiebout.numerics.arithmetic import expm1_floor, rough_log
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot

SUSPECTS = 16
# Rows of the screen's table: ln R apart from phi, the rivals already tried, and then working space.
PRIVATE, EXEMPT, OTHER_GOODS, MARGIN = range(4)
ROOM = 1e-4  # for rounding in single precision
LANES = 16  # the tables are padded to a multiple of this, so that no rival is left to a scalar loop


class Bench(NamedTuple):
    """The state of one region's comparisons."""

    suspects: Array  # their columns of `rivals`
    their_markets: Array
    seats: Array  # which rival has each seat
    cursor: Array  # the seat that was last given up
    effects: Array
    thetas: Array  # at which `effects`, and then the screen, were last set
    work: Array  # the suspects' `gaps`
    rough: Array  # the rivals in single precision
    table: Array
    ends: Array  # of each labour market's rivals


@helper
def new_bench(rivals: Array, market: Array, markets: int) -> Bench:
    goods, count = rivals.shape[0] - 2, rivals.shape[1]
    seated, padded = min(SUSPECTS, count), -(-count // LANES) * LANES
    rough, table = np.zeros((goods + 2, padded), np.float32), np.zeros((4, padded), np.float32)
    suspects, their_markets = np.zeros((goods + 2, seated)), np.zeros(seated, np.uint32)
    seats, cursor, ends = np.zeros(seated, np.int64), np.zeros(1, np.int64), np.zeros(markets, np.int64)
    for r in range(padded):
        table[OTHER_GOODS, r], table[EXEMPT, r] = 1 + 2e-6, 0.0 if seated <= r < count else 1e30
    for r in range(count):
        ends[market[r]] = r + 1
        for row in range(goods + 2):
            rough[row, r] = rivals[row, r]
            if r < seated:
                suspects[row, r], their_markets[r], seats[r] = rivals[row, r], market[r], r
        rough[goods, r] -= ROOM * (abs(rivals[goods, r]) + abs(rivals[goods + 1, r]))
    effects, thetas, work = np.zeros(markets), np.zeros(2), np.zeros((2, seated))
    thetas[0] = thetas[1] = -1.0
    return Bench(suspects, their_markets, seats, cursor, effects, thetas, work, rough, table, ends)


@hot
def try_suspects(point: Array, own_g: float, region: tuple, bench: Bench) -> None:
    pay, constants, theta = region[2], region[5], point[len(point) - 2]
    if theta != bench.thetas[0]:
        bench.thetas[0] = theta
        income_effects(pay, theta, constants, bench.effects)
    gaps(bench.suspects, bench.their_markets, bench.effects, point, own_g, constants[RHO], bench.work)


@hot
def count_doubtful(point: Array, own_g: float, low: float, high: float, region: tuple, bench: Bench) -> int:
    """How many other rivals might beat home for some a in [low, high]. Call it after `try_suspects`."""
    effects, thetas, rough, table, ends = bench.effects, bench.thetas, bench.rough, bench.table, bench.ends
    if thetas[1] != thetas[0]:
        thetas[1], first = thetas[0], 0
        for k in range(len(ends)):
            effect = np.float32(effects[k] - ROOM * abs(effects[k]))
            prices, private = rough[len(rough) - 2, first : ends[k]], table[PRIVATE, first : ends[k]]
            for r in range(len(prices)):
                private[r] = prices[r] + effect
            first = max(first, ends[k])
    return _screen(rough, point, own_g, region[5][RHO], low, high, table)


@hot
def seat_doubtful(doubtful: int, region: tuple, bench: Bench) -> int:
    """Make suspects of as many of the doubtful rivals as there are seats, and return how many are left."""
    rivals, market, seats, cursor, table, rival = region[0], region[1], bench.seats, bench.cursor, bench.table, 0
    for _ in range(min(doubtful, len(seats))):
        while table[MARGIN, rival] >= 0:
            rival += 1
        seat = cursor[0] = (cursor[0] + 1) % len(seats)
        table[EXEMPT, seats[seat]], table[EXEMPT, rival], table[MARGIN, rival] = 0.0, 1e30, 0.0
        seats[seat], bench.their_markets[seat] = rival, market[rival]
        for row in range(len(rivals)):
            bench.suspects[row, seat] = rivals[row, rival]
        doubtful -= 1
    return doubtful


@hot
def _screen(rough: Array, point: Array, own_g: float, rho: float, low: float, high: float, table: Array) -> int:
    """Count the rivals that might beat home somewhere in [low, high], and mark them with a negative MARGIN.

    This is a lower bound on home's margin, in single precision, and many times faster than `gaps`.
    """
    goods, count = rough.shape[0] - 2, rough.shape[1]
    private, exempt, others, margin = table[PRIVATE], table[EXEMPT], table[OTHER_GOODS], table[MARGIN]
    # The first three goods are read in the main loop. Few studies have more.
    for n in range(3, goods):
        weight, row = np.float32(point[n] / own_g), rough[n]
        for r in range(count):
            others[r] = (np.float32(1 + 2e-6) if n == 3 else others[r]) + weight * row[r]
    first, second, third, commutes = rough[0], rough[1], rough[2], rough[goods + 1]
    weights = np.float32(point[0] / own_g), np.float32(point[1] / own_g), np.float32((goods > 2) * point[2] / own_g)
    ends, phi, power = (np.float32(low), np.float32(high)), np.float32(point[goods + 1]), np.float32(rho)
    doubtful = np.int32(0)
    for r in range(count):
        ratio = max(
            others[r] + weights[0] * first[r] + weights[1] * second[r] + weights[2] * third[r], np.float32(2e-6)
        )
        public = expm1_floor(power * rough_log(ratio))
        public -= np.float32(ROOM) * abs(public)
        least = max(expm1_floor(private[r] + phi * commutes[r]), np.float32(-1)) + exempt[r]
        least += min(ends[0] * public, ends[1] * public)
        margin[r] = least
        doubtful = np.int32(doubtful + np.int32(least < 0))
    return int(doubtful)
