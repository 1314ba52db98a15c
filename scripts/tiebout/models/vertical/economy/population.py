"""The joint distribution of income and the sorting index.

Everything here uses the standardised index u, where s = mu_alpha - rho T(median income) + sigma_alpha u. The
distribution of (u, ln y) depends on the five stage 1 parameters alone.
"""

import math
from functools import lru_cache

import numpy as np

from tiebout.models.vertical.economy import kernels
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences, box_cox

RATIO = "rho_over_sigma_alpha"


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
            self._solved[key] = kernels.cutoffs_at(np.array(masses), self.means, self.weights, self.spread)
        return self._solved[key]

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
        z = kernels.quantiles(bounds, community, levels, self.edges, self.means, self.weights, self.spread)
        return self.mu_y + self.sigma_y * z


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
