"""Find a point of a region, or its edge in some direction, by the ellipsoid method.

The search is over v: each good's MWTP as a share of its cap, then phi. In those terms every rival is nearly a plane,
so cuts close in on even the thinnest region. theta is zero, where other labour markets tempt least.
"""

import math

import numpy as np

from tiebout.models.horizontal.regions.rivals import REGION, RHO, gaps, income_effects, narrowed, own_index, worst_rival
from tiebout.models.horizontal.regions.screening import Bench, count_doubtful, new_bench, seat_doubtful, try_suspects
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot, kernel

NOT_FOUND = -1e300
# An edge is sought widely and then close by, where rivals are planes more exactly. A reach is in units of the draws'
# extent, and its tolerance in units of their range of gains. Later attempts stay nearer to where they start.
CLOSE_BY = 0.15
REACHES = (((3.0, 1e-2), (CLOSE_BY, 1e-3)), ((0.3, 1e-2), (CLOSE_BY, 1e-3)))
FAR = 0.3
# The most searches, and how far behind a start may be. A few draws say less about where the corners are.
FEW_DRAWS, EFFORT_FOR_FEW, EFFORT_FOR_MANY = 200, (5, 1.0), (3, 0.3)


@hot
def _gain(point: Array, change: Array, home: Array, caps: Array, rho: float, slope: Array) -> float:
    """a (1 - G) for a change in home's goods, which WTP rises with. Puts its gradient in v into `slope`."""
    a = own_index(point, home)
    relative = own_index(point, change) / a
    excess = math.expm1(rho * math.log1p(relative))
    for n in range(len(home)):
        slope[n] = -caps[n] * (
            home[n] * excess + rho * (1 + excess) / (1 + relative) * (change[n] - relative * home[n])
        )
    return -a * excess


@hot
def _cut(centre: Array, shape: Array, normal: Array, depth: float, axis: Array) -> float:
    """Keep the part with normal . (v - centre) >= depth. Returns the reach along `normal`, or 0 if nothing is left."""
    size, square = len(centre), 0.0
    for i in range(size):
        axis[i] = 0.0
        for j in range(size):
            axis[i] += shape[i, j] * normal[j]
        square += normal[i] * axis[i]
    if square <= 1e-280 or depth * depth >= square:
        return 0.0
    reach = math.sqrt(square)
    deep = depth / reach
    step = (1 + size * deep) / (size + 1)
    growth, squeeze = size * size * (1 - deep * deep) / (size * size - 1), 2 * step / (1 + deep) / square
    for i in range(size):
        centre[i] += step * axis[i] / reach
        for j in range(size):
            shape[i, j] = growth * (shape[i, j] - squeeze * (axis[i] * axis[j]))
    return reach


@hot
def _worst(point: Array, a: float, region: tuple, bench: Bench) -> tuple[int, float]:
    """The seat of a suspect that beats home at a, and home's margin over it. That is not negative if none does."""
    doubtful = -1
    while True:
        try_suspects(point, a, region, bench)
        seat, margin = worst_rival(bench.work, len(bench.seats), a)
        if margin >= 0 and doubtful < 0:
            doubtful = count_doubtful(point, a, a, a, region, bench)
        if margin < 0 or doubtful == 0:
            return seat, margin
        doubtful = seat_doubtful(doubtful, region, bench)


@helper
def _search(
    region: tuple,
    bench: Bench,
    best: Array,
    radii: Array,
    change: Array,
    sign: float,
    tolerance: float,
    boldness: float,
) -> float:
    """Move `best` into the region. Returns its gain times `sign`, or NOT_FOUND.

    With a `sign` of 1 or -1, `best` starts inside, and ends where the gain from `change` is greatest or least.
    The search covers a box of half-widths `radii` around `best`.
    `boldness`, from 0 to 1, is how far a cut trusts that a rival is a plane.
    """
    (home, caps, constants), suspects, work = region[3:], bench.suspects, bench.work
    goods, size, rho, record = len(home), len(best), constants[RHO], NOT_FOUND
    centre, shape = np.zeros(size), np.zeros((size, size))
    normal, axis, point, column = np.zeros(size), np.zeros(size), np.zeros(goods + 2), np.zeros(goods)
    for i in range(size):
        centre[i], shape[i, i] = best[i], size * radii[i] * radii[i]
    for _ in range(120 * size * (size + 1)):
        depth, inside = 0.0, True
        for i in range(size):
            normal[i] = 0.0
            if inside and not 0 < centre[i] <= 1:
                normal[i], depth, inside = (1.0, -centre[i], False) if centre[i] <= 0 else (-1.0, centre[i] - 1, False)
        if inside:
            for n in range(goods):
                point[n] = centre[n] * caps[n]
            point[goods + 1] = centre[goods] if size > goods else 0.0
            value = sign * _gain(point, change, home, caps, rho, normal) if sign else 0.0
            for n in range(goods):
                normal[n] *= sign
            if value <= record:
                depth = record - value
            else:
                seat, margin = _worst(point, own_index(point, home), region, bench)
                if margin >= 0 or (record == NOT_FOUND and sign):
                    record = value
                    for i in range(size):
                        best[i] = centre[i]
                    if not sign:
                        break
                else:
                    for n in range(goods):
                        column[n] = suspects[n, seat]
                    _gain(point, column, home, caps, rho, normal)
                    for n in range(goods):
                        normal[n] = -normal[n]
                    if size > goods:
                        normal[goods] = (1 + work[1, seat]) * suspects[goods + 1, seat]
                    depth, inside = -margin * boldness, False
        reach = _cut(centre, shape, normal, depth, axis)
        if reach == 0 or (inside and reach < tolerance):
            break
    return record


