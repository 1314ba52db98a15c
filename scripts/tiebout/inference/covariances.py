"""The kinds of standard error that `regress` can give. Each finds the influence of every independent unit."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array, group_sums, is_nested, members

if TYPE_CHECKING:
    from tiebout.inference.regression import Regression

# linearmodels needs about a kilobyte a row, and sums over clusters in a loop. Beyond these counts of rows, without and
# with clusters, NumPy gives the same numbers far more cheaply.
MOST_ROWS_FOR_LINEARMODELS = 250_000, 10_000


@dataclass(frozen=True)
class Robust:
    """The sandwich: HC1, or CR1 if there are `clusters`. These are N codes from zero, made from the column `by`."""

    clusters: Array | None = None
    by: str = ""

    @classmethod
    def clustered(cls, table: pd.DataFrame, column: str | None) -> Self:
        return cls(pd.factorize(table[column])[0], column) if column else cls()

    def __str__(self) -> str:
        return "robust (HC1)" if self.clusters is None else f"clustered by {self.by} (CR1)"

    def rows(self, kept: Array) -> Self:
        return self if self.clusters is None else replace(self, clusters=self.clusters[kept])

    def cluster_count(self) -> int:
        return 0 if self.clusters is None else int(np.count_nonzero(np.bincount(self.clusters)))

    def sums(self, by_row: Array) -> Array:
        """The sums of a matrix's rows in each independent unit."""
        return by_row if self.clusters is None else group_sums(by_row, self.clusters, self.clusters.max() + 1)

    def covariance(self, scores: Array, parameters: int) -> Array:
        """That of K sums over the rows, given each row's `scores` (N, K) from a fit of so many `parameters`."""
        return self._meat(scores) * self._correction(len(scores), parameters)

    def _meat(self, scores: Array) -> Array:
        sums = self.sums(scores)
        return sums.T @ sums

    def degrees_of_freedom(self, rows: int, parameters: int) -> int:
        return rows - parameters if self.clusters is None else self.cluster_count() - 1

    def nests(self, codes: Array) -> bool:
        """Whether each level of an effect lies within one cluster."""
        return self.clusters is not None and is_nested(codes, self.clusters)

    def influence(self, fit: "Regression") -> Array:
        """Each independent unit's part in the error of the K coefficients. Its cross product is their covariance."""
        return self.sums(fit.influence()) * np.sqrt(self._correction(len(fit.residuals), fit.parameter_count()))

    def inference(self, fit: "Regression") -> "Regression":
        """The fit with its covariance, and the degrees of freedom of each coefficient's t."""
        rows = len(fit.residuals)
        is_large = rows > MOST_ROWS_FOR_LINEARMODELS[self.clusters is not None]
        if type(self) is not Robust or is_large or self.cluster_count() == 1:  # linearmodels refuses one cluster
            values, covariance = fit.values, self.covariance(fit.influence(), fit.parameter_count())
        else:
            values, covariance = self._by_linearmodels(fit)
        left = self.degrees_of_freedom(rows, fit.parameter_count())
        return replace(fit, values=values, covariance=covariance, degrees_of_freedom=np.full(len(values), left))

    def _correction(self, rows: int, parameters: int) -> float:
        """For small samples, as in Stata and fixest."""
        units = self.cluster_count() or rows
        return (rows - 1) / max(rows - parameters, 1) * units / max(units - 1, 1)

    def _by_linearmodels(self, fit: "Regression") -> tuple[Array, Array]:
        from linearmodels.iv import IV2SLS

        # Columns of one size, so that a variable's unit cannot make the matrix look singular.
        spread = fit.projected.std(axis=0)
        scale = np.where(spread > 1e-9 * np.abs(fit.projected[0]), spread, 1.0)
        x, z = fit.regressors / scale, fit.projected / scale
        parts: Any = (x, None, None) if fit.projected is fit.regressors else (None, x, z)
        options: Any = {} if self.clusters is None else {"cov_type": "clustered", "clusters": self.clusters}
        with np.errstate(all="ignore"):  # of its own R-squared, if the fit is exact
            found = IV2SLS(fit.net_outcome, *parts, weights=fit.design.weights).fit(**options)
        correction = self._correction(len(fit.residuals), fit.parameter_count())
        return found.params.to_numpy() / scale, found.cov.to_numpy() / np.outer(scale, scale) * correction


