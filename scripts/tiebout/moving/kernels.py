"""The inner loops of market clearing. A household's options are as in `Options`.

A household that is within `band` of indifference splits itself, in shares that are linear in its costs. So demand is
continuous and piecewise linear, and no part of a household is ever further than `band` from its best choice.
"""

import numpy as np

from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import kernel

_LISTS = "i8[::1], i4[::1], f8[::1], f8[::1], f8[::1], f8[::1]"


@kernel("i8(f8[:, ::1], f8[:, ::1], i8[::1], i8[::1], f8[::1], f8[::1], f8[::1], i8[::1], i4[::1])", fastmath=True)
def shortlist(
    base: Array, slope: Array, home: Array, rows: Array, band: Array, low: Array, high: Array, ends: Array, out: Array
) -> int:
    """List the communities that each of `rows` might choose at some q from `low` to `high`.

    Returns how many there are, which may be more than `out` holds. `ends` gets where each household's list ends.
    """
    count = base.shape[1]
    by_community = slope.shape[1] > 1
    total = 0
    least, most = np.empty(count), np.empty(count)
    for number in range(len(rows)):
        i = rows[number]
        if by_community:
            for j in range(count):
                least[j], most[j] = base[i, j] + slope[i, j] * low[j], base[i, j] + slope[i, j] * high[j]
        else:
            for j in range(count):
                least[j], most[j] = base[i, j] + slope[i, 0] * low[j], base[i, j] + slope[i, 0] * high[j]
        least[home[i]], most[home[i]] = low[home[i]], high[home[i]]
        # An option is out if, at its cheapest, it is more than a band above another at its highest.
        limit = most[0]
        for j in range(count):
            limit = most[j] if most[j] < limit else limit
        limit += band[home[i]]
        for j in range(count):
            if least[j] <= limit:
                if total < len(out):
                    out[total] = j
                total += 1
        ends[number] = total
    return total


@kernel(f"void({_LISTS}, f8[::1], f8[::1], f8[::1], f8[:, ::1])")
def choose(
    ends: Array,
    place: Array,
    base: Array,
    slope: Array,
    size: Array,
    band: Array,
    q: Array,
    shares: Array,
    demand: Array,
    slopes: Array,
) -> None:
    """Split each household among its listed options at `q`.

    `place`, `base`, `slope` and `size` have an entry for each option, and `ends` and `band` one for each household.
    This fills in the options' `shares`, and adds to the J `demand`s and, unless it is empty, to their `slopes` in q.
    """
    close = np.empty(len(q), np.int64)  # a household's options within a band of its best
    gaps = np.empty(len(q))  # how far each is from the best, in bands
    first = 0
    for i in range(len(ends)):
        # `shares` holds the options' costs until the best is known.
        least = np.inf
        for k in range(first, ends[i]):
            shares[k] = base[k] + slope[k] * q[place[k]]
            least = min(least, shares[k])
        count, total = 0, 0.0
        for k in range(first, ends[i]):
            if shares[k] - least < band[i]:
                close[count], gaps[count] = k, (shares[k] - least) / band[i]
                count, total = count + 1, total + gaps[count]
            shares[k] = 0.0
        # Drop the options whose share would be negative, until none is.
        before, level = 0, 1.0
        while count != before:
            level = (1 + total) / count  # at which the shares, level - gap, sum to one
            before = count
            count, total = 0, 0.0
            for n in range(before):
                if gaps[n] < level:
                    close[count], gaps[count] = close[n], gaps[n]
                    count, total = count + 1, total + gaps[n]
        for n in range(count):
            k = close[n]
            shares[k] = level - gaps[n]
            demand[place[k]] += size[k] * shares[k]
            if count > 1 and len(slopes):
                slopes[place[k], place[k]] -= size[k] * slope[k] / band[i]
                pull = size[k] / (band[i] * count)
                for m in range(count):
                    slopes[place[k], place[close[m]]] += pull * slope[close[m]]
        first = ends[i]