@kernel(f"b1({REGION}, f8[::1], f8)")
def enter(
    rivals: Array, market: Array, pay: Array, home: Array, caps: Array, constants: tuple, v: Array, boldness: float
) -> bool:
    """Move `v` into the region, and say whether that worked."""
    region, radii = (rivals, market, pay, home, caps, constants), np.zeros(len(v))
    for i in range(len(v)):
        radii[i] = 1.0
    return _search(region, new_bench(rivals, market, pay.shape[1]), v, radii, home, 0.0, 0.0, boldness) > NOT_FOUND


@helper
def _pushed(region: tuple, bench: Bench, points: Array, gains: Array, change: Array, sign: float, end: Array) -> None:
    """Put in `end` the best point that searches from a few of `points` find.

    A region's faces bulge inwards, so it can have several corners that are each the best nearby. The first search
    starts from the best point. Each later one starts from the best that is far from all the corners found so far.
    """
    count, size = points.shape
    extent, radii, v, free = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(count)
    for i in range(size):
        extent[i] = _spread(points[:, i])
    spread, record = _spread(gains), NOT_FOUND
    attempts, hopeless = EFFORT_FOR_FEW if count < FEW_DRAWS else EFFORT_FOR_MANY
    for attempt in range(attempts):
        start = -1
        for row in range(count):
            if free[row] == 0 and (start < 0 or sign * gains[row] > sign * gains[start]):
                start = row
        if start < 0 or sign * gains[start] < record - hopeless * spread:
            break
        free[start] = min(attempt, 1)  # the wide search may leave its start's own corner, so that is tried again
        for i in range(size):
            v[i] = points[start, i]
        found = NOT_FOUND
        for reach, tolerance in REACHES[min(attempt, 1)]:
            if reach == CLOSE_BY and found < record - CLOSE_BY * spread / 4:
                break
            for i in range(size):
                radii[i] = min(reach * extent[i], 1.0)
            found = _search(region, bench, v, radii, change, sign, tolerance * spread, 0.7)
        if found > record:
            record = found
            for i in range(size):
                end[i] = v[i]
        for row in range(count):
            distance = 0.0
            for i in range(size):
                distance = max(distance, abs(points[row, i] - v[i]) / (extent[i] + 1e-300))
            free[row] = 1.0 if distance < FAR else free[row]


@hot
def _spread(values: Array) -> float:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return high - low


@kernel(f"f8[:, :, ::1]({REGION}, f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def extremes(
    rivals: Array,
    market: Array,
    pay: Array,
    home: Array,
    caps: Array,
    constants: tuple,
    points: Array,
    changes: Array,
    gains: Array,
) -> Array:
    """For each of `changes`, the v at which its gain is least and greatest. `gains` are those of `points`."""
    region, bench = (rivals, market, pay, home, caps, constants), new_bench(rivals, market, pay.shape[1])
    ends = np.zeros((len(changes), 2, points.shape[1]))
    for number in range(len(changes)):
        for side in range(2):
            _pushed(region, bench, points, gains[number], changes[number], 2.0 * side - 1, ends[number, side])
    return ends


@kernel(f"UniTuple(f8, 2)({REGION}, f8[::1])")
def a_range(
    rivals: Array, market: Array, pay: Array, home: Array, caps: Array, constants: tuple, point: Array
) -> tuple[float, float]:
    effects, work = np.empty(pay.shape[1]), np.empty((2, rivals.shape[1]))
    income_effects(pay, point[len(home)], constants, effects)
    gaps(rivals, market, effects, point, own_index(point, home), constants[RHO], work)
    return narrowed(work, rivals.shape[1], 0.0, 1e100)
