"""The shape of the hedonic price function in the amenities."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Curve:
    """The amenities' part of the price function: in levels if quadratic, and otherwise in logs."""

    shape: str
    knots: list[list[float]]
    annual_rate: float

    def terms(self, amenities: list[str]) -> list[str]:
        if self.shape == "spline":
            return [f"{name} at {knot:.4g}" for name, knots in zip(amenities, self.knots) for knot in knots[1:]]
        pairs = combinations_with_replacement(amenities, 2) if self.shape == "quadratic" else ()
        return [*amenities, *(f"{a}^2 / 2" if a == b else f"{a} x {b}" for a, b in pairs)]

    def _spline(self, k: int, heights: Array, z: Array, order: int = 0) -> Array:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.knots[k], heights, bc_type="natural")(z[:, k], order)

    def basis(self, z: Array) -> Array:
        if self.shape == "spline":
            return np.hstack([self._spline(k, np.eye(len(knots))[:, 1:], z) for k, knots in enumerate(self.knots)])
        pairs = zip(*np.triu_indices(z.shape[1])) if self.shape == "quadratic" else ()
        return np.column_stack([z, *(z[:, i] * z[:, j] / (1 + (i == j)) for i, j in pairs)])

    def derivatives(self, z: Array, coefficients: Array, price: Array) -> tuple[Array, Array]:
        """Annual implicit prices P' (sales by amenities) and their slopes P'' (sales by amenities by amenities)."""
        count, size = z.shape
        first, second = np.broadcast_to(coefficients[:size], z.shape), np.zeros((count, size, size))
        if self.shape == "quadratic":
            bend = symmetric(coefficients[size:], size)
            return self.annual_rate * (first + z @ bend), self.annual_rate * (second + bend)
        if self.shape == "spline":
            first = np.empty(z.shape)
            for k, part in enumerate(np.split(coefficients, np.cumsum([len(knots) - 1 for knots in self.knots])[:-1])):
                first[:, k], second[:, k, k] = (self._spline(k, np.append(0, part), z, order) for order in (1, 2))
        rent = self.annual_rate * price[:, None]
        return rent * first, rent[:, :, None] * (second + first[:, :, None] * first[:, None, :])

    def implicit_elsewhere(self, z: Array, coefficients: Array, price: Array, other_z: Array) -> Array:
        """P' for the same houses, were their amenities `other_z`."""
        if self.shape != "quadratic":
            price = price * np.exp((self.basis(other_z) - self.basis(z)) @ coefficients)
        return self.derivatives(other_z, coefficients, price)[0]


def symmetric(upper: Array, size: int) -> Array:
    """The symmetric matrix with this upper triangle."""
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size)] = upper
    return matrix + np.triu(matrix, 1).T
