"""Find a point of a region, or its edge in some direction, by the ellipsoid method.

The search is over v: each good's MWTP as a share of its cap, then phi. In those terms every competitor is nearly a
plane, so cuts close in on even the thinnest region. theta is zero, where other labour markets tempt least.

The notation is that of competitors.py, but here a point's weights are v times the caps, a gamma / g. So home's g is a.
"""

import math

import numpy as np

from tiebout.models.horizontal.regions.competitors import (
    CAPS,
    CONSTANTS,
    HOME,
    PRIVATE_GAP,
    REGION_TYPES,
    RHO,
    fill_gaps,
    fill_income_effects,
    goods_index,
    narrowed_a_range,
    strongest_competitor,
)
from tiebout.models.horizontal.regions.screening import (
    Screen,
    compare_shortlist,
    flag_competitors,
    new_screen,
    shortlist_flagged,
)
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot, kernel

NOT_FOUND = -1e300
# An attempt at an edge searches widely and then close by, where competitors are planes more exactly. Each search has a
# radius, in units of the draws' extent, and a tolerance, in units of their range of gains.
CLOSE_RADIUS = 0.15
FIRST_SEARCHES = ((3.0, 1e-2), (CLOSE_RADIUS, 1e-3))
LATER_SEARCHES = ((0.3, 1e-2), (CLOSE_RADIUS, 1e-3))
SAME_CORNER = 0.3  # a draw this near to a corner, in units of the draws' extent, would only lead to it again
EDGE_CUT_DEPTH = 0.7
# The most attempts, and how far a start's gain may be behind the best, as a share of the range of gains. A few draws
# say less about where the corners are.
FEW_DRAWS = 200
EFFORT_FOR_FEW = (5, 1.0)
EFFORT_FOR_MANY = (3, 0.3)


@hot
def _gain(point: Array, change: Array, home: Array, caps: Array, rho: float, gradient: Array) -> float:
    """The gain a (1 - G) from a change in home's goods, which WTP rises with. It also fills its `gradient` in v."""
    a = goods_index(point, home)
    relative = goods_index(point, change) / a
    public_gap = math.expm1(rho * math.log1p(relative))
    for n in range(len(home)):
        gradient[n] = -caps[n] * (
            home[n] * public_gap + rho * (1 + public_gap) / (1 + relative) * (change[n] - relative * home[n])
        )
    return -a * public_gap


@hot
def _cut(centre: Array, shape: Array, normal: Array, depth: float, axis: Array) -> float:
    """Shrink the ellipsoid to the least one that holds its part with normal . (v - centre) >= depth.

    The ellipsoid is the v with (v - centre)' inverse(shape) (v - centre) <= 1, and `axis` is working space.
    Returns the old ellipsoid's half-width, the greatest normal . (v - centre) in it, or 0 if nothing is left.
    """
    size = len(centre)
    half_width_squared = 0.0
    for i in range(size):
        axis[i] = 0.0
        for j in range(size):
            axis[i] += shape[i, j] * normal[j]
        half_width_squared += normal[i] * axis[i]
    if half_width_squared <= 1e-280 or depth * depth >= half_width_squared:
        return 0.0
    half_width = math.sqrt(half_width_squared)
    relative_depth = depth / half_width
    step = (1 + size * relative_depth) / (size + 1)
    growth = size * size * (1 - relative_depth * relative_depth) / (size * size - 1)
    squeeze = 2 * step / (1 + relative_depth) / half_width_squared
    for i in range(size):
        centre[i] += step * axis[i] / half_width
        for j in range(size):
            shape[i, j] = growth * (shape[i, j] - squeeze * (axis[i] * axis[j]))
    return half_width


@hot
def _better_competitor(point: Array, a: float, region: tuple, screen: Screen) -> tuple[int, float]:
    """The shortlist's slot of a competitor that beats home at a, and home's margin, which is >= 0 if none does."""
    flagged = -1  # not yet screened
    while True:
        compare_shortlist(point, a, region, screen)
        slot, margin = strongest_competitor(screen.gaps, len(screen.competitor_in_slot), a)
        if margin >= 0 and flagged < 0:
            flagged = flag_competitors(point, a, a, a, region, screen)
        if margin < 0 or flagged == 0:
            return slot, margin
        flagged = shortlist_flagged(flagged, region, screen)


