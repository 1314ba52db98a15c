"""Named estimates with their covariance, and the intervals and tests that follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from tiebout.numerics.arrays import Array


def half_width(error: Any, degrees_of_freedom: Any = np.inf, level: float = 0.95) -> Any:
    """How far a Wald interval extends on each side of an estimate, by Student's t or by default the normal."""
    return stdtrit(degrees_of_freedom, (1 + level) / 2) * error


Z_95 = float(half_width(1.0))


def _reciprocal_interval(value: float, margin: float, pole: float) -> Array:
    """The Wald interval of 1 / (pole - value), carried back. It is unbounded on the far side if it holds zero."""
    gap = pole - value
    ratios = np.maximum(1 + np.array([-1, 1]) * margin / abs(gap), 0)
    with np.errstate(divide="ignore"):
        return np.sort(pole - gap / ratios)


def wald_p_value(statistic: Any, count: int, degrees_of_freedom: float) -> Any:
    """For `count` restrictions, by Hotelling's distribution, since the covariance is estimated from the clusters."""
    left = max(degrees_of_freedom - count + 1, 1)
    return fdtrc(count, left, statistic / count * left / degrees_of_freedom)


@dataclass(frozen=True)
class Slope:
    """One coefficient, its standard error and its 95% interval."""

    value: float
    error: float
    lower: float
    upper: float

    @classmethod
    def of(cls, value: float, error: float, degrees_of_freedom: float = np.inf) -> "Slope":
        margin = half_width(error, degrees_of_freedom)
        return cls(float(value), float(error), float(value - margin), float(value + margin))


@dataclass(frozen=True)
class AndersonRubin:
    """The regression of outcome - b amenity on Z instruments, at every slope b. Its test holds if they are weak.

    At b = `value` + t `error`, the coefficients are a line in t and their covariance is a quadratic. `coefficients`
    (2, Z) and `covariances` (3, Z, Z) have those polynomials' terms, from the constant up.
    """

    value: float
    error: float
    coefficients: Array
    covariances: Array
    degrees_of_freedom: float

    def statistics(self) -> tuple[Array, Array]:
        """Slopes from minus to plus infinity, and the Wald statistic of the instruments at each."""
        steps = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 40_001)[1:-1])  # any distance, and finest near the estimate
        powers = np.vander(steps, 3, increasing=True)
        values, covariances = powers[:, :2] @ self.coefficients, np.tensordot(powers, self.covariances, 1)
        statistics = np.sum(values * np.linalg.solve(covariances, values[:, :, None])[:, :, 0], axis=1)
        steps[[0, -1]] = -np.inf, np.inf
        return self.value + self.error * steps, statistics

    def interval(self, level: float) -> Array | None:
        """The least and greatest slopes that the test accepts, which may be unbounded. None if it accepts none."""
        slopes, statistics = self.statistics()
        p_values = wald_p_value(statistics, self.coefficients.shape[1], self.degrees_of_freedom)
        accepted = slopes[p_values >= 1 - level]
        return np.sort(accepted[[0, -1]]) if len(accepted) else None


