"""Equations, their instruments, and the weights that turn them into an objective.

Communities are the independent units: a community's residuals may be correlated in any way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtrc

from tiebout.numerics.arrays import Array, collinear_columns, group_sums

# Correlations are shrunk so that no combination of moments gets more than 1 / this of the usual weight.
SMALLEST_EIGENVALUE = 1e-4


@dataclass(frozen=True)
class Equation:
    """A block of residuals, at most one for each community.

    `scale` is the size of residual that the first step expects, and `floor` the least that the second will believe.
    """

    name: str
    unit: Array
    instruments: Array | None = None
    scale: float = 1.0
    floor: float = 1e-7


class Test(NamedTuple):
    statistic: float
    p_value: float


class Moments:
    """Least squares if no equation has instruments, and GMM if all have."""

    def __init__(self, equations: list[Equation], units: int, weights: Array | None) -> None:
        self.equations, self.units = equations, units
        self.unit = np.concatenate([equation.unit for equation in equations])
        self.equation = np.repeat(np.arange(len(equations)), [len(equation.unit) for equation in equations])
        self.weights = np.ones(len(self.unit)) if weights is None else weights[self.unit]
        self.scales = np.array([equation.scale for equation in equations])
        blocks = [_orthonormal(item.instruments) for item in equations if item.instruments is not None]
        self.is_gmm = bool(blocks)
        self.instruments = block_diag(*blocks) if blocks else np.zeros((len(self.unit), 0))
        self.owner = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        self.count = len(self.owner) if blocks else len(self.unit)
        self.weight_condition = np.nan
        if blocks:
            self._projection = (self.instruments / self.scales[self.owner]).T * self.weights

    def weighted(self, residuals: Array) -> Array:
        """The vector whose squared length is the objective. Takes a Jacobian as well."""
        if self.is_gmm:
            return self._projection @ residuals
        return (residuals.T * np.sqrt(self.weights) / self.scales[self.equation]).T

    def variance(self, residuals: Array, parameters: int) -> float:
        """Of an element of `weighted`. Second-step weights make it one."""
        if np.isfinite(self.weight_condition):
            return 1.0
        return float(np.sum((residuals / self.scales[self.equation]) ** 2) / max(len(residuals) - parameters, 1))

    def score_weights(self, jacobian: Array) -> Array:
        """The matrix A for which the first-order condition is A' residuals = 0."""
        inner = self.weighted(jacobian)
        return self._projection.T @ inner if self.is_gmm else self.weighted(inner)

    def reweigh(self, residuals: Array, *, robust: bool) -> None:
        """Second-step weights. Unless `robust`, the equations' covariance is taken as the same in every community."""
        floors = np.array([equation.floor for equation in self.equations]) * self.scales
        root = np.sqrt(self.weights)
        if robust:
            contributions = group_sums(self.instruments * (root * residuals)[:, None], self.unit, self.units)
            covariance = contributions.T @ contributions
        else:
            table = np.zeros((self.units, len(self.equations)))
            table[self.unit, self.equation] = root * residuals
            table /= np.sqrt(np.bincount(self.equation))
            by_unit = group_sums(self.instruments, self.unit, self.units)
            covariance = (table.T @ table)[np.ix_(self.owner, self.owner)] * (by_unit.T @ by_unit)
        whitener, self.weight_condition = _whitener(covariance + np.diag(floors[self.owner] ** 2))
        self._projection = whitener @ self.instruments.T * self.weights

    def hansen(self, residuals: Array, jacobian: Array) -> Test:
        """The test of over-identification.

        J is the efficient, robust objective after one more Gauss-Newton step, so it is valid for any weights.
        """
        freedom = self.count - jacobian.shape[1]
        contributions = group_sums(self.instruments * residuals[:, None], self.unit, self.units)
        whitener, _ = _whitener(contributions.T @ contributions)
        total, slopes = whitener @ contributions.sum(axis=0), whitener @ self.instruments.T @ jacobian
        statistic = float(np.sum((total - slopes @ np.linalg.lstsq(slopes, total)[0]) ** 2))
        return Test(statistic, float(chdtrc(freedom, statistic)) if freedom else np.nan)

    def instrument_strength(self, jacobian: Array) -> Array:
        """For each parameter, a first-stage F (Sanderson-Windmeijer) of the linearised model."""
        raw = jacobian / self.scales[self.equation][:, None]
        fitted = self.instruments.T @ raw
        count = raw.shape[1]
        strength = np.empty(count)
        for column in range(count):
            others = np.delete(np.arange(count), column)
            rest = raw[:, column] - raw[:, others] @ np.linalg.lstsq(fitted[:, others], fitted[:, column])[0]
            explained = np.sum((self.instruments.T @ rest) ** 2)
            unexplained = max(rest @ rest - explained, 1e-12 * explained, 1e-300)
            strength[column] = explained / (self.count - count + 1) / (unexplained / max(len(rest) - self.count, 1))
        return strength


def _orthonormal(instruments: Array) -> Array:
    return np.linalg.qr(np.delete(instruments, collinear_columns(instruments), axis=1))[0]


def _whitener(covariance: Array) -> tuple[Array, float]:
    """A square root of the regularised inverse, and the condition number of the correlations."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    condition = eigenvalues[-1] / max(eigenvalues[0], 1e-16)
    return (vectors / np.sqrt(np.maximum(eigenvalues, SMALLEST_EIGENVALUE))).T / scale, float(condition)
