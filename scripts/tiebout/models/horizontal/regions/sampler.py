"""Uniform draws from one region of preference space.

Given the rest, alpha's range is an exact interval, so it is integrated out: the other parameters have a density in
proportion to that interval's length. They move by slice sampling, which shrinks on rejection and so is right where a
line meets the region in several pieces. Moves follow axes fitted to earlier draws, and fixed within a chain.

The notation, `point` and `region` are those of competitors.py.
"""

import math

import numpy as np

from tiebout.models.horizontal.regions.competitors import (
    CAPS,
    COMMUTE_EFFECT,
    CONSTANTS,
    HOME,
    REGION_TYPES,
    RHO,
    goods_index,
    narrowed_a_range,
)
from tiebout.models.horizontal.regions.screening import (
    Screen,
    compare_shortlist,
    flag_competitors,
    new_screen,
    shortlist_flagged,
)
from tiebout.numerics.arithmetic import exp, log, uniform
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot, kernel

FITTING_ROUNDS = 5  # how often the axes are fitted during the burn-in
BRACKET_WIDTH = 6.5  # in standard deviations along an axis
WHOLE_LINE_CHANCE = 0.05  # of a bracket that spans all bounds, and so can reach another piece of the region


@hot
def _density(point: Array, level: float, region: tuple, screen: Screen) -> tuple[float, float, float]:
    """The density at `point`, which is in proportion to the length of alpha's range, and the two ends of a's range.

    It returns early, with zero density, once that is known to be no more than `level`.
    """
    home, caps, constants = region[HOME], region[CAPS], region[CONSTANTS]
    n_goods = len(home)
    own_g = goods_index(point, home)
    weight_over_cap = 0.0  # of the good whose cap binds first as a rises
    for n in range(n_goods):
        weight_over_cap = max(weight_over_cap, point[n] / caps[n])
    alpha_per_a = exp(constants[COMMUTE_EFFECT] * point[n_goods + 1] - constants[RHO] * log(own_g))
    low, high = 0.0, own_g / weight_over_cap
    flagged = -1  # not yet screened
    while True:
        compare_shortlist(point, own_g, region, screen)
        low, high = narrowed_a_range(screen.gaps, len(screen.competitor_in_slot), low, high)
        if (high - low) * alpha_per_a <= level:
            return 0.0, low, high
        if flagged < 0:
            flagged = flag_competitors(point, own_g, low, high, region, screen)
        if flagged == 0:
            return (high - low) * alpha_per_a, low, high
        flagged = shortlist_flagged(flagged, region, screen)


@hot
def _bracket(point: Array, axis: Array, random_state: Array) -> tuple[float, float]:
    """A random interval of steps along `axis`, around zero, in which every coordinate stays between 0 and 1."""
    left, right = -1e300, 1e300
    if uniform(random_state) > WHOLE_LINE_CHANCE:
        left = -BRACKET_WIDTH * uniform(random_state)
        right = left + BRACKET_WIDTH
    for i in range(len(point)):
        if axis[i] != 0:
            to_zero = -point[i] / axis[i]
            to_one = (1 - point[i]) / axis[i]
            left = max(left, min(to_zero, to_one))
            right = min(right, max(to_zero, to_one))
    return left, right


@helper
def _run_chain(
    point: Array, axes: Array, region: tuple, screen: Screen, random_state: Array, moves: int, out: Array
) -> None:
    """Move `point` along the axes in turn, `moves` times for each row of `out`, which gets the point and then a."""
    size = len(point)
    trial = np.zeros(size)
    turn = len(axes) - 1
    density = low = high = -1.0
    for draw in range(len(out)):
        # The move numbered -1 stays in place, to learn the density at the start.
        first_move = -1 if density < 0 else 0
        for move in range(first_move, moves):
            if move >= 0:
                turn = turn + 1 if turn + 1 < len(axes) else 0
            axis = axes[turn]
            left, right = _bracket(point, axis, random_state) if move >= 0 else (0.0, 0.0)
            level = max(density, 0.0) * uniform(random_state)
            for _ in range(100 if move >= 0 else 1):
                step = left + (right - left) * uniform(random_state)
                for i in range(size):
                    trial[i] = max(point[i] + step * axis[i], 0.0)
                trial_density, trial_low, trial_high = _density(trial, level, region, screen)
                if trial_density > level:
                    density, low, high = trial_density, trial_low, trial_high
                    for i in range(size):
                        point[i] = trial[i]
                    break
                if step < 0:
                    left = step
                else:
                    right = step
        for i in range(size):
            out[draw, i] = point[i]
        out[draw, size] = low + (high - low) * uniform(random_state)


