"""Type names and small array helpers that the whole library uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = dict[str, float]  # parameters' values, by name


def weighted_quantiles(values: Array, weights: Array, levels: Any) -> Array:
    """Quantiles that put each distinct value at the middle of its weight, so that row order cannot matter."""
    distinct, position = np.unique(values, return_inverse=True)
    return quantiles_of_mass(distinct, np.bincount(position, weights), levels)


def quantiles_of_mass(distinct: Array, mass: Array, levels: Any) -> Array:
    """As `weighted_quantiles`, for values that are distinct and ascend."""
    distinct, mass = distinct[mass > 0], mass[mass > 0]
    return np.interp(np.asarray(levels) * mass.sum(), np.cumsum(mass) - mass / 2, distinct)


def group_sums(values: Array, group: Array, size: int) -> Array:
    """Sum the rows of a matrix by `group`, which runs from 0 to `size` - 1. The result has `size` rows."""
    sums = np.empty((size, values.shape[1]))
    for column in range(values.shape[1]):
        sums[:, column] = np.bincount(group, values[:, column], size)
    return sums


def members(group: Array, size: int) -> list[Array]:
    """The row numbers of each group."""
    order = np.argsort(group.astype(np.min_scalar_type(size)), kind="stable")  # small integers sort in linear time
    return np.split(order, np.searchsorted(group[order], np.arange(1, size)))


def blocks(count: int, size: int = 8192) -> list[slice]:
    """Slices that take `count` rows `size` at a time, so that temporary arrays stay in the processor's cache."""
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def collinear_columns(matrix: Array, tolerance: float = 1e-7) -> list[int]:
    """The numbers of the columns that the columns before them already span."""
    # The triangle of a QR decomposition has the same angles between its columns, and few rows.
    block_triangles = [np.linalg.qr(matrix[rows], mode="r") for rows in blocks(len(matrix))]
    triangle = np.linalg.qr(np.vstack(block_triangles), mode="r")
    norms = np.linalg.norm(triangle, axis=0)
    unit_columns = triangle / np.where(norms > 0, norms, 1)
    basis = np.empty((min(matrix.shape), 0))
    redundant = []
    for number, column in enumerate(unit_columns.T):
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) < tolerance:
            redundant.append(number)
        else:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return redundant
