"""Least squares with a dummy for each of very many cells, beside a design's effects and controls.

A weighted sum a'b of the cells' coefficients is v'y, where v is the shortest solution of X'v = a. So each such sum, and
its error, takes one sparse solve, and no dummy is ever stored densely.
"""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from tiebout.errors import ModelError
from tiebout.inference.covariances import Robust
from tiebout.inference.regression import DesignMatrix
from tiebout.numerics.arrays import Array

NOT_IDENTIFIED = 1e-4  # the size of a random direction's part that the data cannot see


def _dummies(codes: Array, count: int) -> sparse.csr_array:
    """A row whose code is -1 has none."""
    rows = np.flatnonzero(codes >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, codes[rows])), (len(codes), count))


class CellRegression:
    """The `outcome` on a dummy for each `cell`. Those are N codes from zero, or -1 for a row in none.

    The effect with most levels, and the controls, are taken out exactly. Conjugate gradients then solve the normal
    equations of the cells and the other effects.
    """

    def __init__(self, design: DesignMatrix, outcome: Array, cell: Array) -> None:
        self.design, self.outcome, self.count = design, outcome, int(cell.max()) + 1
        effects = sorted((pd.factorize(codes)[0] for codes in design.absorbed), key=np.max) or [np.zeros_like(cell)]
        largest, *others = (_dummies(codes, codes.max() + 1) for codes in reversed(effects))
        self._columns = sparse.hstack([_dummies(cell, self.count), *others], format="csr")
        self._largest, self._sizes = largest, largest.T @ design.row_weights
        weighted = sparse.diags_array(design.row_weights) @ self._columns
        sums = largest.T @ weighted
        self._gram = (self._columns.T @ weighted - sums.T @ (sparse.diags_array(1 / self._sizes) @ sums)).tocsr()
        self._on_controls = weighted.T @ design.basis
        self._on_controls[self.count :] = 0  # the basis is already net of the effects
        diagonal = self._gram.diagonal() - np.sum(self._on_controls**2, axis=1)
        is_spanned = diagonal <= 1e-9 * weighted.sum(axis=0)
        self._scale = np.where(is_spanned, 0, np.abs(diagonal + is_spanned) ** -0.5)

    def _net(self, column: Array) -> Array:
        """What the largest effect and the controls leave of it."""
        weights, basis = self.design.row_weights, self.design.basis
        left = column - basis @ (basis.T @ (weights * (column - column.mean())))
        # The effect goes last. What rounding left of it in the basis would make the singular equations insoluble.
        return left - self._largest @ (self._largest.T @ (weights * left) / self._sizes)

    def _times(self, scaled: Array) -> Array:
        values = self._scale * scaled
        return self._scale * (self._gram @ values - self._on_controls @ (self._on_controls.T @ values))

    def _solve_scaled(self, right: Array) -> Array:
        size = len(right)
        found, failed = cg(LinearOperator((size, size), self._times, dtype=float), right, rtol=1e-10, maxiter=20_000)
        if failed:
            raise ModelError("The effects are too weakly connected to be told apart. Use fewer or coarser ones.")
        return found

    def _solve(self, right: Array) -> Array:
        return self._scale * self._solve_scaled(self._scale * right)

    @cached_property
    def unseen(self) -> Array:
        """The cells' part of a random change in the coefficients that would change no fitted value."""
        direction = np.random.default_rng(0).uniform(1, 2, len(self._scale))
        left = direction - self._solve_scaled(self._times(direction))
        scale = self._scale[: self.count]
        return np.where(scale > 0, left[: self.count] * scale / max(scale.max(), 1e-300), direction[: self.count])

    def is_identified(self) -> Array:
        """Whether each cell's own coefficient is. It is not if, say, its period has no other row."""
        scale = self._scale[: self.count]
        return (scale > 0) & (np.abs(self.unseen) * scale.max() < NOT_IDENTIFIED * scale)

    def _coefficients(self, outcome: Array) -> Array:
        return self._solve(self._columns.T @ (self.design.row_weights * self._net(outcome)))

    @cached_property
    def _fitted(self) -> Array:
        return self._coefficients(self.outcome)

    @property
    def values(self) -> Array:
        return self._fitted[: self.count]

    @cached_property
    def residuals(self) -> Array:
        return self._net(self.outcome - self._columns @ self._fitted)

    @cached_property
    def parameter_count(self) -> int:
        return self.design.parameter_count + self.count

    def loadings(self, shares: Array) -> Array:
        """The (N, K) weights that turn the outcome into K sums of identified cells, each with a row of `shares`."""
        found = np.empty((len(self.outcome), len(shares)), order="F")
        for column, row in zip(found.T, shares):
            solved = self._solve(np.pad(row, (0, len(self._scale) - self.count)))
            column[:] = self.design.row_weights * self._net(self._columns @ solved)
        return found

    def covariance(self, loadings: Array, errors: Robust | None = None) -> Array:
        """That of the sums with these `loadings`, under the design's own errors unless others are given."""
        errors = errors or self.design.errors or Robust()
        return errors.covariance(loadings * self.residuals[:, None], self.parameter_count)
