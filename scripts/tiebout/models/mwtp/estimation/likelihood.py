"""The likelihood of the amenities that buyers chose.

    v = P'(Z) - A Z - B'W,    log likelihood = sum ln N(v; 0, Sigma) + sum ln det(P''(Z) - A)

A is the symmetric matrix of MWTP slopes, and W is a constant and the buyer's attributes. Given A, the rest is
generalised least squares on each market's cross products. Without the last sum, this is Rosen's second stage.

In Bishop and Timmins, v is equation 16 and the likelihood is 17, or 18 to 20 with an estimated gradient.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiebout.models.mwtp.curve import symmetric
from tiebout.numerics.arrays import Array
from tiebout.numerics.normal import normal_hazard

UNBOUNDED = 1e4  # a standardised slope this steep is on its way to minus infinity


@dataclass(frozen=True)
class Buyers:
    """One market's buyers: P', Z and W by row, and P'' as a matrix for each. `lowest` has P' and Z at a floor."""

    implicit: Array
    z: Array
    w: Array
    curvature: Array
    weight: Array
    lowest: Array | None = None

    @cached_property
    def gram(self) -> Array:
        stacked = np.hstack([self.implicit, self.z, self.w])
        return stacked.T * self.weight @ stacked

    def least_gap(self, slopes: Array) -> Array:
        """The second-order condition holds for a buyer where this is positive."""
        gaps = self.curvature - slopes
        return gaps[:, 0, 0] if len(slopes) == 1 else np.linalg.eigvalsh(gaps)[:, 0]

    def inverse_gaps(self, slopes: Array) -> Array:
        return 1 / (self.curvature - slopes) if len(slopes) == 1 else np.linalg.inv(self.curvature - slopes)

    def summed_inverse_gaps(self, slopes: Array) -> Array:
        return np.tensordot(self.weight, self.inverse_gaps(slopes), 1)

    def log_jacobian(self, slopes: Array) -> float:
        gaps = self.curvature - slopes
        roots = gaps if len(slopes) == 1 else np.linalg.eigvalsh(gaps)
        return float((self.weight @ np.log(roots).reshape(len(roots), -1)).sum()) if roots.min() > 0 else -np.inf


def folded(matrix: Array) -> Array:
    """A derivative with respect to a matrix, as one with respect to the upper triangle of a symmetric matrix."""
    rows, columns = np.triu_indices(matrix.shape[-1])
    return (matrix[..., rows, columns] + matrix[..., columns, rows]) / (1 + (rows == columns))


@dataclass(frozen=True)
class Point:
    """All parameters, with B (attributes by amenities) and Sigma for each market, and the mean log likelihood."""

    slopes: Array
    coefficients: Array
    covariances: Array
    value: float
    gradient: Array


