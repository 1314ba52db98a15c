"""The one linear regression: least squares or 2SLS, with weights, controls and absorbed effects.

The effects and controls are first taken out of every variable, by Frisch, Waugh and Lovell's theorem.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tiebout.errors import ModelError
from tiebout.inference.covariances import Robust
from tiebout.inference.estimates import Estimates
from tiebout.inference.least_squares import slope_influence, weighted_slopes, within
from tiebout.numerics.arrays import Array, collinear_columns, triangle

ROBUST = Robust()
SPANNED = 1e-6  # a variable is spanned if the others leave less than this share of its standard deviation


class NotIdentified(ModelError):
    """The variables with these `names` do not vary apart from the rest, or the instruments do not move them."""

    def __init__(self, text: str, names: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.names = list(names)


def regress(
    y: Array,
    x: Array | pd.DataFrame,
    *,
    controls: Any = None,
    absorb: Sequence[Array] = (),
    instruments: Array | None = None,
    weights: Array | None = None,
    errors: Robust | None = ROBUST,
    constant: bool = True,
) -> "Regression":
    """Regress y (N,) on the K columns of x.

    Parameters
    ----------
    controls, absorb
        (N, P) columns, and N codes from zero for each set of fixed effects. Neither gets a coefficient, and any that
        the others span is passed over.
    instruments
        (N, Z), for 2SLS. A column of x that is exogenous is among them.
    errors
        `Robust` or `Jackknife`, with or without clusters, or `TwoWay` or `Conley`. None saves the work of a covariance.
    constant
        Whether to absorb one. Without it, x may have a column of ones.

    Raises
    ------
    NotIdentified
        If a column of x has no coefficient.
    """
    columns = np.empty((len(y), 0)) if controls is None else np.asarray(controls, float)
    return DesignMatrix(columns, list(absorb), errors, weights, constant=constant).regress(y, x, instruments)


@dataclass(frozen=True)
class DesignMatrix:
    """All but the variables of a call of `regress`, for several regressions that share it.

    `categories` are controls that are absorbed as `effects` are, and otherwise count as their dummies would.
    """

    controls: Array
    effects: list[Array]
    errors: Robust | None = ROBUST
    weights: Array | None = None
    categories: Sequence[Array] = ()
    constant: bool = True

    @property
    def absorbed(self) -> list[Array]:
        return [*self.effects, *self.categories]

    @cached_property
    def row_weights(self) -> Array:
        return np.ones(len(self.controls)) if self.weights is None else self.weights

    @cached_property
    def basis(self) -> Array:
        """Columns that span what the effects leave of the controls, and are orthonormal under the weights."""
        return self._orthonormal(self.controls, self._demeaned(self.controls))

    def rows(self, kept: Array) -> "DesignMatrix":
        return replace(
            self,
            controls=self.controls[kept],
            effects=[codes[kept] for codes in self.effects],
            errors=self.errors and self.errors.rows(kept),
            weights=None if self.weights is None else self.weights[kept],
            categories=[codes[kept] for codes in self.categories],
        )

    def with_controls(self, *more: Array) -> "DesignMatrix":
        return replace(self, controls=np.column_stack([self.controls, *more]))

    def with_effects(self, *more: Array) -> "DesignMatrix":
        return replace(self, effects=[*self.effects, *more])

    def without_singletons(self) -> Array:
        """True of each row that shares every one of its effects with another such row. The rest say nothing."""
        kept = np.ones(len(self.controls), bool)
        while True:
            before = kept.sum()
            for codes in self.effects:
                kept &= np.bincount(codes, kept)[codes] > 1
            if kept.sum() == before:
                return kept

    def net(self, columns: Array) -> Array:
        """What the effects and the controls leave of a column (N,), or of each of several (N, K)."""
        left = self._demeaned(columns.reshape(len(columns), -1))
        if self.basis.size:
            left -= self.basis @ (self.basis.T @ (left * self.row_weights[:, None]))
        return left.reshape(columns.shape)

    def effective_clusters(self, column: Array) -> float:
        """The number of equal clusters that would hold a column's net variation as evenly as the real ones do."""
        by_cluster = (self.errors or ROBUST).sums((self.net(column) ** 2 * self.row_weights)[:, None])[:, 0]
        return float(by_cluster.sum() ** 2 / (by_cluster @ by_cluster))

    def regress(self, y: Array, x: Array | pd.DataFrame, instruments: Array | None = None) -> "Regression":
        """As the function `regress`."""
        raw = np.asarray(x, float).reshape(len(y), -1)
        names = list(x.columns) if isinstance(x, pd.DataFrame) else [f"x{number}" for number in range(raw.shape[1])]
        projected = regressors = self.net(raw)
        text = "The amenity does not vary once the effects and the controls are held fixed."
        self._require_full_rank(raw, regressors, names, text)
        if instruments is not None:
            instruments = instruments.reshape(len(y), -1)
            basis = self._orthonormal(instruments, self.net(instruments))
            projected = basis @ (basis.T * self.row_weights @ regressors)
            self._require_full_rank(raw, projected, names, "The instruments are too few, or do not move the amenity.")

        outcome = self.net(y)
        values = weighted_slopes(projected, outcome, self.row_weights)
        fit = Regression(
            names,
            values,
            np.full((len(names), len(names)), np.nan),
            np.full(len(names), np.nan),
            design=self,
            outcome=y,
            net_outcome=outcome,
            regressors=regressors,
            projected=projected,
            residuals=outcome - regressors @ values,
        )
        return replace(self.errors.inference(fit), errors=str(self.errors)) if self.errors else fit

    @cached_property
    def parameter_count(self) -> int:
        """Those of the constant, the controls and the effects. As in fixest, effects within clusters use none."""
        count = self.constant + self.basis.shape[1]
        for codes in self.effects:
            if not (self.errors and self.errors.nests(codes)):
                count += _levels(codes) - 1
        for number, codes in enumerate(self.categories, len(self.effects)):
            count += _levels(codes) - max((_components(codes, other) for other in self.absorbed[:number]), default=1)
        return count

    def _demeaned(self, columns: Array) -> Array:
        absorbed, columns = self.absorbed, np.asarray(columns, float)
        if not columns.size or not (absorbed or self.constant):
            return columns.copy()
        if len(absorbed) < 2:  # exact, and far lighter than a sparse solve
            return within(columns, absorbed[0] if absorbed else np.zeros(len(columns), int), self.row_weights)
        from pyfixest.core.demean import demean_within

        # LSMR, since alternating projections stall where effects are weakly connected, as with monthly repeat sales.
        codes = np.column_stack([pd.factorize(codes)[0] for codes in absorbed]).astype(np.uint32)
        scale = np.where(columns.std(axis=0) > 0, columns.std(axis=0), 1)
        scaled = (columns - columns.mean(axis=0)) / scale
        left, converged, _ = demean_within(scaled, codes, self.weights, tol=1e-11, maxiter=10_000)
        if not converged:
            raise ModelError("The effects are too weakly connected to be told apart. Use fewer or coarser ones.")
        return left * scale

    def _spanned(self, raw: Array, upper: Array) -> list[int]:
        """Those of the `raw` columns of which next to nothing is left. `upper` is the `triangle` of what is left."""
        spreads = [
            max(column.std() if self.constant else np.abs(column).mean(), 1e-6 * abs(column[0])) for column in raw.T
        ]
        return collinear_columns(upper, SPANNED, np.array(spreads) * np.sqrt(self.row_weights.sum()))

    def _require_full_rank(self, raw: Array, left: Array, names: list[str], refusal: str) -> None:
        if spanned := self._spanned(raw, triangle(left, self.weights)):
            raise NotIdentified(refusal, [names[number] for number in spanned])

    def _orthonormal(self, raw: Array, left: Array) -> Array:
        if not left.size:
            return left
        upper = triangle(left, self.weights)
        kept = np.delete(np.arange(left.shape[1]), self._spanned(raw, upper))
        return left[:, kept] @ np.linalg.inv(triangle(upper[:, kept])) if len(kept) else left[:, :0]


