"""Type names and small numerical helpers that the whole library uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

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
    order = np.argsort(group.astype(np.min_scalar_type(size)), kind="stable")  # small integers sort in linear time
    return np.split(order, np.searchsorted(group[order], np.arange(1, size)))


def blocks(count: int, size: int = 8192) -> list[slice]:
    """Slices that take `count` rows `size` at a time, so that temporary arrays stay in the processor's cache."""
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def triangle(matrix: Array, weights: Array | None = None) -> Array:
    """R of a QR decomposition with weighted rows. Its columns have the same lengths and angles, and few rows."""
    root = np.broadcast_to(1.0, len(matrix)) if weights is None else np.sqrt(weights)
    parts = [np.linalg.qr(matrix[rows] * root[rows, None], mode="r") for rows in blocks(len(matrix))]
    return np.asarray(np.linalg.qr(np.vstack(parts), mode="r"))


def collinear_columns(matrix: Array, tolerance: float = 1e-7, lengths: Array | None = None) -> list[int]:
    """The numbers of the columns that the columns before them span, up to `tolerance` times their `lengths`.

    By default the lengths are the columns' own.
    """
    columns = triangle(matrix)
    lengths = np.linalg.norm(columns, axis=0) if lengths is None else lengths
    basis = np.empty((len(columns), 0))
    redundant = []
    for number, column in enumerate((columns / np.where(lengths > 0, lengths, 1)).T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # once is not enough where the basis came from nearly collinear columns
        if np.linalg.norm(rest) < tolerance:
            redundant.append(number)
        else:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return redundant


def normal_hazard(x: Array) -> Array:
    """The density over the upper tail, which is the inverse Mills ratio."""
    return np.sqrt(2 / np.pi) / erfcx(np.maximum(x, -30) / np.sqrt(2))


def is_nested(codes: Array, groups: Array) -> bool:
    """Whether the rows that share a code, which counts from zero, always share their group."""
    group_of = np.zeros(codes.max() + 1, groups.dtype)
    group_of[codes] = groups
    return bool((group_of[codes] == groups).all())