@dataclass(frozen=True)
class Likelihood:
    """`varies[i]` says whether W's column i has its own coefficient in each market."""

    markets: list[Buyers]
    varies: Array
    sigma_varies: bool
    rosen: bool = False

    @cached_property
    def counts(self) -> Array:
        return np.array([market.weight.sum() for market in self.markets])

    @cached_property
    def _grams(self) -> Array:
        return np.array([market.gram for market in self.markets])

    def _least_squares(self, slopes: Array, precisions: Array) -> Array:
        """B in each market. The coefficients that vary are partialled out, and the common ones solved together."""
        size, grams = len(slopes), self._grams
        own, common = np.flatnonzero(self.varies), np.flatnonzero(~self.varies)
        ww, wy = (
            grams[:, 2 * size :, 2 * size :],
            grams[:, 2 * size :, :size] - grams[:, 2 * size :, size : 2 * size] @ slopes,
        )
        shared = ww[:, common][:, :, own]
        through = np.linalg.solve(
            ww[:, own][:, :, own], np.concatenate([shared.transpose(0, 2, 1), wy[:, own]], axis=2)
        )
        rest = np.concatenate([ww[:, common][:, :, common], wy[:, common]], axis=2) - shared @ through
        system = np.einsum("mij,mkl->ikjl", rest[:, :, : len(common)], precisions).reshape(
            len(common) * size, len(common) * size
        )
        solved = np.linalg.solve(system, (rest[:, :, len(common) :] @ precisions).sum(axis=0).ravel()).reshape(-1, size)
        coefficients = np.empty(wy.shape)
        coefficients[:, common] = solved
        coefficients[:, own] = through[:, :, len(common) :] - through[:, :, : len(common)] @ solved
        return coefficients

    def concentrated(self, slopes: Array, *, value: bool = True) -> Point:
        size, total = len(slopes), self.counts.sum()
        covariances = np.tile(np.eye(size), (len(self.markets), 1, 1))
        for _ in range(100):
            coefficients = self._least_squares(slopes, np.linalg.inv(covariances))
            loadings = np.concatenate(
                [np.tile(np.vstack([np.eye(size), -slopes]), (len(self.markets), 1, 1)), -coefficients], axis=1
            )
            products = loadings.transpose(0, 2, 1) @ self._grams  # v' [P', Z, W]
            squares, before = products @ loadings, covariances
            covariances = (
                squares / self.counts[:, None, None]
                if self.sigma_varies
                else np.tile(squares.sum(axis=0) / total, (len(squares), 1, 1))
            )
            if not self.sigma_varies or np.abs(covariances - before).max() < 1e-11 * covariances.max():
                break
        gradient = (np.linalg.inv(covariances) @ products[:, :, size : 2 * size]).sum(axis=0)
        level = -self.counts @ (np.linalg.slogdet(covariances)[1] + size * np.log(2 * np.pi * np.e)) / 2
        if not self.rosen:
            level += sum(market.log_jacobian(slopes) for market in self.markets) if value else 0
            if np.isfinite(level):
                gradient -= sum(market.summed_inverse_gaps(slopes) for market in self.markets)
        return Point(slopes, coefficients, covariances, level / total, folded(gradient) / total)

    def room(self, slopes: Array) -> float:
        """How far the slopes can rise before some buyer's second-order condition fails."""
        return np.inf if self.rosen else min(market.least_gap(slopes).min() for market in self.markets)

    def maximise(self) -> tuple[Point, bool]:
        """Damped Newton steps from below every P'', so that they never cross to the mirror optimum beyond."""
        size = self.markets[0].z.shape[1]
        zero = np.zeros((size, size))
        point = self.concentrated(zero if self.rosen else (self.room(zero) - 1) * np.eye(size))
        for _ in range(60):
            delta = 1e-5 * min(self.room(point.slopes), 1 + np.abs(point.slopes).max())
            moves = [symmetric(-delta * row, size) for row in np.eye(len(point.gradient))]
            hessian = (
                np.array(
                    [self.concentrated(point.slopes + move, value=False).gradient - point.gradient for move in moves]
                )
                / delta
            )
            bends, axes = np.linalg.eigh((hessian + hessian.T) / 2)
            step = axes @ (axes.T @ point.gradient / np.maximum(np.abs(bends), 1e-18))
            if np.abs(step).max() < 1e-3 * delta:
                return point, bool(bends.min() > 0)
            step *= min(1, 2 * (1 + np.abs(point.slopes).max()) / np.abs(step).max())
            for length in 0.5 ** np.arange(30):
                trial = self.concentrated(point.slopes + symmetric(length * step, size))
                if trial.value >= point.value - 1e-13:
                    break
            if not trial.value >= point.value - 1e-13 or np.abs(trial.slopes).max() > UNBOUNDED:
                return (trial if np.isfinite(trial.value) else point), False
            if np.abs(step).max() < 0.1 * delta and bends.min() > 0:
                return trial, True
            point = trial
        return point, False

    def scores(self, buyers: Buyers, parameters: Array, *, summed: bool = False) -> Array:
        """Each buyer's weighted derivative of the log likelihood in one market's parameters: A, then B, then Sigma."""
        size, pairs = buyers.z.shape[1], len(np.triu_indices(buyers.z.shape[1])[0])
        slopes, precision = symmetric(parameters[:pairs], size), np.linalg.inv(symmetric(parameters[-pairs:], size))
        scaled = (
            buyers.implicit - buyers.z @ slopes - buyers.w @ parameters[pairs:-pairs].reshape(-1, size)
        ) @ precision

        def outer(left: Array, right: Array) -> Array:
            left = left * buyers.weight[:, None]
            return (left.T @ right)[None] if summed else left[:, :, None] * right[:, None, :]

        in_slopes = outer(scaled, buyers.z)
        weight = buyers.weight.sum() if summed else buyers.weight[:, None, None]
        if not self.rosen:
            in_slopes = in_slopes - (
                buyers.summed_inverse_gaps(slopes) if summed else weight * buyers.inverse_gaps(slopes)
            )
        in_sigma = (outer(scaled, scaled) - precision * weight) / 2
        result = np.hstack([folded(in_slopes), outer(buyers.w, scaled).reshape(len(in_slopes), -1), folded(in_sigma)])
        if buyers.lowest is not None and not self.rosen:
            result = result + _truncation_scores(buyers, buyers.lowest, parameters, summed=summed)
        return result[0] if summed else result


def standard_tastes(buyers: Buyers, choices: Array, parameters: Array) -> Array:
    """With one amenity: v over sigma, for the buyer who makes each choice of P' and Z."""
    return (choices[:, 0] - parameters[0] * choices[:, 1] - buyers.w @ parameters[1:-1]) / np.sqrt(parameters[-1])


def taste_slopes(buyers: Buyers, choices: Array, tastes: Array, variance: float) -> Array:
    """The derivatives of `standard_tastes`."""
    return np.column_stack([choices[:, 1], buyers.w, tastes / (2 * np.sqrt(variance))]) / -np.sqrt(variance)


def _truncation_scores(buyers: Buyers, lowest: Array, parameters: Array, *, summed: bool) -> Array:
    least = standard_tastes(buyers, lowest, parameters)
    hazard, slopes = buyers.weight * normal_hazard(least), taste_slopes(buyers, lowest, least, parameters[-1])
    return (hazard @ slopes)[None] if summed else hazard[:, None] * slopes
