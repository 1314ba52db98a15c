"""Bounded nonlinear least squares, from several seeded starts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from tiebout.numerics.arrays import Array

Residuals = Callable[[Array], Array]

GRADIENT_TOLERANCE = 1e-3
FEWEST_STARTS = 3
_STEP = np.finfo(float).eps ** 0.5


@dataclass(frozen=True)
class Optimum:
    """`gradient` is the largest cosine between the residuals and a free parameter's column of the Jacobian."""

    start: Array
    point: Array
    objective: float
    gradient: float
    converged: bool
    at_bound: Array
    evaluations: int


def jacobian(function: Residuals, point: Array, step: float = 1e-5) -> Array:
    """By central differences."""
    columns = [(function(point + move) - function(point - move)) / (2 * step) for move in step * np.eye(len(point))]
    return np.column_stack(columns) if columns else np.zeros((len(function(point)), 0))


def minimise(
    residuals: Residuals, start: Array, bounds: Array, feasible: Callable[[Array], bool], tolerance: float = 1e-12
) -> Optimum:
    def guarded(point: Array) -> Array:
        # An overflow at a trial point only makes the optimiser step back.
        with np.errstate(all="ignore"):
            try:
                values = residuals(point)
            except (OverflowError, ZeroDivisionError):
                return np.full(size, 1e50)
        return values if np.abs(values).max() < 1e50 else np.full(size, 1e50)

    latest: dict[bytes, Array] = {}

    def remembered(point: Array) -> Array:
        if (key := point.tobytes()) not in latest:
            latest.clear()
            latest[key] = guarded(point)
        return latest[key].copy()

    def forward_slopes(point: Array) -> Array:
        """SciPy's own steps, without its overhead."""
        steps = _STEP * np.where(point >= 0, 1, -1) * np.maximum(1, np.abs(point))
        steps[(point + steps < bounds[0]) | (point + steps > bounds[1])] *= -1
        moved = point + np.diag(steps)
        return (np.array(list(map(guarded, moved))) - remembered(point)).T / (np.diag(moved) - point)

    size, start = 1, np.clip(start, bounds[0] + 1e-6, bounds[1] - 1e-6)
    first = remembered(start)
    size, usable = len(first), bool(np.abs(first).max() < 1e50)
    if not usable or len(start) == 0:
        return Optimum(
            start, start, float(first @ first), 0.0, usable and feasible(start), np.zeros(len(start), bool), 1
        )
    with np.errstate(all="ignore"):
        result = least_squares(
            remembered, start, forward_slopes, bounds, ftol=tolerance, xtol=1e-11, gtol=None, max_nfev=400
        )
    point, slopes = result.x, result.grad
    at_bound = ((point - bounds[0] < 1e-3) & (slopes > 0)) | ((bounds[1] - point < 1e-3) & (slopes < 0))
    at_bound |= np.minimum(point - bounds[0], bounds[1] - point) < 1e-6
    free, length = result.jac[:, ~at_bound], np.linalg.norm(result.fun)
    cosines = np.abs(slopes[~at_bound]) / np.maximum(np.linalg.norm(free, axis=0) * length, 1e-300)
    gradient = float(cosines.max(initial=0))
    # An exact fit leaves only rounding in the residuals, whose direction means nothing.
    exact = length < 1e-7 * np.linalg.norm(result.jac)
    converged = (gradient < GRADIENT_TOLERANCE or exact) and feasible(point)
    return Optimum(start, point, float(length**2), gradient, bool(converged), at_bound, result.nfev)


def same_objective(one: Optimum, other: Optimum) -> bool:
    return abs(one.objective - other.objective) <= 1e-5 * min(one.objective, other.objective) + 1e-14


def best_of(optima: list[Optimum]) -> Optimum:
    """The lowest objective, preferring a converged start that ties with it."""
    lowest = min(optima, key=lambda optimum: optimum.objective)
    return next((optimum for optimum in optima if optimum.converged and same_objective(optimum, lowest)), lowest)


def multistart(
    residuals: Residuals,
    start: Array,
    scatter: Array,
    bounds: Array,
    feasible: Callable[[Array], bool],
    most: int,
    seed: int,
) -> list[Optimum]:
    """Try `start`, then random points around it, until the best optimum has been found twice."""
    generator = np.random.default_rng(seed)
    optima = [minimise(residuals, start, bounds, feasible)]
    while len(optima) < most and len(start):
        best = best_of(optima)
        if len(optima) >= FEWEST_STARTS and best.converged and sum(same_objective(best, o) for o in optima) > 1:
            break
        optima.append(minimise(residuals, start + scatter * generator.standard_normal(len(start)), bounds, feasible))
    return optima
