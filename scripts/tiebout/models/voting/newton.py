"""Solve a banded system of equations by Newton's method, along a path from a point where it does not hold."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError, solve_banded

from tiebout.numerics.arrays import Array

System = Callable[[Array], Array]


def _banded_jacobian(system: System, point: Array, band: int) -> Array:
    """The Jacobian as `solve_banded` takes it, by central differences that move all columns sharing no row."""
    size = len(point)
    width = 2 * band + 1
    step = 1e-7
    banded = np.zeros((width, size))
    for first in range(min(width, size)):
        columns = np.arange(first, size, width)
        move = np.zeros(size)
        move[columns] = step
        change = np.pad((system(point + move) - system(point - move)) / (2 * step), band)
        banded[:, columns] = change[columns + np.arange(width)[:, None]]
    return banded


def _newton(
    system: System, point: Array, target: Array, band: int, valid: Callable[[Array], bool], tolerance: float
) -> Array | None:
    """The point where `system` equals `target`, or None if ten short and valid steps do not reach it."""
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
    """Solve system(x) = 0 by shrinking the residuals at `start` to zero, in as few stages as will converge.

    Equation i may involve only unknowns i - `band` to i + `band`, and every step must be `valid`. Returns the last
    point reached, and whether it is the solution.
    """
    with np.errstate(all="ignore"):
        residuals = system(start)
        point = start
        left, stride = 1.0, 1.0  # the share of the residuals that remains, and the share to remove next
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