@helper
def _pivot(axis: int, n_goods: int, n_axes: int) -> int:
    """The coordinate that an axis is built on. The last weight has no axis, since it follows from the others.

    A worker's axes are theta's, phi's and then the weights'. theta's is first, so that no other changes incomes.
    """
    if n_axes < n_goods:  # not a worker
        return axis
    return n_goods + axis if axis < 2 else axis - 2


@helper
def _covariance(draws: Array, size: int) -> Array:
    """The covariance of the first `size` columns. They are measured from the first draw, which keeps precision."""
    n_draws = len(draws)
    means = np.zeros(size)
    covariance = np.zeros((size, size))
    for row in range(n_draws):
        for i in range(size):
            means[i] += (draws[row, i] - draws[0, i]) / n_draws
    for row in range(n_draws):
        for i in range(size):
            deviation = draws[row, i] - draws[0, i] - means[i]
            for j in range(size):
                covariance[i, j] += deviation * (draws[row, j] - draws[0, j] - means[j]) / n_draws
    return covariance


@helper
def _fit_axes(draws: Array, axes: Array) -> None:
    """Make the axes the Cholesky factor of the draws' covariance. An axis with no variance left stays as it is."""
    size = axes.shape[1]
    n_goods = size - 2
    theta = n_goods  # its coordinate
    remaining = _covariance(draws, size)
    for axis in range(len(axes)):
        pivot = _pivot(axis, n_goods, len(axes))
        if remaining[pivot, pivot] < 1e-28:
            continue
        deviation = math.sqrt(remaining[pivot, pivot])
        other_weights = 0.0
        for i in range(size):
            axes[axis, i] = remaining[i, pivot] / deviation if i != theta or pivot == theta else 0.0
            other_weights += axes[axis, i] if i < n_goods - 1 else 0.0
        axes[axis, n_goods - 1] = -other_weights  # so that the weights still sum to one
        for i in range(size):
            for j in range(size):
                remaining[i, j] -= axes[axis, i] * axes[axis, j]


@kernel(f"f8[:, :, ::1]({REGION_TYPES}, f8[:, ::1], b1, i8, i8, u8)")
def sample(
    competitors: Array,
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
    """Draw uniformly from the region that the first six arguments describe.

    Parameters
    ----------
    starts : (chains, N + 2)
        A point inside the region for each chain. It is overwritten.
    works
        Whether theta and phi move too.
    burn_in, draws
        About how many draws the first chain discards, and how many each chain keeps.

    Returns
    -------
    (chains, draws, N + 3): the weights, theta and phi as shares of their limits, and a.
    """
    region = (competitors, market, pay, home, caps, constants)
    screen = new_screen(competitors, market, pay.shape[1])
    random_state = np.zeros(1, np.uint64)
    random_state[0] = seed

    n_goods = len(home)
    n_axes = n_goods + 1 if works else n_goods - 1
    axes = np.zeros((n_axes, n_goods + 2))
    for axis in range(n_axes):
        pivot = _pivot(axis, n_goods, n_axes)
        axes[axis, pivot] = 0.2
        axes[axis, n_goods - 1] = -0.2 * (pivot < n_goods)

    per_round = max(burn_in // FITTING_ROUNDS, 4 * n_axes)
    discarded = np.zeros((FITTING_ROUNDS * per_round, n_goods + 3))
    out = np.zeros((len(starts), draws, n_goods + 3))
    # A long chain fits better axes for the next, which repays leaving one of a worker's moves out of each draw.
    is_long = draws > len(discarded)
    moves = n_axes - (works and is_long)
    for chain in range(len(starts)):
        point = starts[chain]
        for part in range(FITTING_ROUNDS if chain == 0 else 1):
            end = (part + 1) * per_round
            _run_chain(point, axes, region, screen, random_state, n_axes, discarded[part * per_round : end])
            if chain == 0:
                _fit_axes(discarded[part // 2 * per_round : end], axes)  # to the later half of the rounds so far
        _run_chain(point, axes, region, screen, random_state, moves, out[chain])
        if is_long:
            _fit_axes(out[chain], axes)
    return out