class Jackknife(Robust):
    """HC3, or CR3 with clusters, whose intervals hold when a few rows carry much of the weight.

    The degrees of freedom are Satterthwaite's, as Bell and McCaffrey (2002) proposed. A coefficient that rests wholly
    on one cluster has no error to be seen, so its influence is missing.
    """

    def __str__(self) -> str:
        return "the jackknife's (HC3)" if self.clusters is None else f"the jackknife's over {self.by} (CR3)"

    def influence(self, fit: "Regression") -> Array:
        """What leaving out each unit would change."""
        return self.sums(self._loadings(fit)[0] * (np.sqrt(fit.design.row_weights) * fit.residuals)[:, None])

    def inference(self, fit: "Regression") -> "Regression":
        influence, (loadings, basis) = self.influence(fit), self._loadings(fit)
        degrees_of_freedom = [self._satterthwaite(column, basis, fit.design.row_weights) for column in loadings.T]
        return replace(fit, covariance=influence.T @ influence, degrees_of_freedom=np.array(degrees_of_freedom))

    def _loadings(self, fit: "Regression") -> tuple[Array, Array]:
        """How each weighted residual moves each coefficient if its cluster is left out, (N, K), and the full basis."""
        design = fit.design
        assert not design.absorbed, "the leverage of absorbed effects is not known"
        root = np.sqrt(design.row_weights)[:, None]
        columns = np.column_stack([np.ones((len(root), int(design.constant))), design.basis, fit.projected])
        basis, upper = np.linalg.qr(columns * root)
        to_slopes = np.linalg.inv(upper)[-len(fit.values) :]
        unit = to_slopes / np.linalg.norm(to_slopes, axis=1, keepdims=True)
        if self.clusters is None:
            leverage = np.sum(basis**2, axis=1, keepdims=True)
            alone = leverage > 1 - 1e-9  # the row has a term to itself
            is_lost = alone & (np.abs(basis @ unit.T) > 1e-7)
            return np.where(is_lost, np.nan, basis @ to_slopes.T / np.where(alone, 1, 1 - leverage)), basis
        loadings = np.empty((len(basis), len(to_slopes)))
        for rows in members(self.clusters, self.clusters.max() + 1):
            rest = np.eye(basis.shape[1]) - basis[rows].T @ basis[rows]
            inverse = np.linalg.pinv(rest, 1e-9, hermitian=True)
            is_lost = np.linalg.norm(unit @ inverse @ rest - unit, axis=1) > 1e-6
            loadings[rows] = np.where(is_lost, np.nan, basis[rows] @ inverse @ to_slopes.T)
        return loadings, basis

    def _satterthwaite(self, loadings: Array, basis: Array, weights: Array) -> float:
        """tr(S)^2 / tr(S^2), where S is the covariance of the units' influence if the errors are alike and independent.

        S is a diagonal plus a matrix of low rank, so it is never formed.
        """
        weights = weights / weights.mean()
        diagonal = self.sums((loadings**2 * weights)[:, None])[:, 0]
        scores = loadings[:, None] * basis
        factors = np.hstack([self.sums(scores), self.sums(scores * weights[:, None])])
        identity = np.eye(basis.shape[1])
        core = np.block([[basis.T * weights @ basis, -identity], [-identity, 0 * identity]])
        low_rank_diagonal = np.sum(factors @ core * factors, axis=1)
        product = core @ (factors.T @ factors)
        trace = diagonal.sum() + low_rank_diagonal.sum()
        return trace**2 / (diagonal @ diagonal + 2 * diagonal @ low_rank_diagonal + np.sum(product * product.T))