@helper
def _search(
    region: tuple,
    screen: Screen,
    best: Array,
    radii: Array,
    change: Array,
    sign: float,
    tolerance: float,
    cut_depth: float,
) -> float:
    """Move `best`, a v, within a box of half-widths `radii`. Returns its gain times `sign`, or NOT_FOUND.

    With a `sign` of 0, it stops at the first point inside the region. With 1 or -1, `best` starts inside, and ends
    where the gain from `change` is greatest or least, to within `tolerance`.
    `cut_depth`, from 0 to 1, is how far a cut trusts that a competitor is a plane: at 0 it goes through the centre.
    """
    home, caps, rho = region[HOME], region[CAPS], region[CONSTANTS][RHO]
    shortlist, gaps = screen.shortlist, screen.gaps
    n_goods, size = len(home), len(best)
    centre, shape = np.zeros(size), np.zeros((size, size))
    normal, axis = np.zeros(size), np.zeros(size)
    point = np.zeros(n_goods + 2)
    competitor_goods = np.zeros(n_goods)  # less home's
    for i in range(size):
        centre[i] = best[i]
        shape[i, i] = size * radii[i] * radii[i]
    best_value = NOT_FOUND
    for _ in range(120 * size * (size + 1)):
        # Each step cuts off the centre for the first of three reasons: it is outside the unit cube, it gains no more
        # than the best point so far, or a competitor beats home there. Otherwise it becomes the best point.
        depth = 0.0
        feasible = True  # as far as is known
        for i in range(size):
            normal[i] = 0.0
            if feasible and not 0 < centre[i] <= 1:
                feasible = False
                if centre[i] <= 0:
                    normal[i], depth = 1.0, -centre[i]
                else:
                    normal[i], depth = -1.0, centre[i] - 1
        if feasible:
            for n in range(n_goods):
                point[n] = centre[n] * caps[n]
            point[n_goods + 1] = centre[n_goods] if size > n_goods else 0.0
            value = sign * _gain(point, change, home, caps, rho, normal) if sign else 0.0
            for n in range(n_goods):
                normal[n] *= sign
            if value <= best_value:
                depth = best_value - value
            else:
                slot, margin = _better_competitor(point, goods_index(point, home), region, screen)
                # A start is known to be inside, whatever rounding says.
                if margin >= 0 or (best_value == NOT_FOUND and sign):
                    best_value = value
                    for i in range(size):
                        best[i] = centre[i]
                    if not sign:
                        break
                else:
                    # The normal is the margin's gradient: it falls with the gain from the competitor's goods.
                    for n in range(n_goods):
                        competitor_goods[n] = shortlist[n, slot]
                    _gain(point, competitor_goods, home, caps, rho, normal)
                    for n in range(n_goods):
                        normal[n] = -normal[n]
                    if size > n_goods:
                        normal[n_goods] = (1 + gaps[PRIVATE_GAP, slot]) * shortlist[n_goods + 1, slot]
                    depth = -margin * cut_depth
                    feasible = False
        half_width = _cut(centre, shape, normal, depth, axis)
        if half_width == 0 or (feasible and half_width < tolerance):
            break
    return best_value


@kernel(f"b1({REGION_TYPES}, f8[::1], f8)")
def move_inside(
    competitors: Array,
    market: Array,
    pay: Array,
    home: Array,
    caps: Array,
    constants: tuple,
    v: Array,
    cut_depth: float,
) -> bool:
    """Move `v` into the region, and say whether that worked."""
    region = (competitors, market, pay, home, caps, constants)
    screen = new_screen(competitors, market, pay.shape[1])
    radii = np.zeros(len(v))
    for i in range(len(v)):
        radii[i] = 1.0
    return _search(region, screen, v, radii, home, 0.0, 0.0, cut_depth) > NOT_FOUND


