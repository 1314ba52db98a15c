"""Equations, their instruments, and the weights that turn them into an objective.

Communities are the independent units: a community's residuals may be correlated in any way. `residuals` stacks all the
equations' into shape (R,), and `jacobian`, R by P, holds their derivatives in the optimiser's coordinates.
See docs/methods/inference.md.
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

    `unit` has each residual's community, and `instruments` a row for each residual. `scale` is the size of residual
    that the first step expects, and `floor` the least that the second will believe, as a share of `scale`.
    """

    name: str
    unit: Array
    instruments: Array | None = None
    scale: float = 1.0
    floor: float = 1e-7


class Test(NamedTuple):
    """A test statistic, and its p-value under the null."""

    statistic: float
    p_value: float


class Moments:
    """The objective of a set of equations: least squares if none has instruments, and GMM if all have.

    `units` is the number of communities, J, and `weights` has shape (J,) or is None. The attributes `unit`, `equation`
    and `weights` have an entry for each residual. `instruments` is R by moments, and orthonormal within each equation.
    `count` is the number of moments, or of residuals under least squares.
    """

    def __init__(self, equations: list[Equation], units: int, weights: Array | None) -> None:
        self.equations = equations
        self.units = units
        self.unit = np.concatenate([equation.unit for equation in equations])
        self.equation = np.repeat(np.arange(len(equations)), [len(equation.unit) for equation in equations])
        self.weights = np.ones(len(self.unit)) if weights is None else weights[self.unit]
        self.scales = np.array([equation.scale for equation in equations])
        blocks = [orthonormal(item.instruments) for item in equations if item.instruments is not None]
        self.is_gmm = bool(blocks)
        self.instruments = block_diag(*blocks) if blocks else np.zeros((len(self.unit), 0))
        self.equation_of_moment = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        self.count = len(self.equation_of_moment) if blocks else len(self.unit)
        self.weight_condition = np.nan  # until `reweigh`
        if blocks:
            self._projection = (self.instruments / self.scales[self.equation_of_moment]).T * self.weights

    def weighted(self, residuals: Array) -> Array:
        """The vector whose squared length is the objective. Takes a Jacobian as well."""
        if self.is_gmm:
            return self._projection @ residuals
        return (residuals.T * np.sqrt(self.weights) / self.scales[self.equation]).T

    def variance(self, residuals: Array, parameters: int) -> float:
        """The variance of an element of `weighted`, after fitting `parameters`. Second-step weights make it one."""
        if np.isfinite(self.weight_condition):
            return 1.0
        scaled = residuals / self.scales[self.equation]
        return float(np.sum(scaled**2) / max(len(residuals) - parameters, 1))

    def unit_objectives(self, residuals: Array) -> Array:
        """How much the objective grows with each community's weight, (J,)."""
        weighted = self.weighted(residuals)
        parts = 2 * (weighted @ self._projection) * residuals if self.is_gmm else weighted**2
        return np.bincount(self.unit, parts, self.units)

    def score_weights(self, jacobian: Array) -> Array:
        """The R by P matrix A for which the first-order condition is A' residuals = 0."""
        inner = self.weighted(jacobian)
        return self._projection.T @ inner if self.is_gmm else self.weighted(inner)

    def reweigh(self, residuals: Array, *, robust: bool) -> None:
        """Switch to GMM's second-step weights: the inverse of the moments' covariance at the first step's residuals.

        Unless `robust`, the equations' covariance is taken as the same in every community.
        """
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
            equation_covariance = table.T @ table
            pairs = np.ix_(self.equation_of_moment, self.equation_of_moment)
            covariance = equation_covariance[pairs] * (by_unit.T @ by_unit)
        whitener, self.weight_condition = _whitener(covariance + np.diag(floors[self.equation_of_moment] ** 2))
        self._projection = whitener @ self.instruments.T * self.weights

    def hansen(self, residuals: Array, jacobian: Array) -> Test:
        return hansen_test(self.instruments, residuals, jacobian, self.unit)

    def instrument_strength(self, jacobian: Array) -> Array:
        """For each parameter, a first-stage F (Sanderson-Windmeijer) of the linearised model."""
        raw = jacobian / self.scales[self.equation][:, None]
        fitted = self.instruments.T @ raw
        count = raw.shape[1]
        strength = np.empty(count)
        for column in range(count):
            others = np.delete(np.arange(count), column)
            # What is left of this column after 2SLS on the others.
            slopes = np.linalg.lstsq(fitted[:, others], fitted[:, column])[0]
            rest = raw[:, column] - raw[:, others] @ slopes
            explained = np.sum((self.instruments.T @ rest) ** 2)
            unexplained = max(rest @ rest - explained, 1e-12 * explained, 1e-300)
            noise = unexplained / max(len(rest) - self.count, 1)
            strength[column] = explained / (self.count - count + 1) / noise
        return strength


def hansen_test(instruments: Array, residuals: Array, jacobian: Array, unit: Array) -> Test:
    """Hansen's test of over-identification, clustered by `unit`. Its p-value is missing under exact identification.

    J is the efficient, robust objective after one more Gauss-Newton step, so it is valid for any weights.
    """
    degrees_of_freedom = instruments.shape[1] - jacobian.shape[1]
    contributions = group_sums(instruments * residuals[:, None], unit, unit.max() + 1)
    whitener, _ = _whitener(contributions.T @ contributions)
    total = whitener @ contributions.sum(axis=0)
    slopes = whitener @ instruments.T @ jacobian
    statistic = float(np.sum((total - slopes @ np.linalg.lstsq(slopes, total)[0]) ** 2))
    return Test(statistic, float(chdtrc(degrees_of_freedom, statistic)) if degrees_of_freedom else np.nan)


def orthonormal(instruments: Array) -> Array:
    """An orthonormal basis of the instruments, without any that are redundant."""
    return np.linalg.qr(np.delete(instruments, collinear_columns(instruments), axis=1))[0]


def _whitener(covariance: Array) -> tuple[Array, float]:
    """A square root of the regularised inverse, and the condition number of the correlations."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    condition = eigenvalues[-1] / max(eigenvalues[0], 1e-16)
    return (vectors / np.sqrt(np.maximum(eigenvalues, SMALLEST_EIGENVALUE))).T / scale, float(condition)
