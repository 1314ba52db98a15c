"""Uniform draws from one region of preference space.

Given the rest, alpha's range is an exact interval, so it is integrated out: the other parameters have a density in
proportion to that interval's length. They move by slice sampling, which shrinks on rejection and so is right where a
line meets the region in several pieces. Moves follow axes fitted to the region during burn-in, and fixed after it.
"""

import math

import numpy as np

from tiebout.arrays import Array
from tiebout.compiled import helper, hot, kernel
from tiebout.models.horizontal.arithmetic import exp, log, uniform
from tiebout.models.horizontal.rivals import (
    COMMUTE_TILT,
    REGION,
    RHO,
    gaps,
    income_effects,
    narrowed,
    own_index,
    screen,
)

SUSPECTS = 16  # rivals that are tried first, because they were lately close
ROUNDS = 5  # of fitting the axes
WIDTH = 8.0  # of a slice's bracket, in standard deviations
WHOLE_LINE = 0.1  # the chance of a bracket that spans all bounds, and so can reach another piece of the region


@hot
def _density(point: Array, level: float, region: tuple, scratch: tuple) -> tuple[float, float, float]:
    """The density and the range of a. Returns early, with zero density, once it is known to be below `level`."""
    rivals, market, pay, home, caps, constants = region
    suspects, suspect_market, seats, cursor, effects, work, rough_rivals, rough_work = scratch
    goods, rho, own_g, steepest = len(home), constants[RHO], own_index(point, home), 0.0
    for n in range(goods):
        steepest = max(steepest, point[n] / caps[n])
    alpha_per_a = exp(constants[COMMUTE_TILT] * point[goods + 1] - rho * log(own_g))
    if len(effects) > 1:
        income_effects(pay, point[goods], constants, effects)
    low, high, doubtful, rival = 0.0, own_g / steepest, -1, 0
    while True:
        gaps(suspects, suspect_market, effects, point, own_g, rho, work)
        low, high = narrowed(work, len(seats), low, high)
        if (high - low) * alpha_per_a <= level:
            return 0.0, low, high
        if doubtful < 0:
            doubtful = screen(rough_rivals, market, effects, point, own_g, rho, low, high, rough_work)
        if doubtful == 0:
            return (high - low) * alpha_per_a, low, high
        for _ in range(min(doubtful, len(seats))):
            while rough_work[0, rival] >= 0:
                rival += 1
            seat = cursor[0] = (cursor[0] + 1) % len(seats)
            rough_work[2, seats[seat]], rough_work[2, rival] = 0.0, 1e30
            seats[seat], suspect_market[seat] = rival, market[rival]
            for row in range(goods + 2):
                suspects[row, seat] = rivals[row, rival]
            rival, doubtful = rival + 1, doubtful - 1


@helper
def _scratch(rivals: Array, market: Array, markets: int) -> tuple:
    seated = min(SUSPECTS, len(market))
    rough_work = np.zeros((3, len(market)), np.float32)
    rough_work[2, :seated] = 1e30
    suspects = rivals[:, :seated].copy(), market[:seated].copy(), np.arange(seated), np.zeros(1, np.int64)
    return (*suspects, np.zeros(markets), np.empty((2, seated)), rivals.astype(np.float32), rough_work)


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
def _sweeps(point: Array, axes: Array, region: tuple, scratch: tuple, state: Array, out: Array) -> None:
    """One move along each axis for each row of `out`, which gets the point and then a."""
    trial, size = np.empty_like(point), len(point)
    density = low = high = -1.0
    for draw in range(len(out)):
        for move in range(-1 if density < 0 else 0, len(axes)):
            axis = axes[max(move, 0)]
            # The move numbered -1 stays in place, to learn the density at the start.
            left, right = _bracket(point, axis, state) if move >= 0 else (0.0, 0.0)
            level = max(density, 0.0) * uniform(state)
            for _ in range(100 if move >= 0 else 1):
                step = left + (right - left) * uniform(state)
                for i in range(size):
                    trial[i] = max(point[i] + step * axis[i], 0.0)
                found = _density(trial, level, region, scratch)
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
def _fit_axes(draws: Array, axes: Array) -> None:
    """Make the axes the Cholesky factor of the draws' covariance, by Gram-Schmidt on the draws."""
    count, goods, size = len(draws), axes.shape[1] - 2, axes.shape[1]
    centred = np.empty((size, count))
    for i in range(size):
        centred[i] = draws[:, i] - draws[:, i].mean()
    for number in range(len(axes)):
        pivot = number if number < goods - 1 else number + 1  # the last weight follows from the others
        basis = centred[pivot].copy()
        length = math.sqrt((basis * basis).sum())
        if length < 1e-13:
            continue
        for i in range(size):
            loading = (centred[i] * basis).sum() / length
            centred[i] -= loading / length * basis
            axes[number, i] = loading / math.sqrt(count)
        axes[number, goods - 1] = -axes[number, : goods - 1].sum()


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
    """Chains by draws by (weights, theta, phi, a), with one chain from each start."""
    goods, region, scratch = (
        len(home),
        (rivals, market, pay, home, caps, constants),
        _scratch(rivals, market, pay.shape[1]),
    )
    axes = np.zeros((goods + 1 if works else goods - 1, goods + 2))
    for number in range(len(axes)):
        axes[number, number if number < goods - 1 else number + 1] = 0.2
        axes[number, goods - 1] = -0.2 * (number < goods - 1)
    state, out = np.full(1, seed, np.uint64), np.empty((len(starts), draws, goods + 3))
    trial = np.empty((max(burn_in // ROUNDS, 4 * len(axes)), goods + 3))
    for chain in range(len(starts)):
        point = starts[chain].copy()
        for _ in range(ROUNDS if chain == 0 else 1):
            _sweeps(point, axes, region, scratch, state, trial)
            if chain == 0:
                _fit_axes(trial, axes)
        _sweeps(point, axes, region, scratch, state, out[chain])
    return out
