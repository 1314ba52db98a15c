"""Other points that fit about as well as the best, found by holding one coordinate and fitting the others again."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from tiebout.inference.optimiser import Optimum, Residuals, jacobian, minimise
from tiebout.numerics.arrays import Array

CRITICAL = 3.84  # chi-squared with one degree of freedom
TRIES = 4


def profile_ends(
    objective: Residuals,
    best: Optimum,
    bounds: Array,
    feasible: Callable[[Array], bool],
    coordinates: Iterable[int],
    variance: float,
) -> Iterator[Array]:
    """Yield points near both ends of each coordinate's 95% profile interval (see docs/methods/welfare.md).

    Each trial moves one coordinate and fits the others again, and looks for the rise in the objective that a
    chi-squared test just allows. An end is left out if no trial stays within that rise.

    Parameters
    ----------
    objective, bounds, feasible
        The problem, as for `minimise`.
    best, coordinates
        Its optimum, and the numbers of the coordinates to move.
    variance
        The variance of a weighted residual.
    """
    allowed_rise = CRITICAL * variance
    slopes = jacobian(objective, best.point)
    covariance = np.linalg.pinv(slopes.T @ slopes, rcond=1e-14)
    for k in coordinates:
        for limit in bounds[:, k]:
            to_limit = limit - best.point[k]
            step = min(np.sqrt(allowed_rise * max(covariance[k, k], 1e-20)), 1.0, abs(to_limit))
            found = None
            for _ in range(TRIES if abs(to_limit) > 1e-3 else 0):
                start = best.point if found is None else found
                held_at = best.point[k] + np.sign(to_limit) * step
                point, reached = _minimise_holding(objective, start, bounds, feasible, k, held_at)
                share_used = (reached - best.objective) / max(allowed_rise, 1e-300)
                if share_used <= 1:
                    found = point
                    if share_used > 0.7 or step >= abs(to_limit):
                        break
                # The rise is about quadratic in the step, so aim just inside the end.
                growth = np.clip(0.95 / np.sqrt(max(share_used, 1e-9)), 0.3, 3)
                step = min(step * growth, abs(to_limit))
            if found is not None:
                yield found


def flat_points(
    objective: Residuals,
    by_unit: Callable[[Array], Array],
    best: Optimum,
    bounds: Array,
    feasible: Callable[[Array], bool],
    k: int,
    held_at: Iterable[float],
) -> Iterator[Array]:
    """Yield the best point with coordinate `k` at each of `held_at` in turn, until the data reject one.

    `by_unit` gives each community's part in the objective. A point is rejected if the objective's rise is over 1.96 / 2
    of its standard error across communities. Where the objective is quadratic, that is the robust Wald test at 5%.
    """
    point, at_best = best.point, by_unit(best.point)
    for value in held_at:
        point, reached = _minimise_holding(objective, point, bounds, feasible, k, value)
        if not np.isfinite(reached):
            return
        changes = by_unit(point) - at_best
        if not reached - best.objective < np.sqrt(CRITICAL) / 2 * np.linalg.norm(changes - changes.mean()):
            return
        yield point


def _minimise_holding(
    objective: Residuals, start: Array, bounds: Array, feasible: Callable[[Array], bool], k: int, value: float
) -> tuple[Array, float]:
    """The best point with coordinate `k` held at `value`, and its objective, which is infinite if it is infeasible."""

    def whole(rest: Array) -> Array:
        return np.insert(rest, k, value)

    optimum = minimise(
        lambda rest: objective(whole(rest)),
        np.delete(start, k),
        np.delete(bounds, k, axis=1),
        lambda rest: feasible(whole(rest)),
        1e-4,
    )
    point = whole(optimum.point)
    return point, optimum.objective if feasible(point) else np.inf
