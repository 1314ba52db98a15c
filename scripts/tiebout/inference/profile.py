"""Other points that fit about as well as the best: the ends of each coordinate's 95% profile interval."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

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
    """`variance` is that of a weighted residual. The other coordinates are fitted again at each trial."""
    allowed, slopes = CRITICAL * variance, jacobian(objective, best.point)
    covariance = np.linalg.pinv(slopes.T @ slopes, rcond=1e-14)
    for k in coordinates:
        for limit in bounds[:, k]:
            room = limit - best.point[k]
            step, found = min(np.sqrt(allowed * max(covariance[k, k], 1e-20)), 1.0, abs(room)), None
            for _ in range(TRIES if abs(room) > 1e-3 else 0):
                point, rise = _held(
                    objective,
                    best.point if found is None else found,
                    bounds,
                    feasible,
                    k,
                    best.point[k] + np.sign(room) * step,
                )
                used = (rise - best.objective) / max(allowed, 1e-300)
                if used <= 1:
                    found = point
                    if used > 0.7 or step >= abs(room):
                        break
                step = min(step * np.clip(0.95 / np.sqrt(max(used, 1e-9)), 0.3, 3), abs(room))
            if found is not None:
                yield found


class _Trial(NamedTuple):
    point: Array
    objective: float


def _held(
    objective: Residuals, start: Array, bounds: Array, feasible: Callable[[Array], bool], k: int, value: float
) -> _Trial:
    def whole(rest: Array) -> Array:
        return np.insert(rest, k, value)

    optimum = minimise(
        lambda x: objective(whole(x)),
        np.delete(start, k),
        np.delete(bounds, k, axis=1),
        lambda x: feasible(whole(x)),
        1e-4,
    )
    point = whole(optimum.point)
    return _Trial(point, optimum.objective if feasible(point) else np.inf)
