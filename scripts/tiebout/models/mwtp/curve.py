"""The shape of the hedonic price function in the amenities."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Curve:
    """The amenities' part of the price function: of price if quadratic, and otherwise of log price.

    `shape` is log_linear, quadratic or spline. A spline has `knots` for each amenity, and its coefficients are its
    heights at all but the first. `annual_rate` turns a house's price into a year's rent.
    """

    shape: str
    knots: list[list[float]]
    annual_rate: float

    def terms(self, amenities: list[str]) -> list[str]:
        """The names of the columns of `basis`."""
        if self.shape == "spline":
            return [f"{name} at {knot:.4g}" for name, knots in zip(amenities, self.knots) for knot in knots[1:]]
        pairs = combinations_with_replacement(amenities, 2) if self.shape == "quadratic" else ()
        return [*amenities, *(f"{a}^2 / 2" if a == b else f"{a} x {b}" for a, b in pairs)]

    def _spline(self, k: int, heights: Array, z: Array, order: int = 0) -> Array:
        """The derivative of this `order` of amenity k's natural cubic spline, which has `heights` at its knots."""
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.knots[k], heights, bc_type="natural")(z[:, k], order)

    def basis(self, z: Array) -> Array:
        """The regressors (N, terms) for the amenities `z` (N, K)."""
        if self.shape == "spline":
            return np.hstack([self._spline(k, np.eye(len(knots))[:, 1:], z) for k, knots in enumerate(self.knots)])
        pairs = zip(*np.triu_indices(z.shape[1])) if self.shape == "quadratic" else ()
        return np.column_stack([z, *(z[:, i] * z[:, j] / (1 + (i == j)) for i, j in pairs)])

    def derivatives(self, z: Array, coefficients: Array, price: Array) -> tuple[Array, Array]:
        """The first and second derivatives of annual rent in the amenities.

        Parameters
        ----------
        z
            (N, K) amenities.
        coefficients
            One for each column of `basis`.
        price
            (N,) house prices, which turn derivatives of log price into money.

        Returns
        -------
        The implicit prices P' (N, K), in money a year for one more unit, and their slopes P'' (N, K, K).
        """
        count, size = z.shape
        first = np.broadcast_to(coefficients[:size], z.shape)
        second = np.zeros((count, size, size))
        if self.shape == "quadratic":
            curvature = symmetric(coefficients[size:], size)
            return self.annual_rate * (first + z @ curvature), self.annual_rate * (second + curvature)
        if self.shape == "spline":
            first = np.empty(z.shape)
            ends = np.cumsum([len(knots) - 1 for knots in self.knots])
            for k, part in enumerate(np.split(coefficients, ends[:-1])):
                heights = np.append(0, part)
                first[:, k] = self._spline(k, heights, z, 1)
                second[:, k, k] = self._spline(k, heights, z, 2)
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
