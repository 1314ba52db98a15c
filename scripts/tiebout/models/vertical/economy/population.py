"""The joint distribution of income and the sorting index.

Everything here uses the standardised index u, where s = mu_alpha - rho T(median income) + sigma_alpha u. The
distribution of (u, ln y) depends on the five stage 1 parameters alone.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri

from tiebout.models.vertical.economy import kernels
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences, box_cox
from tiebout.tables.incomes.quantiles import QUARTILES

RATIO = "rho_over_sigma_alpha"
# With more communities than MANY, splines through so many KNOTS give the cutoffs, and the quantiles of each community
# that is NARROW in u, to about five digits.
MANY, KNOTS, NARROW = 1000, 200, 0.005


class Population:
    """Households on a quadrature grid in z = (ln y - mu_y) / sigma_y.

    `correlation` is lambda, and `ratio` is rho / sigma_alpha.

    Attributes
    ----------
    edges, z, weights
        The edges of the grid's panels, its nodes, and each node's share of households.
    means, spread
        Given z, u is normal with this mean at each node, and this standard deviation.
    slope
        The derivative of -rho T(y) / sigma_alpha in ln y, at median income: how strongly households sort by income.
    demand_weights, mean_income_power
        Each node's share of y^nu, to which housing demand is proportional, and the mean of y^nu.
    """

    def __init__(self, mu_y: float, sigma_y: float, correlation: float, ratio: float, nu: float) -> None:
        self.mu_y, self.sigma_y, self.correlation, self.nu = mu_y, sigma_y, correlation, nu
        self.slope = -ratio * math.exp((1 - nu) * mu_y)
        self.spread = math.sqrt(1 - correlation**2)
        self.edges = kernels.panel_edges(correlation, self.slope * sigma_y, (1 - nu) * sigma_y, self.spread)
        self.z, self.weights = normal_nodes(self.edges)
        self.means = self.mean_index(self.z)
        income_powers = self.weights * np.exp(nu * sigma_y * self.z)
        self.mean_income_power = math.exp(nu * mu_y) * income_powers.sum()
        self.demand_weights = income_powers / income_powers.sum()
        self._solved: dict[bytes, Array] = {}

    @staticmethod
    def of(values: Values) -> "Population":
        """The population at these values. It is cached, as most of a search's steps leave stage 1's five alone."""
        ratio = values[RATIO] if RATIO in values else values["rho"] / values["sigma_alpha"]
        return _population(values["mu_y"], values["sigma_y"], values["lambda"], ratio, values["nu"])

    def mean_index(self, z: Array) -> Array:
        """The mean of u among households with standardised log income z."""
        return self.correlation * z + self.slope * box_cox(self.sigma_y * z, 1 - self.nu)

    def cutoffs_at(self, masses: Array) -> Array:
        """The u with these shares of all households below it."""
        key = masses.tobytes()
        if key not in self._solved:
            if len(self._solved) > 8:
                self._solved.clear()
            self._solved[key] = self._cutoffs_at(np.array(masses))
        return self._solved[key]

    def _cutoffs_at(self, masses: Array) -> Array:
        scores = ndtri(masses)
        if len(masses) <= MANY or not np.isfinite(scores).all():
            return kernels.cutoffs_at(masses, self.means, self.weights, self.spread)
        knots = np.linspace(scores.min(), scores.max(), KNOTS)
        return CubicSpline(knots, kernels.cutoffs_at(ndtr(knots), self.means, self.weights, self.spread))(scores)

    def cutoffs(self, shares: Array) -> Array:
        """The J - 1 boundaries in u that give communities these (J,) shares of households, from the lowest rank up."""
        return self.cutoffs_at(shares.cumsum()[:-1])

    def below(self, cutoffs: Array, *, demand: bool = False) -> Array:
        """Two rows: the share of households (or of y^nu) below each cutoff, and its density there."""
        weights = self.demand_weights if demand else self.weights
        return kernels.mass_below(np.array(cutoffs), self.means, weights, self.spread)

    def shares(self, cutoffs: Array, *, demand: bool = False) -> Array:
        """The (J,) shares of households between the J - 1 boundaries. With `demand`, the shares of y^nu."""
        return np.diff(self.below(cutoffs, demand=demand)[0], prepend=0.0, append=1.0)

    def log_quantiles(self, cutoffs: Array, community: Array, levels: Array) -> Array:
        """Quantiles of log income within communities (equation 3.15 of Epple, Romer and Sieg).

        Parameters
        ----------
        cutoffs : (J - 1,)
            The boundaries in u.
        community, levels : (M,)
            For each quantile, its community's rank from zero, and its level between zero and one.

        Returns
        -------
        (M,) log annual incomes.
        """
        bounds = with_infinite_ends(cutoffs)
        community = np.array(community, dtype=np.int64)
        levels = np.array(levels, dtype=float)
        z, is_exact = np.empty(len(levels)), np.ones(len(levels), bool)
        if len(cutoffs) > MANY:
            low, high = bounds[community], bounds[community + 1]
            rows = np.flatnonzero((high - low < NARROW) & np.isin(levels, QUARTILES))
            if len(rows) > KNOTS:
                quartiles = self._quartiles_at((low[rows] + high[rows]) / 2)
                z[rows], is_exact[rows] = (
                    quartiles[np.arange(len(rows)), np.searchsorted(QUARTILES, levels[rows])],
                    False,
                )
        z[is_exact] = self._quantiles(bounds, community[is_exact], levels[is_exact])
        return self.mu_y + self.sigma_y * z

    def _quantiles(self, bounds: Array, community: Array, levels: Array) -> Array:
        return kernels.quantiles(bounds, community, levels, self.edges, self.means, self.weights, self.spread)

    def _quartiles_at(self, u: Array) -> Array:
        """Those of z among the households at each u, (N, 3)."""
        knots = np.linspace(u.min(), u.max() + NARROW, KNOTS // 2)
        slivers = (knots[:, None] + np.ptp(knots) * np.array([-1e-4, 1e-4])).ravel()
        found = self._quantiles(slivers, np.repeat(2 * np.arange(len(knots)), 3), np.tile(QUARTILES, len(knots)))
        return CubicSpline(knots, found.reshape(-1, 3))(u)


_population = lru_cache(maxsize=16)(Population)


def normal_nodes(edges: Array) -> tuple[Array, Array]:
    """Nodes and weights for the mean of a function of a standard normal, on these panels."""
    half = (edges[1:] - edges[:-1])[:, None] / 2
    z = (edges[:-1, None] + half * (kernels.NODES + 1)).ravel()
    weights = (half * kernels.WEIGHTS).ravel() * np.exp(-z * z / 2)
    return z, weights / weights.sum()


def with_infinite_ends(cutoffs: Array) -> Array:
    """The J - 1 boundaries as J + 1, so that community j lies between entries j and j + 1."""
    return np.concatenate([[-np.inf], cutoffs, [np.inf]])


def index_centre(values: Values) -> float:
    """The sorting index s at which u is zero: that of a household with median income and median taste."""
    return values["mu_alpha"] - Preferences.of(values).income_term(values["mu_y"])


def sorting_index(values: Values, u: Array) -> Array:
    """The sorting index s = ln alpha - rho T(y), from its standardised form u."""
    return index_centre(values) + values["sigma_alpha"] * u