@dataclass(frozen=True, kw_only=True)
class Regression(Estimates):
    """The coefficients of x, with the N rows that they came from.

    `net_outcome` and `regressors` are y and x net of the `design`, and `projected` are those again, or under 2SLS their
    first-stage fit.
    """

    design: DesignMatrix
    outcome: Array
    net_outcome: Array
    regressors: Array
    projected: Array
    residuals: Array

    def parameter_count(self) -> int:
        return self.design.parameter_count + len(self.values)

    def r_squared(self) -> float:
        weights = self.design.row_weights
        centred = self.outcome - np.average(self.outcome, weights=weights)
        return float(1 - np.average(self.residuals**2, weights=weights) / np.average(centred**2, weights=weights))

    def loadings(self) -> Array:
        """The (N, K) weights that turn the outcome into the coefficients."""
        return slope_influence(self.projected, np.ones(len(self.projected)), self.design.row_weights)

    def influence(self) -> Array:
        """Each row's contribution to the coefficients' error, (N, K), with no correction for a small sample."""
        return slope_influence(self.projected, self.residuals, self.design.row_weights)


def jointly(*fits: Regression) -> Estimates:
    """The coefficients of regressions on the same rows and clusters, with the covariance between them."""
    influence = np.hstack([(fit.design.errors or ROBUST).influence(fit) for fit in fits])
    return Estimates(
        [name for fit in fits for name in fit.names],
        np.concatenate([fit.values for fit in fits]),
        influence.T @ influence,
        np.concatenate([fit.degrees_of_freedom for fit in fits]),
        fits[0].errors,
        {name: test for fit in fits for name, test in fit.weakly_instrumented.items()},
    )


def _levels(codes: Array) -> int:
    return int(np.count_nonzero(np.bincount(codes)))


def _components(first: Array, second: Array) -> int:
    """How many groups of rows two sets of effects leave unconnected. In each, one effect is redundant."""
    size = first.max() + second.max() + 2
    links = coo_array((np.ones(len(first), bool), (first, first.max() + 1 + second)), (size, size))
    return len(np.unique(connected_components(links, directed=False)[1][first]))
