"""Find a point of a region, or its edge in some direction, by the ellipsoid method.

The search is over v: each good's MWTP as a share of its cap, then phi. In those terms every rival is nearly a plane,
so cuts close in on even the thinnest region. theta is zero, where other labour markets tempt least.
"""

import math

import numpy as np

from tiebout.arrays import Array
from tiebout.compiled import hot, kernel
from tiebout.models.horizontal.rivals import REGION, RHO, gaps, income_effects, narrowed, own_index, worst_rival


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


@kernel(f"b1({REGION}, f8[::1], f8[::1], f8[::1], f8, f8, f8)")
def search(
    rivals: Array,
    market: Array,
    pay: Array,
    home: Array,
    caps: Array,
    constants: tuple,
    best: Array,
    radii: Array,
    change: Array,
    sign: float,
    tolerance: float,
    boldness: float,
) -> bool:
    """Move `best` into the region, and say whether that worked.

    With a `sign` of 1 or -1, `best` starts inside, and ends where the gain from `change` is greatest or least.
    The search covers a box of half-widths `radii` around `best`.
    `boldness`, from 0 to 1, is how far a cut trusts that a rival is a plane.
    """
    goods, size, rho, count = len(home), len(best), constants[RHO], rivals.shape[1]
    centre, shape = best.copy(), np.diag(size * radii**2)
    normal, axis, point, column = np.zeros(size), np.empty(size), np.zeros(goods + 2), np.empty(goods)
    effects, work = np.empty(pay.shape[1]), np.empty((2, count))
    income_effects(pay, 0.0, constants, effects)
    record = -1e300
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
                a = own_index(point, home)
                gaps(rivals, market, effects, point, a, rho, work)
                rival, margin = worst_rival(work, count, a)
                if margin >= 0 or (record == -1e300 and sign):
                    record = value
                    for i in range(size):
                        best[i] = centre[i]
                    if not sign:
                        return True
                else:
                    for n in range(goods):
                        column[n] = rivals[n, rival]
                    _gain(point, column, home, caps, rho, normal)
                    for n in range(goods):
                        normal[n] = -normal[n]
                    if size > goods:
                        normal[goods] = (1 + work[1, rival]) * rivals[goods + 1, rival]
                    depth, inside = -margin * boldness, False
        reach = _cut(centre, shape, normal, depth, axis)
        if reach == 0 or (inside and reach < tolerance):
            break
    return sign != 0


@kernel(f"UniTuple(f8, 2)({REGION}, f8[::1])")
def a_range(
    rivals: Array, market: Array, pay: Array, home: Array, caps: Array, constants: tuple, point: Array
) -> tuple[float, float]:
    effects, work = np.empty(pay.shape[1]), np.empty((2, rivals.shape[1]))
    income_effects(pay, point[len(home)], constants, effects)
    gaps(rivals, market, effects, point, own_index(point, home), constants[RHO], work)
    return narrowed(work, rivals.shape[1], 0.0, 1e100)
