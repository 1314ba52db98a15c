"""One region of the partition: the preferences under which a type of household picks its observed location.

That is, the location solves Kuminoff's equation 4, with the utility function of his 12.

With N goods, a draw has N + 3 numbers: the weights gamma, which sum to one; theta and phi, as shares of their limits;
and a, which stands in for alpha. a is alpha g^rho over the private term of utility, both at home (see competitors.py).
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.results import Landscape
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

CHAINS = 2
BURN_IN = 100
# Each new attempt at a start trusts less that the competitors are planes.
_CUT_DEPTHS = (0.9, 0.5, 0.2, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class WorkOptions:
    """The L locations open to a worker. A location is a community to live in and a labour market to work in."""

    community: Array  # (L,) each location's community, by number
    market: Array  # (L,) its labour market, by number
    commute: Array  # (L,) in the commutes table's unit
    wages: Array  # the occupation's mean wage in each labour market, a year
    own_wage: float
    theta_limit: float
    phi_limit: float


def region_seed(*key: object) -> int:
    """A seed that depends only on what a region is, and not on when or where it is drawn."""
    return int.from_bytes(hashlib.blake2b(repr(key).encode(), digest_size=8).digest())


def sorting_index(preferences: Preferences, a: Array, g: Array, price: Array | float) -> Array:
    """The index that `Preferences` takes, from a draw's a at the home that has this g and price.

    It is ln alpha - rho T(y), and for a worker ln alpha - rho (T(y) - phi commute).
    """
    return np.log(a) + preferences.log_q(price) - preferences.rho * np.log(g)


class Region:
    """The preferences, within the caps on MWTP, under which a household likes its own location best.

    Parameters
    ----------
    own
        The number of its community, or with `work` of its location.
    nonwage
        All of its income but the wage, a year.
    work
        A worker's options. Without them, the household chooses only a community, and theta and phi are zero.
    """

    def __init__(self, landscape: Landscape, own: int, nonwage: float, work: WorkOptions | None = None) -> None:
        self.preferences = preferences = landscape.preferences
        self.work = work
        self.n_goods = landscape.goods.shape[1]
        self.n_searched = self.n_goods + 1 if work else self.n_goods  # the size of v in edges.py
        self.income = nonwage + (work.own_wage if work else 0.0)
        self.limits = np.array([work.theta_limit, work.phi_limit] if work else [0.0, 0.0])
        self.commute = work.commute[own] if work else 0.0
        community = work.community if work else np.arange(len(landscape.prices))
        self.home_goods = np.array(landscape.goods[community[own]])
        self.price = landscape.prices[community[own]]
        self.caps = landscape.caps
        self.scaled_caps = landscape.caps / self.income**preferences.nu
        self._compiled = self._for_kernels(landscape, community, own, nonwage)

    def _for_kernels(self, landscape: Landscape, community: Array, own: int, nonwage: float) -> tuple:
        """The region as the compiled code takes it. competitors.py describes the six parts."""
        preferences, work = self.preferences, self.work
        others = np.argsort(work.market, kind="stable") if work else community
        others = others[others != own]
        log_q = preferences.log_q(landscape.prices)
        competitors = np.zeros((self.n_goods + 2, len(others)))
        competitors[:-2] = (landscape.goods[community[others]] - self.home_goods).T
        competitors[-2] = log_q[community[others]] - log_q[community[own]]
        per_commute = -preferences.rho * self.limits[1]
        if work:
            competitors[-1] = per_commute * (work.commute[others] - self.commute)
            market = work.market[others].astype(np.uint32)
            pay = np.array([np.full(len(work.wages), nonwage), work.theta_limit * work.wages]) / self.income
            pay[:, work.market[own]] = 1.0, 0.0
        else:
            market = np.zeros(len(others), np.uint32)
            pay = np.array([[1.0], [0.0]])
        power = 1 - preferences.nu or 1e-7  # the kernels divide by it
        constants = (preferences.rho, power, preferences.rho * self.income**power, per_commute * self.commute)
        return competitors, market, pay, self.home_goods, self.scaled_caps, tuple(map(float, constants))

    def start(self, generator: np.random.Generator) -> Array | None:
        """A point (weights, theta, phi) inside the region, or None if the region is empty."""
        for cut_depth in _CUT_DEPTHS:
            v = generator.random(self.n_searched)
            if kernels.move_inside(*self._compiled, v, cut_depth):
                return self._as_draw(v)[:-1]
        return None

    def sample(self, draws: int, seed: int) -> Array | None:
        """Uniform draws, as (CHAINS, draws / CHAINS rounded up, N + 3), or None if the region is empty."""
        generator = np.random.default_rng(seed)
        first = self.start(generator)
        if first is None:
            return None
        starts = [first]
        for _ in range(CHAINS - 1):
            point = self.start(generator)
            starts.append(first if point is None else point)
        per_chain = -(-draws // CHAINS)
        return kernels.sample(*self._compiled, np.array(starts), bool(self.work), BURN_IN, per_chain, seed)

    def alpha_range(self, point: Array) -> tuple[float, float]:
        """The exact interval of alpha at (weights, theta, phi), the caps aside. It is empty if its ends are crossed."""
        alpha_per_a = np.exp(self.parameters(np.append(point, 1.0))[-1])
        low, high = kernels.a_range(*self._compiled, np.array(point, dtype=float))
        return low * alpha_per_a, high * alpha_per_a

    def extremes(self, draws: Array, change: Array) -> Array:
        """The two points on the region's edge at which a change in home's goods is worth least and most.

        Parameters
        ----------
        draws : (draws, N + 3)
            The searches start from the best of these.
        change : (N,), or (changes, N) for several

        Returns
        -------
        (2, N + 3), or (changes, 2, N + 3), laid out as draws.
        """
        weights, phi_share, a = draws[:, : self.n_goods], draws[:, -2], draws[:, -1]
        changes = np.array(change, ndmin=2)
        own_g = weights @ self.home_goods
        gains = -a * np.expm1(self.preferences.rho * np.log1p(changes @ weights.T / own_g))
        v = np.empty((len(draws), self.n_searched))
        v[:, -1] = phi_share  # only a worker has this column: for others the next line overwrites it
        v[:, : self.n_goods] = weights * (a / own_g)[:, None] / self.scaled_caps
        ends = self._as_draw(kernels.extremes(*self._compiled, v.clip(1e-12, 1), changes, gains))
        return ends if np.ndim(change) == 2 else ends[0]

    def _as_draw(self, v: Array) -> Array:
        """The draw at v, which holds each MWTP as a share of its cap, and then a worker's phi. theta is zero."""
        scaled_mwtp = v[..., : self.n_goods] * self.scaled_caps  # a gamma / g
        draw = np.zeros((*v.shape[:-1], self.n_goods + 3))
        draw[..., : self.n_goods] = scaled_mwtp / scaled_mwtp.sum(axis=-1, keepdims=True)
        draw[..., -1] = scaled_mwtp @ self.home_goods
        if self.work:
            draw[..., -2] = v[..., -1]
        return draw

    def _household(self, draws: Array) -> tuple[Array, float, Array, float]:
        g = draws[..., : self.n_goods] @ self.home_goods
        return sorting_index(self.preferences, draws[..., -1], g, self.price), self.income, g, self.price

    def parameters(self, draws: Array) -> Array:
        """Draws in the paper's terms, with the same shape: the weights, theta, phi and ln alpha."""
        theta_phi = draws[..., -3:-1] * self.limits
        commute_term = self.preferences.rho * theta_phi[..., 1] * self.commute
        private = self.preferences.income_term(np.log(self.income)) - commute_term
        log_alpha = self._household(draws)[0] + private
        return np.concatenate([draws[..., : self.n_goods], theta_phi, log_alpha[..., None]], -1)

    def mwtp(self, draws: Array) -> Array:
        """Each draw's MWTP for one unit of each good, in money a year, as (..., N)."""
        return draws[..., : self.n_goods] * self.preferences.mwtp(*self._household(draws))[..., None]

    def wtp(self, draws: Array, change: Array) -> Array:
        """Each draw's WTP, in money a year, for a `change` (N,) in home's goods, at the same home and price."""
        new_g = draws[..., : self.n_goods] @ (self.home_goods + change)
        return self.preferences.wtp(*self._household(draws), new_g, self.price)

    def mwtp_bounds(self, draws: Array) -> Array:
        """Each good's least and greatest MWTP in the region, in money a year, as (2, N)."""
        ends = self.extremes(draws, 1e-6 * np.diag(self.home_goods))  # of a small change in each good in turn
        return np.diagonal(self.mwtp(ends), axis1=0, axis2=2)
