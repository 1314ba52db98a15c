"""Solve a banded system of equations by Newton's method, along a path from a point where it does not hold."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError, solve_banded

from tiebout.numerics.arrays import Array

System = Callable[[Array], Array]


def _banded_jacobian(system: System, point: Array, band: int) -> Array:
    """By central differences, moving together all columns that share no row."""
    size, width, step = len(point), 2 * band + 1, 1e-7
    banded = np.zeros((width, size))
    for first in range(min(width, size)):
        columns, move = np.arange(first, size, width), np.zeros(size)
        move[columns] = step
        change = np.pad((system(point + move) - system(point - move)) / (2 * step), band)
        banded[:, columns] = change[columns + np.arange(width)[:, None]]
    return banded


def _newton(
    system: System, point: Array, target: Array, band: int, valid: Callable[[Array], bool], tolerance: float
) -> Array | None:
    for _ in range(10):
        try:
            step = solve_banded((band, band), _banded_jacobian(system, point, band), target - system(point))
        except (LinAlgError, ValueError):
            return None
        point = point + step
        if not (np.abs(step).max() < 1 and valid(point)):
            return None
        if np.abs(step).max() < tolerance:
            return point
    return None


def solve_path(system: System, start: Array, band: int, valid: Callable[[Array], bool]) -> tuple[Array, bool]:
    """Shrink the start's residuals to zero in as few stages as will converge. Returns the last point reached."""
    with np.errstate(all="ignore"):
        residuals, point, left, stride = system(start), start, 1.0, 1.0
        for _ in range(150):
            goal = max(left - stride, 0.0)
            found = _newton(system, point, goal * residuals, band, valid, 1e-4 if goal else 1e-8)
            if found is None:
                stride /= 3
            else:
                point, left, stride = found, goal, 2 * stride
            if left == 0 or stride < 1e-5:
                break
    return point, left == 0
