"""The likelihood of the amenities that buyers chose.

    v = P'(Z) - A Z - B'W,    log likelihood = sum ln N(v; 0, Sigma) + sum ln det(P''(Z) - A)

A is the symmetric matrix of MWTP slopes, and W is a constant and the buyer's attributes. Given A, the rest is
generalised least squares on each market's cross products. Without the last sum, this is Rosen's second stage.
There are M markets, N buyers in a market, K amenities and L columns of W, all in the standardised units of `Sample`.

In Bishop and Timmins, v is equation 16 and the likelihood is 17, or 18 to 20 with an estimated gradient.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiebout.models.mwtp.curve import symmetric
from tiebout.numerics.arrays import Array, normal_hazard

UNBOUNDED = 1e4  # a standardised slope this steep is on its way to minus infinity


@dataclass(frozen=True)
class Buyers:
    """One market's buyers.

    `implicit` is P' (N, K), `z` is Z (N, K), `w` is W (N, L), `curvature` is P'' (N, K, K), and `weight` is (N,).
    If the amenity has a floor, `at_floor` (N, 2) holds P' and Z there.
    """

    implicit: Array
    z: Array
    w: Array
    curvature: Array
    weight: Array
    at_floor: Array | None = None

    @cached_property
    def gram(self) -> Array:
        """The weighted cross products of the columns [P', Z, W], (2K + L, 2K + L)."""
        stacked = np.hstack([self.implicit, self.z, self.w])
        return stacked.T * self.weight @ stacked

    def least_gap(self, slopes: Array) -> Array:
        """The least eigenvalue of P'' - A, (N,). A buyer's second-order condition holds where it is positive."""
        gaps = self.curvature - slopes
        return gaps[:, 0, 0] if len(slopes) == 1 else np.linalg.eigvalsh(gaps)[:, 0]

    def inverse_gaps(self, slopes: Array) -> Array:
        """The inverse of P'' - A for each buyer, (N, K, K)."""
        return 1 / (self.curvature - slopes) if len(slopes) == 1 else np.linalg.inv(self.curvature - slopes)

    def summed_inverse_gaps(self, slopes: Array) -> Array:
        """The weighted sum of `inverse_gaps`, (K, K), which is minus the derivative of `log_jacobian` in A."""
        return np.tensordot(self.weight, self.inverse_gaps(slopes), 1)

    def log_jacobian(self, slopes: Array) -> float:
        """The weighted sum of ln det(P'' - A), or minus infinity if any buyer's second-order condition fails."""
        gaps = self.curvature - slopes
        eigenvalues = gaps if len(slopes) == 1 else np.linalg.eigvalsh(gaps)
        if not eigenvalues.min() > 0:
            return -np.inf
        return float((self.weight @ np.log(eigenvalues).reshape(len(eigenvalues), -1)).sum())


def in_upper_triangle(matrix: Array) -> Array:
    """A derivative with respect to a matrix, as one with respect to the upper triangle of a symmetric matrix."""
    rows, columns = np.triu_indices(matrix.shape[-1])
    return (matrix[..., rows, columns] + matrix[..., columns, rows]) / (1 + (rows == columns))


@dataclass(frozen=True)
class Point:
    """Values of all the parameters, and the likelihood there.

    `slopes` is A (K, K), `coefficients` is each market's B (M, L, K), and `covariances` is each market's Sigma
    (M, K, K). `value` is the mean log likelihood, and `gradient` is its derivative in the upper triangle of A.
    """

    slopes: Array
    coefficients: Array
    covariances: Array
    value: float
    gradient: Array


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of all markets' choices, or with `rosen` the same without its Jacobian.

    `varies[i]` says whether W's column i has its own coefficient in each market, and `sigma_varies` whether each
    market has its own Sigma.
    """

    markets: list[Buyers]
    varies: Array
    sigma_varies: bool
    rosen: bool = False

    @cached_property
    def counts(self) -> Array:
        """The weighted count of buyers in each market, (M,)."""
        return np.array([market.weight.sum() for market in self.markets])

    @cached_property
    def _grams(self) -> Array:
        return np.array([market.gram for market in self.markets])

    def _least_squares(self, slopes: Array, precisions: Array) -> Array:
        """Each market's B (M, L, K), from regressing y = P' - A Z on W, given the inverses of Sigma (M, K, K)."""
        size = len(slopes)
        own, common = np.flatnonzero(self.varies), np.flatnonzero(~self.varies)
        count = len(common)
        w_rows = self._grams[:, 2 * size :]
        ww = w_rows[:, :, 2 * size :]
        wy = w_rows[:, :, :size] - w_rows[:, :, size : 2 * size] @ slopes

        # In each market, partial the columns with their own coefficients out of the common columns and out of y.
        common_by_own = ww[:, common][:, :, own]
        own_by_rest = np.concatenate([common_by_own.transpose(0, 2, 1), wy[:, own]], axis=2)
        on_own = np.linalg.solve(ww[:, own][:, :, own], own_by_rest)
        partialled = np.concatenate([ww[:, common][:, :, common], wy[:, common]], axis=2) - common_by_own @ on_own

        # The common coefficients solve the normal equations summed over markets.
        left = np.einsum("mij,mkl->ikjl", partialled[:, :, :count], precisions).reshape(count * size, count * size)
        right = (partialled[:, :, count:] @ precisions).sum(axis=0).ravel()
        common_coefficients = np.linalg.solve(left, right).reshape(-1, size)

        coefficients = np.empty(wy.shape)
        coefficients[:, common] = common_coefficients
        coefficients[:, own] = on_own[:, :, count:] - on_own[:, :, :count] @ common_coefficients
        return coefficients

    def concentrated(self, slopes: Array, *, value: bool = True) -> Point:
        """The point with the best B and Sigma for these slopes A (K, K).

        Without `value`, the Jacobian is left out of the point's value, and only its gradient should be used.
        """
        size, markets, total = len(slopes), len(self.markets), self.counts.sum()
        covariances = np.tile(np.eye(size), (markets, 1, 1))
        on_choices = np.tile(np.vstack([np.eye(size), -slopes]), (markets, 1, 1))
        for _ in range(100):
            coefficients = self._least_squares(slopes, np.linalg.inv(covariances))
            loadings = np.concatenate([on_choices, -coefficients], axis=1)  # v = [P', Z, W] loadings
            products = loadings.transpose(0, 2, 1) @ self._grams  # v' [P', Z, W]
            squares = products @ loadings  # v' v
            before = covariances
            if self.sigma_varies:
                covariances = squares / self.counts[:, None, None]
            else:
                covariances = np.tile(squares.sum(axis=0) / total, (markets, 1, 1))
            if not self.sigma_varies or np.abs(covariances - before).max() < 1e-11 * covariances.max():
                break
        gradient = (np.linalg.inv(covariances) @ products[:, :, size : 2 * size]).sum(axis=0)
        level = -self.counts @ (np.linalg.slogdet(covariances)[1] + size * np.log(2 * np.pi * np.e)) / 2
        if not self.rosen:
            level += sum(market.log_jacobian(slopes) for market in self.markets) if value else 0
            if np.isfinite(level):
                gradient -= sum(market.summed_inverse_gaps(slopes) for market in self.markets)
        return Point(slopes, coefficients, covariances, level / total, in_upper_triangle(gradient) / total)

    def slack(self, slopes: Array) -> float:
        """How far the slopes can rise before some buyer's second-order condition fails."""
        return np.inf if self.rosen else min(market.least_gap(slopes).min() for market in self.markets)

    def maximise(self) -> tuple[Point, bool]:
        """Search over A by damped Newton steps, and return the last point and whether it is a maximum.

        The search starts below every P'' and stays there, so it never crosses to the mirror optimum beyond.
        """
        size = self.markets[0].z.shape[1]
        zero = np.zeros((size, size))
        point = self.concentrated(zero if self.rosen else (self.slack(zero) - 1) * np.eye(size))
        for _ in range(60):
            delta = 1e-5 * min(self.slack(point.slopes), 1 + np.abs(point.slopes).max())
            moves = [symmetric(-delta * row, size) for row in np.eye(len(point.gradient))]
            gradients = [self.concentrated(point.slopes + move, value=False).gradient for move in moves]
            minus_hessian = (np.array(gradients) - point.gradient) / delta
            # With the absolute eigenvalues, a step goes uphill even where the likelihood is not concave.
            eigenvalues, axes = np.linalg.eigh((minus_hessian + minus_hessian.T) / 2)
            step = axes @ (axes.T @ point.gradient / np.maximum(np.abs(eigenvalues), 1e-18))
            if np.abs(step).max() < 1e-3 * delta:
                return point, bool(eigenvalues.min() > 0)
            step *= min(1, 2 * (1 + np.abs(point.slopes).max()) / np.abs(step).max())
            for length in 0.5 ** np.arange(30):
                trial = self.concentrated(point.slopes + symmetric(length * step, size))
                if trial.value >= point.value - 1e-13:
                    break
            if not trial.value >= point.value - 1e-13 or np.abs(trial.slopes).max() > UNBOUNDED:
                return (trial if np.isfinite(trial.value) else point), False
            if np.abs(step).max() < 0.1 * delta and eigenvalues.min() > 0:
                return trial, True
            point = trial
        return point, False

    def scores(self, buyers: Buyers, parameters: Array, *, summed: bool = False) -> Array:
        """Each buyer's weighted derivative of the log likelihood, a row each, or their sum if `summed`.

        `parameters` are one market's, as `market_parameters` orders them: A, then B, then Sigma.
        """
        size = buyers.z.shape[1]
        pairs = size * (size + 1) // 2
        slopes = symmetric(parameters[:pairs], size)
        coefficients = parameters[pairs:-pairs].reshape(-1, size)
        precision = np.linalg.inv(symmetric(parameters[-pairs:], size))
        tastes = buyers.implicit - buyers.z @ slopes - buyers.w @ coefficients
        scaled = tastes @ precision

        def outer(left: Array, right: Array) -> Array:
            left = left * buyers.weight[:, None]
            return (left.T @ right)[None] if summed else left[:, :, None] * right[:, None, :]

        in_slopes = outer(scaled, buyers.z)
        weight = buyers.weight.sum() if summed else buyers.weight[:, None, None]
        if not self.rosen:
            from_jacobian = buyers.summed_inverse_gaps(slopes) if summed else weight * buyers.inverse_gaps(slopes)
            in_slopes = in_slopes - from_jacobian
        in_sigma = (outer(scaled, scaled) - precision * weight) / 2
        in_coefficients = outer(buyers.w, scaled).reshape(len(in_slopes), -1)
        result = np.hstack([in_upper_triangle(in_slopes), in_coefficients, in_upper_triangle(in_sigma)])
        if buyers.at_floor is not None and not self.rosen:
            result = result + _truncation_scores(buyers, buyers.at_floor, parameters, summed=summed)
        return result[0] if summed else result


def standard_tastes(buyers: Buyers, choices: Array, parameters: Array) -> Array:
    """With one amenity, the v / sigma (N,) at which each buyer would make the `choices` (N, 2) of P' and Z."""
    return (choices[:, 0] - parameters[0] * choices[:, 1] - buyers.w @ parameters[1:-1]) / np.sqrt(parameters[-1])


def taste_slopes(buyers: Buyers, choices: Array, tastes: Array, variance: float) -> Array:
    """The derivatives of `standard_tastes` in the slope, B and the variance, (N, L + 2)."""
    return np.column_stack([choices[:, 1], buyers.w, tastes / (2 * np.sqrt(variance))]) / -np.sqrt(variance)


def _truncation_scores(buyers: Buyers, at_floor: Array, parameters: Array, *, summed: bool) -> Array:
    """The derivatives of -ln Pr(v is above the taste that chooses the floor)."""
    least = standard_tastes(buyers, at_floor, parameters)
    hazard = buyers.weight * normal_hazard(least)
    slopes = taste_slopes(buyers, at_floor, least, parameters[-1])
    return (hazard @ slopes)[None] if summed else hazard[:, None] * slopes