@hot
def _range(values: Array) -> float:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return high - low


@helper
def _push_to_edge(
    region: tuple, screen: Screen, draws: Array, gains: Array, change: Array, sign: float, end: Array
) -> None:
    """Put in `end` the v with the greatest gain times `sign` that searches from a few of the `draws` find.

    A region's faces bulge inwards, so it can have several corners that are each the best nearby. The first attempt
    starts from the best draw. Each later one starts from the best that is far from all the corners found so far.
    """
    n_draws, size = draws.shape
    extent, radii, v = np.zeros(size), np.zeros(size), np.zeros(size)
    used = np.zeros(n_draws)  # 1 for a draw that is no longer worth starting from
    for i in range(size):
        extent[i] = _range(draws[:, i])
    gain_range = _range(gains)
    best_value = NOT_FOUND
    attempts, most_behind = EFFORT_FOR_FEW if n_draws < FEW_DRAWS else EFFORT_FOR_MANY
    for attempt in range(attempts):
        start = -1
        for row in range(n_draws):
            if used[row] == 0 and (start < 0 or sign * gains[row] > sign * gains[start]):
                start = row
        if start < 0 or sign * gains[start] < best_value - most_behind * gain_range:
            break
        used[start] = min(attempt, 1)  # the first search may leave its start's own corner, so that is tried again
        for i in range(size):
            v[i] = draws[start, i]
        value = NOT_FOUND
        searches = FIRST_SEARCHES if attempt == 0 else LATER_SEARCHES
        for radius, tolerance in searches:
            if radius == CLOSE_RADIUS and value < best_value - CLOSE_RADIUS * gain_range / 4:
                break  # too far behind for a search close by to catch up
            for i in range(size):
                radii[i] = min(radius * extent[i], 1.0)
            value = _search(region, screen, v, radii, change, sign, tolerance * gain_range, EDGE_CUT_DEPTH)
        if value > best_value:
            best_value = value
            for i in range(size):
                end[i] = v[i]
        for row in range(n_draws):
            distance = 0.0
            for i in range(size):
                distance = max(distance, abs(draws[row, i] - v[i]) / (extent[i] + 1e-300))
            if distance < SAME_CORNER:
                used[row] = 1.0


@kernel(f"f8[:, :, ::1]({REGION_TYPES}, f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def extremes(
    competitors: Array,
    market: Array,
    pay: Array,
    home: Array,
    caps: Array,
    constants: tuple,
    draws: Array,
    changes: Array,
    gains: Array,
) -> Array:
    """Find where in the region each of some changes in home's goods is worth least and most.

    Parameters
    ----------
    draws : (draws, size of v)
        Points inside the region, as v.
    changes : (changes, N)
    gains : (changes, draws)
        Each draw's a (1 - G) from each change.

    Returns
    -------
    (changes, 2, size of v): the v of the least gain, and that of the greatest.
    """
    region = (competitors, market, pay, home, caps, constants)
    screen = new_screen(competitors, market, pay.shape[1])
    ends = np.zeros((len(changes), 2, draws.shape[1]))
    for number in range(len(changes)):
        for side in range(2):
            sign = 2.0 * side - 1
            _push_to_edge(region, screen, draws, gains[number], changes[number], sign, ends[number, side])
    return ends


@kernel(f"UniTuple(f8, 2)({REGION_TYPES}, f8[::1])")
def a_range(
    competitors: Array, market: Array, pay: Array, home: Array, caps: Array, constants: tuple, point: Array
) -> tuple[float, float]:
    """The least and greatest a at which home beats every competitor at `point`, with no screening and no caps."""
    income_effects = np.empty(pay.shape[1])
    gaps = np.empty((2, competitors.shape[1]))
    fill_income_effects(pay, point[len(home)], constants, income_effects)
    fill_gaps(competitors, market, income_effects, point, goods_index(point, home), constants[RHO], gaps)
    return narrowed_a_range(gaps, competitors.shape[1], 0.0, 1e100)
