"""exp, log, the normal CDF and random numbers for inner loops. Calls to the C library would stop them vectorising."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import hot

_LN2 = math.log(2)
_TWO_52 = 2.0**52
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(11, -1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(15, 0, -2))


TAIL = 8.5  # beyond it the normal CDF is taken as 0 or 1
_SHRINK = TAIL / (TAIL + 4)


def _tail_series() -> tuple[float, ...]:
    """The normal's upper tail over exp(-x^2 / 2), as a polynomial in t = 2 x / (x + 4) / _SHRINK - 1."""

    def scaled_tail(t: Any) -> Any:
        share = (t + 1) * _SHRINK / 2
        points = 4 * share / (1 - share)
        return np.array([math.erfc(x / math.sqrt(2)) * math.exp(x * x / 2) / 2 for x in points])

    coefficients = chebyshev.cheb2poly(chebyshev.chebinterpolate(scaled_tail, 17))
    return tuple(map(float, coefficients[::-1]))


_ODD_TERMS, _EVEN_TERMS = _tail_series()[0::2], _tail_series()[1::2]


@hot
def exp(x: float) -> float:
    """exp(x) to about 1e-14, for x within 600 of zero. Beyond that it stays at the end value."""
    x = min(max(x, -600.0), 600.0)
    # exp(x) = 2^twos exp(rest), and the power of two is written straight into a float's exponent bits.
    twos = np.floor(x * (1 / _LN2) + 0.5)
    rest = x - twos * _LN2
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return series * np.int64(np.float64(twos + (_TWO_52 + 1023)).view(np.int64) << 52).view(np.float64)


@hot
def log(x: float) -> float:
    """ln(x) to about 1e-14, for x above zero."""
    # x = 2^twos mantissa, and ln(mantissa) = 2 atanh(ratio).
    # The offset puts the mantissa between sqrt(1/2) and sqrt(2).
    bits = np.uint64(np.float64(x).view(np.uint64) + np.uint64(0x00095F619980C433))
    twos = np.uint64((bits >> np.uint64(52)) | np.uint64(0x4330000000000000)).view(np.float64) - (_TWO_52 + 1023)
    mantissa = np.uint64((bits & np.uint64(0x000FFFFFFFFFFFFF)) + np.uint64(0x3FE6A09E667F3BCD)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return twos * _LN2 + ratio * series


@hot
def normal(x: float) -> tuple[float, float]:
    """The normal CDF and density, to about 1e-14."""
    size = min(abs(x), TAIL)
    t = size / (size + 4) * (2 / _SHRINK) - 1
    odd, even = 0.0, 0.0
    # In two halves, since a longer loop is not unrolled.
    for coefficient in _ODD_TERMS:
        odd = odd * (t * t) + coefficient
    for coefficient in _EVEN_TERMS:
        even = even * (t * t) + coefficient
    height = exp(-size * size / 2) * (size < TAIL)
    tail = (odd * t + even) * height
    return (tail if x < 0 else 1 - tail), height * (1 / math.sqrt(2 * math.pi))


@hot
def rough_log(x: np.float32) -> np.float32:
    """ln(x) in single precision, to 1e-6 and 4e-6 of its size."""
    bits = np.int32(np.float32(x).view(np.int32) + np.int32(0x004AFB0D))
    mantissa = np.int32((bits & np.int32(0x007FFFFF)) + np.int32(0x3F3504F3)).view(np.float32)
    ratio = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    series = np.float32(2) + ratio * ratio * (np.float32(2 / 3) + ratio * ratio * np.float32(2 / 5))
    return np.float32(np.int32((bits >> np.int32(23)) - np.int32(127))) * np.float32(_LN2) + ratio * series


@hot
def expm1_floor(x: np.float32) -> np.float32:
    """A cubic that is never above exp(x) - 1, and is close to it near zero."""
    return x * (np.float32(1) + x * (np.float32(1 / 2) + x * np.float32(1 / 6)))


@hot
def uniform(state: Array) -> float:
    """Draw a number strictly between 0 and 1 by SplitMix64, and advance `state`, an array of one uint64.

    Each region has its own stream, so threads cannot change its draws.
    """
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / _TWO_52
