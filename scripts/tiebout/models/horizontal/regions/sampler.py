"""Uniform draws from one region of preference space.

Given the rest, alpha's range is an exact interval, so it is integrated out: the other parameters have a density in
proportion to that interval's length. They move by slice sampling, which shrinks on rejection and so is right where a
line meets the region in several pieces. Moves follow axes fitted to earlier draws, and fixed within a chain.
"""

import math

import numpy as np

from tiebout.models.horizontal.regions.rivals import (
    COMMUTE_TILT,
    REGION,
    RHO,
    narrowed,
    own_index,
)
from tiebout.models.horizontal.regions.screening import Bench, count_doubtful, new_bench, seat_doubtful, try_suspects
from tiebout.numerics.arithmetic import exp, log, uniform
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot, kernel

ROUNDS = 5  # of fitting the axes
WIDTH = 6.5  # of a slice's bracket, in standard deviations
WHOLE_LINE = 0.05  # the chance of a bracket that spans all bounds, and so can reach another piece of the region


@hot
def _density(point: Array, level: float, region: tuple, bench: Bench) -> tuple[float, float, float]:
    """The density and the range of a. Returns early, with zero density, once it is known to be below `level`."""
    home, caps, constants = region[3:]
    goods, own_g, steepest = len(home), own_index(point, home), 0.0
    for n in range(goods):
        steepest = max(steepest, point[n] / caps[n])
    alpha_per_a = exp(constants[COMMUTE_TILT] * point[goods + 1] - constants[RHO] * log(own_g))
    low, high, doubtful = 0.0, own_g / steepest, -1
    while True:
        try_suspects(point, own_g, region, bench)
        low, high = narrowed(bench.work, len(bench.seats), low, high)
        if (high - low) * alpha_per_a <= level:
            return 0.0, low, high
        if doubtful < 0:
            doubtful = count_doubtful(point, own_g, low, high, region, bench)
        if doubtful == 0:
            return (high - low) * alpha_per_a, low, high
        doubtful = seat_doubtful(doubtful, region, bench)


@hot
def _bracket(point: Array, axis: Array, state: Array) -> tuple[float, float]:
    left, right = -1e300, 1e300
    if uniform(state) > WHOLE_LINE:
        left = -WIDTH * uniform(state)
        right = left + WIDTH
    for i in range(len(point)):
        if axis[i] != 0:
            to_zero, to_one = -point[i] / axis[i], (1 - point[i]) / axis[i]
            left, right = max(left, min(to_zero, to_one)), min(right, max(to_zero, to_one))
    return left, right


@helper
def _sweeps(point: Array, axes: Array, region: tuple, bench: Bench, state: Array, moves: int, out: Array) -> None:
    """Move along the axes in turn, `moves` times for each row of `out`, which gets the point and then a."""
    trial, size, turn = np.zeros(len(point)), len(point), len(axes) - 1
    density = low = high = -1.0
    for draw in range(len(out)):
        for move in range(-1 if density < 0 else 0, moves):
            turn = turn if move < 0 else turn + 1 if turn + 1 < len(axes) else 0
            axis = axes[turn]
            # The move numbered -1 stays in place, to learn the density at the start.
            left, right = _bracket(point, axis, state) if move >= 0 else (0.0, 0.0)
            level = max(density, 0.0) * uniform(state)
            for _ in range(100 if move >= 0 else 1):
                step = left + (right - left) * uniform(state)
                for i in range(size):
                    trial[i] = max(point[i] + step * axis[i], 0.0)
                found = _density(trial, level, region, bench)
                if found[0] > level:
                    density, low, high = found
                    for i in range(size):
                        point[i] = trial[i]
                    break
                left, right = (step, right) if step < 0 else (left, step)
        for i in range(size):
            out[draw, i] = point[i]
        out[draw, size] = low + (high - low) * uniform(state)


@helper
def _pivot(number: int, goods: int, axes: int) -> int:
    """A worker's first axis is theta's, so that no other changes incomes. The last weight follows from the others."""
    return number if axes < goods else goods + number if number < 2 else number - 2


@helper
def _fit_axes(draws: Array, axes: Array) -> None:
    """Make the axes the Cholesky factor of the draws' covariance."""
    count, goods, size = len(draws), axes.shape[1] - 2, axes.shape[1]
    means, rest = np.zeros(size), np.zeros((size, size))
    for row in range(count):
        for i in range(size):
            means[i] += (draws[row, i] - draws[0, i]) / count
    for row in range(count):
        for i in range(size):
            for j in range(size):
                rest[i, j] += (
                    (draws[row, i] - draws[0, i] - means[i]) * (draws[row, j] - draws[0, j] - means[j]) / count
                )
    for number in range(len(axes)):
        pivot = _pivot(number, goods, len(axes))
        if rest[pivot, pivot] < 1e-28:
            continue
        spread, weights = math.sqrt(rest[pivot, pivot]), 0.0
        for i in range(size):
            axes[number, i] = rest[i, pivot] / spread if i != goods or pivot == goods else 0.0
            weights += axes[number, i] if i < goods - 1 else 0.0
        axes[number, goods - 1] = -weights
        for i in range(size):
            for j in range(size):
                rest[i, j] -= axes[number, i] * axes[number, j]


@kernel(f"f8[:, :, ::1]({REGION}, f8[:, ::1], b1, i8, i8, u8)")
def sample(
    rivals: Array,
    market: Array,
    pay: Array,
    home: Array,
    caps: Array,
    constants: tuple,
    starts: Array,
    works: bool,
    burn_in: int,
    draws: int,
    seed: int,
) -> Array:
    """Chains by draws by (weights, theta, phi, a), with one chain from each start. It overwrites `starts`."""
    goods, region = len(home), (rivals, market, pay, home, caps, constants)
    bench, axes = new_bench(rivals, market, pay.shape[1]), np.zeros((goods + 1 if works else goods - 1, goods + 2))
    for number in range(len(axes)):
        pivot = _pivot(number, goods, len(axes))
        axes[number, pivot], axes[number, goods - 1] = 0.2, -0.2 * (pivot < goods)
    state, out = np.zeros(1, np.uint64), np.zeros((len(starts), draws, goods + 3))
    state[0], step = seed, max(burn_in // ROUNDS, 4 * len(axes))
    # A long chain fits better axes for the next, which repays leaving one of a worker's moves out of each draw.
    trial, moves = np.zeros((ROUNDS * step, goods + 3)), len(axes) - (works and draws > ROUNDS * step)
    for chain in range(len(starts)):
        point = starts[chain]
        for part in range(ROUNDS if chain == 0 else 1):
            _sweeps(point, axes, region, bench, state, len(axes), trial[part * step : (part + 1) * step])
            if chain == 0:
                _fit_axes(trial[part // 2 * step : (part + 1) * step], axes)
        _sweeps(point, axes, region, bench, state, moves, out[chain])
        if draws > len(trial):
            _fit_axes(out[chain], axes)
    return out