@dataclass(frozen=True)
class Estimates:
    """K `values` with their (K, K) `covariance`, which is missing in the row of an estimate that has no error.

    `degrees_of_freedom` (K,) are those of each one's t, and `errors` names the kind of covariance, for a table's note.
    An estimate that is `weakly_instrumented` takes its interval from that test, and not from its standard error. One
    that has an entry in `poles` is near normal only as 1 / (pole - estimate), and takes its interval from that.
    """

    names: list[str] = field(metadata={"formerly": "amenities"})
    values: Array
    covariance: Array
    degrees_of_freedom: Array = field(metadata={"formerly": "freedom"})
    errors: str = ""
    weakly_instrumented: dict[str, AndersonRubin] = field(default_factory=dict)
    poles: dict[str, float] = field(default_factory=dict)

    @classmethod
    def from_influence(
        cls, table: pd.DataFrame, influence: Mapping[str, Array], errors: str, degrees_of_freedom: Any = np.inf
    ) -> "Estimates":
        """The rows of a table of estimates, whose errors are correlated as their independent units' `influence` is.

        A fixed parameter has no variance. Any other that has no influence keeps its own, and no covariance.
        """
        names, is_fixed = list(table["parameter"]), (table["status"] == "fixed").to_numpy()
        correlation = np.where(np.eye(len(names)), 1.0, np.nan)
        known = [number for number, name in enumerate(names) if name in influence]
        if known:
            columns = np.column_stack([influence[names[number]] for number in known])
            unit_columns = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
            correlation[np.ix_(known, known)] = unit_columns.T @ unit_columns
        spreads = table["std_error"].to_numpy(float)
        covariance = np.where(np.logical_or.outer(is_fixed, is_fixed), 0.0, correlation * np.outer(spreads, spreads))
        return cls(
            names, table["estimate"].to_numpy(float), covariance, np.full(len(names), degrees_of_freedom), errors
        )

    @property
    def std_errors(self) -> Array:
        return np.sqrt(self.covariance.diagonal().clip(0))

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """The columns lower and upper, by name."""
        margin = half_width(self.std_errors, self.degrees_of_freedom, level)
        table = pd.DataFrame({"lower": self.values - margin, "upper": self.values + margin}, self.names)
        for name, test in self.weakly_instrumented.items():
            if (ends := test.interval(level)) is not None:  # otherwise the instruments disagree, and a warning says so
                table.loc[name] = ends
        for name, pole in self.poles.items():
            position = self.names.index(name)
            table.loc[name] = _reciprocal_interval(self.values[position], margin[position], pole)
        return table.rename_axis("parameter")

    def tidy(self) -> pd.DataFrame:
        """A row for each parameter, with its estimate, std_error, and 95% interval in lower and upper."""
        table = self.confint().assign(estimate=self.values, std_error=self.std_errors)
        return table[["estimate", "std_error", "lower", "upper"]].reset_index()

    def slope(self, position: int = 0) -> Slope:
        if self.names[position] in (*self.weakly_instrumented, *self.poles):
            return Slope(*map(float, self.tidy().iloc[position, 1:]))
        return Slope.of(self.values[position], self.std_errors[position], self.degrees_of_freedom[position])

    def select(self, names: Sequence[str]) -> "Estimates":
        """Those with these `names`, in that order, and nothing of the regression that they may have come from."""
        rows = [self.names.index(name) for name in names]
        weak = {name: test for name, test in self.weakly_instrumented.items() if name in names}
        covariance = self.covariance[np.ix_(rows, rows)]
        poles = {name: pole for name, pole in self.poles.items() if name in names}
        degrees_of_freedom = self.degrees_of_freedom[rows]
        return Estimates(list(names), self.values[rows], covariance, degrees_of_freedom, self.errors, weak, poles)

    def renamed(self, names: Sequence[str]) -> "Estimates":
        weak = {names[self.names.index(name)]: test for name, test in self.weakly_instrumented.items()}
        poles = {names[self.names.index(name)]: pole for name, pole in self.poles.items()}
        return Estimates(list(names), self.values, self.covariance, self.degrees_of_freedom, self.errors, weak, poles)

    def combined(self, loadings: Array, more_variance: Array | float = 0.0) -> pd.DataFrame:
        """A weighted sum of the estimates for each row of `loadings` (M, K): estimate, std_error, lower and upper.

        `more_variance` comes from elsewhere. A sum has the fewest degrees of freedom of any estimate in it.
        """
        value, is_used = loadings @ self.values, loadings != 0
        variance = np.einsum("ij,jk,ik->i", loadings, np.nan_to_num(self.covariance), loadings).clip(0) + more_variance
        error = np.where((is_used & np.isnan(self.std_errors)).any(axis=1), np.nan, np.sqrt(variance))
        margin = half_width(error, np.where(is_used, self.degrees_of_freedom, np.inf).min(axis=1))
        return pd.DataFrame({"estimate": value, "std_error": error, "lower": value - margin, "upper": value + margin})

    def delta(self, function: Callable[[dict[str, float]], Mapping[str, float]]) -> "Estimates":
        """Functions of the estimates, by the delta method. `function` maps values by name to other values by name."""

        def at(values: Array) -> Array:
            return np.array(list(function(dict(zip(self.names, values))).values()))

        steps = 1e-6 * np.maximum(np.abs(self.values), np.minimum(self.std_errors, 1.0)) + 1e-300
        slopes = np.array([at(self.values + step) - at(self.values - step) for step in np.diag(steps)]).T / (2 * steps)
        found = function(dict(zip(self.names, self.values)))
        degrees_of_freedom = np.where(slopes != 0, self.degrees_of_freedom, np.inf).min(axis=1)
        return Estimates(
            list(found), at(self.values), slopes @ self.covariance @ slopes.T, degrees_of_freedom, self.errors
        )

    def wald_statistic(self) -> float:
        """Of the hypothesis that all are zero."""
        return float(self.values @ np.linalg.pinv(self.covariance) @ self.values)

    def p_value(self) -> float:
        """Of the F test that all are zero."""
        return float(wald_p_value(self.wald_statistic(), len(self.values), self.degrees_of_freedom.min()))

    def resting_on(self, clusters: float) -> "Estimates":
        """The same with fewer degrees of freedom, where only so many `clusters` bear on the estimates."""
        return replace(self, degrees_of_freedom=np.minimum(self.degrees_of_freedom, max(round(clusters) - 1, 1)))
