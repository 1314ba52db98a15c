"""Bounded nonlinear least squares, from several seeded starts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tiebout.numerics.arrays import Array

Residuals = Callable[[Array], Array]

GRADIENT_TOLERANCE = 1e-3
FEWEST_STARTS = 3
CONTENDING = 2.0  # times the best objective
_UNUSABLE = 1e50  # stands in for residuals that overflow
_STEP = np.finfo(float).eps ** 0.5


@dataclass(frozen=True)
class Optimum:
    """Where a search from `start` ended.

    `objective` is the sum of squared residuals at `point`, and `at_bound` flags its coordinates. `gradient` is the
    largest cosine between the residuals and a free parameter's column of the Jacobian, so it has no units.
    """

    start: Array
    point: Array
    objective: float
    gradient: float
    converged: bool
    at_bound: Array
    evaluations: int


def jacobian(function: Residuals, point: Array, step: float = 1e-5) -> Array:
    """The derivatives of `function` at `point`, as outputs by coordinates, by central differences."""
    columns = [(function(point + move) - function(point - move)) / (2 * step) for move in step * np.eye(len(point))]
    return np.column_stack(columns) if columns else np.zeros((len(function(point)), 0))


def minimise(
    residuals: Residuals, start: Array, bounds: Array, feasible: Callable[[Array], bool], tolerance: float = 1e-12
) -> Optimum:
    """Minimise a sum of squares from one start.

    Parameters
    ----------
    residuals
        Maps a point, of shape (P,), to the vector whose squares are summed.
    start : (P,), bounds : (2, P)
        The first point, and the lower and upper bounds.
    feasible
        Whether the model has a solution at a point. A search that ends where it has none has not converged.
    tolerance
        The relative fall in the objective at which to stop.

    Returns
    -------
    Optimum
        The last point, converged or not. If the start cannot be evaluated, its objective is at least 1e100.
    """

    def guarded(point: Array) -> Array:
        # An overflow at a trial point only makes the optimiser step back.
        with np.errstate(all="ignore"):
            try:
                values = residuals(point)
            except (OverflowError, ZeroDivisionError):
                return np.full(size, _UNUSABLE)
        return values if np.abs(values).max() < _UNUSABLE else np.full(size, _UNUSABLE)

    latest: dict[bytes, Array] = {}

    def remembered(point: Array) -> Array:
        key = point.tobytes()
        if key not in latest:
            latest.clear()
            latest[key] = guarded(point)
        return latest[key].copy()

    def forward_slopes(point: Array) -> Array:
        """The Jacobian by forward differences, with SciPy's own steps but without its overhead."""
        steps = _STEP * np.where(point >= 0, 1, -1) * np.maximum(1, np.abs(point))
        steps[(point + steps < bounds[0]) | (point + steps > bounds[1])] *= -1
        moved = point + np.diag(steps)
        changes = np.array([guarded(trial) for trial in moved]) - remembered(point)
        return changes.T / (np.diag(moved) - point)

    start = np.clip(start, bounds[0] + 1e-6, bounds[1] - 1e-6)
    size = 1  # the number of residuals, which `guarded` needs before it is known
    first = remembered(start)
    size = len(first)
    usable = bool(np.abs(first).max() < _UNUSABLE)
    if not usable or len(start) == 0:
        at_bound = np.zeros(len(start), bool)
        return Optimum(start, start, float(first @ first), 0.0, usable and feasible(start), at_bound, 1)
    with np.errstate(all="ignore"):
        result = least_squares(
            remembered, start, forward_slopes, bounds, ftol=tolerance, xtol=1e-11, gtol=None, max_nfev=400
        )
    point, slopes = result.x, result.grad
    at_bound = _at_bound(point, slopes, bounds)
    length = np.linalg.norm(result.fun)
    column_lengths = np.linalg.norm(result.jac[:, ~at_bound], axis=0)
    cosines = np.abs(slopes[~at_bound]) / np.maximum(column_lengths * length, 1e-300)
    gradient = float(cosines.max(initial=0))
    # An exact fit leaves only rounding in the residuals, whose direction means nothing.
    exact = length < 1e-7 * np.linalg.norm(result.jac)
    converged = (gradient < GRADIENT_TOLERANCE or exact) and feasible(point)
    return Optimum(start, point, float(length**2), gradient, bool(converged), at_bound, result.nfev)


def _at_bound(point: Array, slopes: Array, bounds: Array) -> Array:
    """Flag the coordinates that are on a bound, or near one towards which the objective still falls."""
    above_lower, below_upper = point - bounds[0], bounds[1] - point
    pressing = ((above_lower < 1e-3) & (slopes > 0)) | ((below_upper < 1e-3) & (slopes < 0))
    return pressing | (np.minimum(above_lower, below_upper) < 1e-6)


def same_objective(one: Optimum, other: Optimum) -> bool:
    """Whether two optima fit equally well, to five digits."""
    return abs(one.objective - other.objective) <= 1e-5 * min(one.objective, other.objective) + 1e-14


def best_of(optima: list[Optimum]) -> Optimum:
    """The optimum with the lowest objective, preferring a converged one that ties with it."""
    lowest = min(optima, key=lambda optimum: optimum.objective)
    return next((optimum for optimum in optima if optimum.converged and same_objective(optimum, lowest)), lowest)


def contenders(optima: list[Optimum]) -> list[Optimum]:
    """The best optimum, and each other one that might be the best on slightly different data."""
    found = [best_of(optima)]
    for optimum in optima:
        is_new = not any(same_objective(optimum, other) for other in found)
        if is_new and optimum.converged and optimum.objective <= CONTENDING * found[0].objective:
            found.append(optimum)
    return found


def multistart(
    residuals: Residuals,
    start: Array,
    scatter: Array,
    bounds: Array,
    feasible: Callable[[Array], bool],
    most: int,
    seed: int,
) -> list[Optimum]:
    """Minimise from `start`, then from random points around it, until the best optimum has been found twice.

    `scatter` is the random starts' standard deviation in each coordinate. Returns every optimum, up to `most` of them.
    """
    generator = np.random.default_rng(seed)
    optima = [minimise(residuals, start, bounds, feasible)]
    while len(optima) < most and len(start):
        best = best_of(optima)
        times_found = sum(same_objective(best, optimum) for optimum in optima)
        if len(optima) >= FEWEST_STARTS and best.converged and times_found > 1:
            break
        random_start = start + scatter * generator.standard_normal(len(start))
        optima.append(minimise(residuals, random_start, bounds, feasible))
    return optima
