"""Regressions with fixed effects, instruments and clusters. Every call to pyfixest is in this file."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Coefficients:
    """K coefficients, their (K, K) covariance, the degrees of freedom of their t, and the N residuals."""

    values: Array
    covariance: Array
    freedom: int
    residuals: Array

    def combination(self, weights: Array) -> tuple[float, float, float, float]:
        """A weighted sum of the coefficients: its value, its standard error and the ends of its 95% interval."""
        value, error = weights @ self.values, np.sqrt(max(weights @ self.covariance @ weights, 0))
        margin = stdtrit(self.freedom, 0.975) * error
        return float(value), float(error), float(value - margin), float(value + margin)

    def p_value(self) -> float:
        """Of the F test that every coefficient is zero."""
        statistic = self.values @ np.linalg.pinv(self.covariance) @ self.values
        return float(wald_p_value(statistic, len(self.values), self.freedom))

    def resting_on(self, clusters: float) -> "Coefficients":
        """The same with fewer degrees of freedom, where only so many `clusters` bear on the coefficients."""
        return replace(self, freedom=min(self.freedom, max(round(clusters) - 1, 1)))


def wald_p_value(statistic: Array, count: int, freedom: int) -> Array:
    """For `count` restrictions, by Hotelling's distribution, since the covariance is estimated from the clusters."""
    left = max(freedom - count + 1, 1)
    return fdtrc(count, left, statistic / count * left / freedom)


@dataclass(frozen=True)
class Setting:
    """What several regressions on the same N rows share.

    `controls` is (N, P). `effects` has N whole-number codes for each set of fixed effects, and `clusters` likewise.
    With no clusters, errors are robust.
    """

    controls: Array
    effects: list[Array]
    clusters: Array | None = None
    weights: Array | None = None

    def rows(self, kept: Array) -> "Setting":
        """The same for some of the rows."""
        clusters, weights = (None if column is None else column[kept] for column in (self.clusters, self.weights))
        return Setting(self.controls[kept], [codes[kept] for codes in self.effects], clusters, weights)

    def with_controls(self, *more: Array) -> "Setting":
        """The same, with further columns to control for."""
        return replace(self, controls=np.column_stack([self.controls, *more]))

    def without_singletons(self) -> Array:
        """True of each row that shares every one of its effects with another such row. The rest say nothing."""
        kept = np.ones(len(self.controls), bool)
        while True:
            before = kept.sum()
            for codes in self.effects:
                kept &= np.bincount(codes, kept)[codes] > 1
            if kept.sum() == before:
                return kept

    def net(self, column: Array) -> Array:
        """What the controls and the effects leave of a column."""
        return self.regress(column, np.empty((len(column), 0))).residuals

    def effective_clusters(self, column: Array) -> float:
        """The number of equal clusters that would hold a column's net variation as evenly as the real ones do."""
        variation = self.net(column) ** 2 * (1 if self.weights is None else self.weights)
        by_cluster = variation if self.clusters is None else np.bincount(self.clusters, variation)
        return float(by_cluster.sum() ** 2 / (by_cluster @ by_cluster))

    def regress(self, outcome: Array, variables: Array, instruments: Array | None = None) -> Coefficients:
        """The coefficients of `variables` (N,) or (N, K), by least squares. Any `instruments` are for the first.

        A control that the others span is passed over. A variable that they span raises a `ModelError`.
        """
        import pyfixest

        # The columns get plain names, so that no user's text reaches a formula, and one size, so that none looks empty.
        blocks = {
            "c": self.controls,
            "x": variables,
            "z": np.empty((len(outcome), 0)) if instruments is None else instruments,
        }
        columns: dict[str, Any] = {"y": outcome}
        names, sizes = {}, {}
        for letter, block in blocks.items():
            block = np.column_stack([block]).astype(float, copy=False)
            sizes[letter] = np.where(block.std(axis=0) > 0, block.std(axis=0), 1)
            names[letter] = [f"{letter}{number}" for number in range(block.shape[1])]
            columns |= dict(zip(names[letter], ((block - block.mean(axis=0)) / sizes[letter]).T))
        effects = [f"e{number}" for number in range(len(self.effects))]
        # pyfixest takes effects in a set's order, which varies by process. Naming them so keeps the last digits fixed.
        columns |= dict(zip(set(effects), self.effects))
        columns |= {key: column for key, column in (("g", self.clusters), ("w", self.weights)) if column is not None}

        exogenous = [*names["c"], *names["x"][instruments is not None :]]
        parts = [f"y ~ {' + '.join(exogenous) or 1}", " + ".join(effects)]
        parts += [] if instruments is None else [f"x0 ~ {' + '.join(names['z'])}"]
        absent = ModelError("The amenity does not vary once the effects and the controls are held fixed.")
        try:
            with warnings.catch_warnings(action="ignore"):  # of the controls that it passes over
                fit: Any = pyfixest.feols(
                    " | ".join(filter(None, parts)),
                    pd.DataFrame(columns, copy=False),
                    vcov="hetero" if self.clusters is None else {"CRV1": "g"},
                    weights=None if self.weights is None else "w",
                    fixef_rm="none",
                    collin_tol=1e-9 * len(outcome),
                    copy_data=False,
                )
        except (ValueError, np.linalg.LinAlgError) as error:
            if isinstance(error, np.linalg.LinAlgError) or "collinear" in str(error):
                raise absent from None
            raise
        if not names["x"]:
            return Coefficients(np.empty(0), np.empty((0, 0)), 0, fit.resid())
        found = fit.coef()
        places = found.index.get_indexer(names["x"])
        if (places < 0).any():
            raise absent
        # pyfixest has no public way to the covariance, or to the degrees of freedom.
        covariance = fit._vcov[np.ix_(places, places)] / np.outer(sizes["x"], sizes["x"])
        return Coefficients(found.to_numpy()[places] / sizes["x"], covariance, int(fit._df_t), fit.resid())
